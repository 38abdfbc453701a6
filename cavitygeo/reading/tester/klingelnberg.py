"""A Klingelnberg file is known by its first line, whatever it is named."""

import re
from pathlib import Path

from cavitygeo.errors import refusal
from cavitygeo.files import require_allowed
from cavitygeo.reading.tester.header import read_header
from cavitygeo.reading.tester.lines import split_lines
from cavitygeo.reading.tester.record import TesterRecord
from cavitygeo.reading.tester.results import read_results
from cavitygeo.reading.tester.traces import read_traces
from cavitygeo.reading.text.cells import read_source

_HEAD = 1024  # Bytes in which the mark must stand.
_MARK = re.compile(rb"HEADER\s+KS\.M([WK])\.FILE", re.IGNORECASE)


def _kind(path: Path) -> bytes | None:
    """W for results, K for traces, or None for any other file."""
    require_allowed(path)
    try:
        with path.open("rb") as file:
            head = file.read(_HEAD)
    except (OSError, ValueError):
        return None  # Reading the file tells why.
    # Without its zero bytes, the mark is the same in UTF-16 as in any code page.
    found = _MARK.search(head.replace(b"\0", b""))
    return found[1].upper() if found else None


def is_tester_file(path: Path) -> bool:
    return _kind(path) is not None


def read_tester(path: Path) -> TesterRecord:
    """Reads a file of which `is_tester_file` holds. One that is damaged, or holds no measurement, is refused."""
    lines = split_lines(read_source(path))
    read = read_results if _kind(path) == b"W" else read_traces
    record = read(lines, read_header(lines))
    if not (record.sizes or record.printed or record.traces or record.pitch):
        raise refusal("no-measurements", f"{path} has a header but no measurements. Export the file again.")
    return record
