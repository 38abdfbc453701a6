"""Bodies as triangles, for pictures. This needs no CAD kernel."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from cavitygeo.export.body import Body, Wall, stacked_walls
from cavitygeo.export.levels import heights
from cavitygeo.geometry.numerics import Array

_CHORD = 4e-4
"""How closely chords follow a profile, as a share of its radius."""
_CREASE = math.radians(32)
"""A profile that turns by more at a corner has an edge there."""
_TWIST = 0.025
"""The most that a wall turns in one row of triangles, in radians."""


@dataclass(frozen=True)
class Mesh:
    """`vertices` in mm and their unit `normals` are rows of x, y and z.

    Each row of `triangles` names three vertices, counterclockwise from outside. `patches` numbers the smooth face
    that each triangle lies on.
    """

    vertices: Array
    normals: Array
    triangles: Array
    patches: Array


def mesh_of(*bodies: Body) -> Mesh:
    """A body, or several that each stand on the last."""
    walls = stacked_walls(bodies)
    loops = list(map(_polyline, walls))
    pieces = [*map(_side, walls, loops), *_levels(walls, loops)]
    vertices = np.cumsum([0, *(len(piece.vertices) for piece in pieces)])
    patches = np.cumsum([0, *(piece.patches.max() + 1 for piece in pieces)])
    return Mesh(
        np.concatenate([piece.vertices for piece in pieces]),
        np.concatenate([piece.normals for piece in pieces]),
        np.concatenate([piece.triangles + vertices[i] for i, piece in enumerate(pieces)]),
        np.concatenate([piece.patches + patches[i] for i, piece in enumerate(pieces)]),
    )


def _polyline(wall: Wall) -> Array:
    """A wall's polyline, with the material on its left."""
    profile = wall.profile
    segments = profile if isinstance(profile, Sequence) else profile.unit
    loop = wall.polyline(_CHORD * max(abs(segment.start) for segment in segments))
    return loop[::-1] if wall.hole else loop


def _side(wall: Wall, loop: Array) -> Mesh:
    """A wall's triangles. Each chord has its own two columns of vertices, so that normals can break at an edge."""
    sweep, chords = wall.sweep, np.roll(loop, -1) - loop
    ahead = chords / np.abs(chords)
    behind = np.roll(ahead, 1)
    crease, mean = np.abs(np.angle(ahead / behind)) > _CREASE, np.sign(ahead + behind)
    points = np.column_stack([loop, np.roll(loop, -1)]).ravel()
    tangents = np.column_stack(
        [np.where(crease, ahead, mean), np.roll(np.where(crease, behind, mean), -1)]
    ).ravel()
    rows = max(1, math.ceil(abs(sweep.twist) * (wall.top - wall.bottom) / _TWIST))
    z = np.linspace(wall.bottom, wall.top, rows + 1)[:, None]
    factor = sweep.factor(z)
    places, outward = points * factor, -1j * tangents * np.sign(factor)
    drift = places * (sweep.growth / np.abs(factor) + 1j * sweep.twist)
    normals = _rows(outward, -(drift * outward.conj()).real)
    firsts = (np.arange(rows)[:, None] * len(points) + np.arange(0, len(points), 2)).ravel()
    corners = np.array([[0, 1, len(points) + 1], [0, len(points) + 1, len(points)]])
    return Mesh(
        _rows(places, z),
        normals / np.linalg.norm(normals, axis=1, keepdims=True),
        (firsts[:, None, None] + corners).reshape(-1, 3),
        np.tile(np.cumsum(crease) % max(crease.sum(), 1), rows).repeat(2),
    )


def _levels(walls: Sequence[Wall], loops: Sequence[Array]) -> Iterator[Mesh]:
    def section(z: float, present: list[bool]) -> BaseGeometry:
        placed = (
            loop * wall.sweep.factor(z)
            for wall, loop, there in zip(walls, loops, present, strict=True)
            if there
        )
        # Chords of a thin tooth may cross, which a buffer of no width mends.
        areas = (shapely.Polygon(np.column_stack([loop.real, loop.imag])).buffer(0) for loop in placed)
        material: BaseGeometry = shapely.Polygon()
        for area in areas:
            material ^= area
        return material

    for z in heights(walls):
        below = section(z, [wall.bottom < z <= wall.top for wall in walls])
        above = section(z, [wall.bottom <= z < wall.top for wall in walls])
        for up, area in ((1, below.difference(above)), (-1, above.difference(below))):
            if not area.is_empty:
                yield _flat(area, z, up)


def _flat(area: BaseGeometry, z: float, up: int) -> Mesh:
    xy = shapely.get_coordinates(shapely.constrained_delaunay_triangles(area)).reshape(-1, 4, 2)[:, :3]
    corners = xy[..., 0] + 1j * xy[..., 1]
    backward = up * ((corners[:, 1] - corners[:, 0]).conj() * (corners[:, 2] - corners[:, 0])).imag < 0
    points, triangles = np.unique(np.where(backward[:, None], corners[:, ::-1], corners), return_inverse=True)
    return Mesh(_rows(points, z), _rows(0 * points, up), triangles.reshape(-1, 3), np.zeros(len(xy), int))


def _rows(points: Array, z: Array | float) -> Array:
    return np.stack(np.broadcast_arrays(points.real, points.imag, z), axis=-1).reshape(-1, 3)
