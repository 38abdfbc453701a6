"""The rates that a scan without tips or roots cannot give: how they are assumed, and what that does to the others."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np

from cavitygeo.compensation.shrinkage import FOUR_RATES
from cavitygeo.findings import Finding
from cavitygeo.geometry.numerics import Array
from cavitygeo.measure.rates.result import Fit
from cavitygeo.measure.scan.reach import Land, Reach
from cavitygeo.measure.statistics import Estimate, mean_of_parts

_AnyFit = TypeVar("_AnyFit", bound=Fit)

# The standard error of an assumed difference between two rates. In Lee's polyacetal gears, the depth and thickness
# rates lay up to twice this below the diameter rate.
_ASSUMPTION_ERROR = 0.0075


def ties(unreached: frozenset[Land]) -> Array:
    """Each column says how the four rates move with one of them. That of a rate which is not fitted is zero.

    Without one land, depth follows diameter. Without both, the two follow the mean thickness rate: a flank alone does
    not tell a smaller gear from a thinner tooth.
    """
    moves = np.eye(4)
    if len(unreached) == 1:
        moves[1] = moves[0]
    elif unreached:
        moves[:2] = (moves[2] + moves[3]) / 2
    return moves


def with_assumptions(
    rates: Sequence[Estimate], jacobian: Array, unreached: frozenset[Land]
) -> list[Estimate]:
    """One scan's rates, widened by what the assumed ones may be off. Those get no interval.

    `jacobian` has the columns of the pose, and then of the four rates without ties.
    """
    moves = ties(unreached)
    fitted = np.asarray(moves.any(axis=0))
    pose, effects = jacobian[:, :4], jacobian[:, 4:]
    taken_up = np.linalg.lstsq(np.hstack([pose, effects @ moves]), effects[:, ~fitted], rcond=1e-9)[0][4:]
    errors = _ASSUMPTION_ERROR * np.linalg.norm(taken_up, axis=1)
    return [
        rate.widened(error if own else math.nan)
        for rate, error, own in zip(rates, errors, fitted, strict=True)
    ]


def of_parts(
    parts: Sequence[Sequence[Estimate]], unreached: Sequence[frozenset[Land]]
) -> tuple[list[Estimate], dict[str, str], list[Finding]]:
    """The mean rates, how the assumed ones were had, and the warning of that.

    The four rates belong together, so all come from the parts that were measured most fully.
    """
    least = min(unreached, key=lambda lands: (len(lands), "tip" in lands))
    fullest = [part for part, lands in zip(parts, unreached, strict=True) if lands == least]
    rates = [mean_of_parts(each) for each in zip(*fullest, strict=True)]
    findings = []
    if len(fullest) < len(parts):
        text = f"The rates are those of the {len(fullest)} of {len(parts)} scans that show the most of the tooth."
        findings.append(Finding("scans-left-out", text))
    if not least:
        return rates, {}, findings
    lands = " and ".join(f"{land}s" for land in sorted(least))
    assumed = {
        "depth": f"the design's rate, changed by as much as the diameter rate; the {lands} would give it"
    }
    if "tip" in least:
        how = (
            "the flanks, as far from the mean thickness rate as in the design"
            if "root" in least
            else "the roots"
        )
        assumed = {"diameter": f"inferred from {how}; the tips would give it"} | assumed
    text = (
        f"Without the {lands}, not every rate is determined. Assumed: {', '.join(assumed)}. The corrected cavity "
        f"gives the flanks that were measured, but its {lands} may be off. The other rates' intervals allow for that."
    )
    return rates, assumed, [*findings, Finding("assumed-rates", text)]


def on_unmeasured_steel(fit: _AnyFit, steel: Reach) -> _AnyFit:
    """The fit of a table, in which the rates that rest on unmeasured lands of the `steel` are called assumed."""
    if not steel.unreached:
        return fit
    names = ["diameter", "depth"] if "tip" in steel.unreached else ["depth"]
    how = f"rests on the steel's {steel.lands}, which were not measured but continued in the design's form"
    text = f"The steel's {steel.lands} were not measured, so these rates are assumed: {', '.join(names)}."
    return replace(
        fit,
        margins=np.where(np.isin(FOUR_RATES, names), np.nan, fit.margins),
        assumed=fit.assumed | dict.fromkeys(names, how),
        findings=(*fit.findings, Finding("assumed-rates", text)),
    )
