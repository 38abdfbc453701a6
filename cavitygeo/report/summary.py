"""A mold as plain data, in mm and degrees. These keys are the JSON of `show` and `build`."""

import json
from dataclasses import asdict
from typing import Any

from cavitygeo.geometry.gear import Gear
from cavitygeo.geometry.outline import Outline
from cavitygeo.geometry.segments import Arc
from cavitygeo.mold import Mold
from cavitygeo.version import __version__

Data = dict[str, Any]

_GEAR_KEYS = (
    "teeth",
    "module",
    "pressure_angle",
    "profile_shift",
    "thinning",
    "clearance",
    "tooth_thickness",
    "tip_diameter",
    "root_diameter",
    "pitch_diameter",
    "base_diameter",
    "root",
    "tip_radius",
)


def summary(mold: Mold) -> Data:
    design = mold.design
    width = design.keys.gear.face_width
    thickness = mold.insert_thickness if width or design.insert.thickness else None
    return {
        "name": design.name,
        "version": __version__,
        "method": design.cavity.method,
        "shrinkage": asdict(design.shrinkage),
        "part": _gear(mold.part, mold.part_outline) | {"face_width": width},
        "cavity": _gear(mold.cavity, mold.cavity_outline)
        | {"face_width": width and width / (1 - design.shrinkage.axial)},
        "insert": mold.insert.sizes | {"thickness": thickness},
        "warnings": list(mold.warnings),
    }


def _gear(gear: Gear, outline: Outline) -> Data:
    radii = [arc.radius for arc in outline.find("fillet") if isinstance(arc, Arc)]
    return {key: getattr(gear, key) for key in _GEAR_KEYS} | {
        "form_diameter": outline.form_diameter,
        "root_radius": radii[0] if radii else None,
    }


def to_json(data: Data) -> str:
    """ASCII, so that it survives any console."""
    return json.dumps(data, indent=2, allow_nan=False)
