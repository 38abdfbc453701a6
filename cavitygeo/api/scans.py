"""The options that `fit`, `inspect` and `recut` share."""

import math
from collections.abc import Sequence
from dataclasses import replace
from numbers import Real
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from cavitygeo.api.arguments import as_units, require_number
from cavitygeo.api.result import PathLike
from cavitygeo.design.design import Design
from cavitygeo.errors import InputError, refusal, require_type
from cavitygeo.findings import at_most, either, mm, named
from cavitygeo.measure.options import MeasuringOptions
from cavitygeo.mold import Mold

if TYPE_CHECKING:
    from cavitygeo.measure.steel.as_cut import Steel

TEMPERATURES = (-40, 120)  # In °C. Beyond them one expansion does not hold even roughly.
_FOR_STEEL = {
    f"--{name}": f"--steel-{name}" for name in ("units", "probe-radius", "pick", "first-tooth", "stylus")
}
_WIDEST_GAP = 2.5  # In tooth sizes. A larger ball rides on the tips, and touches no flank.


class ScanArguments(NamedTuple):
    """The arguments that say how to read a scan, as they were given."""

    units: str | None
    probe_radius: float | None
    pick: int | None
    first_tooth: float | Sequence[float] | None
    stylus: float | None = None

    @property
    def given(self) -> list[str]:
        """Those that have a value, by their names on the command line."""
        return [option for option, value in zip(_FOR_STEEL, self, strict=True) if value not in (None, ())]

    def checked(self, design: Design, files: int = 1) -> MeasuringOptions:
        """The options for so many `files` of this design."""
        require_type("probe_radius", self.probe_radius, Real, "a length in mm")
        probe = float(self.probe_radius or 0)
        if self.pick is not None:
            require_number("pick", self.pick, 1, 10**6, whole=True)
        if not 0 <= probe <= design.part.tooth_size:
            raise refusal(
                "out-of-range",
                f"{named('--probe-radius')} of {mm(probe)} does not fit between these teeth. "
                f"Give the radius, not the diameter, from 0 to {at_most(design.part.tooth_size)}.",
            )
        angles = () if self.first_tooth is None else self.first_tooth
        angles = angles if isinstance(angles, Sequence) else [angles]
        for angle in angles:
            require_number("first_tooth", angle, -360, 360)
        if len(angles) not in (0, 1, files):
            text = (
                f"{named('--first-tooth')} is given {len(angles)} times. Give it once, or once for each scan."
            )
            raise refusal("conflicting-options", text)
        radians = tuple(map(math.radians, angles))
        return MeasuringOptions(
            units=as_units(self.units),
            probe_radius=probe,
            stylus=self._stylus(design),
            pick=self.pick,
            first_tooth=radians,
        )

    def _stylus(self, design: Design) -> float | None:
        require_type("stylus", self.stylus, Real | None, "a length in mm")
        if self.stylus is None:
            return None
        if self.probe_radius:
            raise refusal(
                "conflicting-options",
                f"{named('--stylus')} is for points that the machine has corrected, and {named('--probe-radius')} "
                "for points that are the ball's center. Give only one of them.",
            )
        stylus, largest = float(self.stylus), _WIDEST_GAP * design.part.tooth_size
        if not 0 <= stylus <= largest:
            raise refusal(
                "out-of-range",
                f"{named('--stylus')} of {mm(stylus)} does not fit between these teeth. "
                f"Give the ball's diameter, from 0 to {at_most(largest)}.",
            )
        return stylus


def tester_files(paths: Sequence[Path]) -> list[Path]:
    """Those of the files that a gear tester wrote."""
    from cavitygeo.reading.tester.klingelnberg import is_tester_file

    return list(filter(is_tester_file, paths))


def with_temperature(
    options: MeasuringOptions, design: Design, measured_at: float | None
) -> MeasuringOptions:
    """The options for parts that were measured at so many °C. A plastic of unknown expansion is refused."""
    from cavitygeo.measure.temperature import thermal_expansion

    if measured_at is None:
        return options
    require_number("measured_at", measured_at, *TEMPERATURES)
    thermal_expansion(design)
    return replace(options, measured_at=float(measured_at))


def steel_of(
    mold: Mold, file: PathLike | None, parts: MeasuringOptions, own: ScanArguments
) -> "Steel | None":
    """The steel of `fit`, which has arguments of its `own`: it is seldom measured as the `parts` are."""
    from cavitygeo.measure.steel.as_cut import read_steel

    require_type("steel_units", own.units, str | None, '"mm" or "inch"')
    require_type("steel_probe_radius", own.probe_radius, Real | None, "a number")
    require_type("steel_stylus", own.stylus, Real | None, "a length in mm")
    require_type("steel_pick", own.pick, Real | None, "a number")
    require_type("steel_first_tooth", own.first_tooth, Real | None, "an angle in degrees")
    if file is None and own.given:
        remedy = either(f"Add {named('--steel')} FILE", "Add the steel's file")
        text = f"{named(_FOR_STEEL[own.given[0]])} tells how to read the steel. {remedy}, or leave it out."
        raise refusal("conflicting-options", text)
    if file is None:
        return None
    path = Path(file)
    if (
        parts.probe_radius
        and own.probe_radius is None
        and own.stylus is None
        and path.suffix.lower() != ".dxf"
    ):
        raise refusal(
            "missing-option",
            f"{named('--probe-radius')} is for the parts only. {either('Add', 'Fill in')} "
            f"{named('--steel-probe-radius')} for the steel's scan: its probe's radius, or 0 if its points lie on the "
            "surface.",
            "--steel-probe-radius",
        )
    try:
        steel = read_steel(
            mold, path, own._replace(probe_radius=own.probe_radius or 0.0).checked(mold.design)
        )
    except InputError as error:
        raise error.changed(error.finding.renamed(_FOR_STEEL)) from None
    return replace(steel, findings=tuple(finding.renamed(_FOR_STEEL) for finding in steel.findings))
