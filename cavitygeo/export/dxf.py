"""DXF drawings."""

import io
import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import groupby

import numpy as np
from ezdxf import options
from ezdxf.filemanagement import new, read

from cavitygeo.errors import CheckError, refusal
from cavitygeo.export.plain_entities import Plain, add_plain, read_plain
from cavitygeo.findings import mm, named
from cavitygeo.geometry import approximate
from cavitygeo.geometry.chain import Chain
from cavitygeo.geometry.outline import Outline
from cavitygeo.geometry.segments import Arc, Segment
from cavitygeo.reading.dxf.entities import chained, segments_of
from cavitygeo.tooling.contour_check import ContourCheck, check_contour
from cavitygeo.tooling.file_settings import ExportSettings
from cavitygeo.units import Units

MOST_ENTITIES = 250_000

_COLORS = {
    "STOCK": 8,
    "LEFT_OUT": 8,
    "START_HOLE": 3,
    "LEAD": 3,
    "PART": 5,
    "PART_CIRCLES": 4,
    "CAVITY_CIRCLES": 30,
}
_FITS = {
    "arcs": approximate.to_arcs,
    "polyline": approximate.to_arcs,
    "spline": approximate.to_splines,
    "points": approximate.to_chords,
}


def contour(outline: Outline, settings: ExportSettings) -> list[Segment]:
    """The whole outline in the form that `settings` asks for, fitted once and repeated."""
    fitted = outline.fitted(_FITS[settings.dxf_curves], settings.tolerance)
    period = fitted.period
    if (count := len(period) * outline.repeats) > MOST_ENTITIES:
        raise refusal(
            "too-many-entities",
            f"The contour would have {count:,} entities, and the limit is {MOST_ENTITIES:,}. Raise "
            f"{named('export.tolerance')}, or use export.dxf_curves = "
            '"arcs".',
        )
    if (shortest := min(segment.length for segment in period)) < approximate.SHORTEST:
        other = ' or export.dxf_curves = "arcs"' if settings.dxf_curves == "points" else ""
        raise refusal(
            "entity-too-short",
            f"Keeping {named('export.tolerance')} on this outline takes an entity of {mm(shortest)}, and those under "
            f"{mm(approximate.SHORTEST)} stall a wire machine. Use a larger export.tolerance{other}, or larger radii.",
        )
    return fitted.whole()


def starting_at(chain: list[Segment], start: complex) -> list[Segment]:
    """The same `contour`, from its point `start` on; or from a corner, if a cut there would leave a stub."""
    batch, index = Chain(chain), np.arange(len(chain))
    places = batch.nearest(index, np.full(len(chain), start))
    i = int(np.abs(batch.at(index, places) - start).argmin())
    t = round(float(places[i]), 9)
    if min(t, 1 - t) * chain[i].length < 1.05 * approximate.SHORTEST:
        return chain[i + round(t) :] + chain[: i + round(t)]
    return [chain[i].between(t, 1), *chain[i + 1 :], *chain[:i], chain[i].between(0, t)]


class Drawing:
    """A DXF in the making. It takes mm and writes the units of `settings`."""

    def __init__(self, settings: ExportSettings) -> None:
        self._settings = settings
        self._scale = 1 / settings.units.scale
        self._extent = 0.0
        inch = settings.units is Units.INCH
        unit_code = 0 if settings.dxf_version == "R12" else 1 if inch else 4
        with _fixed_metadata():
            self._document = new(settings.dxf_version, units=unit_code)
        self._document.header["$MEASUREMENT"] = int(not inch)
        self._space = self._document.modelspace()

    def _on(self, layer: str) -> dict[str, str]:
        if layer not in self._document.layers:
            self._document.layers.add(layer, color=_COLORS.get(layer, 1))
        return {"layer": layer}

    def describe(self, layer: str, text: str) -> None:
        """CAD shows this beside the layer's name, and CAM finds no entity for it."""
        self._document.layers.get(self._on(layer)["layer"]).description = text

    def _xy(self, point: complex) -> tuple[float, float]:
        # Rounding hides the noise of the last bits, and with it the sign of zero.
        return round(point.real * self._scale, 12) + 0.0, round(point.imag * self._scale, 12) + 0.0

    def add_contour(self, layer: str, chain: Sequence[Segment]) -> None:
        """A closed chain, as one polyline if the settings ask for that."""
        if self._settings.dxf_curves in ("arcs", "spline"):
            self.add(layer, chain)
            return
        self._extent = max(self._extent, *(abs(segment.start) for segment in chain))
        corners = [(*self._xy(s.start), math.tan(s.sweep / 4) if isinstance(s, Arc) else 0) for s in chain]
        if self._settings.dxf_version == "R12":
            self._space.add_polyline2d(corners, format="xyb", close=True, dxfattribs=self._on(layer))
        else:
            # Given to `add_lwpolyline`, each corner would copy all those before it.
            polyline = self._space.add_lwpolyline([], close=True, dxfattribs=self._on(layer))
            polyline.lwpoints.extend([(x, y, 0, 0, bulge) for x, y, bulge in corners])

    def add(self, layer: str, chain: Sequence[Segment]) -> None:
        """One entity for each segment."""
        on = self._on(layer)
        self._extent = max([self._extent, *(abs(segment.start) for segment in chain)])
        for curved, run in groupby(chain, lambda segment: isinstance(segment, approximate.Spline)):
            if not curved:
                add_plain(self._space, layer, [self._plain(segment) for segment in run])
                continue
            for segment in run:
                assert isinstance(segment, approximate.Spline)
                poles = [self._xy(pole) for pole in segment.poles]
                spline = self._space.add_open_spline(poles, 3, segment.knots, dxfattribs=on)
                spline.dxf.flags, spline.dxf.extrusion = spline.PLANAR, (0, 0, 1)

    def _plain(self, segment: Segment) -> Plain:
        if not isinstance(segment, Arc):
            return "LINE", (*self._xy(segment.start), *self._xy(segment.end))
        circle = (*self._xy(segment.center), round(segment.radius * self._scale, 12))
        if abs(segment.sweep) == 2 * math.pi:
            return "CIRCLE", circle
        first, last = sorted(map(math.degrees, (segment.angle, segment.angle + segment.sweep)))
        return "ARC", (*circle, first % 360, last % 360)

    def to_bytes(self) -> bytes:
        size, document = self._extent * self._scale, self._document
        self._space.reset_extents((-size, -size, 0), (size, size, 0))
        document.header["$EXTMIN"], document.header["$EXTMAX"] = (-size, -size, 0), (size, size, 0)
        document.set_modelspace_vport(height=2.2 * size)
        # ezdxf adds these in the order of a set, which differs from run to run.
        for kind in sorted(document.entitydb.dxf_types_in_use()):
            document.classes.add_class(kind)
        text = io.StringIO()
        with _fixed_metadata():
            document.write(text)
        return text.getvalue().replace("\n", "\r\n").encode("ascii")

    def checked(self, layer: str, exact: Outline, tolerance: float) -> tuple[bytes, ContourCheck]:
        """The file, and what reading its contour on `layer` back has measured."""
        data = self.to_bytes()
        text = data.decode("ascii").replace("\r\n", "\n")
        plain, text = read_plain(text, layer) or ([], text)
        entities = read(io.StringIO(text)).modelspace()
        written = [segment for e in entities if e.dxf.layer == layer for segment in segments_of(e)]
        if plain and plain[: max(len(written), 1)] != written:
            raise CheckError("two readers of the file disagree")
        return data, check_contour(chained(plain or written, self._settings.units.scale), exact, tolerance)


@contextmanager
def _fixed_metadata() -> Iterator[None]:
    """Keeps ezdxf from stamping the time and a random id, so that equal input gives equal bytes."""
    before, options.write_fixed_meta_data_for_testing = options.write_fixed_meta_data_for_testing, True
    try:
        yield
    finally:
        options.write_fixed_meta_data_for_testing = before
