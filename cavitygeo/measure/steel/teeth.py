"""How the teeth of scanned steel differ from their mean: waves around the cavity, and single places."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
from scipy import ndimage

from cavitygeo.compensation.form import corrected
from cavitygeo.geometry.numerics import Array
from cavitygeo.geometry.outline import Outline
from cavitygeo.geometry.segments import Line
from cavitygeo.measure.form.model import Basis
from cavitygeo.measure.form.selection import form_of_steel
from cavitygeo.measure.scan.deviations import Deviations
from cavitygeo.measure.scan.noise import LEAST_NOISE
from cavitygeo.measure.scan.registration import Pose, Registration, register

_WINDOW = 9  # Points. Their mean shows a shallow place that no single one does.
_WIDE_SIGMAS, _NARROW_SIGMAS = 5, 4  # How far that mean, or the median of three, must stand above the noise.


def placed(outline: Outline, pose: Pose) -> Outline:
    """The whole outline, moved to a pose."""
    turn = complex(np.exp(1j * pose.rotation))
    return replace(
        outline, unit=tuple(each.moved(turn, pose.center) for each in outline.whole()), symmetry="none"
    )


def real_outline(scan: Deviations, kept: Array) -> Outline:
    """The scan's mean tooth, with all in its `kept` points that stands above the noise."""
    basis, match, template = scan.outline, scan.registration.match, scan.registration.model.template
    # This is 0 at the first tooth's tip, and grows by 2 a tooth.
    places = 2 * match.tooth + match.side * (match.index + 0.5) / len(template.points)
    # Points that share a place on the template are ordered by their feet, which their noise does not move.
    order = np.lexsort((template.outward * (scan.points * scan.normal.conj()).imag, places))
    order = order[kept[order]]
    model = Basis(basis)
    form, moves = form_of_steel(model, template, scan.points[order], scan.coverage)
    # The form is fitted with a pose of its own, which must not pass for single places.
    rest = Registration(scan.points[order] - moves, Pose(0j, 0.0), scan.registration.model, 0.0)
    rest = register(rest, refinements=1 if form else 0)
    noise = max(scan.noise, 2 * LEAST_NOISE)
    narrow = ndimage.median_filter(rest.residuals, 3, mode="wrap")
    wide = ndimage.uniform_filter1d(rest.residuals, _WINDOW, mode="wrap")
    local = np.where(np.abs(wide) > _WIDE_SIGMAS * noise / _WINDOW**0.5, wide, 0)
    local = np.where(np.abs(narrow - local) > _NARROW_SIGMAS * noise, narrow, local)
    if not local.any():
        return placed(corrected(basis, form), rest.pose) if form else basis

    ends = template.ends - 1
    few = np.union1d(np.arange(0, ends[-1], 2 + basis.teeth // 40), ends)
    points, normals, positions = model.around(template, few)
    along = 2 * np.arange(basis.teeth)[:, None] + np.append(-few[::-1] - 0.5, few + 0.5) / len(
        template.points
    )
    single = np.interp(along, places[order], local, period=2 * basis.teeth)
    corners = (points + form.move(points, positions, basis) + normals * single).ravel()
    corners = rest.pose.placed(corners[np.abs(corners - np.roll(corners, 1)) > 1e-5]).tolist()
    lines = tuple(Line(*pair) for pair in pairwise([*corners, corners[0]]))
    return Outline(lines, basis.teeth, "none", basis.internal)
