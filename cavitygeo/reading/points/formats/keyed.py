"""Text in which each coordinate has its name beside it, as in `1, X=8.72, Y=-0.81`."""

import re
from collections import Counter

from cavitygeo.reading.points.axes import AXES, KINDS
from cavitygeo.reading.points.rows import scan_of_rows
from cavitygeo.reading.points.scan import Scan
from cavitygeo.reading.text.cells import Source
from cavitygeo.reading.text.workbook import Row

_KIND = "|".join(sorted(KINDS))
_KEYED = re.compile(
    rf"(?<![^\W\d_])((?:(?:{_KIND})[ _.]*)?(?:{'|'.join(sorted(AXES))})(?:[ _.]*(?:{_KIND}))?)\s*[=:]\s*"
    r"([-+−]?(?:\d+(?:[.,]\d+)?|[.,]\d+)(?:e[-+]?\d+)?)\.?(?:\s*(mm|inch|in|[uµμ]m|deg|rad|°)(?!\w))?(?![\w.])",
    re.IGNORECASE,
)


def read(source: Source) -> Scan | None:
    rows = keyed_rows([(number, [line]) for number, line in enumerate(source.lines, 1) if line.strip()])
    return scan_of_rows(Source(source.path, [], {"": rows})) if rows else None


def keyed_rows(rows: list[Row]) -> list[Row] | None:
    """Rows such as `1, X=8.72, Y=-0.81` as a header and numbers. None if the list is not of that form."""

    def named(cells: list[str]) -> list[tuple[str, str]]:
        found = _KEYED.findall(" ; ".join(cells).replace("= ; ", "=").replace(": ; ", ":"))
        return sorted(
            ((f"{key} {unit}".strip(), value) for key, value, unit in found), key=lambda pair: pair[0]
        )

    sample = [tuple(key for key, _ in named(cells)) for _, cells in rows[:300]]
    common = Counter(keys for keys in sample if keys[1:]).most_common(1)
    if not common or common[0][1] < max(10, len(sample) // 3):
        return None
    keys, found, started = list(common[0][0]), [], False
    for number, cells in rows:
        pairs = named(cells)
        if [key for key, _ in pairs] != keys:
            found.append((number, [" ".join(cells).strip()]))
            continue
        if not started:
            found.append((number, keys))
        started = True
        found.append((number, [value for _, value in pairs]))
    return found
