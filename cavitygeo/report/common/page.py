"""One self-contained HTML page from tables, charts and a zoomable drawing."""

import base64
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import jinja2
import numpy as np
from matplotlib.figure import Figure

from cavitygeo.findings import Finding, Wording
from cavitygeo.geometry.numerics import Array
from cavitygeo.geometry.outline import Outline
from cavitygeo.report.common.figures import picture
from cavitygeo.report.common.table import Table
from cavitygeo.units import Units
from cavitygeo.version import __version__


def _numbers(points: Array, digits: int) -> str:
    return " ".join(f"{point.real:z.{digits}f} {point.imag:z.{digits}f}" for point in points.tolist())


@dataclass(frozen=True)
class Layer:
    """A line, or dots, drawn `repeats` times around the axis. The page magnifies `offsets` and adds them."""

    key: str
    name: str
    color: str
    points: Array
    repeats: int = 1
    offsets: Array | None = None
    dots: bool = False
    lines: Sequence[Array] = ()

    @classmethod
    def of_lines(cls, key: str, name: str, color: str, lines: Sequence[Array]) -> "Layer":
        """Separate lines, each drawn once."""
        return cls(key, name, color, np.concatenate(lines), lines=lines)

    @classmethod
    def of(cls, key: str, name: str, color: str, outline: Outline) -> "Layer":
        count = int(np.clip(30_000 // len(outline.unit), 3, 40))
        return cls(key, name, color, outline.trace(count), outline.repeats)

    def path(self, magnification: float) -> str:
        if self.lines:
            return "".join(f"M{_numbers(line, 5)}" for line in self.lines)
        points = self.points if self.offsets is None else self.points + magnification * self.offsets
        return (
            "".join(f"M{_numbers(p, 5)}h0" for p in points[:, None])
            if self.dots
            else f"M{_numbers(points, 5)}"
        )

    @cached_property
    def data(self) -> tuple[str, str] | None:
        return None if self.offsets is None else (_numbers(self.points, 5), _numbers(self.offsets, 7))


@dataclass(frozen=True)
class Viewer:
    """The drawing: its layers, and named views as center and width in mm. The first view shows at the start."""

    layers: Sequence[Layer]
    views: dict[str, tuple[complex, float]]
    magnification: int

    @classmethod
    def around(
        cls, layers: Sequence[Layer], outlines: Sequence[Outline], deviation: float, whole_first: bool
    ) -> "Viewer":
        """A magnification that draws `deviation` as a tenth of the tooth's depth, or a fifth on the whole gear."""
        inner, outer = min(o.inner_radius for o in outlines), max(o.outer_radius for o in outlines)
        depth = outlines[0].depth
        wanted = (0.2 if whole_first else 0.1) * depth / max(deviation, 1e-9)
        magnification = max(step for step in MAGNIFICATIONS if step <= max(wanted, 1))
        whole = max(
            outer, *(float(np.abs(layer.points).max()) for layer in layers if layer.key == "edges"), 0
        )
        views = {
            "One tooth": (complex(inner + outer) / 2, 1.6 * (outer - inner)),
            "Whole gear": (0j, 2.1 * whole + depth),
        }
        return cls(layers, dict(reversed(views.items())) if whole_first else views, magnification)


MAGNIFICATIONS = (1, 2, 5, 10, 20, 50, 100, 200, 500, 1000)


@dataclass(frozen=True)
class Chart:
    figure: Figure
    caption: str

    @property
    def source(self) -> str:
        return "data:image/svg+xml;base64," + base64.b64encode(picture(self.figure, "svg")).decode("ascii")


@dataclass(frozen=True)
class Chapter:
    title: str
    tables: Sequence[Table] = ()
    charts: Sequence[Chart] = ()
    text: str = ""
    viewer: Viewer | None = None
    lines: Sequence[str] = ()


def page(
    title: str, subject: str, findings: Sequence[Finding], chapters: Sequence[Chapter], units: Units
) -> bytes:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("cavitygeo.report.common"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    html = environment.get_template("page.html").render(
        title=title,
        subject=subject,
        warnings=[finding.text for finding in findings],
        chapters=chapters,
        units=units,
        wording=Wording(units),
        magnifications=MAGNIFICATIONS,
        version=__version__,
    )
    return html.encode("utf-8", errors="replace")
