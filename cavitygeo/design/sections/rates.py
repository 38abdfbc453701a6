"""From the keys of `[shrinkage]` to rates."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from cavitygeo.compensation.methods import ONE_RATE_METHODS, Method
from cavitygeo.compensation.shrinkage import FOUR_RATES, LARGEST_RATE, Shrinkage, Uncertainty
from cavitygeo.design.record import Record
from cavitygeo.design.schema.keys import DesignFile, ShrinkageSection, UncertaintySection
from cavitygeo.design.schema.rate_notation import rate_range
from cavitygeo.design.schema.validation import missing_key
from cavitygeo.design.schema.values import to_rate
from cavitygeo.errors import refusal
from cavitygeo.findings import Finding, named


def with_ranges(
    keys: DesignFile, inputs: Mapping[str, Any], method: Method
) -> tuple[DesignFile, list[Finding]]:
    """The keys with half of each rate's range as its uncertainty, and warnings.

    Where `shrinkage.uncertainty` is given too, the wider of the two holds, which is the safe side for the steel.
    """
    widths = _half_ranges(inputs["shrinkage"], method) if keys.shrinkage else {}
    if keys.shrinkage is None or not widths:
        return keys, []
    if keys.shrinkage.uncertainty:
        given = keys.shrinkage.uncertainty.model_dump(exclude_none=True)
    elif list(widths) == ["axial"]:
        given = dict.fromkeys(FOUR_RATES, 0.0)
    else:
        given = {}
    wider = {key: width for key, width in widths.items() if key not in given or width > given[key] + 1e-12}
    findings = []
    if overruled := [f"{key} ±{width:.3%}" for key, width in wider.items() if key in given]:
        findings.append(
            Finding(
                "range-holds",
                f"{named('shrinkage.uncertainty')} is narrower than the rate's own range, so the range holds: "
                f"{', '.join(overruled)}. To narrow it, give one rate in place of the range.",
            )
        )
    shrinkage = keys.shrinkage.model_copy(update={"uncertainty": UncertaintySection(**given | wider)})
    return keys.model_copy(update={"shrinkage": shrinkage}), findings


def _half_ranges(typed: Mapping[str, Any], method: Method) -> dict[str, float]:
    """Half the width of each rate that was typed as a range."""
    widths = {
        key: round((to_rate(ends[1]) - to_rate(ends[0])) / 2, 15)
        for key in ("uniform", *FOUR_RATES, "axial")
        if (ends := rate_range(typed.get(key)))
    }
    only_diameter = typed.keys() & {*FOUR_RATES, "thickness_table"} == {"diameter"}
    for_all = "diameter" if only_diameter and method in ONE_RATE_METHODS else "uniform"
    if for_all in widths:
        width = widths.pop(for_all)
        return dict.fromkeys(FOUR_RATES, width) | widths
    return widths


def read_shrinkage(keys: ShrinkageSection, method: Method, record: Record | None) -> Shrinkage:
    if record:
        own = keys.model_dump(include={"axial", "lead"}, exclude_none=True)
        keys = keys.model_copy(update=dict(record.content.shrinkage) | own)
    rates = keys.model_dump(include=set(FOUR_RATES), exclude_none=True)
    table = tuple(sorted(keys.thickness_table or ()))
    if table:
        heights, values = np.transpose(table)
        if np.diff(heights).min() < 0.005:
            raise refusal(
                "wrong-value",
                f"{named('shrinkage.thickness_table')} has two heights less than 0.005 apart. Keep one of them.",
            )
        slope, root = np.polyfit(heights, values, 1).tolist()
        rates = {"thickness_root": root, "thickness_tip": root + slope} | rates
    if keys.uniform is not None:
        rates = dict.fromkeys(FOUR_RATES, keys.uniform)
    elif method in ONE_RATE_METHODS and list(rates) == ["diameter"]:
        rates = dict.fromkeys(FOUR_RATES, keys.diameter)
    if missing := [key for key in FOUR_RATES if key not in rates]:
        raise missing_key(
            f"shrinkage.{missing[0]}",
            f"Give {', '.join(FOUR_RATES)}, or shrinkage.uniform for one rate in place of all four.",
        )
    exact = Shrinkage(
        **rates,
        thickness_table=table,
        lead=keys.lead,
        axial=rates["diameter"] if keys.axial is None else keys.axial,
    )
    return replace(exact, uncertainty=_uncertainty(keys.uncertainty, exact)) if keys.uncertainty else exact


def _uncertainty(keys: UncertaintySection, rates: Shrinkage) -> Uncertainty:
    widths = dict.fromkeys(FOUR_RATES, 0.0) | keys.model_dump(exclude_none=True)
    widths.setdefault("axial", widths["diameter"])
    for key, width in widths.items():
        rate = getattr(rates, key)
        room = min(LARGEST_RATE - abs(rate), rate if key == "diameter" else LARGEST_RATE)
        if width > room + 1e-12:
            raise refusal(
                "out-of-range",
                f"{named('shrinkage.uncertainty')} lets the {key} rate run from {rate - width:z.3%} to "
                f"{rate + width:.3%}, "
                f'which no plastic does. Use at most "{int(room * 1e5 + 1e-6) / 1e5:.3%}" for it; '
                'three tenths of a percent are written "0.3%".',
            )
    return Uncertainty(**widths)
