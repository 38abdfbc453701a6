"""The kind of a user's file. One that cannot be read where it is given is named for what it is."""

import re
import struct
from pathlib import Path
from typing import NamedTuple

from cavitygeo.errors import refusal
from cavitygeo.files import require_allowed

_HEAD = 1024  # Bytes that tell a file's kind.
_STL_HEADER, _STL_TRIANGLE = 84, 50  # Bytes.

_SECTION = "In CAD, cut it through the teeth, square to the axis, and export that section as DXF."
_MESH = "Export it as STL or PLY."
_MEASURED_MESH = (
    "Give it, under a name that ends in .stl or .ply, to inspect, fit or new --from. For an outline, export a "
    "section through the teeth as DXF."
)
_ASK = "Ask for the drawing as DXF, or type the gear's data into a design."


class _Kind(NamedTuple):
    """A kind is told by how its content starts. Where it has no such mark, it is told by its `endings`."""

    name: str
    remedy: str
    start: bytes | None
    endings: tuple[str, ...] = ()


_STL = _Kind("an STL mesh", _MEASURED_MESH, rb"(?i)\s*solid\b[^\n]*\n\s*facet\b", (".stl",))
_PLY = _Kind("a PLY mesh", _MEASURED_MESH, rb"ply\r?\nformat ", (".ply",))
_KINDS = (
    _Kind("a STEP model", _SECTION, rb"\s*ISO-10303-21", (".stpz",)),
    _Kind("an IGES model", _SECTION, rb"[^\n]{72}S[ 0]{6}1\r?\n", (".igs", ".iges")),
    _Kind("a DWG drawing", "Open it in CAD, and save it as DXF.", rb"AC10\d\d|AC[12]\.\d"),
    _Kind("a PDF document", _ASK, rb"\s*%PDF-"),
    _Kind("a PostScript picture", _ASK, rb"%!PS"),
    _Kind("an SVG picture", _ASK, rb"\s*(<[?!][^>]*>\s*)*<svg\b", (".svg",)),
    _Kind(
        "a picture",
        _ASK,
        rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|BM.{4}\0{4}|II\*\0|MM\0\*|RIFF.{4}WEBP|.{4}ftyp(hei|mif|avif)",
    ),
    _STL,
    _PLY,
    _Kind("a mesh", _MESH, None, (".obj", ".3mf", ".glb", ".gltf")),
    _Kind(
        "a CAD program's own file",
        _SECTION,
        rb"\*\*ABCDEFGHIJKLMNOPQRSTUVWXYZ",
        (".sldprt", ".sldasm", ".slddrw", ".ipt", ".iam", ".idw", ".catpart", ".f3d", ".fcstd", ".3dm"),
    ),
    _Kind("a Parasolid or ACIS model", _SECTION, None, (".x_t", ".x_b", ".sat", ".sab")),
)
_DXF = _Kind(
    "a DXF under another name",
    "Give its name the ending .dxf.",
    rb"AutoCAD Binary DXF|(\s*999\s*\n[^\n]*\n)*\s*0\s*\n\s*SECTION\b",
)


def is_dxf(path: Path) -> bool:
    return path.suffix.lower() == ".dxf"


def is_mesh(path: Path) -> bool:
    """Whether the file is read as an STL or a PLY. Its content tells, or else its ending."""
    return not is_dxf(path) and _kind_of(path) in (_STL, _PLY)


def refuse_other_kinds(path: Path) -> None:
    """Refuses a model, mesh, picture or document by its kind, whatever its size and whatever it is named."""
    if kind := _kind_of(path):
        unread = {_DXF: "", _STL: ", not a drawing", _PLY: ", not a drawing"}
        text = f"{path} is {kind.name}{unread.get(kind, ', which cavitygeo does not read')}. {kind.remedy}"
        raise refusal("wrong-file-kind", text)


def _kind_of(path: Path) -> _Kind | None:
    require_allowed(path)
    try:
        with path.open("rb") as file:
            head = file.read(_HEAD).removeprefix(b"\xef\xbb\xbf")
        size = path.stat().st_size
    except OSError:
        return None  # Reading the file tells why.
    kinds = _KINDS if is_dxf(path) else (*_KINDS, _DXF)
    found = [kind for kind in kinds if kind.start and re.match(kind.start, head, re.DOTALL)]
    if is_binary_stl(head, size):
        found.insert(0, _STL)  # Its header is free text, which may start like any other kind.
    found += [kind for kind in kinds if path.suffix.lower() in kind.endings]
    return found[0] if found else None


def is_binary_stl(head: bytes, size: int) -> bool:
    """It has no mark, but its header ends with the number of its triangles."""
    if len(head) < _STL_HEADER:
        return False
    (triangles,) = struct.unpack_from("<I", head, _STL_HEADER - 4)
    return bool(triangles and size == _STL_HEADER + _STL_TRIANGLE * triangles)
