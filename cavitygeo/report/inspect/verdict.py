"""Whether an inspected part, or its steel, lies within the design's limits."""

from cavitygeo.design.design import Design
from cavitygeo.design.sections.limits import Range
from cavitygeo.findings import Finding
from cavitygeo.geometry.gear import Gear
from cavitygeo.limits import PINS, inside, part_limits, steel_limits
from cavitygeo.measure.inspect.around import Ends
from cavitygeo.measure.inspect.gauging import Gauged, gauge_level
from cavitygeo.measure.inspect.inspection import Inspection
from cavitygeo.measure.inspect.level import InspectedLevel
from cavitygeo.report.build.limit_tables import size_name
from cavitygeo.report.common.data import Data
from cavitygeo.report.common.table import Table
from cavitygeo.units import Units

_OF_THICKNESS = ("thinning", "tooth_thickness", "chordal_thickness", "span", *PINS, "test_radius")


def verdict_data(inspection: Inspection, central: Gauged) -> Data:
    """The keys `limits` and `within_limits`. Every level must be inside; the `central` one is already gauged."""
    nominal = inspection.nominal
    design, limits = nominal.design, nominal.design.limits
    if limits is None:
        return {"limits": None, "within_limits": None}
    found: dict[str, Ends] = {}
    for level in filter(None, inspection.results):
        gauged = central if level is inspection.central else gauge_level(level, nominal)
        for key, ends in _readings(level, gauged, nominal.gear).items():
            found[key] = ends.joined(found.get(key, ends))
    if nominal.steel:
        ranges = steel_limits(design, nominal.gear, nominal.outline, central.nominal)
    else:
        ranges = part_limits(limits, central.nominal, design.inspection.master_teeth)
    extremes = {key: ends.found for key, ends in found.items()}
    verdict = judged(ranges, extremes, [*PINS] if nominal.steel else [limits.thickness])
    for key, size in verdict["limits"].items():
        size |= _certainty(found[key], ranges[key]) if key in found else {"margin": None, "uncertain": None}
    return verdict


def _certainty(ends: Ends, limits: Range) -> Data:
    """Whether the true sizes could turn the verdict, and the `margin` by which they may lie nearer to doing so."""
    least, greatest = ends.found
    if inside(ends.found, limits):
        widest = ends.least[0], ends.greatest[1]
        return {
            "margin": max(least - widest[0], widest[1] - greatest),
            "uncertain": not inside(widest, limits),
        }
    narrowest = ends.least[1], ends.greatest[0]
    return {
        "margin": max(narrowest[0] - least, greatest - narrowest[1]),
        "uncertain": inside(narrowest, limits),
    }


def uncertain_verdicts(data: Data) -> list[Finding]:
    """Names the sizes whose verdict lies within the measuring uncertainty of a limit."""
    if not (names := _uncertain(data)):
        return []
    whole = data["measured"]["teeth_scanned"] in (None, data["measured"]["teeth"])
    remedy = "Check with a gauge" if whole else "Scan every tooth, or check with a gauge"
    text = f"The verdict lies within the measuring uncertainty of a limit, and could go either way: {names}. {remedy}."
    return [Finding("uncertain-verdict", text)]


def _uncertain(data: Data) -> str:
    sizes = data["limits"] or {}
    return ", ".join(key.replace("_", " ") for key, size in sizes.items() if size.get("uncertain"))


def judged(ranges: dict[str, Range], found: dict[str, Range], wanted: list[str | None]) -> Data:
    """The keys `limits` and `within_limits`, for the sizes that were `found`.

    The thickness is judged once: by the first of the `wanted` gauges that was read, or else as an arc.
    """
    gauge = next((key for key in wanted if key in ranges and key in found), "tooth_thickness")
    sizes = {
        key: {
            "limits": list(ends),
            "measured": list(found[key]) if key in found else None,
            "within": inside(found[key], ends) if key in found else None,
        }
        for key, ends in ranges.items()
        if key == gauge or key not in _OF_THICKNESS
    }
    verdicts = [size["within"] for size in sizes.values() if size["within"] is not None]
    return {"limits": sizes, "within_limits": all(verdicts) if verdicts else None}


def _readings(level: InspectedLevel, gauged: Gauged, part: Gear) -> dict[str, Ends]:
    """The least and greatest that a gauge would read around the gear, or else the mean twice."""
    readings = {key: Ends.about(level.measured[key], margin) for key, margin in level.margins.items()}
    if "bore_diameter" in readings:
        readings["core_pin_diameter"] = readings["bore_diameter"]
    if part.involute and "tooth_thickness" in readings:
        thinning = part.involute.thinning + part.involute.tooth_thickness - level.measured["tooth_thickness"]
        readings["thinning"] = Ends.about(thinning, level.margins["tooth_thickness"])
    return readings | level.ends | gauged.ends


def verdict_tables(data: Data, units: Units) -> list[Table]:
    if not data["limits"]:
        return []
    master = (data["composite"] or {}).get("master_teeth")
    rows: list[tuple[str, ...]] = [
        (
            size_name(key, data["nominal"], master, units, "balls" if data["helical"] else "pins"),
            " to ".join(map(units.number, size["limits"])),
            " to ".join(dict.fromkeys(map(units.number, size["measured"] or ()))) or "-",
            _verdict(size, units) + _reservation(size, units),
        )
        for key, size in data["limits"].items()
    ]
    note = (
        "Where a range is given, all of it must be inside: every place around the gear. The limits are not "
        "narrowed by the measuring uncertainty."
    )
    if data["levels"]:
        note += " Every level counts."
    if data["against"] == "cavity":
        note += " The steel's limits are those that mold the part's at the design's shrinkage rates."
    header = ("", f"Limits, {units.symbol}", f"Measured, {units.symbol}", "Verdict")
    return [Table(f"Against the limits of the {data['against']}", header, rows, note)]


def _verdict(size: Data, units: Units) -> str:
    if size["within"] is not False:
        return "within" if size["within"] else "not measured"
    (low, high), (least, most) = size["limits"], size["measured"]
    excess = {"UNDER": low - least, "OVER": most - high}
    return ", ".join(f"{way} by {units.fine(by)} {units.fine_symbol}" for way, by in excess.items() if by > 0)


def _reservation(size: Data, units: Units) -> str:
    if not size.get("uncertain"):
        return ""
    return f", but uncertain by {units.fine(size['margin'])} {units.fine_symbol}"


def verdict_lines(design: Design, data: Data) -> list[str]:
    if not data["limits"]:
        return []
    outside, unseen = (
        ", ".join(key.replace("_", " ") for key, size in data["limits"].items() if size["within"] is verdict)
        for verdict in (False, None)
    )
    line = "Within the limits." if data["within_limits"] else "No verdict."
    if outside:
        line = f"Outside the limits: {outside}."
    if outside and design.cavity.steel_safe:
        line += " That is to be expected of a steel-safe cavity, until it is recut."
    if uncertain := _uncertain(data):
        line += f" Within the measuring uncertainty of a limit: {uncertain}."
    if unseen:
        line += f" Not in the scan, so still to be checked: {unseen}."
    return [line]
