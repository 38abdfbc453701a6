"""Fitted rates, from a table or from scans, and whether a plastic could have them."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from cavitygeo.compensation.shrinkage import FOUR_RATES, LARGEST_RATE, Shrinkage
from cavitygeo.errors import InputError
from cavitygeo.findings import Finding, mm, named
from cavitygeo.geometry.numerics import Array
from cavitygeo.mold import Mold
from cavitygeo.reading.tables.table import Measurements

LARGEST_DIAMETER_RATE = 0.045  # No gear plastic shrinks by more.
_UNUSUAL_DIAMETER_RATE = 0.008  # From the design's. Data sheets are seldom off by more.
_UNUSUAL_THICKNESS_RATE = 0.02  # From the diameter rate.
_NO_SHRINKAGE = 0.0005
_NAMED_OUTLIERS = 12


class RateError(InputError):
    """Rates that no plastic has."""

    def __init__(self, cause: Finding | str, diameter_rate: float = 0.0) -> None:
        super().__init__(cause)
        self.diameter_rate = diameter_rate


@dataclass(frozen=True)
class Axial:
    """The rate of the face width or of the lead, and half its 95% interval if the data give one."""

    rate: float
    margin: float | None


@dataclass(frozen=True)
class Outlier:
    """A reading that lies `offset` from its like. A `blunder` is in the fit, and too far off to be scatter."""

    row: str
    column: str
    value: float
    offset: float
    blunder: bool


def name_outliers(outliers: Sequence[Outlier]) -> str:
    first = "; ".join(f"{each.row}, {each.column}" for each in outliers[:_NAMED_OUTLIERS])
    more = len(outliers) - _NAMED_OUTLIERS
    return f"{first}; and {more} more" if more > 0 else first


@dataclass(frozen=True, kw_only=True)
class Fit:
    """`margins` are the half widths of the rates' 95% intervals; NaN where the data give none.

    `heights` and `height_rates` are the mean thickness rates over relative height; `used` marks
    those that the line was fitted to.
    `assumed` says, by rate, how those were had that the readings do not determine.
    `table` is the one that was fitted, if any, without its blunders and the readings that were left out.
    """

    rates: Array
    margins: Array
    heights: Array
    height_rates: Array
    used: Array
    counts: dict[str, int]
    findings: tuple[Finding, ...]
    axial: Axial | None = None
    lead: Axial | None = None
    assumed: dict[str, str] = field(default_factory=dict)
    gauges: list[dict[str, object]] = field(default_factory=list)
    outliers: tuple[Outlier, ...] = ()
    scans: list[dict[str, object]] = field(default_factory=list)
    table: Measurements | None = None


def shrinkage_of(rates: Array) -> Shrinkage:
    return Shrinkage(
        **dict(zip(FOUR_RATES, rates.tolist(), strict=True)), thickness_table=(), axial=float(rates[0])
    )


def rate_lengths(mold: Mold) -> Array:
    """The part's lengths that the four rates act on, in mm: tip diameter, depth, and root and tip thickness."""
    part = mold.part
    chords = [d * np.sin(part.half_angle(d / 2)) for d in (part.root_diameter, part.tip_diameter)]
    return np.array([part.tip_diameter, abs(part.chordal_depth), *chords])


def cavity_margins(fit: Fit, mold: Mold) -> Array:
    """What each rate's interval means on that length of the next cavity, in mm."""
    return np.asarray(rate_lengths(mold) * fit.margins / (1 - fit.rates) ** 2)


def check_plausible(rates: Array, mold: Mold, hint: str = "") -> list[Finding]:
    """Refuses rates that no plastic has, and warns of those far from the design's."""
    cavity, expected = mold.cavity, mold.design.shrinkage.diameter
    measured = cavity.tip_diameter * (1 - rates[0])
    more = (measured / (1 - expected) - cavity.tip_diameter) / cavity.tooth_size
    unusual = abs(rates[0] - expected) > _UNUSUAL_DIAMETER_RATE
    suspicion = ""
    if unusual and round(more) and abs(more - round(more)) < 0.25:
        suspicion = (
            f" The tip diameter of {mm(measured)} would suit {cavity.teeth + round(more)} teeth, "
            f"where {named('gear.teeth')} is {cavity.teeth}."
        )
    if abs(rates[0]) < _NO_SHRINKAGE:
        suspicion = " They have the size of the steel itself."
    limits = [(0, LARGEST_DIAMETER_RATE), *[(-LARGEST_RATE, LARGEST_RATE)] * 3]
    for name, rate, (low, high) in zip(FOUR_RATES, rates, limits, strict=True):
        if not low <= rate < high:
            text = (
                f"The measurements give a {name} rate of {rate:z.2%}, which no gear plastic has.{suspicion}{hint} "
                "Check that the parts were molded in this design's cavity, and how they were measured."
            )
            raise RateError(Finding("implausible-rate", text), float(rates[0]))
    texts = []
    if unusual:
        texts.append(
            f"The diameter rate of {rates[0]:.2%} is far from the design's {expected:.2%}.{suspicion}"
        )
    if abs(rates[2:].mean() - rates[0]) > _UNUSUAL_THICKNESS_RATE:
        texts.append(f"The thickness rates are unusually far from the diameter rate.{hint}")
    return [Finding("unusual-rate", text) for text in texts]
