"""The options that `fit`, `inspect` and `recut` share."""

import math
from collections.abc import Sequence
from dataclasses import replace
from numbers import Real
from pathlib import Path
from typing import TYPE_CHECKING

from cavitygeo.api.arguments import as_units, require_number
from cavitygeo.api.result import PathLike
from cavitygeo.design.design import Design
from cavitygeo.errors import InputError, refusal, require_type
from cavitygeo.findings import at_most, either, mm, named
from cavitygeo.mold import Mold

if TYPE_CHECKING:
    from cavitygeo.measure.options import MeasuringOptions
    from cavitygeo.measure.steel.as_cut import Steel

_FOR_STEEL = {f"--{name}": f"--steel-{name}" for name in ("units", "probe-radius", "pick", "first-tooth")}


def options_of(
    design: Design,
    units: str | None,
    probe_radius: float,
    pick: int | None,
    first_tooth: float | Sequence[float] | None,
    files: int = 1,
) -> "MeasuringOptions":
    from cavitygeo.measure.options import MeasuringOptions

    require_type("probe_radius", probe_radius, Real, "a length in mm")
    if pick is not None:
        require_number("pick", pick, 1, 10**6, whole=True)
    if not 0 <= probe_radius <= design.part.tooth_size:
        raise refusal(
            "out-of-range",
            f"{named('--probe-radius')} of {mm(probe_radius)} does not fit between these teeth. "
            f"Give the radius, not the diameter, from 0 to {at_most(design.part.tooth_size)}.",
        )
    angles = (
        [] if first_tooth is None else first_tooth if isinstance(first_tooth, Sequence) else [first_tooth]
    )
    for angle in angles:
        require_number("first_tooth", angle, -360, 360)
    if len(angles) not in (0, 1, files):
        raise refusal(
            "conflicting-options",
            f"{named('--first-tooth')} is given {len(angles)} times. Give it once, or once for each scan.",
        )
    return MeasuringOptions(
        units=as_units(units),
        probe_radius=float(probe_radius),
        pick=pick,
        first_tooth=tuple(map(math.radians, angles)),
    )


def steel_of(
    mold: Mold,
    file: PathLike | None,
    parts: "MeasuringOptions",
    units: str | None,
    probe_radius: float | None,
    pick: int | None,
    first_tooth: float | None,
) -> "Steel | None":
    """The steel of `fit`, which has options of its own: it is seldom measured as the `parts` are."""
    from cavitygeo.measure.steel.as_cut import read_steel

    require_type("steel_units", units, str | None, '"mm" or "inch"')
    for name, number in {"steel_probe_radius": probe_radius, "steel_pick": pick}.items():
        require_type(name, number, Real | None, "a number")
    require_type("steel_first_tooth", first_tooth, Real | None, "an angle in degrees")
    if file is None:
        for option, value in zip(_FOR_STEEL.values(), (units, probe_radius, pick, first_tooth), strict=True):
            if value is not None:
                remedy = either(f"Add {named('--steel')} FILE", "Add the steel's file")
                text = f"{named(option)} tells how to read the steel. {remedy}, or leave it out."
                raise refusal("conflicting-options", text)
        return None
    path = Path(file)
    if parts.probe_radius and probe_radius is None and path.suffix.lower() != ".dxf":
        raise refusal(
            "missing-option",
            f"{named('--probe-radius')} is for the parts only. {either('Add', 'Fill in')} "
            f"{named('--steel-probe-radius')} for the steel's scan: its probe's radius, or 0 if its points lie on the "
            "surface.",
            "--steel-probe-radius",
        )
    try:
        steel = read_steel(mold, path, options_of(mold.design, units, probe_radius or 0.0, pick, first_tooth))
    except InputError as error:
        raise error.changed(error.finding.renamed(_FOR_STEEL)) from None
    return replace(steel, findings=tuple(finding.renamed(_FOR_STEEL) for finding in steel.findings))
