"""Users' measuring files, told apart by their content."""

from pathlib import Path

from cavitygeo.errors import InputError
from cavitygeo.reading.cells import Source, read_source
from cavitygeo.reading.drawing import read_drawing
from cavitygeo.reading.drawing_points import as_scan
from cavitygeo.reading.file_kinds import is_dxf
from cavitygeo.reading.options import DrawingOptions
from cavitygeo.reading.scan import Scan, read_points
from cavitygeo.reading.table import table_grids


def read_measured(path: Path, pick: int | None) -> Scan | Source:
    """A scan, or the source of a measuring table."""
    if is_dxf(path):
        return as_scan(read_drawing(path, DrawingOptions(pick=pick)))
    if pick:
        raise InputError(f"--pick chooses a gear in a DXF, and {path} is not one. Leave it out.")
    source = read_source(path)
    return source if table_grids(source) else read_points(source)
