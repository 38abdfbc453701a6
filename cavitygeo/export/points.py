"""An outline as rows of x and y."""

from cavitygeo.geometry.outline import Outline
from cavitygeo.tooling.file_settings import ExportSettings


def csv_bytes(outline: Outline, settings: ExportSettings) -> bytes:
    unit = settings.units.symbol
    points = (outline.points(settings.tolerance) / settings.units.scale).tolist()
    return "".join([f"x_{unit},y_{unit}\r\n", *(f"{x:z.9f},{y:z.9f}\r\n" for x, y in points)]).encode("ascii")
