"""The commented design file of a gear that was found in a drawing or a scan."""

from collections.abc import Sequence
from textwrap import wrap
from typing import TYPE_CHECKING

from cavitygeo.files import printable
from cavitygeo.findings import Finding, Wording
from cavitygeo.report.new.view import RELIEF_KEYS, Keys, design_units, pitch_row, summary, toml_value
from cavitygeo.units import Units

if TYPE_CHECKING:
    from cavitygeo.measure.identify.gear import Identified
    from cavitygeo.measure.identify.involute import Involute

_REST = """
[shrinkage]                  # (cavity - part) / cavity
uniform = "2%"               # PLACEHOLDER, not from the file. Put in your own plastic's rate.
# Or, for a whole gear, four rates: diameter, depth, thickness_root and thickness_tip.
# "cavitygeo new" without --from writes a design that shows every section.
"""


def gear_keys(found: "Identified", involute: "Involute") -> Keys:
    """The keys of `[gear]`, in the design's units."""
    gear, pitch, units = involute.gear, involute.candidate, design_units(found)

    def length(size: float) -> float:
        return float(units.number(size))

    in_mm = pitch.key == "circular_pitch" and not pitch.inch
    keys: Keys = {
        "teeth": gear.teeth,
        **({"internal": True} if gear.internal else {}),
        pitch.key: round(pitch.value / units.scale, 8) if in_mm else pitch.value,
        "pressure_angle": gear.pressure_angle,
        **({"helix_angle": gear.helix_angle, "hand": gear.hand} if gear.hand else {}),
        "profile_shift": gear.profile_shift,
        "tooth_thickness": length(gear.tooth_thickness),
        "tip_diameter": length(gear.tip_diameter),
        "root_diameter": length(gear.root_diameter),
    }
    radius = length(gear.root_radius) if gear.root_radius >= 0.005 else 0
    keys |= {"root_radius": radius} if gear.root == "radius" else {"root": gear.root}
    if gear.root == "trochoid":
        keys["rack_tip_radius"] = radius
    keys["tip_radius"] = length(gear.tip_radius) if gear.tip_radius >= 0.005 else 0
    if gear.tip_relief:
        keys |= {key: length(getattr(gear, key)) for key in RELIEF_KEYS[:2]} | {
            RELIEF_KEYS[2]: gear.tip_relief_form
        }
    if found.bore_diameter:
        keys["bore_diameter"] = length(found.bore_diameter)
    if found.outer_diameter:
        keys["outer_diameter"] = length(found.outer_diameter)
    if found.face_width:
        keys["face_width"] = length(found.face_width)
    return keys


def design_text(found: "Identified", keys: Keys, findings: Sequence[Finding]) -> str:
    units = design_units(found)
    notes = [f"Read from {found.path.name} by cavitygeo new --from.", *summary(found)]
    notes += [f"Warning: {finding.text}" for finding in findings]
    lines = [f"# {line}" for note in notes for line in wrap(printable(Wording(units).of(note)), 108)]
    lines += ["", f'units = "{units.value}"', "", "[gear]                       # the finished plastic part"]
    remarks = {"module": "always mm", "outline": "keep it with this file"}
    remarks["bore_outline"] = "its bore is not round; keep it with this file"
    if found.involute:
        remarks["tooth_thickness"] = (
            f"at the pitch circle; a thinning of {units.number(found.involute.gear.thinning)}"
        )
    if found.size.unit_assumed:
        remarks["outline_units"] = remarks["tip_diameter"] = "check it: the file's units are ASSUMED"
    for key, value in keys.items():
        line = f"{key} = {toml_value(value)}"
        lines.append(f"{line:28} # {remarks[key]}" if key in remarks else line)
    if not found.face_width:
        example = f"face_width = {0.25 if units is Units.INCH else 6}"
        lines.append(f"# {example:26} # the file does not show it")
    if found.involute and not found.objection and found.involute.others:
        lines += ["", "# A flank fixes only module times the cosine of the pressure angle. Other readings:"]
        for other in found.involute.others:
            size, angle, shift, thickness, moved = pitch_row(other, units)
            lines.append(
                f"#   {size}, {angle}, shift {shift}, thickness {thickness}: "
                f"moves the flank by {moved} {units.fine_symbol}"
            )
    return "\n".join([*lines, _REST])
