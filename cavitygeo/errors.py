"""The one family of errors. Each carries its cause as a finding."""

import copy
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from types import UnionType
from typing import Any, Self

from cavitygeo.findings import Finding, Value, Wording
from cavitygeo.units import Units


class CavitygeoError(Exception):
    """Base of every error that cavitygeo raises on purpose. Its text is meant for the user.

    `finding` is its cause. `slips` are likely mistakes that may lie behind that, and are said first.
    """

    code = "error"

    def __init__(self, cause: Finding | str = "") -> None:
        self.finding = cause if isinstance(cause, Finding) else Finding(self.code, cause)
        self.slips: tuple[Finding, ...] = ()
        self.units = Units.MM
        super().__init__(str(self))

    def __str__(self) -> str:
        return Wording(self.units).of(self.text)

    @property
    def text(self) -> str:
        """All that it says, with its fields."""
        return "\n".join(finding.text for finding in (*self.slips, self.finding))

    def changed(
        self, finding: Finding | None = None, slips: Iterable[Finding] = (), units: Units | None = None
    ) -> Self:
        """The same error, with all that it carries, but with another cause, further slips or other units."""
        error = copy.copy(self)
        error.finding, error.units = finding or self.finding, units or self.units
        error.slips = tuple(dict.fromkeys([*slips, *self.slips]))
        error.args = (str(error),)
        return error

    def prefixed(self, words: str) -> Self:
        """The same error, with words before all that it says, to tell which stage or file it is about."""
        error = copy.copy(self)
        first, *others = *self.slips, self.finding
        *slips, cause = first.prefixed(words), *others
        error.slips = ()
        return error.changed(cause, slips)

    def reworded(self, text: str) -> Self:
        """The same error, with its cause in other words."""
        return self.changed(replace(self.finding, text=text))


class InputError(CavitygeoError):
    """Bad input. The message names the key or row, and what would work."""

    code = "bad-input"


class PlaceError(InputError):
    """A fault at one `place` of a drawn line through `points`, all complex numbers, for a picture to show."""

    def __init__(self, cause: Finding | str, points: Any = (), place: complex = 0j) -> None:
        super().__init__(cause)
        self.points, self.place = points, place


class CheckError(CavitygeoError):
    """A result failed its own check, so nothing was written."""

    code = "self-check"


class MachineError(CavitygeoError):
    """The computer is in the way: a missing library, a full disk, a locked file."""

    code = "machine"


def refusal(
    code: str, text: str, key: str | None = None, fix: Mapping[str, Value] | None = None
) -> InputError:
    """The error for bad input. The arguments are those of a `Finding`."""
    return InputError(Finding(code, text, key, fix))


@contextmanager
def in_units(units: Units) -> Iterator[None]:
    """An error that is raised inside gives its lengths in these units."""
    try:
        yield
    except CavitygeoError as error:
        raise error.changed(units=units) from None


def require_type(name: str, value: object, kind: type | UnionType, wanted: str) -> None:
    """Refuses an argument of a public function that is not of its `kind`, which `wanted` puts in words."""
    if not isinstance(value, kind):
        given = "None" if value is None else f"of type {type(value).__name__}"
        raise wrong_argument(name, given, wanted)


def wrong_argument(name: str, given: str, wanted: str) -> InputError:
    return refusal("wrong-argument", f"The argument {name} is {given}. Give {wanted}.")
