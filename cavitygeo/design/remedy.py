"""A refusal with all that the user needs to get past it: likely slips, and every limit at once."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from cavitygeo.design.design import Design, changed
from cavitygeo.design.diagnostics.slips import SLIP
from cavitygeo.errors import CavitygeoError, InputError, LimitError
from cavitygeo.findings import Wording

_MOST_LIMITS = 10


@contextmanager
def explained(design: Design, make: Callable[[Design], object]) -> Iterator[None]:
    """Completes a refusal raised inside. `make` repeats the work on a design that follows its limit."""
    try:
        yield
    except InputError as error:
        lines = _all_limits(design, error, make) if isinstance(error, LimitError) else [error.text]
        slips = [w for w in design.warnings if w.startswith(SLIP) and w not in error.text]
        raise error.reworded("\n".join([*slips, *lines])) from None


def _all_limits(design: Design, error: LimitError, make: Callable[[Design], object]) -> list[str]:
    lines, values = [error.text], error.remedy
    for _ in range(_MOST_LIMITS):
        values[error.key] = Wording(design.units).of(error.limit).split()[0]
        try:
            make(changed(design, values))
        except CavitygeoError as following:
            lines.append(f"With that changed: {following.text}")
            if not isinstance(following, LimitError):
                break
            error = following
        else:
            if lines[1:]:
                together = ", ".join(f"{key} = {value}" for key, value in values.items())
                lines.append(f"These meet every limit at once: {together}.")
            break
    return lines
