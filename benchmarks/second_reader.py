"""Reads one solid of each kind with arris, a CAD kernel that shares no code with OpenCascade.

Usage: python benchmarks/second_reader.py
Healing is off, so arris must take each file as it is written. Ends with status 1 if one fails.
"""

import sys
import tempfile
import time
from importlib.metadata import version

import arris
from OCP.BRepGProp import BRepGProp
from OCP.GProp import GProp_GProps

import cavitygeo

LIMIT = 1e-6
"""The greatest relative difference of two volumes."""

GEAR = {"teeth": 8, "module": 2, "profile_shift": 0.3, "face_width": 6, "bore_diameter": 4}
HEAD = {"outer_diameter": 40, "head_diameter": 46, "head_height": 2, "flat": 21, "dowel_diameter": 3}
INCH = {"teeth": 8, "diametral_pitch": 12, "profile_shift": 0.3, "face_width": 0.25}
SOLIDS = {
    "insert": ("insert", {"gear": GEAR}),
    "insert with head": ("insert", {"gear": GEAR, "insert": HEAD}),
    "part": ("part", {"gear": GEAR}),
    "electrode": ("electrode", {"gear": GEAR, "edm": {"electrode_gap": 0.05}}),
    "part in inches": ("part", {"units": "inch", "gear": INCH}),
}


def read(path):
    """The volume in mm³ that arris finds, or why it finds none."""
    model = arris.Model()
    (solid,) = model.read_step(path.read_text(encoding="ascii"), heal=False).solids
    if not solid.ok:
        raise ValueError(solid.refusal)
    if not (report := model.check(solid.body)).ok:
        raise ValueError(report.violations)
    return model.mass_properties(solid.body).volume


def volume(solid):
    """Span by span. CadQuery's `Volume` integrates across a spline's knots, and is off by up to 0.03%."""
    properties = GProp_GProps()
    BRepGProp.VolumePropertiesGK_s(solid.wrapped, properties, 1e-9, IsUseSpan=True)
    return properties.Mass()


def agrees(title, kind, keys, folder):
    mold = cavitygeo.compensate(cavitygeo.design_from_dict({"shrinkage": {"uniform": 0.02}} | keys))
    (path,) = cavitygeo.build(mold, folder, only=[f"{kind}.step"]).files
    ours, start = volume(getattr(mold, f"{kind}_solid")()), time.perf_counter()
    try:
        theirs = read(path)
    except ValueError as error:
        print(f"{title}: REFUSED: {error}")
        return False
    off, seconds = abs(theirs / ours - 1), time.perf_counter() - start
    print(f"{title}: {theirs:.5f} mm³ against {ours:.5f}, off by {off:.1e}, in {seconds:.0f} s", flush=True)
    return off <= LIMIT


def main():
    print(f"arris {version('arris')} against OpenCascade")
    with tempfile.TemporaryDirectory() as folder:
        results = [agrees(title, *solid, folder) for title, solid in SOLIDS.items()]
    sys.exit(0 if all(results) else 1)


if __name__ == "__main__":
    main()
