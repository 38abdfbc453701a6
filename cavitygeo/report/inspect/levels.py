"""What `inspect` finds across the face, as data and as tables."""

import math

from cavitygeo.findings import mm
from cavitygeo.measure.inspect import iso1328
from cavitygeo.measure.inspect.helix import helix_of
from cavitygeo.measure.inspect.inspection import Inspection
from cavitygeo.measure.inspect.nominal import SIZES
from cavitygeo.measure.scan import level_sizes
from cavitygeo.measure.statistics import Estimate
from cavitygeo.report.common.data import Data
from cavitygeo.report.common.table import Table
from cavitygeo.units import Units

_SIZE_COLUMNS = {"tip_diameter": "Tip", "root_diameter": "Root", "tooth_thickness": "Thickness"}
_DEVIATION_COLUMNS = {
    "profile_total": "Total",
    "most_plastic": "Most",
    "least_plastic": "Least",
    "single_pitch": "fp",
    "cumulative_pitch": "Fp",
    "runout": "Runout",
}


def with_margins(**estimates: Estimate | None) -> Data:
    """Each estimate's value by its name, and under "margins" half its 95% interval."""
    values = {key: estimate and estimate.value for key, estimate in estimates.items()}
    return values | {"margins": {key: estimate and estimate.margin for key, estimate in estimates.items()}}


def levels_data(inspection: Inspection) -> Data:
    """The keys `levels` and `face` of `inspect`. Sizes are as measured, with the design's taper in them."""
    levels, gear = inspection.levels, inspection.nominal.gear
    if not levels.several:
        return {"levels": [], "face": None}
    rows = []
    for section, height, result in zip(levels.sections, levels.heights, inspection.results, strict=True):
        factor = 1 + levels.expected.growth * float(height)
        sizes = result.measured if result else {}
        rows.append(
            {
                "height": section.height,
                "points": int(section.located.on_teeth.sum()),
                **{key: sizes.get(key) and sizes[key] * factor for key in SIZES},
                "nominal": {key: size * factor for key, size in inspection.nominal.sizes.items()},
                "center": [section.pose.center.real, section.pose.center.imag],
                "rotation": math.degrees(section.pose.rotation),
                "deviations": result and {key: each.value for key, each in result.deviations.items()},
            }
        )
    helix = helix_class = None
    if gear.involute:
        helix = helix_of(levels, gear.involute)
        helix_class = iso1328.helix_class(gear.involute, levels.width, max(helix.sides.values(), key=abs))
    face = with_margins(
        taper=level_sizes.taper(levels),
        waist=level_sizes.waist(levels),
        helix_slope=helix.slope if helix else None,
        lead=helix.lead if helix else None,
    )
    face |= {
        "width": levels.width,
        "middle": levels.middle,
        "origin": levels.origin,
        "placing": level_sizes.placing(levels),
        "sliced": levels.sliced,
        "level": levels.central,
        "nominal_taper": levels.expected.growth * gear.tip_diameter * levels.width,
        "flank_slopes": helix.sides if helix else {},
        "helix_slope_class": helix_class,
        "helix_angle": helix and helix.angle,
        "hand": helix and helix.hand,
        "wrong_hand": levels.wrong_hand,
        "nominal_lead": gear.lead,
        "nominal_helix_angle": gear.helix_angle,
    }
    return {"levels": rows, "face": face}


def level_note(data: Data) -> str:
    """The sentence that says which level the overall sizes and classes are from."""
    if not (face := data["face"]):
        return ""
    carried = ", and carried there by the design's taper" if face["nominal_taper"] else ""
    height = mm(data["levels"][face["level"]]["height"])
    return f"From the level at z = {height}, the nearest to mid-face{carried}. "


def levels_tables(data: Data, units: Units) -> list[Table]:
    return [_levels_table(data, units), _face_table(data["face"], units)] if data["face"] else []


def _levels_table(data: Data, units: Units) -> Table:
    sizes = {key: name for key, name in _SIZE_COLUMNS.items() if key in data["nominal"]}
    deviations = {key: name for key, name in _DEVIATION_COLUMNS.items() if key in data["deviations"]}

    def off(level: Data, key: str) -> str:
        return units.fine(level[key] - level["nominal"][key], True) if level[key] else "-"

    def worst(level: Data, key: str) -> str:
        return "-" if (value := (level["deviations"] or {}).get(key)) is None else units.fine(value)

    rows: list[tuple[str, ...]] = [
        (
            units.number(level["height"]),
            *(off(level, key) for key in sizes),
            f"{level['rotation']:z.4f}°",
            *(worst(level, key) for key in deviations),
        )
        for level in data["levels"][::-1]
    ]
    thickness, kinds = (
        (" and the thickness", "total profile") if data["flanks"] else ("", "most and least plastic")
    )
    note = (
        f"How far both diameters{thickness} are off, and the worst deviations: {kinds}, single pitch (fp) and "
        f"cumulative pitch (Fp). {data['face']['placing']}"
    )
    header = (f"z, {units.symbol}", *sizes.values(), "Tooth 1", *deviations.values())
    return Table(f"Levels, {units.fine_symbol}", header, rows, note)


def _face_table(face: Data, units: Units) -> Table:
    fine, margins = units.fine_symbol, face["margins"]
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
        f"Carried on over {mm(face['width'])} of face. Taper is how much larger the tip diameter is at the top; waist, "
        "how much smaller it is in the middle than at the outermost levels."
    )
    if face["flank_slopes"]:
        note += (
            " Helix slope is the extra turn at the top, counterclockwise; a flank's slope is more plastic there, as "
            f"the mean of all teeth. The worse side meets ISO 1328-1 class {face['helix_slope_class'] or 'over 11'} "
            "for helix slope."
        )
    return Table("Across the face", ("", "Nominal", "Measured", "95% interval"), rows, note)
