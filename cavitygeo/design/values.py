"""The kinds of value that a key can take, and one clear message for a wrong one."""

import difflib
import math
import re
from collections.abc import Callable, Iterable, Mapping
from typing import Annotated, Any, ClassVar, TypeVar, get_args

from pydantic import BaseModel, BeforeValidator, ConfigDict, ValidationError, ValidationInfo

from cavitygeo.compensation.shrinkage import LARGEST_RATE
from cavitygeo.design.units import Units
from cavitygeo.errors import InputError

_SHOP_WORDS = {
    "backlash": "thinning",
    "outside_diameter": "tip_diameter",
    "outer_diameter": "tip_diameter",
    "number_of_teeth": "teeth",
    "fillet": "root_radius",
    "dp": "diametral_pitch",
}


class Section(BaseModel):
    """A TOML table. Of each group in `alternatives`, a file may give one key."""

    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)
    alternatives: ClassVar[tuple[tuple[str, ...], ...]] = ()


def to_number(value: Any) -> float:
    """A number, also one in quotes or with a decimal comma."""
    if isinstance(value, str):
        text = value.strip().replace("−", "-")
        if re.fullmatch(r"[+-]?[1-9]\d{0,2},\d{3}", text):
            raise ValueError(f"is ambiguous. Write {text.replace(',', '.')} or {text.replace(',', '')}")
        if re.fullmatch(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?", text):
            value = float(text.replace(",", "."))
    if isinstance(value, bool) or not isinstance(value, int | float) or not abs(value) < 1e300:
        raise ValueError("is not a number. Write digits only, with no unit, such as 1.5")
    return float(value)


def _within(value: float, low: float, high: float, unit: str = "") -> float:
    if not low * (1 - math.copysign(1e-9, low)) <= value <= high * (1 + 1e-9):
        raise ValueError(f"is out of range. Use a value from {low:.10g}{unit} to {high:.10g}{unit}")
    return value


def number(low: float, high: float, unit: str = "") -> BeforeValidator:
    return BeforeValidator(lambda value: _within(to_number(value), low, high, unit))


def whole(low: int, high: int) -> BeforeValidator:
    def convert(value: Any) -> int:
        count = _within(to_number(value), low, high)
        if not count.is_integer():
            raise ValueError("is not a whole number. Write it without a fraction")
        return int(count)

    return BeforeValidator(convert)


def length(low: float, high: float, or_zero: bool = False) -> BeforeValidator:
    """A length in the file's units, converted to mm. The limits are mm."""

    def convert(value: Any, info: ValidationInfo) -> float:
        units: Units = info.context or Units.MM
        size = to_number(value)
        if not (or_zero and size == 0):
            limits = low, high
            if units is Units.INCH:
                limits = float(f"{low / units.scale * 1.005:.3g}"), float(f"{high / units.scale * 0.995:.3g}")
            try:
                _within(size, *limits, f" {units.symbol}")
            except ValueError as error:
                raise ValueError(f"{error}, or 0" if or_zero else str(error)) from None
        return size * units.scale

    return BeforeValidator(convert)


def to_rate(value: Any) -> float:
    """A fraction, or a string such as "2.14%"."""
    if isinstance(value, str) and value.strip().endswith("%"):
        # A percentage has no thousands, so its comma is a decimal mark.
        rate = round(to_number(value.strip()[:-1].replace(",", ".")) / 100, 15)
        if abs(rate) >= LARGEST_RATE:
            raise ValueError(f"is more than any plastic shrinks. Use less than {LARGEST_RATE:.0%}")
        return rate
    rate = to_number(value)
    if abs(rate) >= LARGEST_RATE:
        raise ValueError(f'looks like a percent. Write "{rate:g}%" or the fraction {rate / 100:g}')
    return rate


def to_shrinking_rate(value: Any) -> float:
    if (rate := to_rate(value)) < 0:
        raise ValueError("is negative, but a part is not larger than its cavity. Use 0 or more")
    return rate


def to_swell(value: Any) -> float:
    if not 0 <= (swell := to_rate(value)) <= 0.05:
        raise ValueError('is out of range. Use a growth in length from 0 to "5%"')
    return swell


Rate = Annotated[float, BeforeValidator(to_rate)]
ShrinkingRate = Annotated[float, BeforeValidator(to_shrinking_rate)]
Size = Annotated[float, length(0.001, 200_000)]


def choice(options: Iterable[str], **synonyms: str) -> BeforeValidator:
    """One of `options`, in any letter case."""
    names = list(options)
    known = {name.lower(): name for name in names} | synonyms

    def convert(value: Any) -> str:
        text = re.sub(r"[ _]+", "-", str(value).strip().lower())
        if text not in known:
            close = difflib.get_close_matches(text, known, n=1, cutoff=0.7)
            hint = f'Did you mean "{known[close[0]]}"? ' if close else ""
            raise ValueError(f"is not known. {hint}Use one of " + ", ".join(f'"{name}"' for name in names))
        return known[text]

    return BeforeValidator(convert)


def listed(convert: Callable[[list[Any]], bool], form: str) -> BeforeValidator:
    """A list that passes `convert`; `form` shows one."""

    def check(value: Any) -> Any:
        if not isinstance(value, list | tuple) or not convert(list(value)):
            raise ValueError(f"has the wrong form. Write it like {form}")
        return value

    return BeforeValidator(check)


Model = TypeVar("Model", bound=Section)


def validate(model: type[Model], data: Mapping[str, Any], units: Units = Units.MM) -> Model:
    """`data` as `model` with lengths in mm, or a refusal for its first fault."""
    try:
        result = model.model_validate(data, context=units)
    except ValidationError as error:
        # A misspelled key also makes the right one missing; the spelling is the cause.
        fault = min(error.errors(), key=lambda fault: fault["type"] != "extra_forbidden")
        raise InputError(_message(model, fault)) from None
    for name, section in result:
        for group in section.alternatives if isinstance(section, Section) else ():
            if len(given := [f"{name}.{key}" for key in group if key in section.model_fields_set]) > 1:
                rivals = {key for each in section.alternatives if group[0] == each[0] for key in each[1:]}
                others = [
                    f"{name}.{key}"
                    for key in type(section).model_fields
                    if key in rivals & section.model_fields_set
                ]
                raise InputError(
                    f"{given[0]} and {given[1]} say the same thing in two ways. Keep one: remove {given[0]}, "
                    f"or {' and '.join(other for other in others if other != given[0])}."
                )
    return result


def sections(model: type[Section]) -> dict[str, type[Section]]:
    """The tables of a file, by name."""
    return {
        name: kind
        for name, field in model.model_fields.items()
        for kind in (field.annotation, *get_args(field.annotation))
        if isinstance(kind, type) and issubclass(kind, Section)
    }


def _message(model: type[Section], fault: Mapping[str, Any]) -> str:
    path = [part for part in fault["loc"] if isinstance(part, str)]
    key, value = ".".join(path), fault["input"]
    shown = f'"{value}"' if isinstance(value, str) else str(value)
    if fault["type"] == "extra_forbidden":
        return _unknown(model, path)
    if fault["type"] == "missing":
        return f"{key} is missing. Add it under [{path[0]}]." if path[1:] else f"Add the missing [{key}]."
    if fault["type"] == "model_type":
        return f"{key} is a section. Write [{key}] once on a line of its own, with its keys below."
    reason = {"bool": "is neither true nor false. Use one of those"}.get(
        fault["type"][:4], f"is not allowed. {fault['msg']}"
    )
    return f"{key} = {shown[:60]} {fault.get('ctx', {}).get('error', reason)}."


def _unknown(model: type[Section], path: list[str]) -> str:
    *section, name = path
    places = {"": model, **sections(model)}
    here = section[0] if section else ""
    own, key = list(places[here].model_fields), ".".join(path)
    close = difflib.get_close_matches(_SHOP_WORDS.get(name, name), own, n=1, cutoff=0.7)
    if "helix" in name:
        return f"{key} is not a known key: cavitygeo makes spur gears only."
    homes = [
        f"under [{place}]" if place else "at the top of the file, above every section"
        for place, kind in places.items()
        if name in kind.model_fields
    ]
    if homes and (here or not close):
        return f"{key} is not a known key here. Put {name} {' or '.join(homes)}."
    close = close or [known for known in own if set(known.split("_")) & set(name.split("_"))]
    if close:
        return (
            f"{key} is not a known key. Did you mean {' or '.join('.'.join([*section, c]) for c in close)}?"
        )
    return f"{key} is not a known key. Use one of: {', '.join(own)}."
