"""The inspection of one level of a scan, for a part of any kind."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from cavitygeo.design.sections.limits import Range
from cavitygeo.errors import refusal
from cavitygeo.findings import Finding, either, fixed, microns, mm, named
from cavitygeo.geometry.circles import coverage
from cavitygeo.geometry.gear import Gear
from cavitygeo.geometry.numerics import Array
from cavitygeo.measure.inspect.around import Ends
from cavitygeo.measure.inspect.deviations import Deviation, contour_deviations, flank_deviations
from cavitygeo.measure.inspect.flanks import FLANK_SIZES, Flanks, inspect_flanks
from cavitygeo.measure.inspect.intervals import contour_intervals, flank_intervals
from cavitygeo.measure.inspect.lands import measure_lands
from cavitygeo.measure.inspect.margins import (
    LOCAL_SIZES,
    axis_is_determined,
    axis_margin,
    circle_error,
    circle_margins,
    diameter_ends,
    flank_margins,
    land_margins,
    local_sizes,
)
from cavitygeo.measure.inspect.nominal import Nominal
from cavitygeo.measure.inspect.readings import FlankLines, Readings
from cavitygeo.measure.scan.deviations import Deviations
from cavitygeo.measure.scan.diameters import find_bore, find_rim
from cavitygeo.measure.scan.locate import Located
from cavitygeo.measure.scan.nominal import against_nominal
from cavitygeo.measure.scan.runs import Run
from cavitygeo.measure.scan.unseen import unseen_in

Datum = Literal["auto", "bore", "rim", "teeth", "origin"]

_FARTHEST_AXIS = 0.2  # In modules. A circle whose center lies farther from the teeth's is no datum.
_NOTABLE_NOISE = 0.0005  # In mm.
_MOST_OTHER_POINTS = 0.01  # A share of the scan.
# These sizes and deviations change with the teeth's distance from the axis. Single pitch needs more teeth.
_NEED_AXIS = (
    *("tip_diameter", "root_diameter", *FLANK_SIZES),
    *("profile_slope", "profile_total", "single_pitch"),
)


@dataclass(frozen=True, kw_only=True)
class InspectedLevel:
    """`measured` holds the sizes by their JSON keys, in mm and degrees, with None for those that the scan lacks.

    `points` are those of `scan`, about the `datum`. `flanks` is None for a part without an involute, and so
    are their `lines`.

    `margins` are half the 95% interval of each size, `ends` the diameters' extremes around the gear, and `intervals`
    those of the deviations. `undetermined` are the keys of the sizes and deviations that the scan leaves too open.
    """

    scan: Deviations
    datum: str
    points: Array
    measured: dict[str, Any]
    deviations: dict[str, Deviation]
    flanks: Flanks | None
    lines: FlankLines | None
    margins: dict[str, float]
    ends: dict[str, Ends]
    intervals: dict[str, Range]
    undetermined: tuple[str, ...] = ()
    findings: tuple[Finding, ...]

    @property
    def defects(self) -> tuple[Run, ...]:
        """The runs that no deviation of the flanks accounts for, such as flash or a dent."""
        return self.flanks.left_out if self.flanks else self.scan.runs


def inspect_level(
    located: Located, nominal: Nominal, probe: float, datum: Datum, tilt: float
) -> InspectedLevel:
    """`probe` is how far outside the plastic the points lie, and `tilt` the standard error of the part's tilt."""
    gear, outline = nominal.gear, nominal.outline
    bore = find_bore(located, outline, probe) if located.has_teeth else None
    rim = find_rim(located, outline, probe) if located.has_teeth else None
    axes = {name: circle[0] for name, circle in (("bore", bore), ("rim", rim)) if circle}
    scan = against_nominal(
        located, outline, probe, next(iter(axes.values()), None), best_fit=not gear.involute
    )
    pose = scan.pose
    axes |= {"teeth": pose.center, "origin": 0j}
    axis = next(iter(axes)) if datum == "auto" else datum
    lands = measure_lands(scan, gear, outline)
    findings = [*lands.findings]
    if gear.involute:
        _require_datum(axis, axes, gear, scan)
        points = scan.points - pose.local(np.array(axes[axis]))
        flanks = inspect_flanks(scan, nominal, gear.involute, lands, None if axis == "teeth" else points)
        deviations = flank_deviations(flanks)
        findings += flanks.findings
    else:
        points, flanks = scan.points, None
        deviations = contour_deviations(scan)
        findings += _about_overlay(scan, gear, has_circle=axis != "teeth")
    readings = Readings(
        scan=scan,
        unseen=unseen_in(scan, gear.twist, nominal.steel),
        datum=None if axis == "teeth" else complex(pose.local(np.array(axes[axis]))),
        datum_error=0.0 if axis == "origin" else circle_error(scan),
        twist=gear.twist,
        tilt=tilt,
        steel=nominal.steel,
    )
    lines = FlankLines(flanks, readings) if flanks else None
    local = local_sizes(lines) if lines else {}
    shows_eccentricity = axis != "teeth" and scan.coverage.arc > np.pi
    measured = {
        "teeth": outline.teeth,
        "teeth_scanned": int(scan.coverage.teeth.sum()) if located.has_teeth else None,
        "center": [pose.center.real, pose.center.imag],
        "rotation": math.degrees(pose.rotation),
        "tip_diameter": lands.tip and 2 * lands.tip,
        "root_diameter": lands.root and 2 * lands.root,
        "whole_depth": abs(lands.tip - lands.root) if lands.tip and lands.root else None,
        **(flanks.sizes if flanks else dict.fromkeys(FLANK_SIZES)),
        **{key: local[key].value if key in local else None for key in LOCAL_SIZES},
        "bore_diameter": 2 * bore[1] if bore else None,
        "outer_diameter": 2 * rim[1] if rim else None,
        "eccentricity": abs(axes[axis] - pose.center) if shows_eccentricity else None,
        "ovality": lands.ovality,
        "ovality_direction": lands.ovality_direction,
        "noise": scan.noise,
    }
    margins = land_margins(lands, readings) | circle_margins(readings)
    margins |= {key: size.margin for key, size in local.items()}
    if lines:
        margins |= flank_margins(lines)
        intervals = flank_intervals(lines.for_deviations(), deviations)
    else:
        intervals = contour_intervals(readings, deviations)
    # The flanks say more closely which of the runs count.
    of_scan = [each for each in scan.findings if not (flanks and each.code == "points-off-outline")]
    level = InspectedLevel(
        scan=scan,
        datum=axis if flanks else "teeth",
        points=points,
        measured=measured,
        deviations=deviations,
        flanks=flanks,
        lines=lines,
        margins={key: margin for key, margin in margins.items() if measured[key] is not None},
        ends=diameter_ends(lands, readings),
        intervals=intervals,
        findings=(*findings, *of_scan, *_about_noise(scan, flanks)),
    )
    return level if axis_is_determined(readings) else _without_axis(level, axis_margin(readings))


def _without_axis(level: InspectedLevel, margin: float) -> InspectedLevel:
    """Takes out all that depends on the teeth's distance from the axis, which is known only within `margin`."""
    given = level.margins.keys() | level.intervals.keys()
    keys = tuple(key for key in _NEED_AXIS if key in given)
    names = ", ".join(key.replace("_", " ") for key in keys)
    finding = Finding(
        "undetermined",
        f"{level.scan.name} shows so short an arc that the axis may lie {mm(round(margin, 3))} nearer or farther. "
        f"So these are not given: {names or 'the diameters'}. Scan the bore too, or teeth all around the gear.",
    )
    return replace(
        level,
        measured=level.measured | {key: None for key in keys if key in level.measured},
        deviations=level.deviations | {key: Deviation(None) for key in keys if key in level.deviations},
        margins={key: each for key, each in level.margins.items() if key not in keys},
        ends={},
        intervals={key: each for key, each in level.intervals.items() if key not in keys},
        undetermined=keys,
        findings=(finding, *level.findings),
    )


def _require_datum(datum: str, axes: dict[str, complex], gear: Gear, scan: Deviations) -> None:
    """Refuses a datum that is not among the scan's `axes`, or that cannot be the gear's axis."""
    teeth = fixed("--datum", "teeth")
    if datum == "rim" and not gear.internal:
        raise refusal("no-datum", f"{named('--datum', 'rim')} is for a ring gear. Use bore, teeth or origin.")
    if datum not in axes:
        path = scan.located.scan.path
        raise refusal(
            "no-datum", f"{path} shows no {datum}. Scan 8 points or more on it, or use {teeth} or origin."
        )
    eccentricity = abs(axes[datum] - axes["teeth"])
    if eccentricity > _FARTHEST_AXIS * gear.tooth_size:
        raise refusal(
            "no-datum",
            f"The teeth's center lies {mm(eccentricity)} from the {datum}, too far for that to be the gear's axis. "
            f"Use {teeth}.",
        )


def _about_noise(scan: Deviations, flanks: Flanks | None) -> Iterator[Finding]:
    if flanks and flanks.sparse:
        yield Finding(
            "sparse-scan",
            f"{scan.name} has only about {flanks.points_each} points a flank, so form and total deviation may read "
            "low.",
        )
    elif scan.noise > _NOTABLE_NOISE:
        what = "form and total deviation" if flanks else "the extremes"
        yield Finding(
            "noise", f"The points scatter by {microns(scan.noise)} rms, which makes {what} read high."
        )


def _about_overlay(scan: Deviations, gear: Gear, has_circle: bool) -> Iterator[Finding]:
    """What laying a drawn contour where it fits best may hide. `has_circle` says that the scan has a bore or rim."""
    others = int((~scan.near).sum())
    if others > _MOST_OTHER_POINTS * len(scan.near) and not has_circle:
        yield Finding(
            "other-features",
            f"{others:,} points of {scan.name} lie far from the outline, and were taken for other features.",
        )
    outermost = np.angle(scan.feet[np.abs(scan.feet) > 0.48 * gear.tip_diameter])
    if not scan.located.has_teeth and len(outermost) and coverage(outermost) < np.pi:
        remedy = either("run cavitygeo fit", "see the rates")
        yield Finding(
            "uncertain-axis",
            "The outline's largest radius does not go round, so the diameters are about the axis of the best "
            f"overlay, which hides part of any error in size. For the size, {remedy}.",
        )
