"""A probe's ball on helical teeth, whose center lies above or below the place that it touches."""

import numpy as np
from scipy.spatial import KDTree

from cavitygeo.geometry.numerics import Array
from cavitygeo.measure.scan.template import Template

_FAN = 24  # Normals around a corner.


def as_on_spur(centers: Array, template: Template, twist: float, probe: float) -> Array:
    """Where the ball's centers would lie in the section if the teeth were straight. A tooth is on +X."""
    feet, normals = template.points, template.normals
    turns = np.angle(normals[1:] / normals[:-1])
    corners = np.flatnonzero(np.abs(turns) > 0.1)
    fans = normals[corners, None] * np.exp(1j * turns[corners, None] * np.linspace(0, 1, _FAN))
    feet, normals = np.append(feet, np.repeat(feet[corners], _FAN)), np.append(normals, fans)
    reached = np.abs(template.match(feet + probe * normals).distance) > 0.98 * abs(probe)
    feet, normals = feet[reached], normals[reached]
    if template.mirrored:
        feet, normals = np.append(feet, feet.conj()), np.append(normals, normals.conj())
    pitch = 2 * np.pi / template.teeth
    feet, normals = (
        np.outer(np.exp(1j * pitch * np.arange(-1, 2)), each).ravel() for each in (feet, normals)
    )

    # The helicoid's normal leans out of the section, and the center is screwed back into it.
    lean = twist * (1j * feet * normals.conj()).real
    reach = probe / np.hypot(1, lean)
    screw = np.exp(1j * twist * reach * lean)
    known = (feet + reach * normals) * screw
    tooth = np.exp(1j * pitch * np.round(np.angle(centers) / pitch))
    folded = centers / tooth
    index = KDTree(known.view(float).reshape(-1, 2)).query(folded.view(float).reshape(-1, 2))[1]
    return np.asarray((feet[index] + probe * normals[index] + (folded - known[index]) / screw[index]) * tooth)
