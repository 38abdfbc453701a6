"""The one family of errors, and how a message writes a length."""

import math


class CavitygeoError(Exception):
    """Base of every error that cavitygeo raises on purpose. Its text is meant for the user."""


class InputError(CavitygeoError):
    """Bad input. The message names the key or row, and what would work."""


class CheckError(CavitygeoError):
    """A result failed its own check, so nothing was written."""


class MachineError(CavitygeoError):
    """The computer is in the way: a missing library, a full disk, a locked file."""


def mm(length: float) -> str:
    """A length for a message. The command line adds inches to this form for an inch design."""
    return f"{length:.4f}".rstrip("0").rstrip(".") + " mm" if abs(length) >= 1e-4 else f"{length:.6f} mm"


def at_most(length: float) -> str:
    """An upper limit, rounded down far enough that typing it in, in mm or inches, works."""
    return mm(max(math.floor((length - 2e-5) * 1e4) / 1e4, 0.0))


def at_least(length: float) -> str:
    """A lower limit, rounded up likewise."""
    return mm(math.ceil((length + 2e-5) * 1e4) / 1e4)
