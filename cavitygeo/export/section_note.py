"""What one section cannot show: a note in a DXF on the steel's kind, lead and taper, and the same read back."""

import math
import re

from cavitygeo.geometry.gear import steel_name
from cavitygeo.geometry.sweep import Sweep
from cavitygeo.units import Units

_SIZE = r"([-+]?\d+\.\d+)"
_NOTE = re.compile(
    rf"Section of a (cavity|core) at z = {_SIZE} (mm|inch)\."
    rf"(?: Helical, so no wire can cut it: (right|left)-hand lead {_SIZE} \3\.)?"
    rf"(?: Tapered: it grows by {_SIZE} percent for each \3 of z\.)?"
)


def section_note(sweep: Sweep, z: float, internal: bool, units: Units) -> str:
    """The note in a DXF for the section at height z. A straight cavity needs none."""
    if sweep.straight and not internal:
        return ""
    unit = units.value
    note = f"Section of a {steel_name(internal)} at z = {z / units.scale:.6f} {unit}."
    if sweep.twist:
        hand, lead = "right" if sweep.twist > 0 else "left", math.tau / abs(sweep.twist) / units.scale
        note += f" Helical, so no wire can cut it: {hand}-hand lead {lead:.8f} {unit}."
    if sweep.growth:
        growth = 100 * sweep.growth / abs(sweep.factor(z)) * units.scale
        note += f" Tapered: it grows by {growth:+.10f} percent for each {unit} of z."
    return note


def noted(dxf: str) -> tuple[Sweep, bool] | None:
    """What sweeps the section in this DXF's text, and whether it is a core's. None if it has no note."""
    if not (found := _NOTE.search(dxf)):
        return None
    steel, z, unit, hand, lead, growth = found.groups()
    scale = Units(unit).scale
    twist = math.tau / float(lead) / scale * (1 if hand == "right" else -1) if float(lead or 0) else 0.0
    return Sweep(0, twist, float(growth or 0) / 100 / scale).raised(float(z) * scale), steel == "core"
