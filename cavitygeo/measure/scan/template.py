"""An outline as dense points, for holding a great many scanned points against it quickly."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from cavitygeo.geometry.numerics import Array
from cavitygeo.geometry.outline import Outline


@dataclass(frozen=True)
class Match:
    """For each point: its distance (positive outside the plastic), that normal, and the nearest template point.

    `tooth` counts counterclockwise from +X, and `side` is 1 on a tooth's counterclockwise flank, else -1.
    `folded_normal` is the normal as it lies on the template's own half tooth.
    """

    distance: Array
    normal: Array
    folded_normal: Array
    index: Array
    tooth: Array
    side: Array


def samples(outline: Outline) -> tuple[list[Array], Array]:
    """Points on each segment of the outline's unit, and the role of every point."""
    step, least = outline.depth / 300, 20 if len(outline.unit) < 50 else 4
    if outline.repeats == 1:
        step = float(outline.chain.lengths.sum()) / 60_000
    runs = [segment.sample(min(least + int(segment.length / step), 2000)) for segment in outline.unit]
    return runs, np.repeat([segment.role for segment in outline.unit], list(map(len, runs)))


class Template:
    """Half of one pitch, in smooth runs of points, repeated `teeth` times; if not `mirrored`, a whole one.

    A half runs from tip to root, which shows a ring. `outward` is -1 for that, as in an Outline.
    """

    def __init__(self, runs: list[Array], teeth: int, mirrored: bool = True, internal: bool = False) -> None:
        self.teeth, self.mirrored = teeth, mirrored
        self.ends = np.cumsum([len(run) for run in runs])
        self.points = np.concatenate(runs)
        self.outward = -1 if internal or (mirrored and abs(self.points[0]) < abs(self.points[-1])) else 1
        steps = np.concatenate([np.gradient(run, edge_order=2) for run in runs])
        # Where an involute starts it stands still, and the estimate from one side may point anywhere.
        chords = np.concatenate([np.gradient(run) for run in runs])
        steps = np.where(np.abs(steps - chords) > 0.5 * np.abs(chords), chords, steps)
        self.normals, self._reach = -1j * self.outward * np.sign(steps), np.abs(steps)
        # Ends are moved in a little, so that beside a corner a point finds the run that it is nearer to.
        keys = np.concatenate(
            [np.interp(np.clip(np.arange(len(r)), 0.01, len(r) - 1.01), range(len(r)), r) for r in runs]
        )
        # A whole pitch may end on a flank or at its foot, where the nearest point is often on the next.
        self._copies = np.array([0] if mirrored or teeth == 1 else [0, -1, 1])
        keys = np.outer(np.exp(2j * np.pi * self._copies / teeth), keys).ravel()
        self._tree = KDTree(np.column_stack([keys.real, keys.imag]), leafsize=32)

    @classmethod
    def of(cls, outline: Outline) -> "Template":
        return cls(samples(outline)[0], outline.repeats, outline.symmetry == "mirrored", outline.internal)

    def deformed(self, points: Array) -> "Template":
        """The same runs through other points."""
        return Template(np.split(points, self.ends[:-1]), self.teeth, self.mirrored, self.outward < 0)

    def match(self, points: Array) -> Match:
        pitch = 2 * np.pi / self.teeth
        middle = 0 if self.mirrored else np.angle(self.points[0]) + pitch / 2
        tooth = np.round((np.angle(points) - middle) / pitch).astype(int)
        turn = np.exp(1j * pitch * tooth)
        local = points / turn
        side = np.where(local.imag < 0, -1, 1)
        flip = side if self.mirrored else 1
        folded = local.real + 1j * flip * local.imag
        index = np.asarray(self._tree.query(np.column_stack([folded.real, folded.imag]))[1])
        if len(self._copies) > 1:
            copy, index = np.divmod(index, len(self.points))
            tooth += self._copies[copy]
            turn = np.exp(1j * pitch * tooth)
            folded = points / turn
            side = np.where(folded.imag < 0, -1, 1)
        normal = self.normals[index]
        offset = (folded - self.points[index]) / normal
        # Past a corner the nearest point is the corner itself.
        past = np.abs(offset.imag) > 2 * self._reach[index]
        distance = np.where(past, np.copysign(np.abs(offset), offset.real), offset.real)
        normal = np.where(past, normal * np.sign(offset) * np.copysign(1, offset.real), normal)
        unfolded = (normal.real + 1j * flip * normal.imag) * turn
        return Match(distance, unfolded, normal, index, tooth % self.teeth, side)
