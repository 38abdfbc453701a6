"""Users' measuring files, told apart by their content.

Points in text or in a workbook have their formats in `points/formats`. A file that is neither, as a DXF is, gets a
branch here, and leaves the list of those that `file_kinds` refuses.
"""

from pathlib import Path

from cavitygeo.errors import refusal
from cavitygeo.findings import named
from cavitygeo.reading.drawing.contents import read_drawing
from cavitygeo.reading.drawing.options import DrawingOptions
from cavitygeo.reading.drawing.points import as_scan
from cavitygeo.reading.file_kinds import is_dxf, is_mesh
from cavitygeo.reading.mesh.levels import read_mesh
from cavitygeo.reading.points.formats import read_points
from cavitygeo.reading.points.scan import Scan
from cavitygeo.reading.tables.table import table_grids
from cavitygeo.reading.tester.klingelnberg import is_tester_file, read_tester
from cavitygeo.reading.tester.record import TesterRecord
from cavitygeo.reading.text.cells import Source, read_source


def read_measured(path: Path, pick: int | None) -> Scan | Source | TesterRecord:
    """A scan, the source of a measuring table, or a gear tester's record."""
    if is_dxf(path):
        return as_scan(read_drawing(path, DrawingOptions(pick=pick)))
    if is_mesh(path):
        return read_mesh(path, pick).scan
    if pick:
        raise refusal(
            "conflicting-options",
            f"{named('--pick')} chooses a gear in a DXF or a mesh, and {path} is neither. Leave it out.",
        )
    if is_tester_file(path):
        return read_tester(path)
    source = read_source(path)
    return source if table_grids(source) else read_points(source)
