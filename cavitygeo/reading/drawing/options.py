"""What the user says about reading a drawing, on the command line or in a design."""

from dataclasses import dataclass

from cavitygeo import findings
from cavitygeo.findings import Value
from cavitygeo.units import Units

_KEYS = {"units": "outline_units", "scale": "outline_scale"}


@dataclass(frozen=True, kw_only=True)
class DrawingOptions:
    """How to read a drawing.

    Each option is None where the drawing is to tell. `scale` is how many times its size the part is drawn.
    `design_units` are those of the design that gives these options as keys, and None for the command line. A design
    is `pinned` if it has the drawing's checksum. Steel may have been cut from it, so whatever else the drawing
    suggests, it keeps its cavity and gets a warning.
    """

    pick: int | None = None
    units: Units | None = None
    scale: float | None = None
    internal: bool | None = None
    design_units: Units | None = None
    pinned: bool = False

    def named(self, option: str, value: Value = None) -> str:
        """A field for an option as this user gives it: `--scale 2:1`, or `gear.outline_scale = "2:1"`."""
        return findings.named(*self._setting(option, value))

    def fixed(self, option: str, value: Value) -> str:
        """Like `named`, for the value that ends the finding."""
        return findings.fixed(*self._setting(option, value))

    @property
    def any_pick(self) -> str:
        """The fields that ask for a number from a list."""
        return self.named("pick") + findings.either(" = NUMBER" if self.design_units else " NUMBER", "")

    def name(self, option: str) -> str:
        """The key or the option by which this user gives it."""
        return f"gear.{_KEYS.get(option, option)}" if self.design_units else f"--{option}"

    def _setting(self, option: str, value: Value) -> tuple[str, Value]:
        return (
            ("--external", True) if value is False and not self.design_units else (self.name(option), value)
        )
