"""A tester's file as the JSON object of `inspect`. Keys that need a scan are None or empty."""

import math

from cavitygeo.design.sections.limits import Range
from cavitygeo.limits import part_limits
from cavitygeo.measure.inspect import iso1328
from cavitygeo.measure.inspect.gauging import GAUGED
from cavitygeo.measure.tester.inspection import TesterInspection
from cavitygeo.reading.tester.record import KINDS
from cavitygeo.report.common.data import Data
from cavitygeo.report.inspect.results import EXTRAPOLATED
from cavitygeo.report.inspect.verdict import judged

RANGED = ("tip_diameter", "root_diameter", *GAUGED)
FLANK_KEYS = (*KINDS, *(f"helix_{kind}" for kind in KINDS))

_ONLY_IN_SCANS = (
    *("center", "rotation", "base_diameter", "pressure_angle", "bore_diameter", "outer_diameter"),
    *("eccentricity", "ovality", "ovality_direction", "noise"),
)


def tester_data(inspection: TesterInspection) -> Data:
    record, nominal, gear = inspection.record, inspection.nominal, inspection.gear
    header, design = record.header, nominal.design
    extrapolated = iso1328.extrapolated(gear, design.body.face_width or header.face_width)
    measured = _measured(inspection)
    return {
        "name": design.name,
        "against": nominal.name,
        "helical": bool(gear.helix_angle),
        "datum": "tester",
        "probe_radius": 0.0,
        "measured": measured,
        "margins": dict.fromkeys(inspection.sizes),
        "nominal": nominal.sizes | inspection.gauges,
        "nominal_bore_diameter": nominal.bore_diameter,
        "nominal_outer_diameter": nominal.outer_diameter,
        "deviations": inspection.deviations,
        "classes": {key: _class(inspection, key) for key in inspection.deviations},
        "composite": None,
        "classes_extrapolated": extrapolated,
        "classes_withheld": False,
        "class_labels": ["extrapolated"] if extrapolated else [],
        "points_per_flank": None,
        "worst": {key: {"tooth": place.tooth, "side": place.side} for key, place in inspection.worst.items()},
        "runs": [],
        "stray_points": 0,
        "stray_median": None,
        "stray_farthest": None,
        "other_points": 0,
        "flanks": _flanks(inspection, twist=False),
        "levels": [],
        "face": None,
        **_verdict(inspection),
        "tester": {
            "kind": record.kind,
            "part": header.part,
            "measured_on": header.measured_on,
            "stylus": header.stylus,
            "mean_profile_slopes": inspection.mean_slopes,
            "twist": _flanks(inspection, twist=True),
        },
        "findings": (
            *design.examples.trial_findings,
            *inspection.findings,
            *([EXTRAPOLATED] if extrapolated else []),
        ),
    }


def _measured(inspection: TesterInspection) -> Data:
    sizes, slopes = inspection.sizes, inspection.mean_slopes.values()
    measured: Data = {
        "teeth": inspection.gear.teeth,
        "teeth_scanned": len({place.tooth for place in inspection.flanks}),
        "mean_profile_slope": sum(slopes) / len(slopes) if slopes else None,
    }
    measured |= dict.fromkeys(_ONLY_IN_SCANS)
    measured |= {key: inspection.gauges.get(key) for key in ("span_teeth", "pin_diameter")}
    measured |= {key: sizes[key].mean if key in sizes else None for key in (*RANGED, "tooth_thickness")}
    ends = {key: list(size.ends) for key, size in sizes.items() if size.ends}
    return measured | {f"{key}_range": ends.get(key) for key in RANGED}


def _class(inspection: TesterInspection, key: str) -> int | None:
    if (value := inspection.deviations[key]) is None:
        return None
    face = inspection.record.header.face_width or inspection.nominal.design.body.face_width
    if key == "helix_slope" and face:
        return iso1328.helix_class(inspection.gear, face, value)
    return iso1328.best_class(inspection.gear, key, value)


def _flanks(inspection: TesterInspection, twist: bool) -> list[Data]:
    """A row for each flank with its profile and its helix, or with `twist` for each marked trace."""
    rows: dict[tuple[int, str, str], Data] = {}
    for place, values in inspection.flanks.items():
        if bool(place.mark) != twist:
            continue
        row: Data = {"tooth": place.tooth, "side": place.side} | dict.fromkeys(FLANK_KEYS)
        row |= {"mark": place.mark} if twist else {"pitch": None}
        pitch = inspection.record.pitch.get(place.side, ())
        if not twist and 0 < place.tooth <= len(pitch) and math.isfinite(pitch[place.tooth - 1]):
            row["pitch"] = float(pitch[place.tooth - 1])
        prefix = "helix_" if place.direction == "helix" else ""
        row = rows.setdefault((place.tooth, place.mark, place.side), row)
        row |= {prefix + kind: value for kind, value in values.items()}
    return [rows[key] for key in sorted(rows)]


def _verdict(inspection: TesterInspection) -> Data:
    """The design's limits, with its thickness turned into what the tester's own ball and span read."""
    design, gear, sizes = inspection.nominal.design, inspection.gear, inspection.sizes
    if design.limits is None:
        return {"limits": None, "within_limits": None}
    found: dict[str, Range] = {key: size.ends or (size.mean, size.mean) for key, size in sizes.items()}
    if "tip_diameter" in sizes and "root_diameter" in sizes:
        depth = abs(sizes["tip_diameter"].mean - sizes["root_diameter"].mean) / 2
        found["whole_depth"] = depth, depth
    if "tooth_thickness" in sizes:
        thinning = gear.thinning + gear.tooth_thickness - sizes["tooth_thickness"].mean
        found["thinning"] = thinning, thinning
    ranges = part_limits(design.limits, inspection.gauges, design.inspection.master_teeth)
    verdict = judged(ranges, found, [design.limits.thickness])
    for size in verdict["limits"].values():
        size |= {"margin": None, "uncertain": None}
    return verdict
