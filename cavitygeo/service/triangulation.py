"""Triangles over three teeth and the rim beneath them, fine along the loaded root."""

import math
from dataclasses import dataclass

import numpy as np
import shapely
from scipy.spatial import Delaunay, KDTree

from cavitygeo.errors import CheckError
from cavitygeo.geometry.numerics import Array
from cavitygeo.geometry.outline import Outline
from cavitygeo.geometry.segments import Arc, Line, Segment, other_side

_RIM = 1.75  # Tooth depths of body below the root circle.
_GRADING = 0.3


@dataclass(frozen=True)
class Triangulation:
    """The first points run around the boundary. Edge `i` leads from point `i` to the next, through `middles[i]`."""

    points: Array
    triangles: Array
    middles: Array
    held: Array
    on_root: Array
    on_flank: Array


def triangulate_teeth(outline: Outline, bore_radius: float, fineness: float) -> Triangulation:
    """The middle tooth lies on +X, and is loaded on its +Y side. `fineness` divides every element's size."""
    depth = outline.depth
    boundary, held, own = _boundary(
        outline, max(outline.inner_radius - _RIM * depth, bore_radius, 0.2 * outline.inner_radius)
    )
    root = [segment for segment in outline.half if segment.role in ("radial", "fillet")] or [outline.half[-1]]
    seeds, sizes = _seeds(root, outline.flank, depth)
    tree = KDTree(np.column_stack([seeds.real, seeds.imag]))

    def size(points: Array) -> Array:
        distance, index = tree.query(np.column_stack([points.real, points.imag]), k=40)
        return np.asarray(np.minimum((sizes[index] + _GRADING * distance).min(axis=1), depth / 5) / fineness)

    runs = [_divided(segment, size(segment.sample(200))) for segment in boundary]
    edge, middles = (np.concatenate([run[start:-1:2] for run in runs]) for start in (0, 1))
    owner = np.repeat(range(len(runs)), [len(run) // 2 for run in runs])
    polygon = shapely.Polygon(np.column_stack([edge.real, edge.imag]))
    shapely.prepare(polygon)

    inner, spacing = [], depth / 5 / fineness
    cells = _lattice(polygon.bounds, spacing)
    while len(cells):  # A quadtree: each cell gives its center, or else splits in four.
        split = size(cells) < 0.75 * spacing
        inner.append(cells[~split])
        spacing /= 2
        cells = (cells[split, None] + spacing / 2 * np.array([1 + 1j, 1 - 1j, -1 + 1j, -1 - 1j])).ravel()
    inside = np.concatenate(inner)
    inside = inside[shapely.contains_xy(polygon, inside.real, inside.imag)]
    inside = inside[
        shapely.distance(polygon.exterior, shapely.points(inside.real, inside.imag)) > 0.6 * size(inside)
    ]

    points = np.concatenate([edge, inside])
    local = points - edge.mean()
    triangles = Delaunay(np.column_stack([local.real, local.imag])).simplices
    corners = points[triangles]
    areas = np.abs(((corners[:, 1] - corners[:, 0]).conj() * (corners[:, 2] - corners[:, 0])).imag) / 2
    centers = corners.mean(axis=1)
    kept = shapely.contains_xy(polygon, centers.real, centers.imag) & (areas > 1e-11 * depth**2)
    if not math.isclose(areas[kept].sum(), polygon.area, rel_tol=1e-7):
        raise CheckError("The finite elements do not fill this tooth. Change the root radius slightly.")
    roles = np.array([segment.role for segment in boundary])[owner]
    mine = np.isin(owner, own)
    return Triangulation(
        points,
        triangles[kept],
        middles,
        np.isin(owner, held),
        mine & np.isin(roles, ("radial", "fillet", "root")),
        mine & (roles == "flank"),
    )


def _boundary(outline: Outline, inner_radius: float) -> tuple[list[Segment], range, range]:
    """The segments counterclockwise; which of them are held; and which are the middle tooth's loaded side."""
    depth = outline.depth
    half = [segment for segment in outline.half if segment.length > 2e-4 * depth]
    tooth = other_side(half) + half
    pitch = 2 * math.pi / outline.teeth
    teeth = [segment.moved(complex(np.exp(1j * pitch * i))) for i in (-1, 0, 1) for segment in tooth]
    rim = Arc(0j, inner_radius, 1.5 * pitch, -3 * pitch)
    boundary = [*teeth, Line(teeth[-1].end, rim.start), rim, Line(rim.end, teeth[0].start)]
    return boundary, range(len(teeth), len(boundary)), range(3 * len(half), 4 * len(half))


def _seeds(root: list[Segment], flank: Segment, depth: float) -> tuple[Array, Array]:
    """Points that call for small elements, and how small: a sixth of the radius of curvature at most."""
    points, sizes = [flank.sample(40)], [np.full(40, depth / 30)]
    for segment in root:
        t = np.linspace(0, 1, 61)
        bend = np.abs(np.angle(segment.direction(t[1:]) / segment.direction(t[:-1]))) / np.abs(
            np.diff(segment.at(t))
        )
        points.append(segment.at((t[1:] + t[:-1]) / 2))
        sizes.append(np.clip(1 / (6 * bend + 1e-9), depth / 5000, depth / 40))
    return np.concatenate(points), np.concatenate(sizes)


def _divided(segment: Segment, sizes: Array) -> Array:
    """The ends and middles of the edges along a segment, in turn."""
    t = np.linspace(0, 1, len(sizes))
    need = np.concatenate([[0], np.cumsum(np.abs(np.diff(segment.at(t))) / sizes[1:])])
    return np.asarray(segment.at(np.interp(np.linspace(0, need[-1], 2 * math.ceil(need[-1]) + 1), need, t)))


def _lattice(bounds: tuple[float, float, float, float], spacing: float) -> Array:
    x, y = (np.arange(bounds[i], bounds[i + 2] + spacing, spacing) for i in (0, 1))
    return np.asarray((x[:, None] + 1j * y).ravel())
