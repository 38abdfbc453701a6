"""Fitted rates, from a table or from scans, and whether a plastic could have them."""

from dataclasses import dataclass, field

import numpy as np

from cavitygeo.compensation.shrinkage import FOUR_RATES, LARGEST_RATE, Shrinkage
from cavitygeo.errors import InputError
from cavitygeo.findings import mm
from cavitygeo.geometry.numerics import Array
from cavitygeo.mold import Mold

LARGEST_DIAMETER_RATE = 0.045


class RateError(InputError):
    """Rates that no plastic has."""

    def __init__(self, message: str, diameter_rate: float = 0.0) -> None:
        super().__init__(message)
        self.diameter_rate = diameter_rate


@dataclass(frozen=True)
class Axial:
    """The rate of the face width or of the lead, and half its 95% interval."""

    rate: float
    margin: float
    readings: int


@dataclass(frozen=True, kw_only=True)
class Fit:
    """`margins` are the half widths of the rates' 95% intervals; NaN where the data give none.

    `heights` and `height_rates` are the mean thickness rates over relative height; `used` marks
    those that the line was fitted to. `blunders` names rows in the fit that are too far off to be scatter.
    `assumed` says, by rate, how those were had that the readings do not determine.
    """

    rates: Array
    margins: Array
    heights: Array
    height_rates: Array
    used: Array
    counts: dict[str, int]
    warnings: list[str]
    blunders: str = ""
    axial: Axial | None = None
    lead: Axial | None = None
    assumed: dict[str, str] = field(default_factory=dict)
    gauges: list[dict[str, object]] = field(default_factory=list)
    outliers: list[dict[str, str | float]] = field(default_factory=list)
    scans: list[dict[str, object]] = field(default_factory=list)


def shrinkage_of(rates: Array) -> Shrinkage:
    return Shrinkage(
        **dict(zip(FOUR_RATES, rates.tolist(), strict=True)), thickness_table=(), axial=float(rates[0])
    )


def cavity_margins(fit: Fit, mold: Mold) -> Array:
    """What each interval means on the next cavity, in mm: on tip diameter, depth, and root and tip thickness."""
    part = mold.part
    chords = [d * np.sin(part.half_angle(d / 2)) for d in (part.root_diameter, part.tip_diameter)]
    return np.asarray(
        np.array([part.tip_diameter, abs(part.chordal_depth), *chords]) * fit.margins / (1 - fit.rates) ** 2
    )


def check_plausible(rates: Array, mold: Mold, hint: str = "") -> list[str]:
    """Refuses rates that no plastic has, and warns of those far from the design's."""
    cavity, expected = mold.cavity, mold.design.shrinkage.diameter
    measured = cavity.tip_diameter * (1 - rates[0])
    more = (measured / (1 - expected) - cavity.tip_diameter) / cavity.module
    suspicion = ""
    if round(more) and abs(more - round(more)) < 0.25 and abs(rates[0] - expected) > 0.008:
        suspicion = (
            f" The tip diameter of {mm(measured)} would suit {cavity.teeth + round(more)} teeth, "
            f"where gear.teeth is {cavity.teeth}."
        )
    if abs(rates[0]) < 0.0005:
        suspicion = " They have the size of the steel itself."
    limits = [(0, LARGEST_DIAMETER_RATE), *[(-LARGEST_RATE, LARGEST_RATE)] * 3]
    for name, rate, (low, high) in zip(FOUR_RATES, rates, limits, strict=True):
        if not low <= rate < high:
            raise RateError(
                f"The measurements give a {name} rate of {rate:z.2%}, which no gear plastic has.{suspicion}{hint} "
                "Check that the parts were molded in this design's cavity, and how they were measured.",
                float(rates[0]),
            )
    warnings = []
    if abs(rates[0] - expected) > 0.008:
        warnings.append(
            f"The diameter rate of {rates[0]:.2%} is far from the design's {expected:.2%}.{suspicion}"
        )
    if abs(rates[2:].mean() - rates[0]) > 0.02:
        warnings.append(f"The thickness rates are unusually far from the diameter rate.{hint}")
    return warnings
