"""Numbers as drawings print them: decimal commas, fractions, degrees and minutes, lengths with a unit."""

import re
import unicodedata
from typing import Any

from cavitygeo.findings import Value
from cavitygeo.units import MM_PER_INCH

_LONGEST = 500  # The patterns below are slow on long text, and no number is that long.
_VULGAR = re.compile("[¼-¾⅓-⅞]")
_FRACTION = re.compile(r"([+-]?)(?:(\d{1,9})(?: +|-))?(\d{1,9}) */ *(\d{1,9})")
_ANGLE = re.compile(r"(.+?) *(?:[°º˚]|deg(?:rees?)?\.?) *(?:(\d+) *['′’] *(?:(\d+) *(?:[\"″”]|''))?)?", re.I)
_TWO_PITCHES = re.compile(r"(\d{1,3}(?:[.,]\d)?) */ *(\d{1,3})(?: *d?p)?", re.I)
_COARSEST_SPLINE = 2.5
_UNITS = {
    "mm": 1.0,
    **dict.fromkeys(("µm", "μm", "um"), 1e-3),
    **dict.fromkeys(("in", "in.", "inch", "inches", '"', "″", "”", "''"), MM_PER_INCH),
}


class BadValueError(ValueError):
    """What is wrong with a value, in words that follow it. `fix` is a value that would do in its place."""

    def __init__(self, words: str, code: str = "wrong-value", fix: Value = None) -> None:
        super().__init__(words)
        self.code, self.fix = code, fix


def plain_text(value: Any) -> str:
    """Trimmed, and with ½ as 1/2. Empty for anything but a short string."""
    if not isinstance(value, str) or len(value) > _LONGEST:
        return ""
    text = _VULGAR.sub(lambda found: " " + unicodedata.normalize("NFKC", found[0]), value)
    return text.replace("⁄", "/").replace("−", "-").strip()


def fraction(value: Any) -> tuple[int, int, int] | None:
    """Whole part, numerator and denominator of text such as `1 3/16`, without its sign."""
    found = _FRACTION.fullmatch(plain_text(value))
    return (int(found[2] or 0), int(found[3]), int(found[4])) if found else None


def two_pitches(value: Any) -> tuple[float, float] | None:
    """Text such as `16/32` or `6/8`: the diametral pitch of the teeth's spacing, and a finer one for their height."""
    found = _TWO_PITCHES.fullmatch(plain_text(value))
    if found is None:
        return None
    spacing, height = float(found[1].replace(",", ".")), float(found[2])
    return (spacing, height) if 0 < spacing < height else None


def spline_pitch(value: Any) -> float | None:
    """The diametral pitch of an involute spline, which is printed with its double: 16 for `16/32`."""
    spacing, height = two_pitches(value) or (0, 0)
    return spacing if spacing >= _COARSEST_SPLINE and height == 2 * spacing else None


def to_number(value: Any) -> float:
    """A number, also one in quotes, with a decimal comma or as a fraction."""
    text = plain_text(value)
    if re.fullmatch(r"[+-]?[1-9]\d{0,2},\d{3}", text):
        raise ValueError(f"is ambiguous. Write {text.replace(',', '.')} or {text.replace(',', '')}")
    if re.fullmatch(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?", text):
        value = float(text.replace(",", "."))
    elif parts := fraction(text):
        if parts[1] >= parts[2]:
            raise ValueError(
                "may be a fraction or a pair of limits. Write one number, such as 1.5 or 1 1/2, "
                "or limits with decimal points, such as 22.0/21.9"
            )
        value = (parts[0] + parts[1] / parts[2]) * (-1 if text[0] == "-" else 1)
    if isinstance(value, bool) or not isinstance(value, int | float) or not abs(value) < 1e300:
        raise ValueError("is not a number. Write it like 1.5 or 3/16")
    return float(value)


def without_unit(value: Any) -> tuple[Any, float | None]:
    """The number of a length, and the millimeters in its unit if it names one."""
    text = plain_text(value).lower()
    for unit, scale in _UNITS.items():
        if text.endswith(unit):
            return text.removesuffix(unit), scale
    return value, None


def to_degrees(value: Any) -> float:
    found = _ANGLE.fullmatch(plain_text(value))
    if found is None:
        return to_number(value)
    degrees, minutes, seconds = to_number(found[1]), int(found[2] or 0), int(found[3] or 0)
    if max(minutes, seconds) > 59 or (minutes and not degrees.is_integer()):
        raise ValueError("is not an angle. Write it like 14.5 or 14°30'")
    return degrees + minutes / 60 + seconds / 3600
