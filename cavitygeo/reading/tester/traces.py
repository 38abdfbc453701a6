"""The traces, diameters and pitch tables of a `.mka` file. They have no codes, so each is known by its shape."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from cavitygeo.findings import Finding
from cavitygeo.geometry.numerics import Array
from cavitygeo.reading.tester.lines import Lines
from cavitygeo.reading.tester.record import SIDES, Direction, Header, Place, Side, Size, TesterRecord
from cavitygeo.reading.text.cells import listed
from cavitygeo.reading.text.codepages import legible, spellings

# As in "Zahn-Nr.: 44 links / 480  Werte  x= 8.742". A trace for twist has "1k /Flankenlinie:3" in place of "44".
_TRACE = re.compile(
    r"(?P<tooth>\d+)(?P<mark>[a-z]?)\s+(?:/[^:]*:\s*\d+\s+)?(?P<side>[^/\d]+?)\s*/\s*(?P<count>\d+)[^=/]*"
    r"(?P<axis>[xdz])\s*=",
    re.IGNORECASE,
)
# As in "Kopfkreisdurchmesser / Höhe :  7.500".
_DIAMETERS = re.compile(r"[^\d/]+/[^\d/]+[-\d.,]+$")
# As in "1   R   0.0000   .1192   25.9468   86.1877": where the probe stood, which the pitch tables already evaluate.
_PROBE_POSITION = re.compile(r"\d+\s+[^\s\d.,-]+(\s+[-\d.,]+){4}$")
_SIDE_WORDS: dict[Side, re.Pattern[str]] = {
    "left": re.compile(r"\b(link|left|gauche|sinistr|izq|esq|le[vw]|v.nst|лев|(l|lh|sx)\b)|左|좌", re.I),
    "right": re.compile(r"\b(recht|right|droit|destr|der|dir|pra[vw]|h.ger|прав|(r|rh|dx)\b)|右|우", re.I),
}
_PITCH_COLUMNS = (3, 4)  # The tooth, single pitch, cumulative pitch, and perhaps runout.


class _Block(NamedTuple):
    """Rows of numbers, with the lines of text above them. `row` is where the last of those stands."""

    row: int
    titles: list[str]
    numbers: list[list[float]]

    @property
    def values(self) -> Array:
        return np.array([value for row in self.numbers for value in row])


def read_traces(lines: Lines, header: Header) -> TesterRecord:
    headed, diameters, unknown = [], [], []
    tables: list[_Block] = []
    for block in _blocks(lines):
        title = block.titles[-1] if block.titles else ""
        if heading := _TRACE.search(title):
            headed.append((heading, block))
        elif _DIAMETERS.match(title) and block.numbers:
            diameters.append(np.abs(block.values) * lines.units.scale)
        elif block.numbers and len(tables) < len(SIDES) and _is_pitch_table(block, header.teeth):
            tables.append(block)
        elif block.numbers:
            unknown.append(block.row)
    traces, findings = _traces(lines, headed)
    pitch, runout = _pitch(tables, header.teeth)
    every = [*traces.values(), *pitch.values()]
    unit, about_unit = lines.deviation_unit(value for values in every for value in values)
    if unknown:
        text = f"{lines.path.name}: the numbers below row {listed(unknown)} are of no known kind, and were left out."
        findings.append(Finding("rows-left-out", text))
    return TesterRecord(
        path=lines.path,
        kind="traces",
        header=header,
        sizes=_diameters(diameters, header),
        traces={place: values * unit for place, values in traces.items()},
        pitch={side: values * unit for side, values in pitch.items()},
        runout=None if runout is None else runout * unit,
        findings=(*findings, *about_unit),
    )


def _blocks(lines: Lines) -> Iterator[_Block]:
    block = _Block(0, [], [])
    for row, line in lines.others:
        if numbers := lines.numbers(line):
            block.numbers.append(numbers)
        elif _PROBE_POSITION.match(line):
            continue
        elif re.match(r"[-+]?[.,]?\d", line) and not _TRACE.search(line):
            raise lines.unreadable(row, "has something else among its numbers")
        elif block.numbers or (block.titles and _TRACE.search(block.titles[-1])):
            yield block
            block = _Block(row, [line], [])
        else:
            block = _Block(row, [*block.titles, line], [])
    yield block


def _side(text: str) -> Side | None:
    """The side that the text names, if its language is known."""
    return next((side for each in spellings(text) for side in SIDES if _SIDE_WORDS[side].search(each)), None)


def _traces(
    lines: Lines, headed: list[tuple[re.Match[str], _Block]]
) -> tuple[dict[Place, Array], list[Finding]]:
    """The traces with the printed signs: the file holds left profiles and both helices the other way round."""
    words = list(dict.fromkeys(heading["side"] for heading, _ in headed))
    sides: dict[str, Side] = {word: side for word in words if (side := _side(word))}
    findings = []
    for word in words:
        if word not in sides:
            sides[word] = "right" if "left" in sides.values() else "left"
            text = (
                f'{lines.path.name}: "{legible(word[:20])}" was taken to mean the {sides[word]} flank, by the order '
                "of the traces. If it is the other, the profile slopes have the wrong sign."
            )
            findings.append(Finding("assumed-side", text))
    traces = {}
    for heading, block in headed:
        if len(block.values) != int(heading["count"]):
            fault = f"announces {heading['count']} values, but {len(block.values)} follow"
            raise lines.unreadable(block.row, fault)
        direction: Direction = "profile" if heading["axis"].lower() == "z" else "helix"
        place = Place(direction, int(heading["tooth"]), sides[heading["side"]], heading["mark"])
        while place in traces:
            place = place._replace(mark=f"{place.mark}*")
        traces[place] = block.values if (direction, place.side) == ("profile", "right") else -block.values
    return traces, findings


def _is_pitch_table(block: _Block, teeth: int) -> bool:
    return all(len(row) in _PITCH_COLUMNS and row[0] in range(1, teeth + 1) for row in block.numbers)


def _pitch(tables: list[_Block], teeth: int) -> tuple[dict[Side, Array], Array | None]:
    """Each side's cumulative pitch deviations, and the runout, which both tables repeat. The left table is first."""
    pitch, runout = {}, np.full(teeth, np.nan)
    for usual, table in zip(SIDES, tables, strict=False):
        positions = np.full(teeth, np.nan)
        for tooth, _, cumulative, *height in table.numbers:
            positions[int(tooth) - 1] = cumulative
            if height:
                runout[int(tooth) - 1] = height[0]
        pitch[_side(" ".join(table.titles[-2:-1])) or usual] = positions
    return pitch, runout if np.nan_to_num(runout).any() else None


def _diameters(blocks: list[Array], header: Header) -> dict[str, Size]:
    """Each block has one diameter for every measured tooth. Its size tells whether they are tips or roots."""
    middle = header.teeth * header.modules[0] / np.cos(np.radians(header.helix_angle or 0))
    if header.tip_diameter and header.root_diameter:
        middle = (header.tip_diameter + header.root_diameter) / 2
    found: dict[str, list[float]] = {}
    for block in blocks:
        if len(values := block[block > 0]):
            is_tip = (values.mean() > middle) != bool(header.internal)
            found.setdefault("tip_diameter" if is_tip else "root_diameter", []).extend(values.tolist())
    return {key: Size(float(np.mean(each)), (min(each), max(each))) for key, each in found.items()}
