"""A solid as a STEP file. Import this only after `require_kernel`."""

import io
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from OCP.BRep import BRep_Tool
from OCP.IFSelect import IFSelect_ReturnStatus
from OCP.Interface import Interface_Static
from OCP.Message import Message, Message_Gravity
from OCP.STEPControl import STEPControl_Controller, STEPControl_StepModelType, STEPControl_Writer
from OCP.TopAbs import TopAbs_EDGE, TopAbs_VERTEX

from cavitygeo.errors import CheckError
from cavitygeo.export.shapes import Shape
from cavitygeo.units import Units
from cavitygeo.version import __version__

LEAST_UNCERTAINTY = 1e-6
"""In mm. Some importers accept nothing finer."""


def step_bytes(solid: Shape, name: str, units: Units) -> bytes:
    """One named solid in AP214, with nothing in it that changes from run to run."""
    return named_step(solid, name, [], units)


def named_step(shape: Shape, name: str, parts: Sequence[str], units: Units) -> bytes:
    """Writes a STEP file.

    With the names of `parts`, the shape is a compound of that many solids, and is written as an assembly.
    """
    stream, done = io.BytesIO(), IFSelect_ReturnStatus.IFSelect_RetDone
    with _settings(units, bool(parts)):
        writer = STEPControl_Writer()
        writer.SetTolerance(_uncertainty(shape))
        # The graph of entities serves nothing here, and takes time with the square of a face's edges.
        if writer.Transfer(shape, STEPControl_StepModelType.STEPControl_AsIs, compgraph=False) != done:
            raise CheckError("OpenCascade could not translate the solid")
        if writer.WriteStream(stream) != done:
            raise CheckError("OpenCascade could not write the solid")
    text, label = stream.getvalue().decode("ascii").replace("\r\n", "\n"), _string(name)
    program, labels = f"'cavitygeo {__version__}'", list(map(_string, parts))
    for pattern, replacements in {
        r"FILE_DESCRIPTION\(.*?\);": [f"FILE_DESCRIPTION(({label}),'2;1');"],
        r"FILE_NAME\(.*?\);": [f"FILE_NAME({label},'2000-01-01T00:00:00',(''),(''),{program},{program},'');"],
        r"= PRODUCT\(\s*'.*?',\s*'.*?',\s*": [f"= PRODUCT({each},{each}," for each in (label, *labels)],
        r"= MANIFOLD_SOLID_BREP\(''": [f"= MANIFOLD_SOLID_BREP({each}" for each in labels or [label]],
        r"= NEXT_ASSEMBLY_USAGE_OCCURRENCE\(\s*'.*?',\s*'.*?',": [
            f"= NEXT_ASSEMBLY_USAGE_OCCURRENCE('{i}',{each}," for i, each in enumerate(labels, 1)
        ],
    }.items():
        first, *rest = re.split(pattern, text, flags=re.DOTALL)
        if len(rest) != len(replacements):
            raise CheckError("the STEP file does not hold one solid for each name")
        text = first + "".join(new + after for new, after in zip(replacements, rest, strict=True))
    return text.encode("ascii")


def _uncertainty(solid: Shape) -> float:
    """The widest gap in mm that the solid may have: two ends can lie on opposite sides of their vertex."""
    widest = max(BRep_Tool.MaxTolerance_s(solid, kind) for kind in (TopAbs_VERTEX, TopAbs_EDGE))
    return max(LEAST_UNCERTAINTY, 2 * float(widest))


def _string(text: str) -> str:
    """An ISO 10303-21 string. All but plain characters are written as code points."""

    def encoded(character: str) -> str:
        if re.fullmatch(r"[A-Za-z0-9 _.+-]", character):
            return character
        code = ord(character)
        return f"\\X2\\{code:04X}\\X0\\" if code <= 0xFFFF else f"\\X4\\{code:08X}\\X0\\"

    return "'" + "".join(map(encoded, text)) + "'"


@contextmanager
def _settings(units: Units, assembly: bool) -> Iterator[None]:
    """OpenCascade keeps these as global state, and prints its statistics to standard output."""
    STEPControl_Controller.Init_s()
    wanted = {
        "xstep.cascade.unit": "MM",
        "write.step.unit": "INCH" if units is Units.INCH else "MM",
        "write.step.schema": "AP214IS",
        "write.step.assembly": "On" if assembly else "Off",
        "write.surfacecurve.mode": "Off",
    }
    before = {key: Interface_Static.CVal_s(key) for key in wanted}
    printers = [(printer, printer.GetTraceLevel()) for printer in Message.DefaultMessenger_s().Printers()]
    try:
        for key, value in wanted.items():
            Interface_Static.SetCVal_s(key, value)
        for printer, _ in printers:
            printer.SetTraceLevel(Message_Gravity.Message_Fail)
        yield
    finally:
        for key, value in before.items():
            Interface_Static.SetCVal_s(key, value)
        for printer, level in printers:
            printer.SetTraceLevel(level)
