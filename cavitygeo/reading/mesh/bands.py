"""The bands of teeth on a part in any position: their rough axis, and how far each reaches along it."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from cavitygeo.geometry.numerics import Array
from cavitygeo.reading.mesh.sections import Slicer
from cavitygeo.reading.mesh.teeth import Teeth, teeth_in

_SAMPLE = 100_000  # Triangles that tell the rough axis.
_FLAT = np.cos(np.radians(12))  # A scanned end face has normals within this angle of its own.
_SAME_DIRECTION = np.cos(np.radians(1))
_SURVEY = 14  # Sections at even steps along the axis. As many again lie where the walls have most area.


@dataclass(frozen=True)
class Band:
    """Teeth that were seen at these `heights`, from the lowest up."""

    teeth: Teeth
    heights: list[float]


def find_bands(triangles: Array) -> tuple[Slicer, list[Band]] | None:
    """The mesh along its rough axis, and its bands of teeth from the largest down. None if no direction shows any."""
    few = triangles
    if len(triangles) > _SAMPLE:
        few = triangles[np.random.default_rng(0).integers(len(triangles), size=_SAMPLE)]
    few = few.astype(float)
    normals = np.cross(few[:, 1] - few[:, 0], few[:, 2] - few[:, 0])
    areas = np.linalg.norm(normals, axis=1)
    if not areas.any():
        return None
    few, normals, areas = few[areas > 0], normals[areas > 0] / areas[areas > 0, None], areas[areas > 0]
    origin = np.average(few.mean(axis=1), axis=0, weights=areas)
    for direction in _directions(few - origin, normals, areas):
        slicer = Slicer(triangles, origin, direction)
        walls = areas * (np.abs(normals @ direction) < _FLAT)
        if walls.any() and (bands := _bands(slicer, _survey_heights((few - origin) @ direction, walls))):
            return slicer, sorted(bands, key=lambda band: -band.teeth.radius)
    return None


def _directions(corners: Array, normals: Array, areas: Array) -> Iterator[Array]:
    """The directions that the axis may have, the likeliest first.

    The normals of a round part, and its surface, spread alike in all directions but that of the axis. Where lugs
    or a missing face disturb that, the end faces still stand square to it.
    """
    starts = []
    for vectors in (normals, corners.mean(axis=1)):
        spreads, axes = np.linalg.eigh((vectors.T * areas) @ vectors)
        starts.append(axes.T[np.argsort(-np.abs(spreads - spreads[1]))])
    drawn = normals[np.random.default_rng(0).choice(len(areas), 600, p=areas / areas.sum())]
    commonest = drawn[(np.abs(drawn @ drawn.T) > _FLAT).sum(axis=1).argmax()]
    likely = [starts[0][0], commonest, starts[1][0], *starts[0][1:]]
    tried: list[Array] = []
    for direction in (*(_square_to_faces(each, normals, areas) for each in likely), *likely):
        if all(abs(direction @ other) < _SAME_DIRECTION for other in tried):
            tried.append(direction)
            yield direction * np.sign(direction[np.abs(direction).argmax()])


def _square_to_faces(direction: Array, normals: Array, areas: Array) -> Array:
    """The mean normal of the facets that face about this way."""
    for _ in range(4):
        along = normals @ direction
        mean = (areas * np.sign(along) * (np.abs(along) > _FLAT)) @ normals
        if mean.any():
            direction = mean / np.linalg.norm(mean)
    return direction


def _survey_heights(heights: Array, walls: Array) -> Array:
    """Heights that miss no band, not even a narrow one on a long shaft. `walls` weigh the triangles."""
    random = np.random.default_rng(0)
    drawn = heights[random.choice(len(walls), 4000, p=walls / walls.sum())]
    on_walls = (drawn * random.dirichlet(np.ones(3), len(drawn))).sum(axis=1)
    shares = (np.arange(_SURVEY) + 0.5) / _SURVEY
    even = on_walls.min() + shares * np.ptp(on_walls)
    return np.sort(np.concatenate([even, np.quantile(on_walls, shares)]))


def _bands(slicer: Slicer, heights: Array) -> list[Band]:
    """A band ends at a section that has next to nothing of its teeth. One with a hole in the mesh does not end it."""
    bands: list[Band] = []
    running: list[tuple[Band, float]] = []
    for height in heights:
        section = slicer.section(height)
        running = [(band, size) for band, size in running if abs(band.teeth.wave(section)) > 0.2 * size]
        for teeth in teeth_in(section):
            known = next((band for band, _ in running if band.teeth.like(teeth)), None)
            if known:
                known.heights.append(height)
            else:
                bands.append(Band(teeth, [height]))
                running.append((bands[-1], abs(teeth.wave(section))))
    return [_seen_at_middle(slicer, band) for band in bands]


def _seen_at_middle(slicer: Slicer, band: Band) -> Band:
    """The band with the sizes of its middle section, since the first may lie in a chamfer."""
    middle = slicer.section(band.heights[len(band.heights) // 2])
    return Band(next(filter(band.teeth.like, teeth_in(middle)), band.teeth), band.heights)
