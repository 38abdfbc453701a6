"""What `fit` shows of several cavities: the rates of each, how they differ, and their corrected designs."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from cavitygeo.findings import Finding
from cavitygeo.measure.each_cavity import CavityFits, Group, group_name
from cavitygeo.measure.statistics import Estimate
from cavitygeo.report.common.data import Data
from cavitygeo.report.common.table import Table, label
from cavitygeo.report.fit.recut import RecutVerdict
from cavitygeo.units import Units


@dataclass(frozen=True)
class NextDesign:
    """A corrected design, for a group of `cavities`. `shrinkage` has its rates, and `content` is its file's."""

    cavities: Group
    path: Path
    content: bytes
    shrinkage: Data
    recut: RecutVerdict

    @property
    def data(self) -> Data:
        return {
            "file": str(self.path),
            "cavities": list(self.cavities),
            "title": group_name(self.cavities) if self.cavities else None,
            "shrinkage": self.shrinkage,
            "recut": self.recut.data,
            "verdict": " ".join(self.recut.lines),
        }


def _margin(estimate: Estimate) -> float | None:
    return None if math.isnan(estimate.error) else estimate.margin


def cavity_data(name: str, fits: CavityFits, designs: Sequence[NextDesign]) -> Data:
    """How one cavity stands to the others, and its corrected design."""
    offsets = {size: each.offsets[name] for size, each in fits.comparisons.items() if name in each.offsets}
    differing = {pair for each in fits.comparisons.values() for pair in each.differing}
    others = [other for other in fits.each if frozenset((name, other)) in differing]
    design = next((design for design in designs if name in design.cavities), None)
    return {
        "offsets": {size: offset.value for size, offset in offsets.items()},
        "offset_margins": {size: _margin(offset) for size, offset in offsets.items()},
        "differs_from": others if fits.compared else None,
        "design": design and str(design.path),
        "recut": design and design.recut.data,
    }


def cavities_tables(cavities: Mapping[str, Data], fits: CavityFits, units: Units) -> list[Table]:
    """The rates by cavity, and then the differences. A single cavity needs neither."""
    if len(cavities) < 2:
        return []
    return [_rates_table(cavities), _differences_table(cavities, fits, units)]


def _rates_table(cavities: Mapping[str, Data]) -> Table:
    names = list(dict.fromkeys(name for data in cavities.values() for name in data["margins"]))

    def cell(data: Data, name: str) -> str:
        if name not in data["margins"]:
            return "-"
        margin, mark = data["margins"][name], "*" if name in data["assumed"] else ""
        return f"{data['shrinkage'][name]:.3%}{mark}" + ("" if margin is None else f" ±{margin:.3%}")

    rows: list[tuple[str, ...]] = [
        (cavity, str(data["samples"]["parts"]), *(cell(data, name) for name in names))
        for cavity, data in cavities.items()
    ]
    note = "With 95% intervals, where the parts give them."
    if any(name in data["assumed"] for data in cavities.values() for name in names):
        note += " * Assumed, wholly or in part."
    return Table("Shrinkage by cavity", ("Cavity", "Parts", *map(label, names)), rows, note)


def _differences_table(cavities: Mapping[str, Data], fits: CavityFits, units: Units) -> Table:
    def cell(data: Data, size: str) -> str:
        if size not in data["offsets"]:
            return "-"
        margin = data["offset_margins"][size]
        return units.fine(data["offsets"][size], True) + ("" if margin is None else f" ±{units.fine(margin)}")

    rows: list[tuple[str, ...]] = [
        (
            cavity,
            *(cell(data, size) for size in fits.comparisons),
            "not known" if data["differs_from"] is None else ", ".join(data["differs_from"]) or "none",
        )
        for cavity, data in cavities.items()
    ]
    note = "The parts do not tell whether the cause lies in a cavity's steel, its gate or its cooling."
    bounds = [
        f"{units.fine(each.detectable)} {units.fine_symbol} in {size.replace('_', ' ')}"
        for size, each in fits.comparisons.items()
        if each.detectable
    ]
    if bounds:
        note = f"Two cavities differ if they lie farther apart than {', or '.join(bounds)}. {note}"
    header = ("Cavity", *map(label, fits.comparisons), "Differs from")
    return Table(f"Parts against the mean of all cavities, {units.fine_symbol}", header, rows, note)


def recut_findings(designs: Sequence[NextDesign]) -> list[Finding]:
    """The findings about the corrected designs. One that does not hold for them all says whose it is."""
    about: dict[Finding, list[str]] = {}
    for design in designs:
        for finding in design.recut.findings:
            about.setdefault(finding, []).append(design.path.name)
    return [
        finding if len(names) >= len(designs) else finding.prefixed(f"{', '.join(names)}: ")
        for finding, names in about.items()
    ]


def design_lines(fits: CavityFits, designs: Sequence[NextDesign]) -> list[str]:
    """Each corrected design with its recut verdict."""
    lines = []
    if len(fits.groups) == 1 and fits.compared:
        lines.append(
            "No two cavities differ by more than their parts' scatter explains, so one design serves all."
        )
    if len(designs) == 1:
        return [*lines, *designs[0].recut.lines]
    return lines + [" ".join([f"For {group_name(d.cavities)}: {d.path}.", *d.recut.lines]) for d in designs]
