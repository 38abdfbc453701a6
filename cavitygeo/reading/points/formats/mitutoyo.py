"""Mitutoyo's .gws file, whose points are the lines that start with `#03:` or `#12:`."""

import re

from cavitygeo.errors import refusal
from cavitygeo.reading.points.rows import scan_of_rows
from cavitygeo.reading.points.scan import Scan
from cavitygeo.reading.text.cells import UNIT_WORDS, Source
from cavitygeo.reading.text.codepages import legible


def read(source: Source) -> Scan | None:
    if not any(re.match(r"\s*#(03|12):", line) for line in source.lines[:200]):
        return None
    lines = []
    stated: float | None = 1.0  # The format's own unit, unless `#06:` names another.
    for number, line in enumerate(source.lines, 1):
        tag, _, rest = line.strip().partition(":")
        lines.append(rest if tag in ("#03", "#12") else "")
        if tag == "#06" and (stated := UNIT_WORDS.get(rest.strip().lower())) is None:
            raise refusal(
                "unknown-units",
                f'{source.path}, row {number}: the units "{legible(rest.strip()[:20])}" are neither MM nor Inch.',
            )
    return scan_of_rows(Source(source.path, lines, {}), stated, ragged=True)
