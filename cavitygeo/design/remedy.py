"""A refusal with all that the user needs to get past it: likely slips, and every limit at once."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace

from cavitygeo.design.design import Design, changed
from cavitygeo.design.diagnostics.slips import LIKELY_SLIP
from cavitygeo.errors import CavitygeoError, InputError
from cavitygeo.findings import Finding, Wording, is_length, named

_MOST_LIMITS = 10


@contextmanager
def explained(design: Design, make: Callable[[Design], object]) -> Iterator[None]:
    """Completes a refusal raised inside. `make` repeats the work on a design that follows its limit."""
    try:
        yield
    except InputError as error:
        slips = [finding for finding in design.findings if finding.code == LIKELY_SLIP]
        raise error.changed(_with_all_limits(design, error.finding, make), slips) from None


def _with_all_limits(design: Design, finding: Finding, make: Callable[[Design], object]) -> Finding:
    """A limit that is met may bring the next to light. The fix of the result meets them all."""
    values = _limits(finding)
    if not values:
        return finding
    lines = [finding.text]
    for _ in range(_MOST_LIMITS):
        try:
            make(changed(design, {key: Wording().of(limit) for key, limit in values.items()}))
        except CavitygeoError as following:
            lines.append(f"With that changed: {following.finding.text}")
            if not _limits(following.finding):
                break
            values |= _limits(following.finding)
        else:
            if lines[1:]:
                typed = Wording(design.units).value
                together = ", ".join(named(key, typed(limit)) for key, limit in values.items())
                lines.append(f"These meet every limit at once: {together}.")
            break
    return replace(finding, text="\n".join(lines), fix=values)


def _limits(finding: Finding) -> dict[str, str]:
    """The lengths that its fix gives to keys of the design, as fields."""
    fix = finding.fix or {}
    return {key: str(value) for key, value in fix.items() if is_length(value) and not key.startswith("--")}
