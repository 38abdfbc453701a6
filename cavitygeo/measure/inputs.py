"""Measuring files with the options for them, fitted or inspected."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import combinations
from pathlib import Path
from typing import Any

import numpy as np

from cavitygeo.compensation.cavity import make_cavity, part_outline
from cavitygeo.design.design import Design
from cavitygeo.errors import InputError
from cavitygeo.findings import mm
from cavitygeo.geometry.drawn import DrawnGear
from cavitygeo.geometry.numerics import Array
from cavitygeo.geometry.outline import Outline
from cavitygeo.geometry.sweep import Sweep
from cavitygeo.measure.form.fit import fit_form, without_correction
from cavitygeo.measure.inspect.drawn import DrawnInspection, fit_one_rate, inspect_drawn, locate_shape
from cavitygeo.measure.inspect.helix import Inspected, in_brief, inspect_levels
from cavitygeo.measure.inspect.inspection import Datum, Inspection, inspect_scan
from cavitygeo.measure.rates.core_pin import bore_remarks
from cavitygeo.measure.rates.from_scans import fit_scans
from cavitygeo.measure.rates.from_table import fit_table
from cavitygeo.measure.rates.result import Fit
from cavitygeo.measure.rates.scan_solver import expected_part
from cavitygeo.measure.rates.taper_and_lead import check_faces, fit_face, one_level_of_steel, unknown_height
from cavitygeo.measure.scan.align import Located, locate
from cavitygeo.measure.scan.level_search import read_face
from cavitygeo.measure.scan.levels import Face
from cavitygeo.measure.scan.scale import scaled
from cavitygeo.measure.scan.sections import Expected
from cavitygeo.mold import Mold, cavity_to_cut, sweep_of
from cavitygeo.reading.measured import read_measured
from cavitygeo.reading.points.scan import Scan
from cavitygeo.reading.tables.table import read_tables
from cavitygeo.reading.text.cells import Source
from cavitygeo.units import Units


@dataclass(frozen=True, kw_only=True)
class Reading:
    """How to read the files. `units` overrides what they state; `probe_radius` is in mm.

    `first_tooth` is where the first tooth lies, in radians: one angle for all scans, or one for each.
    """

    units: Units | None = None
    probe_radius: float = 0.0
    pick: int | None = None
    first_tooth: tuple[float, ...] = ()
    keep_ends: bool = False
    drop_outliers: bool = False
    caliper: bool = False
    form: bool = False


def fit_files(
    mold: Mold, paths: Sequence[Path], reading: Reading, steel: Array | None = None, cut: Face | None = None
) -> Fit:
    """`steel` are the points of a measured cavity at mid-face, and `cut` its levels."""
    contents = [read_measured(path, reading.pick) for path in paths]
    tables = [content for content in contents if isinstance(content, Source)]
    scans = [content for content in contents if isinstance(content, Scan)]
    for one, other in combinations(scans, 2):
        if np.array_equal(one.points, other.points):
            raise InputError(
                f"{one.path} and {other.path} hold the same points, which would count double. Drop one."
            )
    if tables and scans:
        raise InputError(
            f"{tables[0].path} is a table and {scans[0].path} is a scan. Fit each kind on its own."
        )
    options = {
        "--probe-radius": reading.probe_radius,
        "--first-tooth": len(reading.first_tooth),
        "--form": reading.form,
    }
    if scans:
        options = {
            "--keep-ends": reading.keep_ends,
            "--drop-outliers": reading.drop_outliers,
            "--caliper": reading.caliper,
        }
    if option := next(filter(options.get, options), None):
        raise InputError(f"{option} does not apply to a {'scan' if scans else 'table'}. Leave it out.")
    if tables or reading.form:
        mold.part.require_like_flanks("A measuring table" if tables else "--form")
    mold = replace(mold, part_outline=mold.part.like_teeth(mold.part_outline))
    if scans:
        outline, probe = expected_part(mold), reading.probe_radius
        faces = [
            scan_face(scan, mold.design, outline, mold.part_sweep, reading, probe, False, number)
            for number, scan in enumerate(scans)
        ]
        doubts = check_faces(mold, faces, reading.form and not reading.first_tooth)
        fit = _fit_sections(mold, faces, reading, steel)
        across = fit_face(mold, faces, float(fit.rates[0]), cut)
        fit.warnings.extend([*doubts, *(across.warnings if across else ())])
        return replace(fit, face=across, lead=across.lead if across else None)
    table = read_tables(tables, reading.units.scale if reading.units else None, mold.design.units.scale)
    fit = fit_table(mold, table, reading.keep_ends, reading.drop_outliers, reading.caliper)
    fit.warnings.extend(unknown_height("the table", mold.design.cavity.taper))
    return fit


def _fit_sections(mold: Mold, faces: list[Face], reading: Reading, steel: Array | None) -> Fit:
    located, probe = [face.mid_face() for face in faces], reading.probe_radius
    widening = [face.widening for face in faces]
    if mold.basis.repeats == 1:
        return fit_one_rate(mold, located, probe)
    if not reading.form:
        fit = fit_scans(mold, located, probe, widening=widening)
    else:
        form, corrected = fit_form(mold, located, probe, steel)
        fit = fit_scans(mold, corrected, probe, with_form=True, widening=widening)
        fit = replace(fit, form=form, warnings=[*form.warnings, *fit.warnings])
    fit.warnings.extend(bore_remarks(mold, located, probe, float(fit.rates[0])))
    return fit


def inspect_file(design: Design, path: Path, reading: Reading, steel: bool, datum: Datum) -> Inspected:
    scan = _scan(path, reading)
    gear, outline, other = design.part, part_outline(design.part, "gear"), 1.0
    if steel or design.rates:  # A part can be inspected before its shrinkage is known.
        outline, cavity = make_cavity(gear, design.shrinkage, design.cavity)
        other = cavity.gear.tip_diameter / gear.tip_diameter
        if steel:
            gear, outline, other = cavity.gear, cavity.outline, 1 / other
    probe = -reading.probe_radius if steel else reading.probe_radius
    sweep = sweep_of(design, outline) if steel else Sweep(twist=gear.twist)
    face = scan_face(scan, design, outline, sweep, reading, probe, steel)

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


def inspect_drawn_file(design: Design, path: Path, reading: Reading, steel: bool) -> DrawnInspection:
    """For a design with `gear.outline`."""
    gear = make_cavity(design.part, design.shrinkage, design.cavity)[1].gear if steel else design.part
    assert isinstance(gear, DrawnGear)
    probe = -reading.probe_radius if steel else reading.probe_radius
    sweep = sweep_of(design, gear.contour) if steel else Sweep(twist=gear.twist)
    face = scan_face(_scan(path, reading), design, gear.basis, sweep, reading, probe, steel)
    face.warnings.extend(in_brief(face))
    return inspect_drawn(face.mid_face(), gear, cavity_to_cut(design) if steel else gear.contour, probe)


def _scan(path: Path, reading: Reading) -> Scan:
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


def scan_face(
    scan: Scan,
    design: Design,
    outline: Outline,
    sweep: Sweep,
    reading: Reading,
    probe: float,
    steel: bool,
    number: int = 0,
) -> Face:
    """The scan's levels, found by `outline`, which is expected to run along the axis as `sweep` says."""
    scan, scale = scaled(scan, design, outline, reading.units)
    if outline.repeats == 1 and reading.first_tooth:
        raise InputError(
            "--first-tooth does not apply: gear.outline fits a scan in only one way. Leave it out."
        )
    width = (
        2 * (design.insert_thickness - sweep.middle)
        if steel and design.insert_thickness
        else design.body.face_width
    )
    # A ball stands farther off a helical flank than off a land, so the teeth are sought between the two.
    reach = probe * (1 + float(np.hypot(1, sweep.twist * outline.inner_radius))) / 2
    find = locate_shape if outline.repeats == 1 else locate
    return read_face(
        scan,
        scale,
        Expected(outline, sweep.twist, sweep.growth, width, probe),
        lambda level: find(level, scale, outline, reach),
        reading.first_tooth[number % len(reading.first_tooth)] if reading.first_tooth else None,
    )
