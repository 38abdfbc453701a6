"""The notes and dimensions of a DXF, as far as they tell how large the part is."""

import re
from dataclasses import dataclass
from typing import Any

from ezdxf.tools.text import plain_mtext

from cavitygeo.geometry.numerics import Array

_LINEAR, _ALIGNED, _DIAMETER, _RADIUS = 0, 1, 3, 4  # The kinds of dimension that give a length.
_SIZE = re.compile(r"\s*(?:\d+\s*[x×]\s*)?\(?\s*(?:%%c|[Øø⌀φΦ∅R])?\s*(\d*[.,]?\d+)(?![\d/:°]|%%d)", re.I)

Place = tuple[float, float, float]


@dataclass(frozen=True)
class Note:
    text: str
    place: complex


@dataclass(frozen=True)
class Dimension:
    """It spans the length `drawn` between its `points`, and the number on it `reads` so."""

    drawn: float
    reads: float
    points: Array


def size_in(text: str) -> float | None:
    """The size that a text such as "Ø11 h9" starts with."""
    found = _SIZE.match(text)
    return float(found[1].replace(",", ".")) if found else None


def note_of(entity: Any) -> tuple[str, Place] | None:
    """The plain text of an entity that is one, and where it stands."""
    if entity.dxftype() not in ("TEXT", "MTEXT", "ATTRIB"):
        return None
    text = entity.plain_text()
    if entity.dxftype() == "ATTRIB":  # In a title block the tag says what the bare value is.
        text = f"{entity.dxf.tag} {text}"
    return text, entity.dxf.insert.xyz


def dimension_of(entity: Any, usual_factor: float) -> tuple[float, list[Place]] | None:
    """What a dimension of length reads, and its places: two that lie its drawn length apart, then those it measures.

    `usual_factor` is the header's $DIMLFAC, which holds where the dimension's style is missing.
    """
    if entity.dxftype() != "DIMENSION" or entity.dimtype not in (_LINEAR, _ALIGNED, _DIAMETER, _RADIUS):
        return None
    names = ("defpoint2", "defpoint3") if entity.dimtype in (_LINEAR, _ALIGNED) else ("defpoint", "defpoint4")
    if not all(map(entity.dxf.hasattr, names)):
        return None
    first, last = (entity.dxf.get(name) for name in names)
    drawn = float(entity.get_measurement()) if entity.dimtype == _LINEAR else first.distance(last)
    text = plain_mtext(entity.dxf.text)
    if text and "<>" not in text:
        reads = size_in(str(text))
    elif entity.doc.dimstyles.has_entry(entity.dxf.dimstyle):
        reads = drawn * entity.override().get("dimlfac", 1.0)
    else:
        reads = drawn * usual_factor
    if not (drawn and reads and reads > 0):  # A negative factor holds only for views on paper.
        return None
    return reads, [(0.0, 0.0, 0.0), (drawn, 0.0, 0.0), first.xyz, last.xyz]
