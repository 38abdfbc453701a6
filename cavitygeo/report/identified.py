"""What `new --from` found: as a commented design file, a JSON object and tables."""

import json
import math
from textwrap import wrap
from typing import TYPE_CHECKING

from cavitygeo.findings import Wording
from cavitygeo.report.common.data import Data
from cavitygeo.report.common.table import Table, label
from cavitygeo.report.common.view import View
from cavitygeo.units import Units

if TYPE_CHECKING:
    from cavitygeo.measure.identify.gear import Identified
    from cavitygeo.measure.identify.involute import Involute
    from cavitygeo.measure.identify.pitch import PitchReading

Keys = dict[str, str | float]

_REST = """
[shrinkage]                  # (cavity - part) / cavity
uniform = "2%"               # PLACEHOLDER, not from the file. Put in your own plastic's rate.
# Or, for a whole gear, four rates: diameter, depth, thickness_root and thickness_tip.
# "cavitygeo new" without --from writes a design that shows every section.
"""
_RELIEF = ("tip_relief", "tip_relief_diameter", "tip_relief_form")
_COARSE = 0.02  # Chords that sag by more than this share of the module may be meant as flats.
_NEXT = "The shrinkage of 2% is a placeholder. Put in your own, and the face width, before you build."


def design_units(found: "Identified") -> Units:
    inch = found.size.unit == Units.INCH.scale
    if found.involute and not found.objection:
        inch = found.involute.reading.inch or (inch and not found.involute.reading.standard)
    return Units.INCH if inch else Units.MM


def gear_keys(found: "Identified", involute: "Involute") -> Keys:
    """The keys of `[gear]`, in the design's units."""
    gear, reading, units = involute.gear, involute.reading, design_units(found)

    def length(size: float) -> float:
        return float(units.number(size))

    in_mm = reading.key == "circular_pitch" and not reading.inch
    keys: Keys = {
        "teeth": gear.teeth,
        **({"internal": True} if gear.internal else {}),
        reading.key: round(reading.value / units.scale, 8) if in_mm else reading.value,
        "pressure_angle": gear.pressure_angle,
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
        keys |= {key: length(getattr(gear, key)) for key in _RELIEF[:2]} | {_RELIEF[2]: gear.tip_relief_form}
    if found.bore_diameter:
        keys["bore_diameter"] = length(found.bore_diameter)
    if found.outer_diameter:
        keys["outer_diameter"] = length(found.outer_diameter)
    return keys


def design_text(found: "Identified", keys: Keys, warnings: list[str]) -> str:
    units = design_units(found)
    notes = [f"Read from {found.path.name} by cavitygeo new --from.", *_findings(found)]
    notes += [f"Warning: {warning}" for warning in warnings]
    lines = [f"# {line}" for note in notes for line in wrap(_plain(Wording(units).of(note)), 108)]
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
        line = f"{key} = {_value(value)}"
        lines.append(f"{line:28} # {remarks[key]}" if key in remarks else line)
    lines.append(
        f"# {'face_width = ' + ('0.25' if units is Units.INCH else '6'):26} # the file does not show it"
    )
    if found.involute and not found.objection and found.involute.others:
        lines += ["", "# A flank fixes only module times the cosine of the pressure angle. Other readings:"]
        for other in found.involute.others:
            pitch, angle, shift, thickness, moved = _row(other, units)
            lines.append(
                f"#   {pitch}, {angle}, shift {shift}, thickness {thickness}: "
                f"moves the flank by {moved} {units.fine_symbol}"
            )
    return "\n".join([*lines, _REST])


def _plain(text: str) -> str:
    """A comment cannot hold line ends or other control characters."""
    return "".join(c if c.isprintable() else "?" for c in text)


def _value(value: str | float) -> str:
    if isinstance(value, str | bool):
        return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
    return f"{value:z.8f}".rstrip("0").rstrip(".")


def _row(reading: "PitchReading", units: Units) -> tuple[str, ...]:
    gear = reading.gear
    unit = (" in" if reading.inch else " millimeters") * (
        reading.key == "circular_pitch" and reading.inch != (units is Units.INCH)
    )
    return (
        f"{reading.key.replace('_', ' ')} {reading.value:.7g}{unit}",
        f"{gear.pressure_angle:g}°",
        f"{gear.profile_shift:zg}",
        units.number(gear.tooth_thickness),
        units.fine(reading.moved),
    )


def _findings(found: "Identified") -> list[str]:
    involute = found.involute
    if found.objection or not involute:
        teeth = f" It has {found.teeth} teeth{'' if found.whole else ' to the full circle'}." * bool(
            found.teeth
        )
        return [f"The design takes the outline as drawn, and no involute gear.{teeth} {found.objection}"]
    flank, tip, root = (f"{involute.off[zone] * 1e3:.2f} µm" for zone in ("flank", "tip", "root"))
    lines = [
        f"{'The file' if found.has_contour else 'The mean tooth of the scan'} lies within {flank} of this gear on the "
        f"flanks, {tip} at the tips and {root} in the roots."
    ]
    if found.has_contour:
        lines[0] += " The gear lies as near to the file."
    if not found.has_contour:
        lines.append(
            f"Its points lie {involute.rms * 1e3:.2f} µm rms from it, without {involute.strays} strays among the "
            "teeth. These are the sizes of the scanned part, with its errors, and not those of its drawing."
        )
    if involute.sag > 5e-5:
        lines.append(
            f"Short lines count by their ends. Between those, they lie up to {involute.sag * 1e3:.2f} µm from it."
        )
    if involute.gear.internal:
        return [*lines, "It is taken as a ring with straight teeth: one section cannot show a helix."]
    return [
        *lines,
        "It is taken as an external spur gear: one section cannot show a helix. For a ring, add --internal.",
    ]


def cautions(found: "Identified") -> list[str]:
    """What a user should check before trusting an involute design."""
    if found.objection or not (involute := found.involute):
        return []
    gear, warnings = involute.gear, []
    if not involute.reading.standard:
        pitch = _row(involute.reading, Units.MM)[0]
        warnings.append(
            f"No standard pitch and pressure angle give this flank. It is written as {pitch} "
            f"at {gear.pressure_angle:.2f}°; compare the other readings with the drawing."
        )
    if not found.whole:
        warnings.append(
            f"{found.path.name} shows only a sector. The design is the whole gear of {gear.teeth} teeth."
        )
    if gear.tip_relief and not found.has_contour:
        warnings.append(
            "The flanks fall back toward the tips, which is written as tip relief. If the drawing has none, it is "
            "wear or an error of the part: delete those keys."
        )
    for name in involute.unsure:
        warnings.append(
            f"The {name} radius rests on one point of each tooth side, so the file may mean a chamfer."
        )
    if involute.sag > _COARSE * gear.module:
        warnings.append(
            f"{found.path.name} is drawn in long chords, which lie up to {involute.sag * 1e3:.1f} µm from this "
            "design between their ends. To mold it as drawn, use gear.outline instead."
        )
    worst = max(involute.off, key=lambda zone: involute.off[zone])
    if involute.off[worst] > max(0.002, 0.002 * gear.module, involute.rms * (not found.has_contour)):
        warnings.append(
            f"The {worst} in {found.path.name} lies up to {involute.off[worst] * 1e3:.1f} µm from this design's."
            + " To mold it as drawn, use gear.outline instead." * found.has_contour
        )
    return warnings


def identified_view(found: "Identified", keys: Keys, warnings: list[str], files: list[str]) -> View:
    units, involute = design_units(found), found.involute
    data: Data = {
        "source": str(found.path),
        "kind": "outline" if found.objection else "involute",
        "reason": found.objection,
        "units": units.value,
        "units_assumed": found.size.unit_assumed,
        "scale": found.size.scale,
        "teeth": found.teeth,
        **dict.fromkeys(("gear", "center", "rotation", "distance")),
        "readings": [],
        "files": files,
        "warnings": warnings,
    }
    rows: list[tuple[str, ...]] = [
        (label(k), v if isinstance(v, str) else _value(v)) for k, v in keys.items()
    ]
    tables = [Table("The gear in the file", ("", units.symbol), rows)]
    if involute:
        data["distance"] = {**involute.off, "rms": involute.rms, "chord_sag": involute.sag}
    if involute and not found.objection:
        sizes = ("tip_diameter", "root_diameter", "base_diameter", "root", "root_radius", "tip_radius")
        data["gear"] = {
            **_reading(involute.reading),
            **{key: getattr(involute.gear, key) for key in ("teeth", *sizes)},
            **{key: getattr(involute.gear, key) if involute.gear.tip_relief else None for key in _RELIEF},
            "internal": involute.gear.internal,
            "bore_diameter": found.bore_diameter,
            "outer_diameter": found.outer_diameter,
        }
        data["center"] = [involute.pose.center.real, involute.pose.center.imag]
        data["rotation"] = math.degrees(involute.pose.numbered(involute.gear.teeth, 0).rotation)
        data["readings"] = [_reading(other) for other in involute.others]
        header = (
            "Pitch",
            "Angle",
            "Shift",
            f"Thickness, {units.symbol}",
            f"Flank moves, {units.fine_symbol}",
        )
        tables.append(Table("Other readings", header, [_row(other, units) for other in involute.others]))
    return View("New design", data, units, tables, [*_findings(found), _NEXT])


def _reading(reading: "PitchReading") -> Data:
    keys = ("module", "pressure_angle", "profile_shift", "tooth_thickness", "thinning")
    return {
        **{key: getattr(reading.gear, key) for key in keys},
        "diametral_pitch": reading.value if reading.key == "diametral_pitch" else None,
        "circular_pitch": reading.gear.module * math.pi if reading.key == "circular_pitch" else None,
        "standard": reading.standard,
        "flank_moved": reading.moved,
    }
