"""A scan against its nominal outline, registered as an inspection needs it."""

from dataclasses import replace

import numpy as np

from cavitygeo.geometry.numerics import Array
from cavitygeo.geometry.outline import Outline
from cavitygeo.measure.scan.compare import deviations_of, near_outline
from cavitygeo.measure.scan.deviations import Deviations
from cavitygeo.measure.scan.locate import Located
from cavitygeo.measure.scan.noise import some
from cavitygeo.measure.scan.registration import Freedom, Model, Pose, Registration, register
from cavitygeo.measure.scan.sections import tooth_model
from cavitygeo.measure.scan.template import Template

_SAMPLE = 40_000  # More points than this move the pose by less than 0.1 µm.
# In tooth sizes. A root may well differ from the design's, so the center is taken above this.
_ABOVE_ROOT = 0.6


def against_nominal(
    located: Located, outline: Outline, probe: float, center: complex | None = None, best_fit: bool = False
) -> Deviations:
    """The deviations from `outline` at the part's own size, about the center of its teeth.

    Less than half a gear hardly shows that, so the `center` of a bore or rim is then taken, if one is given. With
    `best_fit`, the outline keeps its nominal size and is laid where it fits best, as a drawing's overlay is.
    """
    near, template = near_outline(located, probe), Template.of(outline)
    points = some(located.points[near & located.on_teeth], _SAMPLE)
    fit = Registration(points, located.pose, Model(template), probe)
    if center is not None and located.arc <= np.pi:
        fit = _about_center(fit, center, located)
    elif best_fit:
        fit = register(replace(fit, freedom=Freedom.SCALED), refinements=1)
    elif located.arc > np.pi:
        heights = outline.outward * (np.abs(fit.local) - outline.root_radius)
        upper = points[heights > _ABOVE_ROOT * located.tooth_size]
        centered = register(replace(fit, points=upper, model=_FreeTeeth(template)), refinements=2)
        fit = replace(fit, pose=centered.pose)
    if best_fit:
        fit = replace(fit, pose=replace(fit.pose, size=1.0))
    if best_fit and fit.freedom is not Freedom.ABOUT_CENTER:
        fit = register(replace(fit, freedom=Freedom.RIGID), refinements=2)
    return deviations_of(located, near, fit, outline)


def _about_center(fit: Registration, center: complex, located: Located) -> Registration:
    """Finds the rotation and size for a given center. Depth and thickness are free, so that they cannot turn it."""
    outline, middle = located.outline, fit.points.mean()
    # The teeth stay where they are as the center moves.
    change = complex((middle - center) / (middle - fit.pose.center))
    pose = Pose(center, fit.pose.rotation + float(np.angle(change)), fit.pose.size * abs(change))
    start = Registration(fit.points, pose, tooth_model(outline), fit.probe, Freedom.ABOUT_CENTER)
    turned = register(start, np.geomspace(0.3, 0.02, 5) * outline.depth, refinements=1)
    return replace(fit, pose=turned.pose, freedom=Freedom.ABOUT_CENTER)


class _FreeTeeth(Model):
    """Only the center is sought. Each tooth is free to turn, so that pitch errors cannot pull it aside, and so are
    the tip diameter, the thickness, the profile's slope and the ovality.
    """

    def solve(self, fit: Registration, weights: Array) -> tuple[Array, Array]:
        x, y, turn, _ = fit.jacobian.T
        radii, tooth = np.abs(fit.local), fit.match.tooth
        on_tip = np.abs(turn) < 0.3 * radii
        free = [on_tip, ~on_tip, ~on_tip * (radii - radii.mean())]
        if self.nominal.teeth > 4:
            outward = (fit.local * fit.match.normal.conj()).real
            oval = outward * np.sign(fit.local) ** 2
            free += [oval.real, oval.imag]
        table = np.column_stack([x, y, *free, fit.residuals])
        weighted = weights**2 * turn
        turns = np.array([np.bincount(tooth, weighted * column) for column in table.T])
        table -= turn[:, None] * (turns / (np.bincount(tooth, weighted * turn) + 1e-9)).T[tooth]
        rows = table * weights[:, None]
        step = np.linalg.lstsq(rows[:, :-1], -rows[:, -1], rcond=1e-9)[0]
        return np.append(step[:2], [0, 0]), table[:, -1] + table[:, :-1] @ step
