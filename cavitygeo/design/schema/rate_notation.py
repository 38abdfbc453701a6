"""Shrinkage rates as data sheets print them: with a unit such as in/in, and as ranges."""

import re
from typing import Any

from cavitygeo.compensation.shrinkage import LARGEST_RATE
from cavitygeo.design.schema.notation import BadValueError, plain_text, to_number

# The pattern of each unit, and how many of it make a rate of 1. The first that ends a text counts.
_SAME_LENGTHS = r"(?:in(?:ch(?:es)?)?\.? *(?:/|per) *in(?:ch)?\.?|mm */ *mm|cm */ *cm|m */ *m)"
_UNITS = {
    r"[%％]": 100,
    r"‰|mils? *(?:/|per) *in(?:ch)?\.?|mm */ *m": 1000,
    rf"(?:[x×*·] *10 *(?:\^? *[-–] *3|⁻³)| e-0?3) *{_SAME_LENGTHS}": 1000,
    rf"(?<![a-zµμ]){_SAME_LENGTHS}": 1,
}
_UNIT = "|".join(_UNITS)
_NUMBER = r"[+-]?(?:\d+(?:[.,]\d+)?|[.,]\d+)(?:e[+-]?\d+)?"
_PAIR = re.compile(
    rf"(?P<first>{_NUMBER}) *(?P<first_unit>{_UNIT})? *"
    r"(?:(?P<either_way>±|\+/?-)|[-‐‑‒–—~～〜…]|\.{2,3}|to) *"
    rf"(?P<second>{_NUMBER}) *(?P<second_unit>{_UNIT})?",
    re.I,
)


def rate_number(value: Any) -> float:
    """The number of a rate. Its refusal shows the forms of a rate, not those of a length."""
    try:
        return to_number(value)
    except ValueError:
        raise ValueError(
            'is not a rate. Write it like "2%", "0.02 in/in" or, for a range, "1.5-2.0%"'
        ) from None


def with_rate_unit(value: Any) -> float | None:
    """The rate of a text that ends in a unit, as a fraction. None if it has no unit."""
    for unit, parts in _UNITS.items():
        if found := re.fullmatch(rf"(.*?)(?:{unit})", plain_text(value), re.I | re.S):
            # A rate has no thousands, so its comma is a decimal mark.
            return round(rate_number(found[1].replace(",", ".")) / parts, 15)
    return None


def rate_range(value: Any) -> tuple[str, str] | None:
    """The lower and upper end of text such as `1.5-2.0%` or `2 ±0.2%`, each as the text of one rate.

    None for anything else, and so for a fraction such as `1-1/2%`.
    """
    found = _PAIR.fullmatch(plain_text(value))
    if found is None:
        return None
    first = f"{found['first']} {found['first_unit'] or found['second_unit'] or ''}"
    second = f"{found['second']} {found['second_unit'] or found['first_unit'] or ''}"
    low, high = _fraction(first), _fraction(second)
    if found["either_way"]:
        low, high = low - high, low + high
    if low > high:
        raise ValueError('is no range from a lower rate to a higher one. Write it like "1.5-2.0%"')
    if found["first_unit"] or found["second_unit"]:
        return f"{100 * low:.12g}%", f"{100 * high:.12g}%"
    if high >= LARGEST_RATE:
        meant = f"{low:g} to {high:g}%"
        raise BadValueError(f'looks like a range in percent. Write "{meant}"', fix=meant)
    return f"{low:.12g}", f"{high:.12g}"


def _fraction(text: str) -> float:
    rate = with_rate_unit(text)
    return to_number(text.replace(",", ".")) if rate is None else rate
