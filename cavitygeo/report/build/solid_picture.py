"""Shaded pictures of bodies, drawn with a depth buffer. They need neither a display nor the CAD kernel."""

import math
from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure

from cavitygeo.export.body import Body
from cavitygeo.geometry.numerics import Array
from cavitygeo.report.build.solid_mesh import Mesh, mesh_of
from cavitygeo.report.common.figures import sheet, styled

PLASTIC, STEEL = "#4f8cc9", "#9ea6b0"

_ELEVATION, _AZIMUTH = math.radians(38), math.radians(-20)
_LIGHTS = np.array([[-0.36, 0.40, 0.36], [0.16, -0.02, 0.10], [0, 0, 0.12]])
"""Toward each lamp, as seen on the screen, and as long as it is bright."""
_AMBIENT = 0.3
_PATCH, _DEPTH = 8, 32
"""A pixel is one integer, which holds its shade, from this bit up its patch, and from this its nearness."""
_NEAREST = 2**24
_BATCH = 20_000


def solids_figure(
    solids: Mapping[str, tuple[Sequence[Body], str]], size: tuple[int, int] = (520, 380), width: float = 180
) -> Figure:
    """Side by side under their titles: each a stack of bodies and its color. `width` is the whole row's, in mm."""
    share, title = 1 / len(solids), 7
    height = width * share * size[1] / size[0] + title
    with styled():
        figure = sheet(width, height, automatic=False)
        for i, (name, (bodies, color)) in enumerate(solids.items()):
            axes = figure.add_axes((i * share, 0, share, 1 - title / height))
            axes.imshow(rendered(mesh_of(*bodies), color, size), interpolation="none")
            axes.set_axis_off()
            figure.text((i + 0.5) * share, 1 - 0.7 * title / height, name, ha="center", size=10)
    return figure


def rendered(mesh: Mesh, color: str, size: tuple[int, int]) -> Array:
    """Rows of red, green and blue bytes on white, seen from above. Each pixel is the mean of four."""
    width, height = 2 * size[0], 2 * size[1]
    cos, sin = math.cos(_AZIMUTH), math.sin(_AZIMUTH)
    up, toward = math.sin(_ELEVATION), math.cos(_ELEVATION)
    view = np.array([[1, 0, 0], [0, up, toward], [0, -toward, up]]) @ [
        [cos, -sin, 0],
        [sin, cos, 0],
        [0, 0, 1],
    ]
    seen = mesh.vertices @ view.T
    low, high = seen.min(axis=0), seen.max(axis=0)
    scale = 0.94 * min(width / (high - low)[0], height / (high - low)[1])
    x, y, _ = ((seen - (low + high) / 2) * scale).T
    nearness = (seen[:, 2] - low[2]) / (high - low)[2]
    light = _AMBIENT + np.maximum(mesh.normals @ view.T @ _LIGHTS.T, 0).sum(axis=1)
    shade = 1 + 253 * np.clip(light * (1.0 + 0.12 * (y / height - x / width)), 0, 1)
    corners = np.column_stack([x + width / 2, height / 2 - y, 1 + _NEAREST * nearness, shade])
    pixels = np.zeros((height, width), np.int64)
    for first in range(0, len(mesh.triangles), _BATCH):
        batch = slice(first, first + _BATCH)
        _draw(pixels.ravel(), width, corners[mesh.triangles[batch]], mesh.patches[batch] + 1)
    shades = (pixels & 255).astype(np.uint8)
    edges = _edges(pixels, 12 * _NEAREST / (high - low)[2] / scale)
    shades[edges] = np.maximum(shades[edges] // 2, 50)
    levels = np.linspace(0, 1, 256)[:, None]
    palette = 255 * np.minimum(np.multiply(to_rgb(color), 1.1 * levels) + 0.16 * levels**5, 1)
    palette[0] = 255
    colors = palette.astype(np.uint16)
    total = sum(colors.take(shades[i::2, j::2], axis=0) for i in (0, 1) for j in (0, 1))
    return np.asarray(total // 4, np.uint8)


def _draw(pixels: Array, width: int, corners: Array, patches: Array) -> None:
    """Fills the triangles that face the eye, row by row. A corner is its column, row, nearness and shade."""
    b, c = corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]
    facing = b[:, 0] * c[:, 1] < b[:, 1] * c[:, 0]
    corners, patches = corners[facing], patches[facing]
    top, middle, bottom = np.take_along_axis(corners, corners[..., 1:2].argsort(axis=1), 1).transpose(1, 0, 2)
    owner, rows = _whole_numbers(top[:, 1], bottom[:, 1])
    top, middle, bottom = top[owner], middle[owner], bottom[owner]

    def crossing(first: Array, last: Array) -> Array:
        return np.asarray(first + (last - first) * ((rows - first[:, 1]) / (last - first)[:, 1])[:, None])

    upper = (rows < middle[:, 1])[:, None]
    first, last = np.asarray(np.where(upper, (top, middle), (middle, bottom)))
    one, other = crossing(top, bottom), crossing(first, last)
    span, columns = _whole_numbers(np.minimum(one[:, 0], other[:, 0]), np.maximum(one[:, 0], other[:, 0]))
    change = other - one
    along = (columns - one[:, 0][span]) / change[:, 0][span]
    nearness, shade = ((one[:, k][span] + along * change[:, k][span]).astype(np.int64) for k in (2, 3))
    marks = (patches[owner].astype(np.int64) << _PATCH)[span]
    np.maximum.at(pixels, (rows * width)[span] + columns, nearness << _DEPTH | marks | shade)


def _whole_numbers(low: Array, high: Array) -> tuple[Array, Array]:
    """Those from each `low` to short of its `high`, and the place of the range that each belongs to."""
    first = np.ceil(low).astype(np.int64)
    counts = np.ceil(high).astype(np.int64) - first
    owner = np.repeat(np.arange(len(first)), counts)
    return owner, np.arange(len(owner)) + np.repeat(first - np.cumsum(counts) + counts, counts)


def _edges(pixels: Array, step: float) -> Array:
    """Where one patch meets another, or stands `step` before itself."""
    patches, nearness = pixels.astype(np.uint32) >> _PATCH, (pixels >> _DEPTH).astype(np.int32)
    edges = np.zeros(pixels.shape, bool)
    for axis, beyond in enumerate((edges[1:], edges[:, 1:])):
        beyond |= (np.diff(patches, axis=axis) != 0) | (np.abs(np.diff(nearness, axis=axis)) > step)
    return edges
