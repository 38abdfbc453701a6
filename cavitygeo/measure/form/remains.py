"""What the mean part will still be off by after a recut, and whether more parts or the recut would lessen that."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from cavitygeo.design.design import Design
from cavitygeo.findings import Finding, microns
from cavitygeo.geometry.numerics import Array
from cavitygeo.measure.scan.noise import LEAST_NOISE, robust_spread
from cavitygeo.measure.scan.registration import Registration

WORTH_CUTTING = 0.001  # In mm. No recut is made for less.
_SHARE_OF_TOLERANCE = 0.2
# Points of each shot in a running median: few for a narrow place, and many for a shallow one.
_WINDOWS = (3, 9, 27)
_LEAST_WINDOW = 7  # Points. Fewer could be mostly strays.
_SIGMAS = 5  # Noise alone takes hardly any running median this far.
_MEDIAN_ERROR = math.sqrt(math.pi / 2)  # The standard error of a median over that of a mean.


@dataclass(frozen=True)
class Remains:
    """Greatest distances from the nominal part, in mm, as `parts` trial parts show them.

    - `found` is the mean form of the trial, and `uncorrected` what the correction leaves of it.
    - `undetermined` is the share of that which more scans of the same kind would leave too.
    - `beyond_model` repeats, but no waves and no mean tooth can hold it.
    - `uncertainty` is how far the mean of these parts may lie from that of all. One part does not show it.
    - `size_error` is what a recut mends besides the form: wrong rates, and steel that was miscut.

    `tolerance` is the width of the design's narrowest limits on the teeth, if it has any.
    """

    parts: int
    found: float
    uncorrected: float
    undetermined: float
    beyond_model: float
    uncertainty: float | None
    size_error: float
    tolerance: float | None

    @property
    def total(self) -> float:
        """The three shares seldom peak at one place, so they add as squares."""
        return math.hypot(self.uncorrected, self.beyond_model, self.uncertainty or 0)

    @property
    def target(self) -> float | None:
        return None if self.tolerance is None else _SHARE_OF_TOLERANCE * self.tolerance

    @property
    def floor(self) -> float:
        """What would remain with any number of parts."""
        return math.hypot(self.beyond_model, self.undetermined)

    @property
    def more_parts(self) -> int | None:
        """How many more parts would bring the total under the target. None if none would, or if that is not known."""
        if self.target is None or self.uncertainty is None or self.floor >= self.target:
            return None
        if self.total < self.target:
            return 0
        # The uncertainty falls with the root of the count, and so does the doubt that holds a correction back.
        needed = self.parts * (self.total**2 - self.floor**2) / (self.target**2 - self.floor**2)
        return max(math.ceil(needed) - self.parts, 1)

    @property
    def recut_gains(self) -> bool:
        """Whether correcting the form is expected to bring the mean part nearer to nominal."""
        return math.hypot(self.found, self.beyond_model) - self.total > WORTH_CUTTING

    def findings(self) -> Iterator[Finding]:
        if advice := self._on_more_parts():
            yield Finding(
                "form-remains", f"About {microns(self.total)} will remain on the mean part. {advice}"
            )
        if not self.recut_gains and self.undetermined < WORTH_CUTTING:
            yield self._no_gain()

    def _on_more_parts(self) -> str | None:
        if self.target is None:
            if self.uncertainty is None or self.uncertainty < WORTH_CUTTING:
                return None
            return (
                f"The mean of {self.parts} parts is uncertain by {microns(self.uncertainty)}, and "
                f"{3 * self.parts} more would halve that. Give the teeth limits to learn how many are needed."
            )
        goal = f"under {microns(self.target)}, a fifth of the tolerance"
        if self.floor >= self.target:
            return f"No number of such scans would bring that {goal}: {microns(self.floor)} of it is not scatter."
        if not self.more_parts:
            return None
        return f"About {self.more_parts} more {'part' if self.more_parts == 1 else 'parts'} would bring that {goal}."

    def _no_gain(self) -> Finding:
        now = math.hypot(self.found, self.beyond_model)
        sizes = "Nor do the rates call for one."
        if self.size_error > max(WORTH_CUTTING, self.uncertainty or 0):
            sizes = f"One for the sizes would: they put the outline up to {microns(self.size_error)} off."
        return Finding(
            "recut-gains-nothing",
            f"A recut for the form would gain nothing: these parts show {microns(now)}, and about "
            f"{microns(self.total)} would remain. {sizes}",
        )


def tolerance_of(design: Design) -> float | None:
    """The width of the narrowest limits on the teeth. Those of the thickness count as an arc, whatever the gauge."""
    limits = design.limits
    if limits is None or limits.extremes is None:
        return None
    keys = [key for key in ("tip_diameter", "root_diameter", "whole_depth") if key in limits.given]
    widths = [limits.given[key][1] - limits.given[key][0] for key in keys]
    if limits.thickness:
        least, most = limits.extremes
        widths.append(abs(most.tooth_thickness - least.tooth_thickness))
    return min(widths)


def beyond_model(shots: Sequence[Registration]) -> float:
    """The greatest residual that the shots share at one place, where each has had its own form taken off.

    Their points are merged along the outline. A running median passes over strays and over one part's dent.
    """
    places = np.concatenate([_places(shot) for shot in shots])
    residuals = np.concatenate([shot.residuals for shot in shots])[np.argsort(places, kind="stable")]
    noise = max(robust_spread(np.diff(residuals)) / math.sqrt(2), LEAST_NOISE)
    greatest = 0.0
    for window in _WINDOWS:
        count = max(window * len(shots), _LEAST_WINDOW) | 1
        peak = float(np.abs(ndimage.median_filter(residuals, count, mode="wrap")).max())
        if peak > _SIGMAS * _MEDIAN_ERROR * noise / math.sqrt(count):
            greatest = max(greatest, peak)
    return greatest


def _places(shot: Registration) -> Array:
    """Where each point lies along the outline. This is 0 at the first tooth's tip, and grows by 2 a tooth."""
    match = shot.match
    return np.asarray(2 * match.tooth + match.side * (match.index + 0.5) / len(shot.model.template.points))
