"""A trial of several cavities: the fit of each, and one fit for each group of those that agree."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from cavitygeo.errors import InputError
from cavitygeo.findings import Finding, named
from cavitygeo.measure.cavities import Comparison, agreeing_groups, compare_cavities, unlabelled_groups
from cavitygeo.measure.fit import TrialFit, fit_files
from cavitygeo.measure.options import MeasuringOptions
from cavitygeo.measure.rates.part_sizes import Sizes, sizes_of
from cavitygeo.measure.steel.as_cut import Steel
from cavitygeo.mold import Mold

Group = tuple[str, ...]
"""The labels of cavities that are fitted together. Without labels, all parts make up the empty group."""


@dataclass(frozen=True)
class CavityFits:
    """`pooled` is the fit of all parts. `groups` has one for each corrected design, with the most cavities first.

    `each` has the fit of each cavity by its label, and `comparisons` how they differ in each size.
    """

    pooled: TrialFit
    groups: dict[Group, TrialFit]
    findings: tuple[Finding, ...]
    each: dict[str, TrialFit] = field(default_factory=dict)
    comparisons: dict[str, Comparison] = field(default_factory=dict)

    @property
    def compared(self) -> bool:
        """Whether the parts show a scatter to judge the cavities' differences by."""
        return any(each.detectable for each in self.comparisons.values())


def group_name(group: Sequence[str]) -> str:
    """Such as "cavity A", or "cavities A, B and C"."""
    return f"cavities {', '.join(group[:-1])} and {group[-1]}" if group[1:] else f"cavity {group[0]}"


def fit_cavities(
    mold: Mold, paths: Sequence[Path], options: MeasuringOptions, steel: Steel | None
) -> CavityFits:
    """Like `fit_files`, and keeps the parts apart by the files' labels or by a table's column."""
    pooled = fit_files(mold, paths, options, steel)
    sizes = sizes_of(pooled, mold, options.cavities)
    labels = tuple(dict.fromkeys(options.cavities or (pooled.table.cavities if pooled.table else ())))
    if not labels:
        return CavityFits(pooled, {(): pooled}, tuple(_unlabelled(sizes))[:1])

    def fit(group: Group) -> TrialFit:
        if group == labels:
            return pooled
        try:
            return fit_files(mold, *_of_group(group, paths, options), steel)
        except InputError as error:
            raise error.prefixed(f"In {group_name(group)}: ") from None

    each = {label: fit((label,)) for label in labels}
    parts, means = sizes.means(sizes.parts)
    cavities, shots = [cavity for cavity, _ in parts], [part for _, part in parts]
    compared = {name: compare_cavities(values, cavities, shots, len(means)) for name, values in means.items()}
    comparisons = {name: comparison for name, comparison in compared.items() if comparison.offsets}
    groups = {
        group: fit(group) if group[1:] else each[group[0]]
        for group in agreeing_groups(labels, comparisons.values())
    }
    fits = CavityFits(pooled, groups, (), each, comparisons)
    return replace(fits, findings=(*_about_cavities(fits, steel), *_of_single_cavities(each, pooled)))


def _of_group(
    group: Group, paths: Sequence[Path], options: MeasuringOptions
) -> tuple[Sequence[Path], MeasuringOptions]:
    """The files and options with which only these cavities are fitted."""
    if not options.cavities:
        return paths, replace(options, only_cavities=group)
    chosen = [number for number, label in enumerate(options.cavities) if label in group]
    angles = options.first_tooth
    return [paths[number] for number in chosen], replace(
        options,
        cavities=tuple(options.cavities[number] for number in chosen),
        first_tooth=tuple(angles[number] for number in chosen) if angles[1:] else angles,
    )


def _unlabelled(sizes: Sizes) -> Iterator[Finding]:
    """Rows that name a tooth are of one part. Rows that share only a part's label may be of one shot."""
    keys = [(part, 0 if sizes.teeth[row] else row + 1) for row, (_, part) in enumerate(sizes.parts)]
    kept, means = sizes.means(keys)
    for name, values in means.items():
        if name != "thickness" or len(kept) == len(set(sizes.parts)):  # A part's heights come in turn too.
            yield from unlabelled_groups(values, name.replace("_", " "), [part for part, _ in kept])


def _about_cavities(fits: CavityFits, steel: Steel | None) -> Iterator[Finding]:
    if len(fits.each) < 2:
        return
    if len(fits.groups) > 1:
        yield Finding(
            "cavities-differ",
            f"The cavities differ, and fall into {len(fits.groups)} groups: {'; '.join(map(group_name, fits.groups))}. "
            "The rates of all parts together do not suit them all.",
        )
    if not fits.compared:
        yield Finding(
            "cavities-not-compared",
            "The parts cannot tell whether the cavities differ or only the shots, so they are corrected alike. "
            "Measure the same sizes on three parts or more of each cavity.",
        )
    if steel:
        yield Finding(
            "one-steel",
            f"Every cavity is taken to be cut as {steel.path.name} shows. If each was measured, fit each cavity's "
            f"parts on their own, with its file as {named('--steel')}.",
        )


def _of_single_cavities(each: Mapping[str, TrialFit], pooled: TrialFit) -> Iterator[Finding]:
    """The kinds of finding that only the cavities' own fits have, each once with the cavities that it is about."""
    known = {finding.code for finding in pooled.findings}
    about: dict[Finding, list[str]] = {}
    for label, fit in each.items():
        for finding in fit.findings:
            if finding.code not in known:
                about.setdefault(finding, []).append(label)
    for finding, labels in about.items():
        yield finding.prefixed(f"In {group_name(labels)}: ")
