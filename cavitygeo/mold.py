"""A design worked out: part, cavity, insert, and the ways to cut and gauge them."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING

from cavitygeo.compensation.advice import advice
from cavitygeo.compensation.cavity import Cavity, make_cavity
from cavitygeo.compensation.form import corrected
from cavitygeo.compensation.method_choice import method_advice
from cavitygeo.compensation.prediction import Prediction, predict_part, size_ranges
from cavitygeo.compensation.shrinkage import Shrinkage
from cavitygeo.design.design import Design
from cavitygeo.errors import refusal, require_type
from cavitygeo.export.body import Body, Head
from cavitygeo.export.kernel import cadquery_solid
from cavitygeo.findings import Finding, add_under, at_most, either, microns, mm, named
from cavitygeo.geometry.chain import Chain
from cavitygeo.geometry.drawn import Part
from cavitygeo.geometry.numerics import Array
from cavitygeo.geometry.outline import Outline
from cavitygeo.geometry.sweep import Sweep
from cavitygeo.tooling.edm import Wire, make_electrode, plan_wire
from cavitygeo.tooling.gauging import Sizes, between_pins_as_cut, cavity_sizes, part_sizes
from cavitygeo.tooling.insert import Contour, Insert, circle, make_insert
from cavitygeo.tooling.kinds import kind_advice
from cavitygeo.tooling.recut import SAFE_WITHIN

if TYPE_CHECKING:
    from cadquery import Solid

_ELECTRODE_WALL = 2.0
_WITHOUT_STEP = either("build --only dxf", "build the DXF files alone")


@dataclass(frozen=True, kw_only=True)
class Mold:
    """Made by `compensate`. Everything in it is in mm, whatever the design's units.

    `cavity_outline` is what is cut, and may have any symmetry. `basis` is the cavity that the method gives,
    with like teeth, on which the shrinkage model works.
    """

    design: Design = field(repr=False)
    part: Part
    cavity: Part
    part_outline: Outline = field(repr=False)
    cavity_outline: Outline = field(repr=False)
    basis: Outline = field(repr=False)
    most_to_recut: float | None = field(repr=False)
    part_sizes: Sizes = field(repr=False)
    cavity_sizes: Sizes = field(repr=False)
    insert: Insert = field(repr=False)
    wire: Wire | None = field(repr=False)
    electrode: Outline | None = field(repr=False)
    findings: tuple[Finding, ...]

    @cached_property
    def prediction(self) -> Prediction:
        """The part that is predicted at the design's own rates. Tables, pictures and the report all ask for it."""
        return _predicted(self, self.design.shrinkage)

    @property
    def warnings(self) -> tuple[str, ...]:
        """The findings as sentences, with lengths in mm."""
        return tuple(map(str, self.findings))

    @property
    def sweep(self) -> Sweep:
        """How the steel's teeth change along the axis. The outlines have their size at mid-face."""
        return sweep_of(self.design, self.cavity_outline)

    @property
    def part_sweep(self) -> Sweep:
        return Sweep(self.design.turn, self.part.twist)

    @property
    def ends(self) -> tuple[complex, complex]:
        """What takes the steel's outlines to the foot of its teeth, and to the top."""
        foot, top = self.design.teeth_heights
        return complex(self.sweep.factor(foot)), complex(self.sweep.factor(top))

    @property
    def wire_path(self) -> Outline | None:
        """A taper has the wire's checks, but no one path."""
        return self.wire.path if self.wire and not self.design.cavity.taper else None

    @property
    def bore(self) -> list[Contour]:
        diameter = self.design.body.bore_diameter
        return [circle(0j, diameter)] if diameter else [self.shaped_bore] * bool(self.shaped_bore)

    @property
    def placed_bore(self) -> list[Contour]:
        """A shaped bore turns with the first tooth."""
        turn = complex(self.part_sweep.factor(0))
        return (
            [tuple(edge.moved(turn) for edge in self.bore[0])]
            if self.shaped_bore and turn != 1
            else self.bore
        )

    @property
    def shaped_bore(self) -> Contour:
        """A drawn bore that no diameter describes; empty if there is none."""
        design = self.design
        return design.drawing.part.bore if design.drawing and not design.body.bore_diameter else ()

    @property
    def left_out(self) -> list[Array]:
        """The lines of the design's DXF that are not molded, as points about the part's axis."""
        return self.design.drawing.part.left_out if self.design.drawing else []

    @property
    def bore_and_rim(self) -> list[Array]:
        """The part's edges besides its teeth, each as a closed line of points for a picture."""
        rim = self.design.body.outer_diameter
        edges = [*self.bore, circle(0j, rim)] if rim else self.bore
        return [Chain(edge).sampled(2 + 480 // len(edge)) for edge in edges]

    @property
    def outer_radius(self) -> float:
        """The radius of the circle that holds the teeth of part and steel, and a ring's rim."""
        rim = self.design.body.outer_diameter or 0.0
        return max(self.part_outline.outer_radius, self.cavity_outline.outer_radius, rim / 2)

    @property
    def core_pin(self) -> Outline | None:
        """The outline of the core pin, if the bore is not round."""
        pin = Outline(self.shaped_bore, 1, "none")
        return pin.scaled(self.design.grinding_rates.grown(1)) if pin.unit else None

    @property
    def insert_thickness(self) -> float:
        if self.design.insert_thickness is None:
            raise refusal(
                "missing-key",
                f"{named('gear.face_width')} is missing, and STEP needs it. {add_under('gear')}, or {_WITHOUT_STEP}.",
                fix={"--only": "dxf"},
            )
        return self.design.insert_thickness

    def insert_solid(self) -> Solid:
        """The mold insert as a CadQuery solid, from z = 0 up."""
        return cadquery_solid(insert_body(self))

    def part_solid(self) -> Solid:
        """The nominal gear as a CadQuery solid, from z = 0 up."""
        return cadquery_solid(part_body(self))

    def electrode_solid(self) -> Solid:
        """The sinker electrode as a CadQuery solid, as long as the insert is thick."""
        return cadquery_solid(electrode_body(self))


def insert_body(mold: Mold) -> Body:
    insert, head_height = mold.insert, mold.design.insert.head_height
    head = Head(insert.head, head_height) if insert.head and head_height else None
    if mold.part.internal:
        return Body(mold.cavity_outline, insert.dowels, mold.insert_thickness, head, mold.sweep)
    return Body(insert.body, [mold.cavity_outline, *insert.dowels], mold.insert_thickness, head, mold.sweep)


def part_body(mold: Mold) -> Body:
    design, rim = mold.design, mold.design.body.outer_diameter
    if not mold.part.internal:
        return Body(mold.part_outline, mold.placed_bore, design.face_width, sweep=mold.part_sweep)
    if not rim:
        raise refusal(
            "missing-key",
            f"{named('gear.outer_diameter')} is missing, and a ring's STEP needs it. Add it, or {_WITHOUT_STEP}.",
            fix={"--only": "dxf"},
        )
    return Body(circle(0j, rim), [mold.part_outline], design.face_width, sweep=mold.part_sweep)


def electrode_body(mold: Mold) -> Body:
    if mold.electrode is None:
        raise refusal("missing-key", f"The design has no electrode. Add {named('edm.electrode_gap')}.")
    if mold.part.internal:  # It must reach over the whole blank, and hold together.
        least = mold.electrode.outer_radius * max(map(abs, mold.ends)) + _ELECTRODE_WALL
        rim = 2 * max(least, *(abs(edge.start) for edge in mold.insert.body))
        return Body(circle(0j, rim), [mold.electrode], mold.insert_thickness, sweep=mold.sweep)
    return Body(mold.electrode, [], mold.insert_thickness, sweep=mold.sweep)


def cavity_to_cut(design: Design) -> Outline:
    """The cavity of a design, whatever may be wrong with its insert or wire."""
    return _as_cut(make_cavity(design.part, design.shrinkage, design.cavity)[1], design)


def _as_cut(cavity: Cavity, design: Design) -> Outline:
    return corrected(cavity.gear.like_teeth(cavity.outline), design.form) if design.form else cavity.outline


def sweep_of(design: Design, cavity: Outline) -> Sweep:
    """How the steel's section runs along the axis.

    At the foot of its teeth the steel lies as the part does on its lower face.
    """
    foot, top = design.teeth_heights
    growth = design.cavity.taper / (2 * cavity.tip_radius) / (top - foot or 1)
    twist = design.part.twist * (1 - design.shrinkage.of_lead)
    return Sweep(design.turn, twist, growth, (top - foot) / 2).raised(foot)


def _not_steel_safe(cavity: Cavity) -> list[Finding]:
    if cavity.most_missing < SAFE_WITHIN:
        return []
    return [
        Finding(
            "not-steel-safe",
            f"In spite of {named('cavity.steel_safe')}, up to {microns(cavity.most_missing)} of steel may be missing "
            "for the recut, at tip or root lands that gear.outline draws as straight lines. Draw them as arcs about "
            "the axis.",
        )
    ]


def make_mold(design: Design) -> Mold:
    rates = design.shrinkage
    part_outline, cavity = make_cavity(design.part, rates, design.cavity)
    part = design.cavity.molded(design.part)
    spread = abs(design.cavity.taper) / cavity.gear.tip_diameter / 2
    bore = design.body.bore_diameter
    body = 2 * part_outline.inner_radius * (1 - spread) - 0.1 * part.tooth_size
    if bore and bore > body:
        raise refusal(
            "bore-too-large",
            f"gear.bore_diameter = {mm(bore)} breaks into the teeth. Use at most "
            f"{at_most(body, 'gear.bore_diameter')}.",
        )
    shaped = design.drawing.part.bore if design.drawing and not design.drawn else ()
    if any(abs(edge.start) > body / 2 for edge in shaped):
        raise refusal(
            "bore-too-large",
            f"The bore of {named('gear.bore_outline')} breaks into the teeth. Check the module and the file's scale.",
        )
    steel, involute = _as_cut(cavity, design), cavity.gear.involute
    insert = make_insert(design.insert, steel, design.insert_thickness, bool(design.form.waves), spread)
    wire = None
    if not part.lead:  # The wire has least room at a taper's narrow end.
        narrow, flare = steel.moved(1 - spread), 2 * spread * steel.outer_radius
        growth = rates.grown(1) * (1 - spread)
        wire = plan_wire(design.edm, narrow, design.export.tolerance, growth, not involute, flare)
    over, part_findings = part_sizes(part, part_outline, design.inspection, design.body.face_width)
    between, cavity_findings = cavity_sizes(cavity.gear, cavity.outline, design.inspection, bool(spread))
    between = between_pins_as_cut(between, cavity.outline, steel, involute.base_cosine if involute else 1)
    return Mold(
        design=design,
        part=part,
        cavity=cavity.gear,
        part_outline=part_outline,
        cavity_outline=steel,
        basis=cavity.gear.like_teeth(cavity.outline),
        most_to_recut=cavity.most_to_recut,
        part_sizes=over | {"bore_diameter": bore, "outer_diameter": design.body.outer_diameter},
        cavity_sizes=between
        | {"core_pin_diameter": design.core_pin_diameter, "outer_diameter": design.rim_diameter},
        insert=insert,
        wire=wire,
        electrode=make_electrode(design.edm, steel, cavity.gear.twist),
        findings=(
            *design.findings,
            *advice(design.part, part_outline, cavity.gear, rates, design.cavity, design.pair),
            *method_advice(part, part_outline, cavity.outline, rates, design.cavity, design.mate_reach),
            *kind_advice(cavity.gear, design.cavity, design.edm, design.foot, design.insert_thickness),
            *_not_steel_safe(cavity),
            *insert.findings,
            *(wire.findings if wire else ()),
            *part_findings,
            *cavity_findings,
        ),
    )


def predict(mold: Mold, shrinkage: Shrinkage | None = None) -> Prediction:
    """Predicts the part that the cavity of a `mold` gives under the rates of its design, or another `shrinkage`.

    Returns the part's errors in mm, as in `predict(mold, other.shrinkage).outline_error`. Raises InputError for an
    argument of the wrong kind.
    """
    require_type("mold", mold, Mold, "the Mold that compensate(design) returns")
    require_type("shrinkage", shrinkage, Shrinkage | None, "a design's shrinkage, or leave it out")
    return mold.prediction if shrinkage is None else _predicted(mold, shrinkage)


def _predicted(mold: Mold, rates: Shrinkage) -> Prediction:
    case = mold.part, mold.part_outline, mold.basis, rates, mold.design.mate_reach
    return replace(predict_part(*case), ranges=size_ranges(*case, mold.design.cavity_width))
