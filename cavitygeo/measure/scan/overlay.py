"""A scan laid on any contour, with or without like teeth."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from cavitygeo.errors import InputError
from cavitygeo.findings import mm
from cavitygeo.geometry.numerics import Array
from cavitygeo.geometry.outline import Outline
from cavitygeo.measure.scan.align import Located, Pose
from cavitygeo.measure.scan.template import Template, pose_columns, robust_spread, trimmed_spread
from cavitygeo.reading.points.scan import Scan


@dataclass(frozen=True)
class Overlay:
    """`points` are those near the contour, about its axis, with their feet, normals and distances from it.

    `level` is the distance that a point shares with its neighbors, and `lone` marks those far from that.
    """

    pose: Pose
    points: Array
    normals: Array
    distance: Array
    level: Array
    lone: Array
    noise: float
    others: int

    @property
    def feet(self) -> Array:
        return np.asarray(self.points - self.distance * self.normals)


def locate_shape(scan: Scan, scale: float, outline: Outline, probe: float) -> Located:
    points = scan.points * scale
    return Located(
        scan, scale, points, find_shape(scan, scale, outline, probe), np.ones(len(points), bool), math.tau
    )


def find_shape(scan: Scan, scale: float, outline: Outline, probe: float) -> Pose:
    """For a contour without like teeth. The scan must go all the way round it."""
    template, points = Template.of(outline), scan.points * scale
    few = np.sort(points)[np.random.default_rng(0).permutation(len(points))[:1500]]
    size = 2 * float(np.abs(template.points - template.points.mean()).max())

    def middle(of: Array) -> complex:
        return complex(*np.percentile([of.real, of.imag], [2, 98], axis=1).mean(axis=0))

    def score(pose: Pose, width: float) -> float:
        distance = template.match(pose.local(few[:300]) / pose.size).distance - probe
        return float(np.exp(-((distance / width) ** 2)).sum())

    dense = outline.chain.at(*outline.chain.spread(2 + (outline.chain.lengths / size * 200).astype(int)))
    starts = [
        Pose(middle(few) - middle(dense * np.exp(1j * a)), a)
        for a in np.linspace(-np.pi, np.pi, 240, endpoint=False)
    ]
    best = sorted(starts, key=lambda pose: -score(pose, 0.02 * size))[:12]
    poses = [
        _settled(few[:300], pose, template, probe, np.geomspace(0.02, 0.001, 12) * size, True)
        for pose in best
    ]
    # Where the shape fits several ways, the least turn is taken.
    pose = max(poses, key=lambda pose: score(pose, 0.002 * size) * (1 - 0.003 * abs(pose.rotation)))
    if score(pose, 0.004 * size) < 0.5 * len(few[:300]) or abs(pose.size - 1) > 0.1:
        raise InputError(
            f"The points of {scan.path} do not fit gear.outline, which is {mm(size)} across. Check --units and "
            "--probe-radius, and scan the whole contour, from the face that the drawing shows."
        )
    return pose


def _settled(points: Array, pose: Pose, template: Template, probe: float, widths: Array, grows: bool) -> Pose:
    for width in widths:
        local = pose.local(points) / pose.size
        match = template.match(local)
        distance = match.distance - probe / pose.size
        columns = np.column_stack(
            [pose_columns(local, match.normal), -(local * match.normal.conj()).real * grows]
        )
        width = width or 3 * max(robust_spread(distance), 2e-4)
        weight = 1 / (1 + (distance / width) ** 2)
        x, y, turn, growth = np.linalg.lstsq(columns * weight[:, None], -distance * weight, rcond=1e-9)[0]
        pose = pose.moved(x * pose.size, y * pose.size, turn, float(np.clip(growth, -0.02, 0.02)))
    return pose


def lay(points: Array, pose: Pose, outline: Outline, probe: float, reach: float, grows: bool) -> Overlay:
    """Refines the pose, and if it `grows` its size. Points farther off than `reach` are other features."""
    template = Template.of(outline)
    near = np.abs(template.match(pose.local(points) / pose.size).distance - probe) < reach
    few = np.sort(points[near])[:: 1 + near.sum() // 20_000]
    pose = _settled(few, pose, template, probe, np.zeros(6), True)
    if not grows:
        pose = _settled(few, Pose(pose.center, pose.rotation), template, probe, np.zeros(4), False)
    local = pose.local(points[near])
    match = template.match(local / pose.size)
    local, distance = local - probe * match.normal, match.distance * pose.size - probe

    feet = local - distance * match.normal
    # Sides of a corner are kept apart by their normals.
    places = np.column_stack(
        [feet.real, feet.imag, *(0.2 * reach * v for v in (match.normal.real, match.normal.imag))]
    )
    neighbors = np.asarray(KDTree(places).query(places, min(9, len(places)))[1])
    noise = robust_spread(distance - distance[neighbors[:, 1]]) / 2**0.5
    usual = np.median(distance[neighbors[:, :5]], axis=1)
    lone = np.abs(distance - usual) > max(5 * trimmed_spread(distance - usual), 5 * noise, 0.002)
    # Exact points need no filter, and one would blunt their peaks.
    level = np.median(distance[neighbors], axis=1) if noise > 2e-4 else np.where(lone, usual, distance)
    return Overlay(pose, local, match.normal, distance, level, lone, noise, int((~near).sum()))
