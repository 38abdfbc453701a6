"""A scan laid on any contour, with or without like teeth."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from cavitygeo.errors import InputError
from cavitygeo.findings import mm
from cavitygeo.geometry.numerics import Array
from cavitygeo.geometry.outline import Outline
from cavitygeo.measure.scan.locate import Located
from cavitygeo.measure.scan.registration import Pose
from cavitygeo.measure.scan.template import Template
from cavitygeo.measure.scan.registration import pose_columns
from cavitygeo.measure.scan.noise import robust_spread
from cavitygeo.measure.scan.noise import trimmed_spread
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
