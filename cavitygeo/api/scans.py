"""The options that `fit` and `inspect` share."""

import math
from collections.abc import Sequence
from numbers import Real
from typing import TYPE_CHECKING

from cavitygeo.api.arguments import as_units, require_number
from cavitygeo.design.design import Design
from cavitygeo.errors import InputError, at_most, mm, require_type

if TYPE_CHECKING:
    from cavitygeo.measure.inputs import Reading


def reading_of(
    design: Design,
    units: str | None,
    probe_radius: float,
    pick: int | None,
    first_tooth: float | Sequence[float] | None,
    files: int = 1,
) -> "Reading":
    from cavitygeo.measure.inputs import Reading

    require_type("probe_radius", probe_radius, Real, "a length in mm")
    if pick is not None:
        require_number("pick", pick, 1, 10**6, whole=True)
    if not 0 <= probe_radius <= design.part.module:
        raise InputError(
            f"--probe-radius of {mm(probe_radius)} does not fit between these teeth. "
            f"Give the radius, not the diameter, from 0 to {at_most(design.part.module)}."
        )
    angles = (
        [] if first_tooth is None else first_tooth if isinstance(first_tooth, Sequence) else [first_tooth]
    )
    for angle in angles:
        require_number("first_tooth", angle, -360, 360)
    if len(angles) not in (0, 1, files):
        raise InputError(f"--first-tooth is given {len(angles)} times. Give it once, or once for each scan.")
    return Reading(
        units=as_units(units),
        probe_radius=float(probe_radius),
        pick=pick,
        first_tooth=tuple(map(math.radians, angles)),
    )
