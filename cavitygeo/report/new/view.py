"""What `new --from` found: as sentences, a JSON object and tables."""

import json
import math
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from cavitygeo.findings import Finding, either, microns, named
from cavitygeo.report.common.data import Data
from cavitygeo.report.common.table import Table, label
from cavitygeo.report.common.view import View
from cavitygeo.units import Units

if TYPE_CHECKING:
    from cavitygeo.measure.identify.gear import Identified
    from cavitygeo.measure.identify.pitch import PitchCandidate

Keys = dict[str, str | float]

RELIEF_KEYS = ("tip_relief", "tip_relief_diameter", "tip_relief_form")
_COARSE = 0.02  # Chords that sag by more than this share of the module may be meant as flats.
_NOTICED_SAG = 5e-5  # In mm. Less is the rounding of any file.
_FAR_OFF = 0.002  # In mm, and as a share of the module. A file that is farther off by both is remarked on.
_NEXT = "The shrinkage of 2% is a placeholder. Put in your own{} before you build."


def design_units(found: "Identified") -> Units:
    inch = found.size.unit == Units.INCH.scale
    if found.involute and not found.objection:
        inch = found.involute.candidate.inch or (inch and not found.involute.candidate.standard)
    return Units.INCH if inch else Units.MM


def toml_value(value: str | float) -> str:
    if isinstance(value, str | bool):
        return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
    return f"{value:z.8f}".rstrip("0").rstrip(".")


def pitch_row(pitch: "PitchCandidate", units: Units) -> tuple[str, ...]:
    """One pitch and pressure angle that give the flank, in cells."""
    gear, unit = pitch.gear, ""
    if pitch.key == "circular_pitch" and pitch.inch != (units is Units.INCH):
        unit = " in" if pitch.inch else " millimeters"
    return (
        f"{pitch.key.replace('_', ' ')} {pitch.value:.7g}{unit}",
        f"{gear.pressure_angle:g}°",
        f"{gear.profile_shift:zg}",
        units.number(gear.tooth_thickness),
        units.fine(pitch.moved),
    )


def summary(found: "Identified") -> list[str]:
    """How the design relates to the file, in sentences."""
    involute = found.involute
    if found.objection or not involute:
        teeth = (
            f" It has {found.teeth} teeth{'' if found.whole else ' to the full circle'}."
            if found.teeth
            else ""
        )
        return [f"The design takes the outline as drawn, and no involute gear.{teeth} {found.objection}"]
    flank, tip, root = (microns(involute.off[zone], 2) for zone in ("flank", "tip", "root"))
    lines = [
        f"{'The file' if found.has_contour else 'The mean tooth of the scan'} lies within {flank} of this gear on the "
        f"flanks, {tip} at the tips and {root} in the roots."
    ]
    if found.has_contour:
        lines[0] += " The gear lies as near to the file."
    else:
        lines.append(
            f"Its points lie {microns(involute.rms, 2)} rms from it, without {involute.strays} strays among the "
            "teeth. These are the sizes of the scanned part, with its errors, and not those of its drawing."
        )
    if involute.sag > _NOTICED_SAG:
        lines.append(
            f"Short lines count by their ends. Between those, they lie up to {microns(involute.sag, 2)} from it."
        )
    if found.face_width:
        teeth = "helical" if involute.gear.helix_angle else "straight"
        kind = "a ring" if involute.gear.internal else "an external gear"
        return [*lines, f"It is {kind} with {teeth} teeth. The sizes are those of the mesh at mid-face."]
    if involute.gear.internal:
        return [*lines, "It is taken as a ring with straight teeth: one section cannot show a helix."]
    return [
        *lines,
        "It is taken as an external spur gear: one section cannot show a helix. "
        f"For a ring, {either('add', 'read it again under Open with')} {named('--internal')}.",
    ]


def cautions(found: "Identified") -> Iterator[Finding]:
    """What a user should check before trusting an involute design."""
    if found.objection or not (involute := found.involute):
        return
    gear, name = involute.gear, found.path.name
    as_drawn = "To mold it as drawn, " + either(
        "use gear.outline instead.", "read it again under Open, and keep the contour."
    )
    if not involute.candidate.standard:
        yield Finding(
            "no-standard-pitch",
            "No standard pitch and pressure angle give this flank. It is written as "
            f"{pitch_row(involute.candidate, Units.MM)[0]} at {gear.pressure_angle:.2f}°; compare the other readings "
            "with the drawing.",
        )
    if not found.whole:
        yield Finding(
            "sector-only", f"{name} shows only a sector. The design is the whole gear of {gear.teeth} teeth."
        )
    if gear.tip_relief and not found.has_contour:
        text = (
            "The flanks fall back toward the tips, which is written as tip relief. If the drawing has none, it is "
            "wear or an error of the part: delete those keys."
        )
        yield Finding("relief-or-wear", text, "gear.tip_relief")
    for zone in involute.unsure:
        text = f"The {zone} radius rests on one point of each tooth side, so the file may mean a chamfer."
        yield Finding("radius-or-chamfer", text, f"gear.{zone}_radius")
    if involute.sag > _COARSE * gear.module:
        yield Finding(
            "coarse-chords",
            f"{name} is drawn in long chords, which lie up to {microns(involute.sag)} from this design between "
            f"their ends. {as_drawn}",
        )
    worst = max(involute.off, key=lambda zone: involute.off[zone])
    scatter = 0.0 if found.has_contour else involute.rms
    if involute.off[worst] > max(_FAR_OFF, _FAR_OFF * gear.module, scatter):
        text = f"The {worst} in {name} lies up to {microns(involute.off[worst])} from this design's."
        yield Finding("off-the-involute", f"{text} {as_drawn}" if found.has_contour else text)


def identified_view(found: "Identified", keys: Keys, findings: Sequence[Finding]) -> View:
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
        "files": [],
        "findings": findings,
    }
    rows: list[tuple[str, ...]] = [
        (label(k), v if isinstance(v, str) else toml_value(v)) for k, v in keys.items()
    ]
    tables = [Table("The gear in the file", ("", units.symbol), rows)]
    if involute:
        data["distance"] = {**involute.off, "rms": involute.rms, "chord_sag": involute.sag}
    if involute and not found.objection:
        sizes = ("tip_diameter", "root_diameter", "base_diameter", "root", "root_radius", "tip_radius")
        data["gear"] = {
            **_pitch_data(involute.candidate),
            **{key: getattr(involute.gear, key) for key in ("teeth", *sizes)},
            **{key: getattr(involute.gear, key) if involute.gear.tip_relief else None for key in RELIEF_KEYS},
            "internal": involute.gear.internal,
            "bore_diameter": found.bore_diameter,
            "outer_diameter": found.outer_diameter,
            "face_width": found.face_width,
            "helix_angle": involute.gear.helix_angle if found.face_width else None,
            "hand": involute.gear.hand,
        }
        data["center"] = [involute.pose.center.real, involute.pose.center.imag]
        data["rotation"] = math.degrees(involute.pose.numbered(involute.gear.teeth, 0).rotation)
        data["readings"] = [_pitch_data(other) for other in involute.others]
        header = (
            "Pitch",
            "Angle",
            "Shift",
            f"Thickness, {units.symbol}",
            f"Flank moves, {units.fine_symbol}",
        )
        tables.append(Table("Other readings", header, [pitch_row(other, units) for other in involute.others]))
    next_step = _NEXT.format("" if found.face_width else ", and the face width,")
    return View("New design", data, units, tables, [*summary(found), next_step])


def _pitch_data(pitch: "PitchCandidate") -> Data:
    keys = ("module", "pressure_angle", "profile_shift", "tooth_thickness", "thinning")
    return {
        **{key: getattr(pitch.gear, key) for key in keys},
        "diametral_pitch": pitch.value if pitch.key == "diametral_pitch" else None,
        "circular_pitch": pitch.gear.module * math.pi if pitch.key == "circular_pitch" else None,
        "standard": pitch.standard,
        "flank_moved": pitch.moved,
    }
