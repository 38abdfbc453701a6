"""A gear outline from any program's DXF."""

import io
import re
from collections.abc import Iterable, Iterator
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
from ezdxf import recover
from ezdxf.document import Drawing
from ezdxf.lldxf.tagger import binary_tags_loader
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from cavitygeo.errors import InputError
from cavitygeo.files import decode, read_bytes
from cavitygeo.geometry.numerics import Array
from cavitygeo.measure.cells import LARGEST_FILE_MB, MOST_ROWS, too_many_rows
from cavitygeo.measure.circles import fit_circle
from cavitygeo.measure.scan import LEAST_POINTS, Scan

_UNITS = {1: 25.4, 2: 304.8, 4: 1.0, 5: 10.0, 6: 1000.0, 13: 1e-3}


def read_drawing(path: Path, pick: int | None) -> Scan:
    """The one gear in a drawing, or else number `pick`. Lines give only their ends: a chord is no measurement."""
    data = read_bytes(path, LARGEST_FILE_MB, "measuring file")
    try:
        document = _document(data)
        entities = list(islice(_simple(document.modelspace()), MOST_ROWS + 1))
        runs = [(entity.dxf.layer, run) for entity in entities if len(run := _points(entity))]
    except Exception:  # A damaged file raises errors of many kinds inside ezdxf.
        raise InputError(f"{path} cannot be read as a DXF. Export it again, as ASCII DXF.") from None
    if len(entities) > MOST_ROWS:
        raise too_many_rows(path)
    runs = [(layer, run) for layer, run in runs if np.abs(run).max() < 1e9]
    loose = np.array([run[0] for _, run in runs if len(run) == 1], complex)
    circles, gears, others = [], [], []
    for layer, points, closed in _chains([(layer, run) for layer, run in runs if len(run) > 1]):
        center, radius = fit_circle(points)
        if len(points) < 3 or np.ptp(np.abs(points - center)) < 1e-3 * radius:
            circles += [(center, radius)] * (closed and len(points) > 6)
        elif closed and _lobes(points - center) >= 2:
            gears.append((layer, points, center))
        elif not closed:
            others.append(points)
    gears.sort(key=lambda gear: (round(gear[2].real, 3), round(gear[2].imag, 3), gear[0]))
    if (len(gears) > 1 and pick is None) or (pick or 1) > max(len(gears), 1):
        choices = [
            f"  {number}: {_lobes(points - center)} teeth, diameter {2 * np.abs(points - center).max():.3f}, "
            f"at {center.real:z.2f}, {center.imag:z.2f} on layer {layer}"
            for number, (layer, points, center) in enumerate(gears[:20], 1)
        ]
        raise InputError(
            "\n".join([f"{path} holds {len(gears)} gears. Choose one with --pick NUMBER:", *choices])
        )
    points = gears[(pick or 1) - 1][1] if gears else np.concatenate([loose, *others])
    if len(points) < LEAST_POINTS:
        raise InputError(
            f"{path} holds no gear outline. Export the outline as lines, arcs, polylines or splines."
        )
    stated = (
        _UNITS.get(document.header.get("$INSUNITS", 0)) if b"$INSUNITS" in data.replace(b"\0", b"") else None
    )
    return Scan(path, points, stated, circles=circles)


def _document(data: bytes) -> Drawing:
    if data.startswith(b"AutoCAD Binary DXF"):
        return Drawing.load(binary_tags_loader(data))
    lines = [line.strip() for line in decode(data).strip().split("\n")]
    tags = list(zip(lines[::2], lines[1::2], strict=False))
    starts = [i for i, (code, _) in enumerate(tags) if code == "0"]
    repaired = [
        tag
        for first, last in zip(starts, [*starts[1:], len(tags)], strict=True)
        for tag in _marked(tags[first:last])
    ]
    if ("9", "$ACADVER") not in tags and any(code == "100" for code, _ in repaired):
        # Without a version ezdxf assumes R12, and would drop the subclasses that newer entities need.
        version = [("9", "$ACADVER"), ("1", "AC1015")]
        if ("2", "HEADER") in repaired:
            at = repaired.index(("2", "HEADER")) + 1
            repaired[at:at] = version
        else:
            repaired[:0] = [("0", "SECTION"), ("2", "HEADER"), *version, ("0", "ENDSEC")]
    text = "".join(f"{code}\n{value}\n" for code, value in repaired)
    return recover.read(io.BytesIO(text.encode("ascii", errors="replace")))[0]


def _marked(tags: list[tuple[str, str]]) -> list[tuple[str, str]]:
    """Adds the subclass markers that simple exporters leave out."""
    subclass = {"LWPOLYLINE": "AcDbPolyline", "SPLINE": "AcDbSpline", "ELLIPSE": "AcDbEllipse"}.get(
        tags[0][1]
    )
    if subclass is None or ("100", subclass) in tags:
        return tags
    body = [tag for tag in tags[1:] if tag[0] not in ("100", "5", "330")]
    common = [tag for tag in body if re.fullmatch("6|8|62|67", tag[0])]
    return [
        tags[0],
        ("100", "AcDbEntity"),
        *common,
        ("100", subclass),
        *(tag for tag in body if tag not in common),
    ]


def _simple(entities: Iterable[Any], depth: int = 0) -> Iterator[Any]:
    """Blocks and polylines taken apart."""
    for entity in entities:
        if entity.dxftype() == "INSERT" and entity.mcount > 1:
            yield from _simple(entity.multi_insert(), depth)
        elif entity.dxftype() in ("INSERT", "LWPOLYLINE", "POLYLINE") and depth < 12:
            yield from _simple(entity.virtual_entities(), depth + 1)
        else:
            yield entity


def _points(entity: Any) -> Array:
    """In world coordinates, which undoes the mirroring of arcs with a reversed extrusion."""
    kind, vertices = entity.dxftype(), []
    if kind == "LINE":
        vertices = [entity.dxf.start, entity.dxf.end]
    elif kind == "POINT":
        vertices = [entity.dxf.location]
    elif kind in ("ARC", "CIRCLE"):
        vertices = entity.vertices(entity.angles(7) if kind == "ARC" else range(0, 361, 15))
    elif kind == "ELLIPSE":
        vertices = entity.vertices(entity.params(25))
    elif kind == "SPLINE":
        spline = entity.construction_tool()
        vertices = spline.approximate(max(24, 3 * spline.count))
    return np.array([complex(vertex.x, vertex.y) for vertex in vertices], complex)


def _chains(runs: list[tuple[str, Array]]) -> Iterator[tuple[str, Array, bool]]:
    """Entities whose ends meet, in any order: their layer, their points, and whether no end is loose."""
    if not runs:
        return
    ends = np.array([(run[0], run[-1]) for _, run in runs]).ravel()
    reach = 0.02 * float(np.median([np.abs(np.diff(run)).sum() for _, run in runs]))
    pairs = KDTree(np.column_stack([ends.real, ends.imag])).query_pairs(reach, output_type="ndarray")
    met = np.isin(np.arange(len(ends)), pairs).reshape(-1, 2)
    graph = coo_array((np.ones(len(pairs)), tuple(pairs.T // 2)), shape=(len(runs),) * 2)
    labels = connected_components(graph, directed=False)[1]
    order = np.argsort(labels, kind="stable")
    for members in np.split(order, np.flatnonzero(np.diff(labels[order])) + 1):
        points = np.unique(np.concatenate([runs[i][1] for i in members]).round(8))
        yield runs[members[0]][0], points, bool(met[members].mean() > 0.999)


def _lobes(points: Array) -> int:
    """How often a closed outline about the origin swings from low to high."""
    radii = np.abs(points[np.argsort(np.angle(points))])
    height = (radii - radii.min()) / np.ptp(radii)
    high = height[(height < 0.1) | (height > 0.9)] > 0.5
    return int((high & ~np.roll(high, 1)).sum())
