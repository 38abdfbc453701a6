"""The one family of errors, and how a message writes a length."""

import copy
import math
from types import UnionType
from typing import Any, Self


class CavitygeoError(Exception):
    """Base of every error that cavitygeo raises on purpose. Its text is meant for the user."""


class InputError(CavitygeoError):
    """Bad input. The message names the key or row, and what would work."""

    def reworded(self, message: str) -> Self:
        """The same refusal, with all that it carries, in other words."""
        error = copy.copy(self)
        error.args = (message,)
        return error


class LimitError(InputError):
    """A refusal whose remedy a program can follow.

    `limit` is the nearest value of `key` that ends it, written as the message writes it. Once that is
    explained, `remedy` has the values to type, in the design's units, that meet the limits behind it too.
    """

    def __init__(self, message: str, key: str = "", limit: str = "") -> None:
        super().__init__(message)
        self.key, self.limit = key, limit
        self.remedy: dict[str, str] = {}


class PlaceError(InputError):
    """A fault at one `place` of a drawn line through `points`, all complex numbers, for a picture to show."""

    def __init__(self, message: str, points: Any = (), place: complex = 0j) -> None:
        super().__init__(message)
        self.points, self.place = points, place


class CheckError(CavitygeoError):
    """A result failed its own check, so nothing was written."""


class MachineError(CavitygeoError):
    """The computer is in the way: a missing library, a full disk, a locked file."""


def require_type(name: str, value: object, kind: type | UnionType, wanted: str) -> None:
    """Refuses an argument of a public function that is not of its `kind`, which `wanted` puts in words."""
    if not isinstance(value, kind):
        given = "None" if value is None else f"of type {type(value).__name__}"
        raise InputError(f"The argument {name} is {given}. Give {wanted}.")


def mm(length: float) -> str:
    """A length for a message. The command line adds inches to this form for an inch design."""
    return f"{length:.4f}".rstrip("0").rstrip(".") + " mm" if abs(length) >= 1e-4 else f"{length:.6f} mm"


def rounded_down(length: float) -> float:
    """To 0.1 µm, and far enough below `length` that it still is when written in inches."""
    return math.floor((length - 2e-5) * 1e4) / 1e4


def rounded_up(length: float) -> float:
    return -rounded_down(-length)


def at_most(length: float) -> str:
    """An upper limit that works when it is typed in."""
    return mm(rounded_down(length))


def at_least(length: float) -> str:
    """A lower limit, likewise."""
    return mm(rounded_up(length))
