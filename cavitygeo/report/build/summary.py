"""A mold as plain data, in mm and degrees. These keys are the JSON of `show` and `build`."""

import cmath
import math
from dataclasses import asdict

from cavitygeo.comparison import Comparison
from cavitygeo.compensation.prediction import PREDICTED, Prediction
from cavitygeo.design.design import Design
from cavitygeo.design.sections.drawing import LinkedDrawing
from cavitygeo.findings import Finding
from cavitygeo.geometry.gear import Gear
from cavitygeo.geometry.outline import Outline
from cavitygeo.geometry.segments import Arc
from cavitygeo.mold import Mold, predict
from cavitygeo.report.build.limits import limits_data
from cavitygeo.report.common.data import Data
from cavitygeo.tooling.edm import Wire
from cavitygeo.tooling.insert import thin_wall
from cavitygeo.tooling.recut import SAFE_WITHIN, Recut
from cavitygeo.version import __version__

PREDICTED_ERRORS = (
    "flank_error",
    "outline_error",
    "tooth_thickness_error",
    "tip_diameter_error",
    "root_diameter_error",
)
_PREDICTED_KEYS = (*PREDICTED_ERRORS, "outline_error_place", "outline_error_diameter")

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
    "helix_angle",
    "hand",
    "lead",
    "internal",
    "tip_radius",
)
_RELIEF_KEYS = ("tip_relief", "tip_relief_diameter", "tip_relief_form")


def summary(mold: Mold) -> Data:
    design, prediction = mold.design, predict(mold)
    nearest = (design.cavity.method == "direct" or design.cavity.steel_safe) and not design.drawn
    part = _gear(mold.part, mold.part_outline) | {"face_width": design.body.face_width}
    cavity = _gear(mold.cavity, mold.cavity_outline) | {"face_width": design.cavity_width}
    lead, stroke = mold.cavity.lead, design.cavity_width if mold.part.internal else design.insert_thickness
    cavity |= {
        "taper": design.cavity.taper,
        "ejection_turn": 360 * stroke / lead if lead and stroke else None,
    }
    limits, about_limits = limits_data(mold, prediction)
    return {
        "name": design.name,
        "version": __version__,
        "method": design.cavity.method,
        "shrinkage": asdict(design.shrinkage),
        "form": _form(mold) if design.form else None,
        "steel_safe": {"max_removed": mold.most_to_recut} if design.cavity.steel_safe else None,
        "outline": _drawing(mold, design.drawing) if design.drawing else None,
        "test_teeth": design.cavity.test_teeth,
        "part": part | mold.part_sizes,
        "cavity": cavity | mold.cavity_sizes | {"nearest_involute": nearest},
        "predicted": prediction_data(prediction) | {"ranges": _ranges(prediction)},
        "limits": limits,
        "insert": mold.insert.sizes | {"thickness": design.insert_thickness},
        "wire": _wire(mold.wire, design.turn) if mold.wire else None,
        "findings": [*mold.findings, *about_limits],
    }


def _wire(wire: Wire, turn: float) -> Data:
    """The wire's data, with the start hole where the files have it."""
    hole = wire.lead.start * cmath.rect(1, turn) if turn else wire.lead.start
    return wire.sizes | {"start_hole_x": hole.real, "start_hole_y": hole.imag}


def _form(mold: Mold) -> Data:
    """The most that the correction adds to the cavity and takes from it."""
    moved = mold.basis.distance(
        mold.cavity_outline.chain.sampled(max(3, 12 - len(mold.cavity_outline.unit) // 200))
    )
    return {
        "waves": len(mold.design.form.waves),
        "most_added": float(moved.max()),
        "most_taken": float(-moved.min()),
    }


def _drawing(mold: Mold, drawn: LinkedDrawing) -> Data:
    part, pin = drawn.part, mold.core_pin
    extent = pin and dict(
        zip(("width", "length"), (pin.points().max(0) - pin.points().min(0)).tolist(), strict=True)
    )
    return {
        "file": drawn.path.name,
        "checksum": drawn.checksum,
        "center": [part.center.real, part.center.imag],
        "rotation": math.degrees(part.rotation),
        "scale": part.scale,
        "bore_only": not drawn.gives_teeth,
        "like_teeth": part.gear.tooth is not None,
        **part.facts,
        "core_pin": extent,
    }


def _ranges(prediction: Prediction) -> Data | None:
    return prediction.ranges and {key: ends and list(ends) for key, ends in prediction.ranges.items()}


def several_builds(builds: list[Data]) -> Data:
    """One JSON object for those of several builds."""
    findings = [
        f | {"message": f"{data['name']}: {f['message']}"} for data in builds for f in data["findings"]
    ]
    files = [file for data in builds for file in data["files"]]
    return {
        "designs": builds,
        "files": files,
        "findings": findings,
        "warnings": [f["message"] for f in findings],
    }


def prediction_data(prediction: Prediction) -> Data:
    return {key: getattr(prediction, key) for key in _PREDICTED_KEYS}


def comparison_data(design: Design, comparison: Comparison) -> Data:
    methods: Data = {
        method: prediction_data(prediction) | {"cavity": _gear(cavity.gear, cavity.outline)}
        for method, (cavity, prediction) in comparison.results.items()
    }
    for method in comparison.refused:
        methods[method] = dict.fromkeys((*_PREDICTED_KEYS, "cavity"))
    findings = [
        why.prefixed(f'"{name}" cannot make this cavity. ') for name, why in comparison.refused.items()
    ]
    note = PREDICTED
    if design.cavity.steel_safe:
        note += " The cavities compared are sized for those rates, without cavity.steel_safe."
    return {"name": design.name, "methods": methods, "note": note, "findings": findings}


def recut_data(result: Recut, findings: list[Finding]) -> Data:
    data = {
        key: getattr(result, key) for key in ("steel_safe", "max_removed", "max_missing", "within", "wall")
    }
    if result.wall is not None and not result.breaks_out:
        findings = findings + thin_wall(result.wall, result.new)
    return data | {
        "turn": math.degrees(result.turn),
        "lead_known": result.lead_known,
        "unmeasured": result.unmeasured.places,
        "missing": result.missing_places(),
        "findings": findings + turn_findings(result),
    }


def turn_findings(result: Recut) -> list[Finding]:
    """The files have the first tooth on +X at the foot of the teeth, which is not where these were in line."""
    if not (result.fits and result.lead_known) or abs(result.turn) * result.new.outer_radius < SAFE_WITHIN:
        return []
    sense = "counterclockwise" if result.turn > 0 else "clockwise"
    return [
        Finding(
            "turn-for-recut",
            "The leads differ, so the teeth were put in line at mid-face. For the recut, turn the new files "
            f"{abs(math.degrees(result.turn)):.4f}° {sense}, as seen from +Z.",
        )
    ]


def _gear(part: Gear, outline: Outline) -> Data:
    """A size that the part does not have is None."""
    data = dict.fromkeys((*_GEAR_KEYS, "form_diameter", "root_radius", *_RELIEF_KEYS))
    if not (gear := part.involute):
        data["internal"] = (
            part.internal or None
        )  # Scripts have always found null here for a drawn external part.
        return data | {key: getattr(part, key) for key in ("teeth", "tip_diameter", "root_diameter")}
    radii = [arc.radius for arc in outline.find("fillet") if isinstance(arc, Arc)]
    keys = (*_GEAR_KEYS, *(_RELIEF_KEYS if gear.tip_relief else _RELIEF_KEYS[:1]))
    data |= {key: getattr(gear, key) for key in keys}
    return data | {"form_diameter": outline.form_diameter, "root_radius": radii[0] if radii else None}
