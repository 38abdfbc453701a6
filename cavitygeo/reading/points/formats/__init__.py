"""One module for each format of scan file. To add one, write its `read` and put that into `FORMATS`."""

from cavitygeo.reading.points.formats import keyed, mitutoyo, pc_dmis, plain
from cavitygeo.reading.points.scan import Scan
from cavitygeo.reading.text.cells import Source

FORMATS = (pc_dmis.read, mitutoyo.read, keyed.read)
"""Each returns None for a file that is not its own. What none of them takes is read as plain columns."""


def read_points(source: Source) -> Scan:
    for read in FORMATS:
        if scan := read(source):
            return scan
    return plain.read(source)
