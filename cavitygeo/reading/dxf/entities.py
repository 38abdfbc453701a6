"""DXF entities back to segments."""

import math
from collections.abc import Iterable

from ezdxf import entities as dxf
from ezdxf.math import Vec3

from cavitygeo.geometry.approximate import Spline
from cavitygeo.geometry.segments import Arc, Line, Segment, with_bulge


def point(vector: Vec3) -> complex:
    return complex(vector.x, vector.y)


def arc_of(center: complex, radius: float, start: float = 0.0, end: float | None = None) -> Arc:
    """An arc from DXF's angles in degrees; without them, a circle."""
    return Arc(center, radius, math.radians(start), math.radians(360 if end is None else (end - start) % 360))


def segments_of(entity: dxf.DXFEntity) -> list[Segment]:
    """The geometry of an entity of a kind that cavitygeo writes; nothing for any other."""
    if isinstance(entity, dxf.Line):
        return [Line(point(entity.dxf.start), point(entity.dxf.end))]
    if isinstance(entity, dxf.Circle):
        angles = (entity.dxf.start_angle, entity.dxf.end_angle) if isinstance(entity, dxf.Arc) else ()
        return [arc_of(point(entity.dxf.center), entity.dxf.radius, *angles)]
    if isinstance(entity, dxf.Spline):
        return [Spline.of([complex(x, y) for x, y, _ in entity.control_points], list(entity.knots))]
    if isinstance(entity, dxf.LWPolyline):
        corners = [(complex(x, y), bulge) for x, y, bulge in entity.get_points("xyb")]
    elif isinstance(entity, dxf.Polyline):
        corners = [(point(vertex.dxf.location), vertex.dxf.bulge) for vertex in entity.vertices]
    else:
        return []
    following = corners[1:] + corners[:1] if entity.is_closed else corners[1:]
    return [
        with_bulge(first, last, 4 * math.atan(bulge))
        for (first, bulge), (last, _) in zip(corners, following, strict=False)
    ]


def contour_of(entities: Iterable[dxf.DXFEntity], scale: float) -> list[Segment]:
    """Entities in file order as one chain in mm."""
    return chained([segment for entity in entities for segment in segments_of(entity)], scale)


def chained(chain: list[Segment], scale: float) -> list[Segment]:
    """DXF arcs have no direction, so neighbors give it."""
    if scale != 1:
        chain = [segment.moved(scale) for segment in chain]
    for i, segment in enumerate(chain):
        if isinstance(segment, Arc):
            joints = (
                (chain[i - 1].end,)
                if i or not isinstance(chain[-1], Arc)
                else (chain[-1].start, chain[-1].end)
            )
            if min(abs(segment.end - p) for p in joints) + 1e-9 < min(abs(segment.start - p) for p in joints):
                chain[i] = segment.reversed()
    return chain
