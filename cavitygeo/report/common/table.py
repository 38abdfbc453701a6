"""A table of text, for the console and the page alike."""

from dataclasses import dataclass

from cavitygeo.report.common.data import Data
from cavitygeo.units import Units


@dataclass(frozen=True)
class Table:
    """The first column is words; the others are figures unless `words` is set."""

    title: str
    header: tuple[str, ...]
    rows: list[tuple[str, ...]]
    note: str = ""
    words: bool = False


def label(key: str) -> str:
    return key[:1].upper() + key[1:].replace("_", " ")


def plus_minus(margin: float, units: Units) -> str:
    """Half an interval, in the unit of deviations."""
    return f"±{units.fine(margin)}"


def lengths_table(title: str, sizes: Data, units: Units, note: str = "") -> Table:
    rows: list[tuple[str, ...]] = [
        (label(key), units.number(size) if isinstance(size, float) else str(size))
        for key, size in sizes.items()
        if size is not None
    ]
    return Table(title, ("", units.symbol), rows, note)
