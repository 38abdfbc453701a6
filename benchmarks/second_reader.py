"""Reads one solid of each kind with arris, a CAD kernel that shares no code with OpenCascade.

Usage: python benchmarks/second_reader.py [TITLE ...]
Healing is off, so arris must take each file as it is written. Ends with status 1 if one fails.
"""

import json
import sys
import tempfile
import time
from importlib.metadata import version
from pathlib import Path

import arris
from cadquery import Solid
from OCP.BRepGProp import BRepGProp
from OCP.GProp import GProp_GProps

import cavitygeo
from cavitygeo.compound import part_bodies
from cavitygeo.export.stack import stacked_solid

LIMIT = 1e-6
"""The greatest relative difference of two volumes."""

GEAR = {"teeth": 8, "module": 2, "profile_shift": 0.3, "face_width": 6, "bore_diameter": 4}
HEAD = {"outer_diameter": 40, "head_diameter": 46, "head_height": 2, "flat": 21, "dowel_diameter": 3}
INCH = {"teeth": 8, "diametral_pitch": 12, "profile_shift": 0.3, "face_width": 0.25}
HELIX = {"helix_angle": 20, "hand": "left"}
RING = {
    "teeth": 8,
    "module": 1,
    "profile_shift": 0.8,
    "face_width": 2,
    "internal": True,
    "outer_diameter": 18,
}
RING |= {"addendum": 0.7, "dedendum": 0.7}
CORE_HEAD = {"head_diameter": 20, "head_height": 2}
SOLIDS = {
    "insert": ("insert", {"gear": GEAR}),
    "insert with head": ("insert", {"gear": GEAR, "insert": HEAD}),
    "part": ("part", {"gear": GEAR}),
    "electrode": ("electrode", {"gear": GEAR, "edm": {"electrode_gap": 0.05}}),
    "part in inches": ("part", {"units": "inch", "gear": INCH}),
    "helical part": ("part", {"gear": GEAR | HELIX}),
    "tapered insert": ("insert", {"gear": GEAR, "cavity": {"taper": 0.1}}),
    "ring": ("part", {"gear": RING}),
    "helical tapered core": (
        "insert",
        {"gear": RING | HELIX, "insert": CORE_HEAD, "cavity": {"taper": -0.1}},
    ),
    "compound part": ("part", {"stage": [{"design": "wheel.toml"}, {"design": "pinion.toml", "angle": 7}]}),
}
STAGE = """
gear = {{ teeth = 8, module = {}, profile_shift = 0.3, face_width = 3, bore_diameter = 2 }}
shrinkage.uniform = 0.02
"""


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
    """Span by span. CadQuery's `Volume` integrates across a spline's knots, and is off by up to 0.03%.

    The adaptive rule sees the knots of all but prisms. The rule that sees those can take minutes on other faces.
    """
    properties = GProp_GProps()
    if any(face.geomType() == "EXTRUSION" for face in solid.Faces()):
        BRepGProp.VolumePropertiesGK_s(solid.wrapped, properties, 1e-9, IsUseSpan=True)
    else:
        BRepGProp.VolumeProperties_s(solid.wrapped, properties, 1e-10)
    return properties.Mass()


def made(kind, keys, folder):
    """The mold, and its solid as it is before it is written."""
    if "stage" not in keys:
        mold = cavitygeo.compensate(cavitygeo.design_from_dict({"shrinkage": {"uniform": 0.02}} | keys))
        return mold, getattr(mold, f"{kind}_solid")()
    for stage, module in zip(keys["stage"], (2, 1), strict=True):
        Path(folder, stage["design"]).write_text(STAGE.format(module), encoding="ascii")
    lines = [f"{key} = {json.dumps(value)}" for stage in keys["stage"] for key, value in stage.items()]
    (path := Path(folder, "compound.toml")).write_text(
        "\n".join(lines).replace("design", "[[stage]]\ndesign"), encoding="ascii"
    )
    mold = cavitygeo.compensate(cavitygeo.load_design(path))
    return mold, Solid(stacked_solid(part_bodies(mold)))


def agrees(title, kind, keys, folder):
    mold, solid = made(kind, keys, folder)
    path = cavitygeo.build(mold, folder, only=[f"{kind}.step"]).files[-1]
    ours, start = volume(solid), time.perf_counter()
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
        results = [agrees(title, *SOLIDS[title], folder) for title in sys.argv[1:] or SOLIDS]
    sys.exit(0 if all(results) else 1)


if __name__ == "__main__":
    main()
