"""The kinds of value that a key can take. Each says what is wrong with a value that it does not take."""

import math
import re
from collections.abc import Callable, Iterable, Mapping
from typing import Annotated, Any, ClassVar, TypeVar, get_args

from pydantic import BaseModel, BeforeValidator, ConfigDict, ValidationInfo

from cavitygeo.compensation.shrinkage import LARGEST_RATE
from cavitygeo.design.schema.bands import to_band
from cavitygeo.design.schema.notation import (
    BadValueError,
    spline_pitch,
    to_degrees,
    to_number,
    two_pitches,
    without_unit,
)
from cavitygeo.design.schema.rate_notation import rate_number, rate_range, with_rate_unit
from cavitygeo.design.schema.spelling import misspelled
from cavitygeo.findings import mm
from cavitygeo.units import Units

Convert = TypeVar("Convert", bound=Callable[..., Any])


class Section(BaseModel):
    """A TOML table. Of each group in `alternatives`, a file may give one key. A form shows `usual` first."""

    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)
    alternatives: ClassVar[tuple[tuple[str, ...], ...]] = ()
    usual: ClassVar[tuple[str, ...]] = ()

    @classmethod
    def rivals(cls, key: str) -> set[str]:
        """The other keys that say the same thing as this one."""
        return {other for group in cls.alternatives if key in group for other in group} - {key}


def takes(**facts: Any) -> Callable[[Convert], Convert]:
    """Tells a form what a converter takes: its `unit`, its range from `low` to `high`, or its `options`.

    With `limits` it takes a drawing's limits too.
    """

    def described(convert: Convert) -> Convert:
        convert.facts = facts  # type: ignore[attr-defined]
        return convert

    return described


def _within(value: float, low: float, high: float, unit: str = "", span: str = "") -> float:
    """`span` words the range, where its plain ends and their `unit` will not do."""
    if not low * (1 - math.copysign(1e-9, low)) <= value <= high * (1 + 1e-9):
        span = span or f"{low:.10g}{unit} to {high:.10g}{unit}"
        raise BadValueError(
            f"is out of range. Use a value from {span}", "out-of-range", max(low, min(value, high))
        )
    return value


def number(low: float, high: float, unit: str = "") -> BeforeValidator:
    return BeforeValidator(
        takes(low=low, high=high, unit=unit.strip())(lambda value: _within(to_number(value), low, high, unit))
    )


def angle(low: float, high: float) -> BeforeValidator:
    return BeforeValidator(
        takes(low=low, high=high, unit="°")(lambda value: _within(to_degrees(value), low, high, " degrees"))
    )


@takes(low=0.05, high=50, unit="mm")
def to_module(value: Any) -> float:
    """Reads a module in mm, whatever the file's units."""
    size, unit = without_unit(value)
    return _within(to_number(size) * (unit or 1), 0.05, 50, " mm")


@takes(low=0.508, high=508, unit="1/in")
def to_diametral_pitch(value: Any) -> float:
    if pitch := spline_pitch(value):
        return _within(pitch, 0.508, 508)
    if pitches := two_pitches(value):
        spacing, height = pitches
        raise ValueError(
            f"names the two pitches of a stub tooth. Write diametral_pitch = {spacing:g} and addendum = "
            f"{spacing / height:.4g}, with the drawing's whole_depth"
        )
    return _within(to_number(value), 0.508, 508)


def whole(low: int, high: int) -> BeforeValidator:
    @takes(low=low, high=high)
    def convert(value: Any) -> int:
        count = _within(to_number(value), low, high)
        if not count.is_integer():
            raise ValueError("is not a whole number. Write it without a fraction")
        return int(count)

    return BeforeValidator(convert)


def _in_mm(size: float, unit: float | None, units: Units, low: float, high: float, or_zero: bool) -> float:
    size *= unit / units.scale if unit else 1
    if not (or_zero and size == 0):
        if units is Units.INCH:
            low, high = float(f"{low / units.scale * 1.005:.3g}"), float(f"{high / units.scale * 0.995:.3g}")
        span = f"{mm(low * units.scale)} to {mm(high * units.scale)}"
        _within(size, low, high, span=f"{span}, or 0" if or_zero else span)
    return size * units.scale


def length(low: float, high: float, or_zero: bool = False) -> BeforeValidator:
    """A length in its own unit or else the file's, converted to mm. The range is mm."""

    @takes(low=0 if or_zero else low, high=high, length=True)
    def convert(value: Any, info: ValidationInfo) -> float:
        if _has_limits(value):
            words = "has limits, which this key does not take. Write their middle"
            if info.field_name == "center_distance":
                words += ", and give half their distance as center_distance_tolerance"
            raise ValueError(words)
        if info.field_name == "taper" and re.search("°|deg", str(value)):
            raise ValueError(
                "is an angle. Give the difference of the diameters: 2 × face width × tan(angle a side)"
            )
        written, unit = without_unit(value)
        return _in_mm(to_number(written), unit, info.context or Units.MM, low, high, or_zero)

    return BeforeValidator(convert)


def _has_limits(value: Any) -> bool:
    try:
        return to_band(value) is not None
    except ValueError:
        return False


def limited(low: float, high: float) -> BeforeValidator:
    """A length that may have limits, and is then their middle."""

    @takes(low=low, high=high, length=True, limits=True)
    def convert(value: Any, info: ValidationInfo) -> float:
        units: Units = info.context or Units.MM
        if (band := to_band(value)) is None:
            written, unit = without_unit(value)
            return _in_mm(to_number(written), unit, units, low, high, False)
        if low > 0 and not band.high < 1.5 * band.low:
            raise ValueError(
                f"runs from {band.low:g} to {band.high:g}, which cannot be the limits of one size. "
                'Write the size and then its deviations, in one unit: "9.72 -0.02/-0.06"'
            )
        return _in_mm(band.middle, band.unit, units, low, high, False)

    return BeforeValidator(convert)


@takes(rate=True, low=-LARGEST_RATE, high=LARGEST_RATE)
def to_rate(value: Any) -> float:
    """A fraction, or a string such as "2.14%" or "0.0214 in/in"."""
    if ends := rate_range(value):
        middle = f"{50 * sum(map(to_rate, ends)):.6g}%"
        raise BadValueError(
            f'is a range, and only one rate can stand here. Write "{middle}", its middle', fix=middle
        )
    if (rate := with_rate_unit(value)) is not None:
        if abs(rate) >= LARGEST_RATE:
            raise BadValueError(
                f"is more than any plastic shrinks. Use less than {LARGEST_RATE:.0%}{_as_factor(rate)}",
                "out-of-range",
            )
        return rate
    rate = rate_number(value)
    if abs(rate) >= LARGEST_RATE:
        meant = f"{rate:g}%"
        words = f'looks like a percent. Write "{meant}" or the fraction {rate / 100:g}{_as_factor(rate)}'
        if 100 * LARGEST_RATE <= rate <= 50:
            meant = f"{rate / 10:g}%"
            words = f'is more than any plastic shrinks. If it is in thousandths, write "{meant}"'
        raise BadValueError(words, "out-of-range", meant)
    return rate


def _as_factor(value: float) -> str:
    """The rate that a scale factor stands for."""
    if 1 < value < 1 / (1 - LARGEST_RATE):
        return f'. If it is a scale factor as in CAD, cavity over part, write "{1 - 1 / value:.3%}"'
    if 1 - LARGEST_RATE < value < 1:
        return f'. If it is a scale factor, part over cavity, write "{1 - value:.3%}"'
    return ""


@takes(rate=True, low=0, high=LARGEST_RATE)
def to_shrinking_rate(value: Any) -> float:
    if (rate := to_rate(value)) < 0:
        raise BadValueError(
            "is negative, but a part is not larger than its cavity. Use 0 or more", "out-of-range"
        )
    return rate


def or_range(convert: Callable[[Any], float]) -> BeforeValidator:
    """A rate that `convert` takes, or the middle of a range of such rates."""

    @takes(**convert.facts)  # type: ignore[attr-defined]
    def middle(value: Any) -> float:
        ends = rate_range(value)
        return round(sum(map(convert, ends)) / 2, 15) if ends else convert(value)

    return BeforeValidator(middle)


def to_margin(value: Any) -> float:
    """How far a rate may be off either way. It may start with a plus-and-minus sign."""
    if (margin := to_rate(re.sub(r"^\s*(±|\+/?-)", "", value) if isinstance(value, str) else value)) < 0:
        raise ValueError('is negative, but it counts both ways. Write it like "0.3%"')
    return margin


@takes(rate=True, low=0, high=0.05)
def to_swell(value: Any) -> float:
    if not 0 <= (swell := to_rate(value)) <= 0.05:
        raise BadValueError('is out of range. Use a growth in length from 0 to "5%"', "out-of-range")
    return swell


Rate = Annotated[float, BeforeValidator(to_rate)]
ShrinkingRate = Annotated[float, BeforeValidator(to_shrinking_rate)]
RangedRate = Annotated[float, or_range(to_rate)]
RangedShrinkingRate = Annotated[float, or_range(to_shrinking_rate)]
Size = Annotated[float, length(0.001, 200_000)]
LimitedSize = Annotated[float, limited(0.001, 200_000)]


def choice(options: Iterable[str], **synonyms: str) -> BeforeValidator:
    """One of `options`, in any letter case."""
    names = list(options)
    known = {name.lower(): name for name in names} | synonyms

    @takes(options=names)
    def convert(value: Any) -> str:
        text = re.sub(r"[ _]+", "-", str(value).strip().lower())
        if text not in known:
            meant = next((known[close] for close in misspelled(text, known)), None)
            hint = f'Did you mean "{meant}"? ' if meant else ""
            choices = ", ".join(f'"{name}"' for name in names)
            raise BadValueError(f"is not known. {hint}Use one of {choices}", "unknown-choice", meant)
        return known[text]

    return BeforeValidator(convert)


def to_text(value: Any) -> str:
    if isinstance(value, bool) or not isinstance(value, str | int) or "\0" in str(value):
        raise ValueError('is not a name. Write it in "quotes"')
    if len(str(value)) > 1000:
        raise ValueError("is too long for a name. Shorten it")
    return str(value)


def any_name(options: Iterable[str], synonyms: Mapping[str, str]) -> BeforeValidator:
    """One of `options` however it is spaced, or else the user's own text."""

    def bare(name: str) -> str:
        return re.sub(r"[-_ ®™]", "", name.lower())

    known = {bare(name): name for name in options} | dict(synonyms)

    @takes(suggestions=list(options))
    def convert(value: Any) -> str:
        if not (text := to_text(value).strip()):
            raise ValueError("is empty. Give a name, or remove the key")
        return known.get(bare(text), text)

    return BeforeValidator(convert)


def listed(convert: Callable[[list[Any]], bool], form: str) -> BeforeValidator:
    """A list that passes `convert`; `form` shows one."""

    def check(value: Any) -> Any:
        if not isinstance(value, list | tuple) or not convert(list(value)):
            raise ValueError(f"has the wrong form. Write it like {form}")
        return value

    return BeforeValidator(check)


def sections(model: type[Section]) -> dict[str, type[Section]]:
    """The tables of a file, by name."""
    return {
        name: kind
        for name, field in model.model_fields.items()
        for kind in (field.annotation, *get_args(field.annotation))
        if isinstance(kind, type) and issubclass(kind, Section)
    }
