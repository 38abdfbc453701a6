"""How many mm of the part one unit of a drawing is: its units, and the scale of its view."""

from dataclasses import dataclass
from pathlib import Path

from cavitygeo.errors import InputError, refusal
from cavitygeo.findings import Finding, either, named
from cavitygeo.reading.drawing.options import DrawingOptions
from cavitygeo.reading.drawing.view_scale import ViewScale
from cavitygeo.units import MM_PER_INCH, Units, scale_text

_UNIT_NAMES = {1.0: "mm", MM_PER_INCH: "inches", 10.0: "centimeters", 1e3: "meters", 12 * MM_PER_INCH: "feet"}

# In mm. Outside the usual sizes the units are questioned, and outside the possible ones they are refused.
_USUAL_MODULES, _POSSIBLE_MODULES = (0.15, 8.0), (0.04, 60.0)
_USUAL_DIAMETERS, _POSSIBLE_DIAMETERS = (1.2, 500.0), (0.2, 5000.0)

_AGAIN = either("run again with", "read it again under Open with")


@dataclass(frozen=True)
class Size:
    """`unit` is the mm in one unit of the file, and the part is drawn `scale` times its size."""

    unit: float
    unit_assumed: bool
    scale: float
    findings: tuple[Finding, ...]

    @property
    def factor(self) -> float:
        """What takes the file's lengths to the part's, in mm."""
        return self.unit / self.scale


@dataclass(frozen=True)
class Extent:
    """The part as the file has it, in the file's units."""

    diameter: float
    teeth: int | None

    def module(self, factor: float) -> float | None:
        """The module in mm, roughly."""
        return self.diameter * factor / (self.teeth + 2) if self.teeth else None

    def within(self, factor: float, modules: tuple[float, float], diameters: tuple[float, float]) -> bool:
        module = self.module(factor)
        fits = module is None or modules[0] <= module <= modules[1]
        return fits and diameters[0] <= self.diameter * factor <= diameters[1]

    def is_usual(self, factor: float) -> bool:
        return self.within(factor, _USUAL_MODULES, _USUAL_DIAMETERS)

    def is_possible(self, factor: float) -> bool:
        return self.within(factor, _POSSIBLE_MODULES, _POSSIBLE_DIAMETERS)


def true_size(
    path: Path, stated: float | None, view: ViewScale | None, extent: Extent, options: DrawingOptions
) -> Size:
    """`stated` is the mm in a unit of the file by its header, and `view` the scale that it implies."""
    scale, about_scale = _scale(path, view, options)
    extent = Extent(extent.diameter / scale, extent.teeth)
    if options.units:
        if options.design_units or stated in (None, options.units.scale):
            return Size(options.units.scale, False, scale, about_scale)
        text = f"{path.name} states other units, and is read in {options.units.value} as {named('--units')} says."
        return Size(options.units.scale, False, scale, (Finding("units-overruled", text), *about_scale))
    if stated:
        return Size(stated, False, scale, (*_question_units(path, stated, extent, options), *about_scale))
    units = options.design_units or _likely_units(extent)
    other = Units.MM if units is Units.INCH else Units.INCH
    text = (
        f"{path.name} does not state its units, and is read in {_UNIT_NAMES[units.scale]}. Check the tip diameter; "
        f"if it is wrong, {'write' if options.design_units else _AGAIN} {options.named('units', other.value)}."
    )
    if not extent.is_usual(units.scale) and extent.is_usual(other.scale):
        text += f" Only in {_UNIT_NAMES[other.scale]} does the part have a usual size."
    return Size(units.scale, True, scale, (Finding("units-assumed", text), *about_scale))


def _likely_units(extent: Extent) -> Units:
    module = extent.module(1.0)
    return Units.INCH if module and module < _USUAL_MODULES[0] else Units.MM


def _question_units(path: Path, stated: float, extent: Extent, options: DrawingOptions) -> list[Finding]:
    """Questions a header by which the part has no usual size, where other units would give it one."""
    others = [units for units in Units if units.scale != stated]
    likely = [units for units in others if extent.is_usual(units.scale)]
    if not extent.is_possible(stated):
        likely = likely or [units for units in others if extent.is_possible(units.scale)]
    if extent.is_usual(stated) or not likely:
        return []
    name = _UNIT_NAMES.get(stated, f"units of {stated:g} millimeters")
    by_default = ", which scripts write by default," if name == "meters" else ""
    remedy = options.fixed("units", likely[0].value)
    finding = Finding(
        "doubtful-units",
        f"The header of {path.name} says {name}{by_default} and the part is then {extent.diameter:.5g} {name} across. "
        f"If it is drawn in {_UNIT_NAMES[likely[0].scale]}, {'write' if options.design_units else 'add'} {remedy}.",
    )
    if extent.is_possible(stated) or options.pinned:
        return [finding]
    raise InputError(finding)


def _scale(path: Path, view: ViewScale | None, options: DrawingOptions) -> tuple[float, tuple[Finding, ...]]:
    """A design takes no scale that it does not state, so that its cavity follows from the design alone."""
    if view is None:
        return options.scale or 1.0, ()
    ratio = scale_text(view.ratio)
    implied = f"{path.name} {'is' if view.certain else 'may be'} drawn at {ratio}: {view.evidence}."
    if options.scale:
        contradicted = view.certain and scale_text(options.scale) != ratio
        text = f"{implied} It is read at {scale_text(options.scale)}, as given."
        return options.scale, (Finding("view-scale", text, options.name("scale")),) if contradicted else ()
    scaled = options.fixed("scale", ratio) if view.certain else options.named("scale", ratio)
    full_size = options.named("scale", "1:1")
    if options.design_units:
        text = (
            f"{implied} It is read at full size, so the cavity may be {view.ratio:.4g} times the size that is meant. "
            f"Write {scaled}, or {full_size} if the lines are at full size."
        )
        return 1.0, (Finding("view-scale", text),)
    if not view.certain:
        raise refusal("view-scale", f"{implied} Add {scaled}, or {full_size} if the lines are at full size.")
    check = f"Check the tip diameter; if the lines are at full size, {_AGAIN} {full_size}."
    return view.ratio, (Finding("view-scale", f"{implied} It is read at that scale. {check}"),)
