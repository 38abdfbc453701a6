"""Any program's DXF as an ezdxf document, with the slips of simple exporters put right."""

import codecs
import io
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

from ezdxf import recover
from ezdxf.document import Drawing
from ezdxf.lldxf.tagger import binary_tags_loader
from ezdxf.lldxf.types import tag_type

from cavitygeo.errors import InputError, refusal
from cavitygeo.files import decode, read_bytes, too_large
from cavitygeo.reading.file_kinds import refuse_other_kinds

LARGEST_DRAWING_MB = 100
MOST_PIECES = 500_000

_INCH, _SURVEY_FOOT = 25.4, 1_200_000 / 3937
# Millimeters in each unit of $INSUNITS, from 1 on.
_UNITS = (
    *(_INCH, 12 * _INCH, 63_360 * _INCH, 1.0, 10.0, 1e3, 1e6, 1e-6 * _INCH, 1e-3 * _INCH, 36 * _INCH),
    *(1e-7, 1e-6, 1e-3, 100.0, 1e4, 1e5, 1e12, 1.495978707e14, 9.4607304725808e18, 3.0856775814914e19),
    *(_SURVEY_FOOT, _SURVEY_FOOT / 12, 3 * _SURVEY_FOOT, 5280 * _SURVEY_FOOT),
)
_SUBCLASSES = {b"LWPOLYLINE": b"AcDbPolyline", b"SPLINE": b"AcDbSpline", b"ELLIPSE": b"AcDbEllipse"}
_DECIMALS = {str(code).encode() for code in range(1072) if tag_type(code) is float}

Tag = tuple[bytes, bytes]


@dataclass(frozen=True)
class DxfFile:
    """`stated` is the mm in one of its units, if it says."""

    path: Path
    document: Drawing
    stated: float | None

    @property
    def dimension_factor(self) -> float:
        """What new dimensions multiply a drawn length by."""
        return float(self.document.header.get("$DIMLFAC", 1.0))


def open_dxf(path: Path) -> DxfFile:
    refuse_other_kinds(path)
    data = read_bytes(path, LARGEST_DRAWING_MB, "drawing")
    try:
        if data.startswith(b"AutoCAD Binary DXF"):
            document = Drawing.load(binary_tags_loader(data))
        else:
            data = _repaired(path, data)
            document = recover.read(io.BytesIO(data))[0]
    except InputError:
        raise
    except Exception:  # A damaged file raises errors of many kinds inside ezdxf.
        raise unreadable(path) from None
    # For a file that names no units ezdxf makes up meters.
    code = document.header.get("$INSUNITS", 0) if b"$INSUNITS" in data else 0
    return DxfFile(path, document, dict(enumerate(_UNITS, 1)).get(code))


def unreadable(path: Path) -> InputError:
    return refusal("unreadable-file", f"{path} cannot be read as a DXF. Export it again, as ASCII DXF.")


def too_many_pieces(path: Path) -> InputError:
    limit = f"{MOST_PIECES:,} lines, arcs and points, counting every copy of a block"
    return too_large(path, limit, "Export the gear alone, with fewer points.")


def _repaired(path: Path, data: bytes) -> bytes:
    """Names keep their bytes, so that ezdxf decodes them by the file's own code page."""
    if b"\0" in data[:400]:
        data = decode(data).encode("ascii", errors="dxfreplace")
    data = data.removeprefix(codecs.BOM_UTF8)
    if sum(data.count(b"\n" + x + end) for x in (b"10", b" 10") for end in (b"\r", b"\n")) > MOST_PIECES:
        raise too_many_pieces(path)
    lines = [line.strip() for line in data.splitlines()]
    blank = next((i for i, line in enumerate(lines) if line), 0)
    tags = list(zip(lines[blank::2], lines[blank + 1 :: 2], strict=False))
    _mend_numbers(path, tags, blank)
    starts = [i for i, (code, _) in enumerate(tags) if code == b"0"]
    if not starts:
        raise unreadable(path)
    if (b"2", b"ENTITIES") in tags and not {(b"0", b"ENDSEC"), (b"0", b"EOF")} & set(
        tags[tags.index((b"2", b"ENTITIES")) :]
    ):
        raise refusal("unreadable-file", f"{path} breaks off among its entities. Copy or export it again.")
    tags = [tag for first, last in pairwise([*starts, len(tags)]) for tag in _marked(tags[first:last])]
    if any((b"0", kind) in tags for kind in _SUBCLASSES):
        _raise_version(tags)
    return b"".join(b"%s\n%s\n" % tag for tag in tags)


def _mend_numbers(path: Path, tags: list[Tag], blank: int) -> None:
    """Takes decimal commas as such. ezdxf would read any damaged number up to its first odd character."""
    in_geometry = False
    for i, (code, value) in enumerate(tags):
        if code == b"2" and tags[i - 1] == (b"0", b"SECTION"):
            in_geometry = value in (b"ENTITIES", b"BLOCKS")
        elif code in _DECIMALS:
            if b"," in value:
                tags[i] = code, value.replace(b",", b".")
            try:
                sound = abs(float(tags[i][1])) < 1e100
            except ValueError:
                sound = False
            if in_geometry and not sound and int(code) < 1000:
                shown = value[:30].decode("ascii", errors="replace")
                raise refusal(
                    "unreadable-file",
                    f'{path}, line {blank + 2 * i + 2}: "{shown}" is not a number. Export the drawing again.',
                )


def _marked(tags: list[Tag]) -> list[Tag]:
    """An entity with the subclass markers that simple exporters leave out."""
    subclass = _SUBCLASSES.get(tags[0][1])
    if subclass is None or (b"100", subclass) in tags:
        return tags
    shared = (b"6", b"8", b"60", b"62", b"67")
    return [
        tags[0],
        (b"100", b"AcDbEntity"),
        *(tag for tag in tags if tag[0] in shared),
        (b"100", subclass),
        *(tag for tag in tags[1:] if tag[0] not in (b"100", b"5", b"330", *shared)),
    ]


def _raise_version(tags: list[Tag]) -> None:
    """Marks the file as a newer one.

    In R12, or with no version, ezdxf drops the subclasses that newer entities need.
    """
    name, version = (b"9", b"$ACADVER"), (b"1", b"AC1015")
    if name in tags:
        at = tags.index(name) + 1
        tags[at] = max(tags[at], version)
    elif (b"2", b"HEADER") in tags:
        at = tags.index((b"2", b"HEADER")) + 1
        tags[at:at] = name, version
    else:
        tags[:0] = (b"0", b"SECTION"), (b"2", b"HEADER"), name, version, (b"0", b"ENDSEC")
