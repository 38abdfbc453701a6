"""Warnings and refusals as values, and their wording for each kind of user.

A message is written as an f-string, in which lengths, keys and options stand as fields:

    Finding("bore-too-large", f"{named('gear.bore_diameter')} = {mm(bore)} breaks into the teeth.")

A field keeps its value inside the text, as the interpolations of Python 3.14's template strings do. So nothing ever
has to recognize a length or a name in English. A `Wording` writes the fields out, in the design's units and for the
command line or the page. Text with fields must pass through one before it is shown, cut or wrapped.
"""

import json
import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal, NamedTuple

from cavitygeo.units import Units

# Unicode keeps these two characters for a program's own use, so no user's text has them.
_OPEN, _CLOSE = "\ufdd0", "\ufdd1"
_FIELD = re.compile(f"{_OPEN}(\\[[ -~]*?\\]){_CLOSE}")

_LIMIT_MARGIN = 2e-5  # In mm. A limit that is rounded by this much still holds when it is written in inches.

Value = str | float | bool | None
"""What a key or an option is set to. Text may be one field of length, and None removes a key."""


class _Field(NamedTuple):
    """`name` is a key or an option. A field that `fixes` gives it the value that ends the finding."""

    kind: Literal["mm", "microns", "name", "choice"]
    value: Any
    name: str | None = None
    fixes: bool = False

    def __str__(self) -> str:
        return f"{_OPEN}{json.dumps(self)}{_CLOSE}"


def _fields(text: str) -> list[_Field]:
    return [_Field(*json.loads(found)) for found in _FIELD.findall(text)]


def mm(length: float) -> str:
    """A field for a length in mm."""
    return str(_Field("mm", float(length)))


def is_length(value: Value) -> bool:
    """Whether the value of a fix is a field of length, as a limit is."""
    return isinstance(value, str) and bool(_fields(value))


def microns(length: float, decimals: int = 1) -> str:
    """A field for a small length, which is given in mm and written in µm."""
    return str(_Field("microns", (float(length), decimals)))


def rounded_down(length: float) -> float:
    """Rounds to 0.1 µm, and far enough below `length` that it stays below when it is written in inches."""
    return math.floor((length - _LIMIT_MARGIN) * 1e4) / 1e4


def rounded_up(length: float) -> float:
    return -rounded_down(-length)


def at_most(length: float, fixes: str | None = None) -> str:
    """A field for an upper limit that works when it is typed in. It is the fix for the key that it `fixes`."""
    return str(_Field("mm", rounded_down(length), fixes, bool(fixes)))


def at_least(length: float, fixes: str | None = None) -> str:
    """A field for a lower limit, like `at_most`."""
    return str(_Field("mm", rounded_up(length), fixes, bool(fixes)))


def exactly(length: float, fixes: str) -> str:
    """A field for the one length that a key can still have."""
    return str(_Field("mm", length, fixes, True))


def between(low: float, high: float, key: str, given: float) -> str:
    """Fields for both limits of a key. The one nearer to its `given` value is the fix."""
    if given - low < high - given:
        return f"from {at_least(low, key)} to {at_most(high)}"
    return f"from {at_least(low)} to {at_most(high, key)}"


def named(name: str, value: Value = None) -> str:
    """A field for a design key such as "gear.teeth" or an option such as "--units", with its value if one is given."""
    return str(_Field("name", value, name))


def fixed(name: str, value: Value) -> str:
    """Like `named`, for the value that ends the finding."""
    return str(_Field("name", value, name, True))


def either(command_line: str, page: str) -> str:
    """A field that reads one way for a user of files and commands, and another way on the page."""
    return str(_Field("choice", (command_line, page)))


def add_under(section: str) -> str:
    """A field that tells the user to give a key that is missing."""
    return either(f"Add it under [{section}]", "Fill it in")


@dataclass(frozen=True)
class Finding:
    """A warning, or the cause of a refusal.

    `code` names its kind, such as "bore-too-large". `key` is the design key or the option that it concerns, and
    `fix` has the values that would end it. Both are taken from the fields of `text` unless they are given.
    """

    code: str
    text: str
    key: str | None = None
    fix: Mapping[str, Value] | None = field(default=None, hash=False)

    def __post_init__(self) -> None:
        names = [each for each in _fields(self.text) if each.name]
        fix = {each.name: mm(each.value) if each.kind == "mm" else each.value for each in names if each.fixes}
        object.__setattr__(self, "key", self.key or (names[0].name if names else None))
        object.__setattr__(self, "fix", self.fix or fix or None)

    def __str__(self) -> str:
        return Wording().of(self.text)

    @property
    def lengths(self) -> list[float]:
        """The lengths that it speaks of, in mm and in the order of its text."""
        lengths = (each for each in _fields(self.text) if each.kind in ("mm", "microns"))
        return [each.value if each.kind == "mm" else each.value[0] for each in lengths]

    def prefixed(self, words: str) -> "Finding":
        """The same finding, with words before it that say which stage, file or design it is about."""
        return replace(self, text=f"{words}{self.text}")

    def renamed(self, names: Mapping[str, str]) -> "Finding":
        """The same finding about other keys or options. `names` maps their starts, as in {"gear.": "mate."}."""

        def other(name: str) -> str:
            start = next((start for start in names if name.startswith(start)), "")
            return names.get(start, "") + name.removeprefix(start)

        def rename(found: re.Match[str]) -> str:
            each = _Field(*json.loads(found[1]))
            return str(each._replace(name=each.name and other(each.name)))

        fix = self.fix and {other(name): value for name, value in self.fix.items()}
        return Finding(self.code, _FIELD.sub(rename, self.text), self.key and other(self.key), fix)


@dataclass(frozen=True)
class Wording:
    """Writes fields out in `units`. On the page, `labels` name the input that stands for each option."""

    units: Units = Units.MM
    labels: Mapping[str, str] | None = None

    def of(self, text: str) -> str:
        """The text with its fields written out."""
        return _FIELD.sub(lambda found: self._field(_Field(*json.loads(found[1]))), text)

    def value(self, value: Value) -> Value:
        """A fix's value as a design in these units takes it."""
        lengths = _fields(value) if isinstance(value, str) else []
        return float(self._number(lengths[0].value)) if lengths else value

    def _field(self, each: _Field) -> str:
        if each.kind == "choice":
            return self.of(each.value[self.labels is not None])
        if each.kind == "name":
            return self._setting(str(each.name), each.value)
        if each.kind == "mm":
            return f"{self._number(each.value)} {self.units.symbol}"
        length, decimals = each.value
        return f"{length * 1e3:.{decimals}f} µm" if self.units is Units.MM else f"{self._number(length)} in"

    def _number(self, length: float) -> str:
        size = length / self.units.scale
        decimals = (4 if self.units is Units.MM else 6) + (2 if abs(size) < 1e-4 else 0)
        return f"{size:z.{decimals}f}".rstrip("0").rstrip(".")

    def _setting(self, name: str, value: Value) -> str:
        text = f"{value:.10g}" if isinstance(value, float) else self.of(str(value))
        if not name.startswith("--"):
            if isinstance(value, str | bool) and not _fields(str(value)):
                text = json.dumps(value, ensure_ascii=False)
            return name if value is None else f"{name} = {text}"
        label = (self.labels or {}).get(name)
        name = f"“{label}”" if label else name
        return name if value is None or value is True else f"{name} {text}"
