"""The steel as it was really cut, from a scan of the cavity or any program's DXF of it."""

from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from cavitygeo.errors import InputError
from cavitygeo.findings import mm
from cavitygeo.geometry.drawn import Part
from cavitygeo.geometry.numerics import Array
from cavitygeo.geometry.outline import Outline
from cavitygeo.geometry.segments import Line, Segment
from cavitygeo.geometry.sweep import Sweep
from cavitygeo.geometry.symmetry import outline_of
from cavitygeo.measure.options import MeasuringOptions
from cavitygeo.measure.scan import level_sizes as face_sizes
from cavitygeo.measure.scan.align import Pose
from cavitygeo.measure.scan.level_search import find_levels
from cavitygeo.measure.scan.level_sizes import one_level_of_steel
from cavitygeo.measure.scan.levels import Levels
from cavitygeo.measure.scan.template import Template, pose_columns, samples
from cavitygeo.measure.steel.mean_tooth import Cloud, mean_tooth
from cavitygeo.measure.steel.teeth import laid, real_outline, surface_of
from cavitygeo.mold import Mold
from cavitygeo.reading.drawing.contents import Drawing, read_drawing
from cavitygeo.reading.drawing.options import DrawingOptions
from cavitygeo.reading.drawing.points import as_scan
from cavitygeo.reading.file_kinds import is_dxf
from cavitygeo.reading.measured import read_measured
from cavitygeo.reading.points.scan import Scan
from cavitygeo.tooling.recut import SAFE_WITHIN

_NOT_STEEL = {"PART": "part", "ELECTRODE": "electrode", "WIREPATH": "wire's path"}
_FARTHEST = 0.05  # From the size of the design's cavity.
_EXACT = 3e-4  # A drawing with more noise than this was traced from a scan.


@dataclass(frozen=True, kw_only=True)
class Steel:
    """In mm, about the gear's axis, with the first tooth on +X.

    `basis` is the mirrored mean tooth, and `gear` the nearest involute gear to it. `outline` is the real
    steel, with teeth that differ, and can be trusted to within `doubt`. `points` lie on the surface, without
    strays. `pose` is where the cavity lay in its file. All of this is at mid-face, and `face` holds the levels.
    """

    path: Path
    basis: Outline = field(repr=False)
    gear: Part
    outline: Outline = field(repr=False)
    points: Array = field(repr=False)
    noise: float
    doubt: float
    strays: int
    pose: Pose
    face: Levels = field(repr=False)
    warnings: list[str]

    def sweep(self, drawn: Sweep) -> Sweep | None:
        """The `drawn` one with the measured lead and taper, if several levels show them."""
        return replace(drawn, twist=self.face.twist, growth=self.face.growth) if self.face.several else None

    def in_place_of(self, mold: Mold) -> Mold:
        """The mold that the trial parts really came from."""
        return replace(mold, basis=self.basis, cavity=self.gear, cavity_outline=self.outline)

    def has_size_of_part(self, mold: Mold) -> bool:
        part, cavity = mold.part.tip_diameter, mold.cavity.tip_diameter
        return abs(self.gear.tip_diameter - part) < 0.4 * (cavity - part)


def read_steel(mold: Mold, path: Path, reading: MeasuringOptions, own: bool = True) -> Steel:
    """`mold` need only be near the steel: it tells what gear to look for. If its `own`, also the taper."""
    mold.part.require_like_flanks("Reading steel from a scan or from another program's DXF")
    drawing = read_drawing(path, DrawingOptions(pick=reading.pick)) if is_dxf(path) else None
    scan = as_scan(drawing) if drawing else read_measured(path, reading.pick)
    if not isinstance(scan, Scan):
        raise InputError(f"{path} is a measuring table. For the steel, give a scan or a DXF of the cavity.")
    layer = drawing.gear.contour.layer.strip().upper() if drawing and drawing.gear else ""
    if layer in _NOT_STEEL:
        raise InputError(
            f"{path} shows the {_NOT_STEEL[layer]}, not the steel: its teeth are on layer {layer}. Give the file "
            "with the steel, which cavitygeo draws on layer CAVITY."
        )
    probe = reading.probe_radius
    taper = mold.design.cavity.taper * own
    if drawing and taper:
        raise InputError(
            f"With cavity.taper, the size of a section depends on its height, which {path} does not give. "
            "For the steel, give a scan with x, y and z, best at two levels or more."
        )
    face = find_levels(
        scan,
        mold.design,
        mold.basis,
        replace(mold.sweep, growth=mold.sweep.growth * own),
        reading,
        steel=True,
    )
    if face.wrong_hand:
        raise InputError(face_sizes.hand_remark(face))
    located = face.mid_face()
    if abs(located.pose.size - 1) > _FARTHEST:
        raise InputError(
            f"{path} is another gear: it is {located.pose.size - 1:+.1%} off the size of this design's cavity. "
            "Check gear.module and the file."
        )
    points = located.points[located.on_teeth]
    chords = np.zeros(0, complex) if scan.shape is None else scan.shape * located.scale
    tooth = mean_tooth(Cloud(points, chords, probe), mold.cavity, mold.basis, located.pose)
    surface = surface_of(tooth.outline, tooth.pose.local(points), probe, not drawing or not drawing.gear)
    warnings = [*located.scan.findings, *([] if face.several else one_level_of_steel(face, taper))]
    if drawing and drawing.gear and drawing.gear.whole and surface.noise < _EXACT and not probe:
        outline, doubt = _as_drawn(drawing, located.scale, tooth.pose, mold.basis), SAFE_WITHIN
        warnings += _coarse(path, outline, tooth.outline)
    else:
        outline, doubt = (
            real_outline(tooth.outline, surface),
            max(surface.noise, 4 * tooth.error, SAFE_WITHIN),
        )
    points, pose = surface.points, tooth.pose
    if mold.design.form and (frame := _frame_of_correction(mold, tooth.outline, points)):
        turn, shift = complex(np.exp(1j * frame.rotation)), frame.center
        outline, points = laid(outline, turn, shift), points * turn + shift
        pose = pose.moved(-shift.real, -shift.imag, -frame.rotation)
    seen = len(np.unique(np.round(surface.along / 2)))
    if seen < outline.teeth:
        warnings.append(
            f"{path.name} shows {seen} of the steel's {outline.teeth} teeth. The others are taken to be like them."
        )
    if (off := _other_flank(mold.basis, tooth.outline)) > 0.05 * mold.part.tooth_size:
        warnings.append(
            f"Apart from their size, the flanks in {path.name} are up to {mm(off)} off the design's cavity. Check "
            "--probe-radius and gear.pressure_angle, and that it is this gear."
        )
    return Steel(
        path=path,
        basis=tooth.outline,
        gear=tooth.gear,
        outline=outline,
        points=points,
        noise=surface.noise,
        doubt=doubt,
        strays=surface.strays,
        pose=pose,
        face=face,
        warnings=warnings,
    )


def _frame_of_correction(mold: Mold, basis: Outline, points: Array) -> Pose | None:
    """Where the mirrored mean tooth lies in the design's corrected cavity, if the steel holds that correction.

    A leaning tooth turns the mean tooth by some microns, which would pass for missing steel.
    """
    points = points[:: 1 + len(points) // 6000]
    drawn = mold.cavity_outline.project(points)[1]
    match = Template(samples(mold.basis)[0], basis.teeth).match(drawn)
    columns = -pose_columns(drawn, match.normal)
    x, y, turn = move = np.linalg.lstsq(columns, match.distance)[0]
    uneven, place = match.distance - columns @ move, match.index // 10
    uneven -= np.bincount(place, uneven)[place] / np.bincount(place)[place]
    holds = basis.distance(points) @ uneven > 0.5 * uneven @ uneven
    return Pose(complex(x, y), float(turn)) if holds else None


def _as_drawn(drawing: Drawing, scale: float, pose: Pose, like: Outline) -> Outline:
    turn = complex(np.exp(-1j * pose.rotation))
    drawn = [
        segment.moved(scale * turn, -pose.center * turn) for segment in drawing.pieces[0].contour.segments
    ]
    chain: list[Segment] = []
    for segment, following in zip(drawn, [*drawn[1:], drawn[0]], strict=True):
        chain += [segment] * (segment.length > 1e-7)
        if abs(following.start - segment.end) > 1e-5:
            chain.append(Line(segment.end, following.start))
    return outline_of(chain, like.teeth, 1e-6, like.internal)


def _coarse(path: Path, drawn: Outline, basis: Outline) -> list[str]:
    lines = np.array([(s.start, s.at(0.5), s.end) for s in drawn.unit if isinstance(s, Line)], complex)
    if not len(lines):
        return []
    # Not the greatest: beside a corner, teeth that differ would pass for sag.
    sag = float(np.percentile(np.abs(basis.distance(lines.ravel()).reshape(-1, 3) @ [0.5, -1, 0.5]), 90))
    warning = (
        f"The lines in {path.name} are chords about {mm(sag)} off the curve through their ends. Shrinkage is "
        "measured from that curve, and a recut from the lines. If the steel was cut along them, scan it."
    )
    return [warning] * (sag > 0.001)


def _other_flank(drawn: Outline, steel: Outline) -> float:
    alike = drawn.scaled(steel.outer_radius / drawn.outer_radius)
    return float(np.abs(alike.distance(steel.flank.sample(21)[3:-6])).max())
