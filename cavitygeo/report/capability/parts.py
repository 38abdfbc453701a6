"""The result of inspecting one file, as one part among many."""

from cavitygeo.measure.capability.parts import MeasuredPart, Size
from cavitygeo.reading.tables.table import SETTINGS
from cavitygeo.report.common.data import Data

_ALWAYS = (
    "tip_diameter",
    "root_diameter",
    "whole_depth",
    "tooth_thickness",
    *SETTINGS,
    "bore_diameter",
    "outer_diameter",
)


def part_of(name: str, cavity: str | None, data: Data) -> MeasuredPart:
    """`data` is the JSON object of `inspect`, for a scan or a tester's file. Every size with limits is taken."""
    measured, judged, margins = data["measured"], data["limits"] or {}, data.get("margins", {})
    sizes = {}
    for key in dict.fromkeys([*_ALWAYS, *judged]):
        verdict = judged.get(key, {})
        mean = measured.get(key)
        low, high = verdict.get("measured") or measured.get(f"{key}_range") or (mean, mean)
        if low is not None:
            sizes[key] = Size(
                mean=(low + high) / 2 if mean is None else mean,
                extremes=(low, high),
                limits=tuple(verdict["limits"]) if verdict else None,
                within=verdict.get("within"),
                margin=margins.get(key) or 0.0,
                setting=measured.get(SETTINGS.get(key)),
            )
    return MeasuredPart(name, sizes, cavity, data["deviations"], tuple(data["findings"]))
