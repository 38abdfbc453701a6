"""The checks that every scan gets, of a part or of steel, whichever command reads it.

A check takes the `Deviations` and yields findings. To add one, write it here and list it in CHECKS.
"""

from collections.abc import Iterator

import numpy as np

from cavitygeo.findings import Finding, microns
from cavitygeo.measure.scan.deviations import Deviations
from cavitygeo.measure.scan.runs import described

_MOST_STRAYS = 0.05  # A share of the points.
_MOST_NOISE = (0.005, 0.003)  # In mm, plus a share of the tooth size. No measuring machine scatters by more.


def partial_coverage(scan: Deviations) -> Iterator[Finding]:
    seen = scan.coverage.teeth
    if scan.located.has_teeth and not seen.all():
        yield Finding(
            "partial-scan",
            f"{scan.name} shows {seen.sum()} of the {len(seen)} teeth. The others are taken to be like them.",
        )
    if scan.coverage.arc < np.pi and not scan.coverage.center_given:
        yield Finding(
            "short-arc",
            f"{scan.name} covers less than half the gear. Its center and diameters then come from the curvature of "
            "that piece, and any ovality spoils them by far more than the noise. Scan teeth on opposite sides too.",
        )


def runs_off_outline(scan: Deviations) -> Iterator[Finding]:
    if scan.runs:
        yield Finding(
            "points-off-outline",
            f"{scan.name} has points off the outline: {described(scan.runs)}. Look there for flash, dirt or damage.",
        )


def scatter(scan: Deviations) -> Iterator[Finding]:
    most_noise = _MOST_NOISE[0] + _MOST_NOISE[1] * scan.located.tooth_size
    if scan.strays.mean() > _MOST_STRAYS or scan.noise > most_noise:
        yield Finding(
            "scattered-scan",
            f"{scan.name} fits the outline poorly: it scatters by {microns(scan.noise)} rms, and "
            f"{scan.strays.sum()} lone points lie farther off. Check that it holds one part, and its heights as z.",
        )


CHECKS = (partial_coverage, runs_off_outline, scatter)
