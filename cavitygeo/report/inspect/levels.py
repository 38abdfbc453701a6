"""What `inspect` finds across the face, as data and as tables."""

import math

from cavitygeo.findings import Wording
from cavitygeo.measure.inspect import iso1328
from cavitygeo.measure.inspect.helix import Inspected, helix_of
from cavitygeo.measure.scan import level_sizes as face_sizes
from cavitygeo.measure.statistics import Estimate
from cavitygeo.report.common.data import Data
from cavitygeo.report.common.table import Table
from cavitygeo.units import Units

_SIZES = ("tip_diameter", "root_diameter", "base_diameter", "tooth_thickness")
_SIDES = {1: "counterclockwise", -1: "clockwise"}
_WORST = ("profile_total", "single_pitch", "cumulative_pitch", "runout")


def with_margins(**estimates: Estimate | None) -> Data:
    values = {key: estimate and estimate.value for key, estimate in estimates.items()}
    return values | {"margins": {key: estimate and estimate.margin for key, estimate in estimates.items()}}


def levels_data(inspected: Inspected) -> Data:
    """The keys `levels` and `face` of `inspect`. Sizes are as measured, with any drawn taper in them."""
    face, gear = inspected.face, inspected.central.profile.gear
    if not face.several:
        return {"levels": [], "face": None}
    levels = []
    for section, height, level in zip(face.sections, face.heights, inspected.levels, strict=True):
        factor = 1 + face.expected.growth * float(height)
        sizes: Data = level.measured if level else {}
        levels.append(
            {"height": section.height, "points": int(section.located.on_teeth.sum())}
            | {key: sizes.get(key) and sizes[key] * factor for key in _SIZES}
            | {
                "nominal": {key: getattr(gear, key) * factor for key in _SIZES},
                "center": [section.pose.center.real, section.pose.center.imag],
                "rotation": math.degrees(section.pose.rotation),
                "deviations": level and level.deviations,
            }
        )
    helix, width = helix_of(face, gear), face.width
    worst = max(helix.sides.values(), key=abs)
    data = with_margins(
        taper=face_sizes.taper(face), waist=face_sizes.waist(face), helix_slope=helix.slope, lead=helix.lead
    )
    return {
        "levels": levels,
        "face": data
        | {
            "width": width,
            "middle": face.middle,
            "origin": face.origin,
            "placing": face_sizes.placing(face),
            "sliced": face.sliced,
            "level": face.central,
            "nominal_taper": face.expected.growth * gear.tip_diameter * width,
            "flank_slopes": {_SIDES[side]: slope for side, slope in helix.sides.items()},
            "helix_slope_class": iso1328.helix_class(gear, width, worst),
            "helix_angle": helix.angle,
            "hand": helix.hand,
            "wrong_hand": face.wrong_hand,
            "nominal_lead": gear.lead,
            "nominal_helix_angle": gear.helix_angle,
        },
    }


def level_note(data: Data, units: Units) -> str:
    """Which level the overall sizes and classes are from."""
    if not (face := data["face"]):
        return ""
    height = units.text(data["levels"][face["level"]]["height"])
    return f"From the level at z = {height}, the nearest to mid-face" + (
        ", and carried there by the design's taper. " if face["nominal_taper"] else ". "
    )


def levels_tables(data: Data, units: Units) -> list[Table]:
    if not (face := data["face"]):
        return []
    fine, margins = units.fine_symbol, face["margins"]

    def off(level: Data, key: str) -> str:
        return units.fine(level[key] - level["nominal"][key], True) if level[key] else "-"

    def worst(level: Data, key: str) -> str:
        return "-" if (value := (level["deviations"] or {}).get(key)) is None else units.fine(value)

    levels: list[tuple[str, ...]] = [
        (
            units.number(level["height"]),
            *(off(level, key) for key in _SIZES if key != "base_diameter"),
            f"{level['rotation']:z.4f}°",
            *(worst(level, key) for key in _WORST),
        )
        for level in data["levels"][::-1]
    ]
    header = ("Tip", "Root", "Thickness", "Tooth 1", "Total", "fp", "Fp", "Runout")
    rows: list[tuple[str, ...]] = [
        (f"{name}, {fine}", units.fine(nominal), units.fine(face[key], True), f"±{units.fine(margins[key])}")
        for name, key, nominal in (
            ("Taper", "taper", face["nominal_taper"]),
            ("Waist", "waist", 0),
            ("Helix slope", "helix_slope", 0),
        )
        if face[key] is not None
    ]
    rows += [
        (f"Slope of the {side} flanks, {fine}", units.fine(0), units.fine(slope, True), "")
        for side, slope in face["flank_slopes"].items()
    ]
    if face["lead"]:
        nominal = units.number(face["nominal_lead"]) if face["nominal_lead"] else "-"
        lead = units.number(face["lead"]), f"±{units.number(margins['lead'])}"
        angles = (f"{face[key]:.4f}°" for key in ("nominal_helix_angle", "helix_angle"))
        rows += [
            (f"Lead, {units.symbol}", nominal, *lead),
            (f"Helix angle, {face['hand']} hand", *angles, ""),
        ]
    note = (
        f"Taper and slopes are carried on over {units.text(face['width'])} of face. Taper is how much larger the tip "
        "diameter is at the top; waist, how much smaller it is in the middle than at the outermost levels. Helix slope "
        "is the extra turn at the top, counterclockwise; a flank's slope is more plastic there, as the mean of all "
        f"teeth. The worse side meets ISO 1328-1 class {face['helix_slope_class'] or 'over 11'} for helix slope."
    )
    return [
        Table(
            f"Levels, {fine}",
            (f"z, {units.symbol}", *header),
            levels,
            "How far both diameters and the thickness are off, and the worst deviations: total profile, single "
            f"pitch (fp) and cumulative pitch (Fp). {Wording(units).of(face['placing'])}",
        ),
        Table("Across the face", ("", "Nominal", "Measured", "95% interval"), rows, note),
    ]
