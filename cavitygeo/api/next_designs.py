"""The corrected designs that `fit --next` writes: one for each group of cavities that agree."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from cavitygeo.api.next_cavity import recut_corrected
from cavitygeo.design.corrected import corrected_design
from cavitygeo.files import folded
from cavitygeo.measure.each_cavity import Group, group_name
from cavitygeo.measure.fit import TrialFit
from cavitygeo.measure.options import MeasuringOptions
from cavitygeo.measure.steel.as_cut import Steel
from cavitygeo.mold import Mold
from cavitygeo.report.common.data import Data
from cavitygeo.report.fit.cavities import NextDesign

_LONGEST_LABELS = 40  # Letters in a file's name. Windows allows a whole path only 260.


@dataclass(frozen=True)
class Trial:
    """What was given to `fit`. `mold` is the design's own, and `checksums` are those of the parts' `paths`."""

    mold: Mold
    steel: Steel | None
    paths: Sequence[Path]
    checksums: Sequence[str]
    options: MeasuringOptions

    @property
    def as_cut(self) -> Mold:
        """The mold with the measured steel, if there is one, in place of the design's cavity."""
        return self.steel.in_place_of(self.mold) if self.steel else self.mold

    def source(self, group: Group = ()) -> str:
        """Says what the rates of these cavities were fitted to, or by default those of all parts."""
        paths = self.paths
        if group and self.options.cavities:
            paths = [path for path, label in zip(paths, self.options.cavities, strict=True) if label in group]
        source = "Fitted to " + ", ".join(path.name for path in paths)
        if group:
            source += f", for {group_name(group)}"
        if self.options.measured_at is not None:
            source += f", measured at {self.options.measured_at:g} °C"
        if self.steel:
            source += f", against the steel in {self.steel.path.name}"
        return source

    def next_design(self, group: Group, fit: TrialFit, shrinkage: Data, path: Path) -> NextDesign:
        """The design that follows this `fit` of the group's parts, to be written to `path`."""
        as_cut = self.as_cut
        assumed = f". Assumed, not measured: {', '.join(fit.assumed)}" if fit.assumed else ""
        corrected = corrected_design(
            self.mold.design,
            shrinkage,
            self.source(group) + assumed,
            path,
            fit.form.correction if fit.form else None,
            as_cut.insert.sizes,
            fit.taper_and_lead.next_taper if fit.taper_and_lead else None,
            fit.assumed,
            self.checksums,
        )
        recut = recut_corrected(as_cut, self.steel, corrected, path)
        return NextDesign(group, path, corrected.content, shrinkage, recut)


def design_paths(first: Path, groups: Sequence[Group]) -> list[Path]:
    """The first group's design takes the name that was asked for, and the others add their labels to it.

    Of a label, only letters and digits are kept. Names that Windows would then take for the same are numbered.
    """
    paths = [first]
    for group in groups[1:]:
        labels = "+".join(re.sub(r"\W+", "_", label) for label in group)[:_LONGEST_LABELS]
        names = (
            f"{first.stem}-cavity-{labels}{f'-{number}' if number > 1 else ''}{first.suffix}"
            for number in range(1, len(groups) + 1)
        )
        taken = {folded(path.name) for path in paths}
        paths.append(first.parent / next(name for name in names if folded(name) not in taken))
    return paths
