"""Millimeters and inches. Everything inside cavitygeo is mm."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from enum import Enum

from cavitygeo.errors import InputError

MM_PER_INCH = 25.4


class Units(Enum):
    MM = "mm"
    INCH = "inch"

    @property
    def scale(self) -> float:
        """Millimeters in one unit."""
        return MM_PER_INCH if self is Units.INCH else 1.0

    @property
    def symbol(self) -> str:
        return "in" if self is Units.INCH else "mm"

    def number(self, length: float) -> str:
        """A length in mm, written in these units to a tenth of a micron or better."""
        return f"{length / self.scale:z.{6 if self is Units.INCH else 4}f}"

    def text(self, length: float) -> str:
        return f"{self.number(length)} {self.symbol}"

    @property
    def fine_scale(self) -> float:
        """Millimeters in the unit of errors and deviations."""
        return MM_PER_INCH if self is Units.INCH else 1e-3

    @property
    def fine_symbol(self) -> str:
        return "in" if self is Units.INCH else "µm"

    def fine(self, length: float, signed: bool = False) -> str:
        """An error or deviation in mm, written in the unit of `fine_symbol`."""
        return f"{length / self.fine_scale:{'+' if signed else ''}z.{6 if self is Units.INCH else 2}f}"

    def annotate(self, message: str) -> str:
        """The message, with inches beside each of its lengths for an inch design."""
        if self is Units.MM:
            return message
        lengths = r"(?<![\w.])(-?\d+(?:\.\d+)?) mm\b(?! \(-?[\d.]+ in\))"
        return re.sub(lengths, lambda found: f"{found[0]} ({self.text(float(found[1]))})", message)

    @contextmanager
    def in_messages(self) -> Iterator[None]:
        """Annotates any refusal raised inside."""
        try:
            yield
        except InputError as error:
            raise InputError(self.annotate(str(error))) from None
