"""The steel as it was really cut, from a scan of the cavity or any program's DXF of it."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from cavitygeo.errors import InputError, refusal
from cavitygeo.findings import Finding, mm, named
from cavitygeo.geometry.drawn import Part
from cavitygeo.geometry.numerics import Array
from cavitygeo.geometry.outline import Outline
from cavitygeo.geometry.segments import Line, Segment
from cavitygeo.geometry.sweep import Sweep
from cavitygeo.geometry.symmetry import outline_of
from cavitygeo.measure.options import MeasuringOptions
from cavitygeo.measure.scan.compare import deviations_of
from cavitygeo.measure.scan.deviations import Deviations
from cavitygeo.measure.scan.level_search import find_levels
from cavitygeo.measure.scan.level_sizes import one_level_of_steel, wrong_hand
from cavitygeo.measure.scan.levels import Levels
from cavitygeo.measure.scan.reach import Reach
from cavitygeo.measure.scan.registration import Model, Pose, Registration, register
from cavitygeo.measure.scan.template import Template
from cavitygeo.measure.steel.mean_tooth import Cloud, mean_tooth
from cavitygeo.measure.steel.teeth import placed, real_outline
from cavitygeo.mold import Mold
from cavitygeo.reading.drawing.contents import Drawing, read_drawing
from cavitygeo.reading.drawing.options import DrawingOptions
from cavitygeo.reading.drawing.points import as_scan
from cavitygeo.reading.file_kinds import is_dxf
from cavitygeo.reading.measured import read_measured
from cavitygeo.reading.points.scan import Scan
from cavitygeo.tooling.recut import SAFE_WITHIN, Unmeasured

_NOT_STEEL = {"PART": "part", "ELECTRODE": "electrode", "WIREPATH": "wire's path"}
_FARTHEST = 0.05  # Steel that is off the design's cavity by this share of its size is another gear's.
_OTHER_FLANK = 0.05  # In tooth sizes.
_COARSE_SAG = 0.001  # In mm.
_EXACT = 3e-4  # A drawing with more noise than this was traced from a scan.


@dataclass(frozen=True, kw_only=True)
class Steel:
    """In mm, about the gear's axis, with the first tooth on +X.

    `basis` is the mirrored mean tooth, and `gear` the nearest involute gear to it. `outline` is the real
    steel, with teeth that differ, and can be trusted to within `uncertainty`. `points` lie on the surface,
    without strays. `pose` is where the cavity lay in its file. All of this is at the middle of the `levels`.
    What is out of `reach` is continued from its sides, in the design's form.
    """

    path: Path
    basis: Outline = field(repr=False)
    gear: Part
    outline: Outline = field(repr=False)
    points: Array = field(repr=False)
    uncertainty: float
    pose: Pose
    levels: Levels = field(repr=False)
    deviations: Deviations = field(repr=False)
    findings: tuple[Finding, ...]

    @property
    def reach(self) -> Reach:
        return self.deviations.located.reach

    @property
    def unmeasured(self) -> Unmeasured:
        """What a verdict on this steel must reserve."""
        reach, radii = self.reach, np.abs(self.points)
        inner, outer = ("tip", "root") if self.basis.internal else ("root", "tip")
        return Unmeasured(
            lands=tuple(sorted(reach.unreached)),
            corners=reach.corners,
            inside=float(radii.min()) if inner in reach.unreached else 0.0,
            outside=float(radii.max()) if outer in reach.unreached else np.inf,
            front=reach.wedge.front if reach.wedge else None,
        )

    def sweep(self, drawn: Sweep) -> Sweep | None:
        """The `drawn` sweep with the measured lead and taper, if several levels show them."""
        return (
            replace(drawn, twist=self.levels.twist, growth=self.levels.growth)
            if self.levels.several
            else None
        )

    def in_place_of(self, mold: Mold) -> Mold:
        """The mold that the trial parts really came from."""
        return replace(mold, basis=self.basis, cavity=self.gear, cavity_outline=self.outline)

    def has_size_of_part(self, mold: Mold) -> bool:
        part, cavity = mold.part.tip_diameter, mold.cavity.tip_diameter
        return abs(self.gear.tip_diameter - part) < 0.4 * (cavity - part)


def read_steel(mold: Mold, path: Path, options: MeasuringOptions, own: bool = True) -> Steel:
    """`mold` need only be near the steel: it tells what gear to look for. If its `own`, also the taper."""
    mold.part.require_like_flanks("Reading steel from a scan or from another program's DXF")
    taper = mold.design.cavity.taper if own else 0.0
    scan, drawing = _read(path, options, taper)
    sweep = mold.sweep if own else replace(mold.sweep, growth=0.0)
    levels = find_levels(scan, mold.design, mold.basis, sweep, options, steel=True)
    if levels.wrong_hand:
        raise InputError(wrong_hand(levels))
    located, probe = levels.mid_face(), levels.expected.probe
    if abs(located.pose.size - 1) > _FARTHEST:
        raise refusal(
            "another-gear",
            f"{path} is another gear: it is {located.pose.size - 1:+.1%} off the size of this design's cavity. "
            f"Check {named('gear.module')} and the file.",
        )
    points = located.points[located.on_teeth]
    chords = np.zeros(0, complex) if scan.shape is None else scan.shape * located.scale
    tooth = mean_tooth(
        Cloud(points, chords, probe, not located.reach.unreached), mold.cavity, mold.basis, located.pose
    )
    fit = Registration(points, tooth.pose, Model(Template.of(tooth.outline)), probe)
    deviations = deviations_of(located, located.on_teeth, fit, tooth.outline)
    findings = [*deviations.findings, *([] if levels.several else one_level_of_steel(levels, taper))]

    contour = drawing.gear if drawing else None
    # A drawn contour means all that it shows.
    kept = np.ones(len(points), bool) if contour else ~deviations.isolated
    if (
        drawing
        and contour
        and contour.whole
        and deviations.noise < _EXACT
        and not probe
        and not located.reach.ball
    ):
        outline, uncertainty = _as_drawn(drawing, located.scale, tooth.pose, mold.basis), SAFE_WITHIN
        findings += _coarse(path, outline, tooth.outline)
    else:
        outline = real_outline(deviations, kept)
        uncertainty = max(deviations.noise, 4 * tooth.error, SAFE_WITHIN)
    points, pose = deviations.points[kept], tooth.pose
    if mold.design.form and (frame := _frame_of_correction(mold, tooth.outline, points)):
        outline, points = placed(outline, frame), frame.placed(points)
        pose = pose.moved(-frame.center.real, -frame.center.imag, -frame.rotation)
    return Steel(
        path=path,
        basis=tooth.outline,
        gear=tooth.gear,
        outline=outline,
        points=points,
        uncertainty=uncertainty,
        pose=pose,
        levels=levels,
        deviations=deviations,
        findings=(*findings, *_other_flank(path, mold, tooth.outline)),
    )


def _read(path: Path, options: MeasuringOptions, taper: float) -> tuple[Scan, Drawing | None]:
    """The file's points, and its drawing if it is one. A file that cannot show this steel is refused."""
    drawing = read_drawing(path, DrawingOptions(pick=options.pick)) if is_dxf(path) else None
    scan = as_scan(drawing) if drawing else read_measured(path, options.pick)
    if not isinstance(scan, Scan):
        raise refusal(
            "wrong-kind-of-file",
            f"{path} is a measuring table or a tester's file. For the steel, give a scan or a DXF of the cavity.",
        )
    layer = drawing.gear.contour.layer.strip().upper() if drawing and drawing.gear else ""
    if layer in _NOT_STEEL:
        raise refusal(
            "not-steel",
            f"{path} shows the {_NOT_STEEL[layer]}, not the steel: its teeth are on layer {layer}. Give the file "
            "with the steel, which cavitygeo draws on layer CAVITY.",
        )
    if drawing and taper:
        raise refusal(
            "unknown-height",
            f"With {named('cavity.taper')}, the size of a section depends on its height, which {path} does not give. "
            "For the steel, give a scan with x, y and z, best at two levels or more.",
        )
    return scan, drawing


def _frame_of_correction(mold: Mold, basis: Outline, points: Array) -> Pose | None:
    """Where the mirrored mean tooth lies in the design's corrected cavity, if the steel holds that correction.

    A leaning tooth turns the mean tooth by some microns, which would pass for missing steel.
    """
    points = points[:: 1 + len(points) // 6000]
    drawn = mold.cavity_outline.project(points)[1]
    fit = register(Registration(drawn, Pose(0j, 0.0), Model(Template.of(mold.basis)), 0.0), refinements=1)
    place = fit.match.index // 10
    uneven = fit.residuals - np.bincount(place, fit.residuals)[place] / np.bincount(place)[place]
    holds = basis.distance(points) @ uneven > 0.5 * uneven @ uneven
    return fit.pose if holds else None


def _as_drawn(drawing: Drawing, scale: float, pose: Pose, like: Outline) -> Outline:
    turn = complex(np.exp(-1j * pose.rotation))
    drawn = [
        segment.moved(scale * turn, -pose.center * turn) for segment in drawing.pieces[0].contour.segments
    ]
    chain: list[Segment] = []
    for segment, following in zip(drawn, [*drawn[1:], drawn[0]], strict=True):
        if segment.length > 1e-7:
            chain.append(segment)
        if abs(following.start - segment.end) > 1e-5:
            chain.append(Line(segment.end, following.start))
    return outline_of(chain, like.teeth, 1e-6, like.internal)


def _coarse(path: Path, drawn: Outline, basis: Outline) -> Iterator[Finding]:
    lines = np.array([(s.start, s.at(0.5), s.end) for s in drawn.unit if isinstance(s, Line)], complex)
    if not len(lines):
        return
    # Not the greatest: beside a corner, teeth that differ would pass for sag.
    sag = float(np.percentile(np.abs(basis.distance(lines.ravel()).reshape(-1, 3) @ [0.5, -1, 0.5]), 90))
    if sag > _COARSE_SAG:
        yield Finding(
            "coarse-chords",
            f"The lines in {path.name} are chords about {mm(sag)} off the curve through their ends. Shrinkage is "
            "measured from that curve, and a recut from the lines. If the steel was cut along them, scan it.",
        )


def _other_flank(path: Path, mold: Mold, steel: Outline) -> Iterator[Finding]:
    alike = mold.basis.scaled(steel.outer_radius / mold.basis.outer_radius)
    off = float(np.abs(alike.distance(steel.flank.sample(21)[3:-6])).max())
    if off > _OTHER_FLANK * mold.part.tooth_size:
        yield Finding(
            "other-flank",
            f"Apart from their size, the flanks in {path.name} are up to {mm(off)} off the design's cavity. Check "
            f"{named('--probe-radius')} and gear.pressure_angle, and that it is this gear.",
        )
