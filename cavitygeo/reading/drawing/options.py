"""What the user says about reading a drawing, on the command line or in a design."""

from dataclasses import dataclass

from cavitygeo.units import Units

_KEYS = {"units": "outline_units", "scale": "outline_scale"}


@dataclass(frozen=True, kw_only=True)
class DrawingOptions:
    """Each is None where the drawing is to tell. `scale` is how many times its size the part is drawn.

    `design_units` are those of the design that gives these options as keys, and None for the command line.
    A design is `pinned` if it has the drawing's checksum. Steel may have been cut from it, so whatever else
    the drawing suggests, it keeps its cavity and gets a warning.
    """

    pick: int | None = None
    units: Units | None = None
    scale: float | None = None
    internal: bool | None = None
    design_units: Units | None = None
    pinned: bool = False

    def spelled(self, option: str, value: str | bool) -> str:
        """How this user gives an option: `--scale 2:1`, or `gear.outline_scale = "2:1"`."""
        if self.design_units is None:
            if isinstance(value, bool):
                return "--internal" if value else "--external"
            return f"--{option} {value}"
        text = str(value).lower() if isinstance(value, bool) else f'"{value}"' if option in _KEYS else value
        return f"gear.{_KEYS.get(option, option)} = {text}"
