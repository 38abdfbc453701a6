"""Teeth in one section of a mesh, told from the hub, the ribs and the windows beside them."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from cavitygeo.geometry.circles import fit_circle
from cavitygeo.geometry.numerics import Array
from cavitygeo.reading.mesh.sections import Section

_POINTS = 12_000  # Along a section, in which teeth are sought.
_CIRCLES = 600  # From the center to the farthest point. The teeth of a gear of 500 span five of them.
_ANGLES = 8192
_FEWEST_TEETH = 4
_FEWEST_ON_TOOTH = 8  # Points. A finer wave is that of the facets, or of the points themselves.
_LEAST_CROSSINGS = 5  # A circle through four teeth crosses eight flanks, and through a keyway or a pore two.
_LEAST_TURN = 0.6  # The share of a full turn that teeth must go round. Around a window, the turn is nil.
_LEAST_WAVE = (
    0.35  # How purely the radius must repeat with the teeth. A sine has 0.79, and a square wave 0.64.
)
_DEPTHS = (0.8, 5.0)  # In modules. A square or a hexagon is shallower, and a fan's blades are deeper.
_UNLIKE = (
    0.08  # In modules. A point lies no farther from the next tooth than this, once it is turned onto it.
)
_LEAST_ALIKE = 0.7  # The share of the points that must do so. The others may face a hole in the mesh.
_MARGIN = 0.15  # In tooth depths, beyond tips and roots.


@dataclass(frozen=True)
class Teeth:
    """`count` teeth between two radii about `center`, in the file's units."""

    count: int
    center: complex
    inner: float
    outer: float

    @property
    def depth(self) -> float:
        return self.outer - self.inner

    @property
    def radius(self) -> float:
        return (self.inner + self.outer) / 2

    @property
    def module(self) -> float:
        """The transverse module, roughly."""
        return 2 * self.radius / self.count

    @property
    def reach(self) -> tuple[float, float]:
        """The radii between which the whole toothed contour lies."""
        return self.inner - _MARGIN * self.depth, self.outer + _MARGIN * self.depth

    def like(self, other: "Teeth") -> bool:
        """Whether these may be the same teeth at another height, though a chamfer has shortened them."""
        overlap = max(self.inner, other.inner) < min(self.outer, other.outer)
        return self.count == other.count and overlap and abs(self.center - other.center) < self.radius / 2

    def contour(self, section: Section) -> Section:
        """The section's lines on these teeth, about their center."""
        about = Section(section.starts - self.center, section.ends - self.center, section.spans)
        return about.between(*self.reach)

    def wave(self, section: Section) -> complex:
        """How the radius repeats with the teeth: its size, and as its angle the teeth's turn times their count."""
        points, steps = self.contour(section).divided(self.module / 20)
        rises = (np.abs(points) - self.radius) * (steps / points).imag
        return complex(rises @ np.exp(1j * self.count * np.angle(points)))


def teeth_in(section: Section) -> list[Teeth]:
    """Every row of teeth that goes round a center. Holes in the mesh may break it into pieces."""
    if len(section.starts) < 2 * _FEWEST_TEETH:
        return []
    points, steps = section.evenly(_POINTS)
    size = np.abs(points - points.mean()).max()
    found: list[Teeth] = []
    tried: list[complex] = []
    for piece in (*section.longest_contours(3), section):
        center = fit_circle(piece.evenly(_POINTS // 4)[0])[0]
        if all(abs(center - other) > size / _CIRCLES for other in tried):
            tried.append(center)
            rows = _about(points - center, steps, center)
            found += [row for row in rows if not any(row.like(other) for other in found)]
    return found


def _about(points: Array, steps: Array, center: complex) -> Iterator[Teeth]:
    """The rows of teeth about one center, from which `points` are measured."""
    radii = np.abs(points)
    moves = steps / np.where(radii > 0, points, 1)
    outward, turns = moves.real * radii, moves.imag
    width = max(radii.max() / _CIRCLES, abs(steps[0]))
    crossings = np.bincount((radii / width).astype(int), np.abs(outward)) / width
    edges = np.flatnonzero(np.diff(crossings >= _LEAST_CROSSINGS, prepend=False, append=False))
    for low, high in edges.reshape(-1, 2) * width:
        margin = width + _MARGIN * (high - low)
        within = (low - margin < radii) & (radii < high + margin)
        if abs(turns[within].sum()) < _LEAST_TURN * 2 * np.pi:
            continue
        rises = (radii[within] - np.average(radii[within], weights=turns[within])) * turns[within]
        places = (np.angle(points[within]) / (2 * np.pi) * _ANGLES).astype(int) % _ANGLES
        waves = np.abs(np.fft.rfft(np.bincount(places, rises, _ANGLES)))
        count = _FEWEST_TEETH + int(waves[_FEWEST_TEETH:].argmax())
        inner, outer = np.percentile(radii[within], [0.5, 99.5])
        teeth = Teeth(count, center, float(inner), float(outer))
        repeats = waves[count] > _LEAST_WAVE * np.abs(rises).sum()
        resolved = within.sum() > _FEWEST_ON_TOOTH * count and teeth.depth > width
        deep = _DEPTHS[0] < teeth.depth / teeth.module < _DEPTHS[1]
        if repeats and resolved and deep and _alike(points[within], teeth, abs(steps[0])):
            yield teeth


def _alike(points: Array, teeth: Teeth, spacing: float) -> bool:
    """Whether a turn by one pitch lays the points on each other. A section along the axis may repeat only roughly."""
    from scipy.spatial import KDTree

    turned = points[:: 1 + len(points) // 300] * np.exp(2j * np.pi / teeth.count)
    tree = KDTree(np.column_stack([points.real, points.imag]), balanced_tree=False)
    apart = tree.query(np.column_stack([turned.real, turned.imag]))[0]
    return bool(np.mean(apart < _UNLIKE * teeth.module + spacing) > _LEAST_ALIKE)


def true_center(section: Section, teeth: Teeth) -> complex:
    """The point about which the teeth can be turned onto each other. Holes in the mesh do not move it."""
    from scipy.spatial import KDTree

    points, steps = teeth.contour(section).evenly(_POINTS)
    if not len(points):
        return teeth.center
    normals = 1j * np.sign(steps)
    tree = KDTree(np.column_stack([points.real, points.imag]))
    pitches = np.array([teeth.count // 3, teeth.count // 2, -(teeth.count // 3)])
    turns = np.resize(np.exp(2j * np.pi * pitches / teeth.count), len(points[::4]))
    center = 0j
    for _ in range(4):
        turned = center + (points[::4] - center) * turns
        apart, nearest = tree.query(np.column_stack([turned.real, turned.imag]))
        kept = apart <= 3 * np.median(apart)
        across = normals[nearest].conj()
        slopes, misses = (across * (1 - turns))[kept], (across * (points[nearest] - turned)).real[kept]
        center += complex(*np.linalg.lstsq(np.column_stack([slopes.real, -slopes.imag]), misses)[0])
    return teeth.center + center
