"""What a command has to show, on the console or on a page."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from cavitygeo.report.common.data import Data
from cavitygeo.report.common.table import Table
from cavitygeo.units import Units

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Captioned = dict[str, tuple["Figure", str]]
"""Figures by the ends of their files' names, each with a caption."""


@dataclass(frozen=True)
class View:
    """`data` is the JSON object, and `lines` follow the tables. Charts and pages are made only when wanted."""

    title: str
    data: Data
    units: Units
    tables: Sequence[Table]
    lines: Sequence[str] = ()
    charts: Callable[[], Captioned] = dict
    pages: Callable[[], dict[str, bytes]] = dict

    def attachments(self) -> dict[str, bytes]:
        """The charts as PNG and the pages, by the ends of their files' names."""
        contents = self.pages()
        for ending, (figure, _) in self.charts().items():
            from cavitygeo.report.common.figures import picture

            contents[ending] = picture(figure, "png")
        return contents
