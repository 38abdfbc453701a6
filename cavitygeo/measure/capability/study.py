"""A capability study: many parts together, each cavity's apart, and which cavities really differ."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from cavitygeo.findings import Finding
from cavitygeo.geometry.numerics import Array
from cavitygeo.measure.capability.indices import WANTED_PARTS, Capability, capabilities
from cavitygeo.measure.capability.parts import MeasuredPart, require_one_gauge
from cavitygeo.measure.cavities import Comparison, agreeing_groups, compare_cavities, unlabelled_groups

_NAMED_PARTS = 3


@dataclass(frozen=True)
class Study:
    """`overall` has each size over all parts, and `cavities` the same for each label, if the parts have labels.

    `comparisons` say how the cavities differ in each size. Within each of `groups`, none really do.
    """

    parts: Sequence[MeasuredPart]
    overall: dict[str, Capability]
    cavities: dict[str, dict[str, Capability]]
    comparisons: dict[str, Comparison]
    groups: list[tuple[str, ...]]
    findings: tuple[Finding, ...]


def study_of(parts: Sequence[MeasuredPart]) -> Study:
    require_one_gauge(parts)
    overall = capabilities(parts)
    labels = [part.cavity for part in parts if part.cavity]
    cavities = {label: capabilities([part for part in parts if part.cavity == label]) for label in labels}
    findings = [*_of_parts(parts), *_few_parts(list(cavities.values()) or [overall])]
    comparisons = {}
    if labels:
        shots = [part.name for part in parts]
        comparisons = {
            key: compare_cavities(_means(parts, key), labels, shots, len(overall)) for key in overall
        }
    elif overall:
        # Each further size that is searched would add to the chance of a false alarm.
        key = next(iter(overall))
        findings += unlabelled_groups(_means(parts, key), key.replace("_", " "))
    groups = agreeing_groups(labels, comparisons.values())
    return Study(parts, overall, cavities, comparisons, groups, tuple(findings))


def _means(parts: Sequence[MeasuredPart], key: str) -> Array:
    return np.array([part.sizes[key].mean if key in part.sizes else np.nan for part in parts])


def _of_parts(parts: Sequence[MeasuredPart]) -> Iterator[Finding]:
    """Each kind of finding once: as the first part has it, and with the names of the others that have the like."""
    kinds: dict[tuple[str, str | None], dict[str, Finding]] = {}
    for part in parts:
        for finding in part.findings:
            kinds.setdefault((finding.code, finding.key), {}).setdefault(part.name, finding)
    for found in kinds.values():
        (name, first), *others = found.items()
        if len(found) == len(parts) and len(set(found.values())) == 1:
            yield first
            continue
        names = [other for other, _ in others[:_NAMED_PARTS]]
        if len(others) > _NAMED_PARTS:
            names.append(f"{len(others) - _NAMED_PARTS} more")
        like = f" The like holds for {', '.join(names)}." if names else ""
        text = first.text if name in first.text else f"{name}: {first.text}"
        yield Finding(first.code, text + like, first.key, first.fix)


def _few_parts(groups: Sequence[dict[str, Capability]]) -> Iterator[Finding]:
    counts = [size.count for sizes in groups for size in sizes.values() if size.limits]
    if counts and min(counts) < WANTED_PARTS:
        yield Finding(
            "few-parts",
            f"A size with limits was measured on as few as {min(counts)} parts, so its Ppk is rough or missing. "
            f"Measure {WANTED_PARTS} or more from each cavity.",
        )
