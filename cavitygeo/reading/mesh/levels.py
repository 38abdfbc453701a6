"""A mesh as a scan: a few levels through its teeth, with the bore or the rim."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from cavitygeo.errors import refusal
from cavitygeo.findings import Finding, either, microns, named
from cavitygeo.geometry.numerics import Array
from cavitygeo.reading.mesh.bands import Band, find_bands
from cavitygeo.reading.mesh.face import Face, face_of
from cavitygeo.reading.mesh.sections import Section
from cavitygeo.reading.mesh.teeth import Teeth
from cavitygeo.reading.mesh.triangles import read_triangles
from cavitygeo.reading.points.scan import Scan

# From the lowest clear height at -1, through mid-face, to the highest. At even steps, a helix of the other hand
# might pass through the same levels.
_LEVELS = (-1, -0.55, 0, 0.45, 1)
_MOST_ON_TOOTH = 160  # Points, at one level.
_FILLED_TOOTH = 60  # Points, where the corners are too few.
# Corners on a flank. An involute is found from few, while a profile is graded only by more.
_FEWEST_TO_IDENTIFY, _FEWEST_TO_INSPECT = 3, 7
_FLANK = 0.4  # In tooth depths, to each side of mid-height.
_MOST_ON_CIRCLE = 0.12  # The points of a bore or rim, as a share of those on the teeth.
_MOST_LOBES = 6  # Beside a gear, a band with no more teeth is taken for ribs or a shaped bore.
_ALIGNED = np.cos(np.radians(5))  # An axis this near to the file's Z was put there on purpose.
_HUB = 0.05  # In face widths. A part that stands out this much farther on one side has its hub there.
_OFF_HELIX = 0.08  # In pitches.
_SAME_CIRCLE = 0.03  # The share by which the radius of one bore or rim may vary.
_WIDEST_RIM = 1.9  # In radii of the teeth. A circle farther out is a housing's.
_COARSE_SAG = 0.002  # In modules.
_COARSE_WIDTH = 0.4  # In modules. Wider facets cannot show a tip land or a fillet.
_FLANK_CURVATURE = np.sin(np.radians(20))  # A usual flank's radius of curvature, over the gear's radius.


@dataclass(frozen=True)
class MeshGear:
    """The levels of a mesh, and what else it shows of its gear, in the file's units.

    The scan's heights count from the teeth's lower face, and `middle` is its level at mid-face. `twist` is the
    turn counterclockwise for each unit up. The teeth are `internal` if the part lies outside them.
    """

    scan: Scan
    middle: Scan
    teeth: Teeth
    face_width: float
    twist: float
    internal: bool


def read_mesh(path: Path, pick: int | None) -> MeshGear:
    """`pick` is the number of the band of teeth, from 1 for the largest."""
    found = find_bands(read_triangles(path))
    if not found:
        raise refusal(
            "no-teeth",
            f"{path} shows no teeth that go round an axis. Give a mesh of a whole spur, helical or ring gear. Of a "
            "few teeth, export a section as a list of points. If the facets face both ways, repair their normals.",
        )
    slicer, bands = found
    band, about_bands = _picked(path, bands, pick)
    face, center, position = _upright(face_of(slicer, band))
    twist, miss = face.helix()
    if miss > _OFF_HELIX:
        raise refusal(
            "not-one-helix",
            f"The teeth in {path} do not follow one helix, as those of a herringbone gear do not. Cut the mesh "
            "down to one half of the face.",
        )
    teeth = face.teeth
    heights = np.interp(_LEVELS, (-1, 0, 1), (face.clear[0], (face.low + face.high) / 2, face.clear[1]))
    sections = [face.slicer.section(height) for height in heights]
    middle = _LEVELS.index(0)
    internal = sections[middle].between(teeth.reach[1], np.inf).crossed_oddly()
    levels = [_on_teeth(section, teeth, _FEWEST_TO_INSPECT) for section in sections]
    circles = _bore_or_rim(sections, teeth, internal)
    levels = [
        center + np.append(level, _thinned(circle, int(_MOST_ON_CIRCLE * len(level))))
        for level, circle in zip(levels, circles, strict=True)
    ]
    text = (
        f"{path.name} is a mesh, and was cut at {len(levels)} levels across {teeth.count} teeth. A mesh does not "
        f"tell its units, which face is up or which tooth is the first. {position}"
    )
    coarse = _coarse(path, teeth.contour(sections[middle]), teeth, twist)
    findings = (*about_bands, *_chamfered(path, face), *coarse)
    scan = Scan(
        path,
        np.concatenate(levels),
        None,
        findings=(Finding("mesh-position", text), *findings),
        heights=np.repeat(heights - face.low, [len(level) for level in levels]),
        radius=teeth.outer,
    )
    corners = np.append(_on_teeth(sections[middle], teeth, _FEWEST_TO_IDENTIFY), circles[middle])
    at_middle = Scan(path, center + corners, None, findings=findings)
    return MeshGear(scan, at_middle, replace(teeth, center=center), face.width, twist, internal)


def _picked(path: Path, bands: list[Band], pick: int | None) -> tuple[Band, list[Finding]]:
    listed = "; ".join(
        f"{number}: {band.teeth.count} teeth, {2 * band.teeth.outer:.3g} across"
        for number, band in enumerate(bands, 1)
    )
    choose = f"{named('--pick')}{either(' NUMBER', '')}"
    if pick and pick <= len(bands):
        return bands[pick - 1], []
    if pick:
        text = f"{path} has no band of teeth number {pick}. It has {listed}. Choose with {choose}."
        raise refusal("out-of-range", text)
    if len(bands) == 1:
        return bands[0], []
    gears = [band for band in bands if band.teeth.count > _MOST_LOBES]
    if len(gears) != 1:
        raise refusal(
            "several-gears", f"{path} has {len(bands)} bands of teeth ({listed}). Choose with {choose}."
        )
    text = (
        f"{path.name} has {len(bands)} bands of teeth ({listed}). That of {gears[0].teeth.count} was read, and the "
        f"rest taken for ribs or a shaped bore. For another, give {choose}."
    )
    return gears[0], [Finding("band-taken", text)]


def _upright(face: Face) -> tuple[Face, complex, str]:
    """The face with its upper side up, the place of its axis in the scan, and sentences that tell the choice.

    A part along the file's Z keeps the file's x and y. Any other has its hub up, so that like parts lie alike.
    """
    slicer = face.slicer
    if slicer.frame[2, 2] > _ALIGNED:
        return face, complex(*slicer.origin[:2]), "Up is the file's +Z, and angles count from its +X."
    above, below = slicer.highs.max() - face.high, face.low - slicer.lows.min()
    has_hub = abs(above - below) > _HUB * face.width
    if has_hub and below > above:
        face = face.turned_over()
    x, _, z = ("({:z.2f}, {:z.2f}, {:z.2f})".format(*axis) for axis in face.slicer.frame)
    side = ", where the part stands out farther" if has_hub else ""
    text = (
        f"Up was taken along {z}{side}, and angles count from {x}. For a taper or a form correction, align the mesh "
        "with the upper face toward +Z and the marked tooth on +X."
    )
    return face, 0j, text


def _on_teeth(section: Section, teeth: Teeth, fewest: int) -> Array:
    """The corners of the toothed contour. Where a flank has under the `fewest`, points between them too."""
    contour = teeth.contour(section)
    corners = contour.corners()[0]
    if _on_flanks(corners, teeth).sum() < 2 * teeth.count * fewest:
        corners = np.append(corners, contour.evenly(_FILLED_TOOTH * teeth.count + 1)[0])
    return _thinned(corners, _MOST_ON_TOOTH * teeth.count)


def _on_flanks(points: Array, teeth: Teeth) -> Array:
    return np.asarray(np.abs(np.abs(points) - teeth.radius) < _FLANK * teeth.depth)


def _thinned(points: Array, count: int) -> Array:
    return np.asarray(points[np.sort(np.random.default_rng(0).permutation(len(points))[:count])])


def _bore_or_rim(sections: list[Section], teeth: Teeth, internal: bool) -> list[Array]:
    """For each level, the points of the bore, or of a ring's round rim. Hub, web and recesses give none."""
    nothing = np.zeros(0, complex)
    reach = (teeth.reach[1], np.inf) if internal else (0, teeth.reach[0])
    bodies = [section.between(*reach) for section in sections]
    # Where the plastic reaches the axis, the innermost wall is a hub's or a recess's.
    if not all(body.crossed_oddly() for body in bodies):
        return [nothing] * len(sections)
    walls = [_last_wall(body, teeth, internal) for body in bodies]
    radii = np.array([np.median(np.abs(wall)) if len(wall) else np.nan for wall in walls])
    if np.isnan(radii).any():
        return [nothing] * len(sections)
    radius = radii.max() if internal else radii.min()
    kept = np.abs(radii - radius) < _SAME_CIRCLE * radius
    if internal:
        kept &= [np.ptp(np.abs(wall)) < _SAME_CIRCLE * radius for wall in walls]
        kept &= radius < _WIDEST_RIM * teeth.outer
    return [wall if keep else nothing for wall, keep in zip(walls, kept, strict=True)]


def _last_wall(body: Section, teeth: Teeth, internal: bool) -> Array:
    """The corners of the wall that goes round the axis farthest from the teeth."""
    points, steps = body.evenly(4000)
    order = np.argsort(np.abs(points))
    radii, turns = np.abs(points)[order], (steps / points).imag[order]
    gap = max(_SAME_CIRCLE * teeth.depth, 2 * abs(steps[0]))
    walls = np.split(np.arange(len(radii)), np.flatnonzero(np.diff(radii) > gap) + 1)
    for wall in walls[::-1] if internal else walls:
        if abs(turns[wall].sum()) > np.pi:
            return body.between(radii[wall[0]] - gap / 2, radii[wall[-1]] + gap / 2).corners()[0]
    return np.zeros(0, complex)


def _chamfered(path: Path, face: Face) -> Iterator[Finding]:
    if face.chamfered_throughout:
        yield Finding(
            "long-chamfer",
            f"The teeth in {path.name} change their height over a third of the face or more, so a level may lie in "
            "a chamfer. Check the sizes of each level. A bevel gear cannot be measured.",
        )


def _coarse(path: Path, contour: Section, teeth: Teeth, twist: float) -> Iterator[Finding]:
    """Warns where flat facets of this size cannot follow a usual flank, across it or along its helix.

    The facets' size is judged, and not the angles between them, which a scanner's noise would decide.
    """
    on_flanks = _on_flanks(contour.middles, teeth)
    if not on_flanks.any():
        on_flanks[:] = True
    width, span = (
        float(np.quantile(sizes[on_flanks], 0.75, weights=contour.lengths[on_flanks], method="inverted_cdf"))
        for sizes in (contour.corners()[1], contour.spans)
    )
    across = width**2 / (8 * _FLANK_CURVATURE * teeth.radius)
    along = teeth.radius * (twist * span) ** 2 / 8 + width * abs(twist) * span / 4
    sag = across + along
    if sag > _COARSE_SAG * teeth.module or width > _COARSE_WIDTH * teeth.module:
        yield Finding(
            "coarse-facets",
            f"The facets of {path.name} are too coarse to judge the teeth by: about {teeth.depth / width:.0f} span a "
            f"flank. They may lie {sag / teeth.module:.2%} of the module off it, which is {microns(sag)} if the "
            "file is in mm, and more near root and tip. No interval covers that. Export a finer mesh.",
        )
