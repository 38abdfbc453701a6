"""Lines, arcs and circles for an ezdxf document, as the very text that ezdxf would write.

A contour has thousands, and making an ezdxf entity of each takes ten times as long, as does reading it back.
"""

import re
from collections.abc import Sequence
from itertools import pairwise
from typing import Literal

from ezdxf.entities import DXFGraphic
from ezdxf.layouts import Modelspace
from ezdxf.lldxf.const import DXF12
from ezdxf.lldxf.tagwriter import AbstractTagWriter

from cavitygeo.geometry.segments import Line, Segment
from cavitygeo.reading.dxf.entities import arc_of

Plain = tuple[Literal["LINE", "CIRCLE", "ARC"], tuple[float, ...]]
"""A line's two ends; or the center, the radius, and for an arc its two angles."""

_SAMPLE = 100
_CIRCLE = "100\nAcDbCircle\n 10\n{}\n 20\n{}\n 30\n0.0\n 40\n{}\n"
_GEOMETRY = {
    "LINE": "100\nAcDbLine\n 10\n{}\n 20\n{}\n 30\n0.0\n 11\n{}\n 21\n{}\n 31\n0.0\n",
    "CIRCLE": _CIRCLE,
    "ARC": _CIRCLE + "100\nAcDbArc\n 50\n{}\n 51\n{}\n",
}
# R12 knows no owners and no subclasses.
_GEOMETRY_R12 = {kind: re.sub(r"100\n\w+\n", "", text) for kind, text in _GEOMETRY.items()}


class _Run(DXFGraphic):
    """Stands in the document for several entities, each with its handle."""

    members: list[tuple[str, Plain]]

    def export_dxf(self, tagwriter: AbstractTagWriter) -> None:
        common, geometry = f"  8\n{self.dxf.layer}\n", _GEOMETRY_R12
        if tagwriter.dxfversion > DXF12:
            common, geometry = f"330\n{self.dxf.owner}\n100\nAcDbEntity\n{common}", _GEOMETRY
        for handle, (kind, numbers) in self.members:
            tagwriter.write_str(
                f"  0\n{kind}\n  5\n{handle}\n{common}" + geometry[kind].format(*map(float, numbers))
            )


def add_plain(space: Modelspace, layer: str, entities: Sequence[Plain]) -> None:
    run = _Run.new(dxfattribs={"layer": layer})
    space.add_entity(run)
    handles = [run.dxf.handle, *(space.entitydb.next_handle() for _ in entities[1:])]
    run.members = list(zip(handles, entities, strict=True))


def read_plain(text: str, layer: str) -> tuple[list[Segment], str] | None:
    """A layer's lines and arcs from a file's tags, and the file with only the first few of them.

    None if the layer holds anything else.
    """
    lines = text.split("\n")
    codes, values = list(map(int, lines[0:-1:2])), lines[1::2]
    starts = [i for i, code in enumerate(codes) if not code]
    segments: list[Segment] = []
    kept: list[str] = []
    for start, end in pairwise([*starts, len(codes)]):
        tags = dict(zip(codes[start:end], values[start:end], strict=True))
        if tags.get(8) == layer:
            if tags[0] not in ("LINE", "ARC"):
                return None
            first = complex(float(tags[10]), float(tags[20]))
            segments.append(
                Line(first, complex(float(tags[11]), float(tags[21])))
                if tags[0] == "LINE"
                else arc_of(first, float(tags[40]), float(tags[50]), float(tags[51]))
            )
        if tags.get(8) != layer or len(segments) <= _SAMPLE:
            kept += lines[2 * start : 2 * end]
    return segments, "\n".join([*kept, ""])
