"""What the user tells about measuring files, beyond what the files say themselves."""

from dataclasses import dataclass

from cavitygeo.units import Units


@dataclass(frozen=True, kw_only=True)
class MeasuringOptions:
    """`units` override those that a file states, and `probe_radius` is in mm.

    `first_tooth` is where the first tooth lies, in radians: one angle for all scans, or one for each.
    `measured_at` is the parts' temperature in °C. `cavities` has a label for each file, or is empty.
    If `only_cavities` names any, a table's rows of other cavities are passed over.
    `stylus` is the diameter in mm of the ball behind corrected points: 0 if there was none, and None if not told.
    """

    units: Units | None = None
    probe_radius: float = 0.0
    stylus: float | None = None
    pick: int | None = None
    first_tooth: tuple[float, ...] = ()
    keep_ends: bool = False
    drop_outliers: bool = False
    caliper: bool = False
    form: bool = False
    measured_at: float | None = None
    cavities: tuple[str, ...] = ()
    only_cavities: tuple[str, ...] = ()
