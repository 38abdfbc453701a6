"""How the teeth of scanned steel differ from their mean: waves around the cavity, and single places."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from scipy import ndimage

from cavitygeo.compensation.form import corrected
from cavitygeo.geometry.numerics import Array
from cavitygeo.geometry.outline import Outline
from cavitygeo.geometry.segments import Line
from cavitygeo.measure.form.model import Basis, Sighting
from cavitygeo.measure.form.selection import choose
from cavitygeo.measure.scan.template import Template, pose_columns, robust_spread, samples
from cavitygeo.measure.steel.mean_tooth import LEAST_SCATTER

_LEAST_COVER = 0.8  # Of the teeth, for waves.
_WINDOW = 9


@dataclass(frozen=True)
class Surface:
    """Points on the steel, in order around it. `along` is 0 at the first tooth's tip and grows by 2 a tooth."""

    points: Array
    along: Array
    noise: float
    strays: int


def surface_of(basis: Outline, points: Array, probe: float, scanned: bool) -> Surface:
    """Moves probe centers onto the steel. If they were `scanned`, it drops those that no neighbors bear out."""
    template = Template(samples(basis)[0], basis.teeth)
    match = template.match(points)
    points, distance = points + probe * match.normal, match.distance + probe
    along = 2 * match.tooth + match.side * (match.index + 0.5) / len(template.points)
    # Points that share a place on the template are ordered by their feet, which their noise does not move.
    order = np.lexsort((template.outward * (points * match.normal.conj()).imag, along))
    points, along, distance = points[order], along[order], distance[order]
    noise = robust_spread(np.diff(distance, 2)) / 6**0.5
    lone = np.abs(distance - ndimage.median_filter(distance, 5, mode="wrap"))
    kept = np.minimum(lone, np.abs(distance)) <= (max(4 * noise, 0.001) if scanned else np.inf)
    return Surface(points[kept], along[kept], noise, int((~kept).sum()))


def laid(outline: Outline, turn: complex, shift: complex) -> Outline:
    return replace(outline, unit=tuple(each.moved(turn, shift) for each in outline.whole()), symmetry="none")


def real_outline(basis: Outline, surface: Surface) -> Outline:
    """`basis` with all that stands above the scan's noise."""
    model, template = Basis(basis), Template(samples(basis)[0], basis.teeth)
    sighting = Sighting(model, surface.points, template, np.zeros((len(template.points), 0)), 0)
    form = choose([sighting.evidence()], bool(sighting.teeth_seen.mean() >= _LEAST_COVER)).repeating
    match = template.match(surface.points - sighting.moves(form))
    # The form is fitted with a pose of its own, which must not pass for single places.
    columns = -pose_columns(surface.points, match.normal) * (1.0 if form else 0.0)
    x, y, angle = move = np.linalg.lstsq(columns, match.distance)[0]
    left, turn, shift = match.distance - columns @ move, complex(np.exp(1j * angle)), complex(x, y)
    noise = max(surface.noise, 2 * LEAST_SCATTER)
    narrow, wide = (
        ndimage.median_filter(left, 3, mode="wrap"),
        ndimage.uniform_filter1d(left, _WINDOW, mode="wrap"),
    )
    local = np.where(np.abs(wide) > 5 * noise / _WINDOW**0.5, wide, 0)
    local = np.where(np.abs(narrow - local) > 4 * noise, narrow, local)
    if not local.any():
        return laid(corrected(basis, form), turn, shift) if form else basis

    ends = np.cumsum([len(run) for run in samples(basis)[0]]) - 1
    few = np.union1d(np.arange(0, ends[-1], 2 + basis.teeth // 40), ends)
    points, normals = (
        np.outer(basis.turns, np.append(v[few][::-1].conj(), v[few]))
        for v in (template.points, template.normals)
    )
    positions, shares = (
        np.append(-v[::-1], v) for v in (model.positions(template)[few], (few + 0.5) / len(template.points))
    )
    along = 2 * np.arange(basis.teeth)[:, None] + shares
    moves = form.move(points, positions, basis)
    ring = (points + moves + normals * np.interp(along, surface.along, local, period=2 * basis.teeth)).ravel()
    ring = (ring[np.abs(ring - np.roll(ring, 1)) > 1e-5] * turn + shift).tolist()
    return Outline(
        tuple(Line(*ends) for ends in pairwise([*ring, ring[0]])), basis.teeth, "none", basis.internal
    )
