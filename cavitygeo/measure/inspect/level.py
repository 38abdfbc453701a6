"""The inspection of one level of a scan, for a part of any kind."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from cavitygeo.errors import refusal
from cavitygeo.findings import Finding, either, fixed, microns, mm, named
from cavitygeo.geometry.circles import coverage
from cavitygeo.geometry.gear import Gear
from cavitygeo.geometry.numerics import Array
from cavitygeo.measure.inspect.deviations import Deviation, contour_deviations, flank_deviations
from cavitygeo.measure.inspect.flanks import FLANK_SIZES, Flanks, inspect_flanks
from cavitygeo.measure.inspect.lands import measure_lands
from cavitygeo.measure.inspect.nominal import Nominal
from cavitygeo.measure.scan.deviations import Deviations
from cavitygeo.measure.scan.diameters import find_bore, find_rim
from cavitygeo.measure.scan.locate import Located
from cavitygeo.measure.scan.nominal import against_nominal
from cavitygeo.measure.scan.runs import Run

Datum = Literal["auto", "bore", "rim", "teeth", "origin"]

_FARTHEST_AXIS = 0.2  # In modules. A circle whose center lies farther from the teeth's is no datum.
_NOTABLE_NOISE = 0.0005  # In mm.
_MOST_OTHER_POINTS = 0.01  # A share of the scan.


@dataclass(frozen=True, kw_only=True)
class InspectedLevel:
    """`measured` holds the sizes by their JSON keys, in mm and degrees, with None for those that the scan lacks.

    `points` are those of `scan`, about the `datum`. `flanks` is None for a part without an involute.
    """

    scan: Deviations
    datum: str
    points: Array
    measured: dict[str, Any]
    deviations: dict[str, Deviation]
    flanks: Flanks | None
    findings: tuple[Finding, ...]

    @property
    def defects(self) -> tuple[Run, ...]:
        """The runs that no deviation of the flanks accounts for, such as flash or a dent."""
        return self.flanks.left_out if self.flanks else self.scan.runs


def inspect_level(located: Located, nominal: Nominal, probe: float, datum: Datum) -> InspectedLevel:
    """`probe` is how far outside the plastic the points lie."""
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
    shows_eccentricity = axis != "teeth" and scan.coverage.arc > np.pi
    measured = {
        "teeth": outline.teeth,
        "teeth_scanned": int(scan.coverage.teeth.sum()) if located.has_teeth else None,
        "center": [pose.center.real, pose.center.imag],
        "rotation": math.degrees(pose.rotation),
        "tip_diameter": lands.tip and 2 * lands.tip,
        "root_diameter": lands.root and 2 * lands.root,
        **(flanks.sizes if flanks else dict.fromkeys(FLANK_SIZES)),
        "bore_diameter": 2 * bore[1] if bore else None,
        "outer_diameter": 2 * rim[1] if rim else None,
        "eccentricity": abs(axes[axis] - pose.center) if shows_eccentricity else None,
        "ovality": lands.ovality,
        "ovality_direction": lands.ovality_direction,
        "noise": scan.noise,
    }
    # The flanks say more closely which of the runs count.
    of_scan = [each for each in scan.findings if not (flanks and each.code == "points-off-outline")]
    return InspectedLevel(
        scan=scan,
        datum=axis if flanks else "teeth",
        points=points,
        measured=measured,
        deviations=deviations,
        flanks=flanks,
        findings=(*findings, *of_scan, *_about_noise(scan, flanks)),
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
