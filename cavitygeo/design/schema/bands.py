"""A size with limits, as drawings print it: with deviations, plus and minus, or as its two ends."""

import re
from dataclasses import dataclass
from typing import Any

from cavitygeo.design.schema.notation import fraction, plain_text, to_number, without_unit

EXAMPLES = '"9.72 -0.02/-0.06", "9.68 ±0.02" or [9.66, 9.70]'

_UNIT = r"""(?: ?(?:mm|[µμu]m|inch(?:es)?|in\.?|["″”]|''))?"""
_DECIMAL = r"(?:\d+(?:[.,]\d*)?|[.,]\d+)" + _UNIT
_ANY = rf"(?:(?:\d+[ -])?\d+/\d+{_UNIT}|{_DECIMAL})"
_DEVIATION = rf"(?:[+-] ?{_DECIMAL}|(?<![\d.,])(?:0+(?:[.,]0*)?|[.,]0+){_UNIT})"
_EITHER_WAY = rf"([+-]?{_ANY}) ?± ?({_ANY})"
_DEVIATIONS = rf"([+-]?{_ANY}) ?({_DEVIATION})(?: ?[/;] ?| |(?=[+-]))({_DEVIATION})"
_ENDS = rf"([+-]?{_DECIMAL}) ?(?:/|to|~|…) ?([+-]?{_DECIMAL})"
_SIGNED = rf"([+-]?{_DECIMAL})( ?)([+-])( ?)({_DECIMAL})"
_END = rf"(?:({_DECIMAL}) ?m(?:in|ax)\.?|m(?:in|ax)\.? ?({_DECIMAL}))"
_NAMED_ENDS = rf"{_END}(?: ?[/;,] ?| ){_END}"
_FIT = rf"({_DECIMAL}) ?((?:[a-hjkmnpr-vx-z]|js|z[abc])\d\d?)(?![\d.,]).*"
_MICRON = 1e-3


@dataclass(frozen=True)
class Band:
    """`unit` is the millimeters in the unit of both ends, if the text names one."""

    low: float
    high: float
    unit: float | None

    @property
    def middle(self) -> float:
        """Rounded, so that it is the very number that one would type."""
        return round((self.low + self.high) / 2, 12)


def to_band(value: Any) -> Band | None:
    """The band that a value writes, or None for one number or no number.

    A ValueError says how to write what is nearly a band.
    """
    if isinstance(value, list | tuple):
        if len(value) != 2:
            raise ValueError("is not a pair of limits. Write both ends with decimal points: [9.66, 9.70]")
        return _between(*_numbers(*value))
    if _is_one_number(value):
        return None
    text = re.sub(r"\+ ?/? ?-(?= ?[\d.,])", "±", re.sub("[–—‐‑－]", "-", plain_text(value).lower()))
    text = " ".join(re.sub(r"^[ø⌀φ]|[()]", " ", re.sub(r"\.{2,3}", "…", text.replace("～", "~"))).split())
    if found := re.fullmatch(_EITHER_WAY, text):
        (size, off), unit = _numbers(*found.groups(), deviations=True)
        return _between([size - off, size + off], unit)
    if found := re.fullmatch(_DEVIATIONS, text):
        (size, *offs), unit = _numbers(*found.groups(), deviations=True)
        return _between([size + off for off in offs], unit)
    if found := re.fullmatch(_ENDS, text):
        return _between(*_numbers(*found.groups()))
    if found := re.fullmatch(_NAMED_ENDS, text):
        return _between(*_numbers(*filter(None, found.groups())))
    if re.search(r"\d.*\b(min|max)|\b(min|max).*\d", text):
        raise ValueError('gives no two limits to aim between. Write both, like "9.66 min 9.70 max"')
    if found := re.fullmatch(_SIGNED, text):
        return _dashed(*found.groups())
    if re.fullmatch(_FIT, text):
        raise ValueError(
            "names an ISO fit, whose table cavitygeo does not hold. Write the fit's two deviations in its place, "
            'like "8 0/-0.036" for 8 h9'
        )
    if re.search(r"\d.*[±+/-].*\d|^±", text):
        raise ValueError(f"is neither a number nor limits. Write the size and signed deviations: {EXAMPLES}")
    return None


def _is_one_number(value: Any) -> bool:
    """Whole numbers around a slash are a fraction, never limits."""
    size = without_unit(value)[0]
    if fraction(size):
        return True
    try:
        to_number(size)
    except ValueError:
        return False
    return True


def _dashed(first: str, before: str, sign: str, after: str, second: str) -> Band:
    """A dash joins two ends, unless it may be the sign of a lone deviation."""
    one, other = (to_number(str(without_unit(text)[0]).replace(",", ".")) for text in (first, second))
    alike = without_unit(first)[1] in (None, without_unit(second)[1])
    if sign == "-" and alike and (0.9 * one < other < 1.1 * one or (other > one and before == after)):
        return _between(*_numbers(first, second))
    ends = (
        f', or if these are the two ends, "{second} to {first}"' if sign == "-" and other > one / 20 else ""
    )
    deviations = f"0/-{second}" if sign == "-" else f"+{second}/0"
    raise ValueError(f'has only one deviation. If the other is zero, write "{first} {deviations}"{ends}')


def _numbers(*written: Any, deviations: bool = False) -> tuple[list[float], float | None]:
    """The band's numbers in one unit, which a number that names none shares with the others."""
    texts, units = zip(*map(without_unit, written), strict=True)
    unit = next(filter(None, units), None)
    if deviations and unit == _MICRON and not units[0]:
        raise ValueError('does not say which numbers are µm. Give each its unit, like "9.68 mm ±20 µm"')
    texts = tuple(re.sub(r"(?<=[+-]) ", "", text) if isinstance(text, str) else text for text in texts)
    # One comma that cannot mark thousands shows that none does.
    if any(re.search(r"(?<!\d)0?,|,(?!\d{3}(?!\d))", str(text)) for text in texts):
        texts = tuple(text.replace(",", ".") if isinstance(text, str) else text for text in texts)
    scales = [own or units[-1] or unit or 1 for own in units]
    return [to_number(text) * (scale / (unit or 1)) for text, scale in zip(texts, scales, strict=True)], unit


def _between(ends: list[float], unit: float | None) -> Band:
    low, high = sorted(round(end, 12) for end in ends)
    if low == high:
        raise ValueError("has two equal limits. Check them, or write one number")
    return Band(low, high, unit)
