"""A scan's file with the options for it, inspected."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from cavitygeo.compensation.cavity import make_cavity, part_outline
from cavitygeo.design.design import Design
from cavitygeo.errors import InputError
from cavitygeo.findings import mm
from cavitygeo.geometry.drawn import DrawnGear
from cavitygeo.geometry.sweep import Sweep
from cavitygeo.measure.form.model import without_correction
from cavitygeo.measure.inspect.drawn import DrawnInspection, inspect_drawn
from cavitygeo.measure.inspect.helix import Inspected, in_brief, inspect_levels
from cavitygeo.measure.inspect.inspection import Datum, Inspection, inspect_scan
from cavitygeo.measure.options import MeasuringOptions
from cavitygeo.measure.scan.level_search import find_levels
from cavitygeo.measure.scan.level_sizes import one_level_of_steel
from cavitygeo.measure.scan.locate import Located
from cavitygeo.mold import cavity_to_cut, sweep_of
from cavitygeo.reading.measured import read_measured
from cavitygeo.reading.points.scan import Scan
from cavitygeo.reading.text.cells import Source


def inspect_file(
    design: Design, path: Path, reading: MeasuringOptions, steel: bool, datum: Datum
) -> Inspected:
    scan = _scan(path, reading)
    gear, outline, other = design.part, part_outline(design.part, "gear"), 1.0
    if steel or design.rates:  # A part can be inspected before its shrinkage is known.
        outline, cavity = make_cavity(gear, design.shrinkage, design.cavity)
        other = cavity.gear.tip_diameter / gear.tip_diameter
        if steel:
            gear, outline, other = cavity.gear, cavity.outline, 1 / other
    probe = -reading.probe_radius if steel else reading.probe_radius
    sweep = sweep_of(design, outline) if steel else Sweep(twist=gear.twist)
    face = find_levels(scan, design, outline, sweep, reading, steel)

    involute = gear.require_involute("This inspection")

    def inspect(located: Located) -> Inspection:
        if steel and design.form:
            located = without_correction(located, outline, design.form)
        return inspect_scan(
            located, involute, outline, involute.rack_reach if steel else design.mate_reach, probe, datum
        )

    inspected, size = inspect_levels(face, inspect), face.sections[face.central].pose.size
    result = inspected.central
    result.warnings.extend(_doubts(design, result, abs(size - other) < 0.3 * abs(other - 1) > 0.001, steel))
    if steel and not face.several:
        result.warnings.extend(one_level_of_steel(face, design.cavity.taper))
    return inspected


def inspect_drawn_file(design: Design, path: Path, reading: MeasuringOptions, steel: bool) -> DrawnInspection:
    """For a design with `gear.outline`."""
    gear = make_cavity(design.part, design.shrinkage, design.cavity)[1].gear if steel else design.part
    assert isinstance(gear, DrawnGear)
    probe = -reading.probe_radius if steel else reading.probe_radius
    sweep = sweep_of(design, gear.contour) if steel else Sweep(twist=gear.twist)
    face = find_levels(_scan(path, reading), design, gear.basis, sweep, reading, steel)
    face = replace(face, findings=(*face.findings, *in_brief(face)))
    return inspect_drawn(face.mid_face(), gear, cavity_to_cut(design) if steel else gear.contour, probe)


def _scan(path: Path, reading: MeasuringOptions) -> Scan:
    scan = read_measured(path, reading.pick)
    if isinstance(scan, Source):
        raise InputError(f"{path} is a measuring table. Give inspect a scan or a DXF, or use cavitygeo fit.")
    return scan


def _doubts(design: Design, result: Inspection, other_size: bool, steel: bool) -> Iterator[str]:
    """Signs that the scan is not what the options say."""
    if steel and design.form:
        yield "The design's form correction was taken off the scan first, so deviations are from the steel as drawn."
    if other_size:
        yield (
            "This has the size of the part. Leave out --cavity."
            if steel
            else "This has the size of the cavity. For a scan of the steel, add --cavity."
        )
    measured: dict[str, Any] = result.measured
    keys = ("tip_diameter", "root_diameter", "tooth_thickness")
    gear = result.profile.gear
    off = [
        (measured[key] - getattr(gear, key)) * (gear.side if "diameter" in key else 1)
        for key in keys
        if measured[key]
    ]
    if off[2:] and abs(off[0]) > 0.04 and max(off) - min(off) < 0.2 * abs(off[0]):
        yield (
            f"Tips, roots and flanks are all off by about {mm(off[0] / 2)} a side, as a wrong probe radius makes "
            "them. Check --probe-radius."
        )
    wanted, found = design.body.bore_diameter, measured["bore_diameter"]
    if wanted and found and abs(found / wanted - 1) > 0.05:
        yield f"The circle taken for the bore measures {mm(found)}, but gear.bore_diameter is {mm(wanted)}."
