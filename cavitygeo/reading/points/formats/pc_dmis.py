"""The XYZ file of PC-DMIS, which starts with XYZIJK and is in inches unless that line says METRIC."""

from cavitygeo.reading.points.rows import scan_of_rows
from cavitygeo.reading.points.scan import Scan
from cavitygeo.reading.text.cells import Source
from cavitygeo.units import MM_PER_INCH

_CIRCLE_WIDTHS = (4, 7)  # A circle's row has its center, perhaps its normal, and last its diameter.


def read(source: Source) -> Scan | None:
    first = next((line.strip().upper() for line in source.lines if line.strip()), "")
    if not first.startswith("XYZIJK"):
        return None
    lines = ["" if line.strip().upper() == first else line for line in source.lines]
    stated = 1.0 if "METRIC" in first else MM_PER_INCH
    return scan_of_rows(Source(source.path, lines, {}), stated, ragged=True, circle_widths=_CIRCLE_WIDTHS)
