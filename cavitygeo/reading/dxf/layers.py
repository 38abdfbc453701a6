"""Which lines of a DXF a draftsman would not take for edges of the part, going by layer and line type."""

import re
from dataclasses import dataclass, replace
from enum import Enum
from typing import Any

from ezdxf.document import Drawing

_BROKEN_TYPE = re.compile(
    r"cent(er|re)|dash|dot|hidden|phantom|divide|border|chain|iso(0[2-9]|1\d)|mitte|strich|verdeckt", re.I
)
_CONSTRUCTION_LAYER = re.compile(
    r"(\d+[ _-]*)?(cent(er|re)|c/?l|axis|axes|constr(uction)?|hidden|phantom|pitch|mittel|hilfs|teilkreis"
    r"|defpoints|dim(s|ensions?)?|bema(ss|ß)ung|中心線|中心线|중심선)"
    r"[ _-]*(lines?|marks?|circles?|linien?)?( \(\w+\))?",
    re.I,
)


class Exclusion(Enum):
    """Why a line is no edge of the part."""

    HIDDEN = "frozen or switched off"
    CONSTRUCTION = "center, dashed or construction lines"


@dataclass(frozen=True)
class Pen:
    """How an entity is drawn. In a block, layer "0" and the line type BYBLOCK are those of the block's insert."""

    layer: str
    linetype: str
    invisible: bool


class Layers:
    """The layer and line type tables of one file."""

    def __init__(self, document: Drawing) -> None:
        self._layers = {layer.dxf.name.lower(): layer for layer in document.layers}
        self._has_gaps = {
            linetype.dxf.name.lower(): any(
                tag.code == 49 and tag.value < 0 for tag in linetype.pattern_tags.tags
            )
            for linetype in document.linetypes
        }

    @staticmethod
    def pen_of(entity: Any) -> Pen:
        def attribute(name: str, default: Any) -> Any:
            return entity.dxf.get(name, default) if entity.is_supported_dxf_attrib(name) else default

        return Pen(attribute("layer", "0"), attribute("linetype", "BYLAYER"), bool(attribute("invisible", 0)))

    def inserted(self, pen: Pen, insert: Pen) -> Pen:
        """The pen of an entity in a block. Freezing the insert's layer hides all of the block."""
        if pen.layer == "0":
            pen = replace(pen, layer=insert.layer)
        if pen.linetype.lower() == "byblock":
            pen = replace(pen, linetype=self._linetype(insert))
        layer = self._layers.get(insert.layer.lower())
        if insert.invisible or (layer and layer.is_frozen()):
            pen = replace(pen, invisible=True)
        return pen

    def exclusion(self, pen: Pen) -> Exclusion | None:
        layer = self._layers.get(pen.layer.lower())
        if pen.invisible or (layer and (layer.is_frozen() or layer.is_off())):
            return Exclusion.HIDDEN
        linetype = self._linetype(pen)
        if self._has_gaps.get(linetype.lower()) or _BROKEN_TYPE.search(linetype):
            return Exclusion.CONSTRUCTION
        return Exclusion.CONSTRUCTION if _CONSTRUCTION_LAYER.fullmatch(pen.layer.strip()) else None

    def _linetype(self, pen: Pen) -> str:
        layer = self._layers.get(pen.layer.lower())
        return str(layer.dxf.linetype) if layer and pen.linetype.lower() == "bylayer" else pen.linetype
