"""Millimeters and inches. Everything inside cavitygeo is mm."""

import re
from enum import Enum

MM_PER_INCH = 25.4


def parse_scale(value: object) -> float | None:
    """How many times its size a view draws the part, from "2:1", "1:2,5", "2/1" or 2. None if it is no scale."""
    found = re.fullmatch(r"(\d*\.?\d+)(?:[:/](\d*\.?\d+))?", str(value).replace(" ", "").replace(",", "."))
    drawn, real = (float(found[1]), float(found[2] or 1)) if found else (0, 0)
    return drawn / real if drawn and real and 1e-3 <= drawn / real <= 1e4 else None


def scale_text(ratio: float) -> str:
    return f"{ratio:.10g}:1" if ratio >= 1 else f"1:{1 / ratio:.10g}"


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
