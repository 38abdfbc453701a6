"""A compound gear worked out: a mold for each stage, on plates that stack, and how the part leaves them."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import asdict, dataclass, field, replace
from itertools import accumulate, pairwise
from typing import TYPE_CHECKING

from cavitygeo.design.compound import CompoundDesign, in_stage, of_stage
from cavitygeo.design.design import Design
from cavitygeo.errors import refusal
from cavitygeo.export.body import Body, Head
from cavitygeo.findings import Finding, mm, named
from cavitygeo.geometry.outline import Outline
from cavitygeo.geometry.sweep import Sweep
from cavitygeo.mold import Mold, insert_body, part_body
from cavitygeo.tooling.insert import Insert, InsertSettings, circle, make_insert
from cavitygeo.tooling.plates import located_core, shared_plate
from cavitygeo.tooling.release import NO_UNDERCUT, Release, Steel, plan_release

if TYPE_CHECKING:
    from shapely.geometry.base import BaseGeometry


@dataclass(frozen=True, kw_only=True)
class CompoundMold:
    """Made by `compensate`. `stages` holds each stage's Mold by name, from z = 0 up.

    `plates` holds their plates. A ring's has a round pocket, and its Mold's insert is the core that stands in that.
    """

    design: CompoundDesign = field(repr=False)
    stages: Mapping[str, Mold] = field(repr=False)
    plates: Mapping[str, Insert] = field(repr=False)
    release: Release = field(repr=False)
    findings: tuple[Finding, ...]

    @property
    def warnings(self) -> tuple[str, ...]:
        """The findings as sentences, with lengths in mm."""
        return tuple(map(str, self.findings))

    @property
    def levels(self) -> list[float]:
        """Where each plate starts, and the last one ends."""
        return list(accumulate((_height(mold) for mold in self.stages.values()), initial=0.0))

    @property
    def part_levels(self) -> list[float]:
        return list(accumulate((mold.design.face_width for mold in self.stages.values()), initial=0.0))


def make_compound(design: CompoundDesign, make: Callable[[Design], Mold]) -> CompoundMold:
    """`make` works out one stage. The plates wait for the largest cavity, so each is made alone first."""
    alone = {}
    for name, stage in design.stages.items():
        with in_stage(name):
            if stage.part.internal and not stage.body.outer_diameter:
                raise refusal(
                    "missing-key",
                    f"{named('gear.outer_diameter')} is missing, and a ring's plate needs it. Add it.",
                )
            alone[name] = make(replace(stage, insert=InsertSettings(stock_step=design.insert.stock_step)))
    joints = list(_joints(alone))
    growth = next(iter(design.stages.values())).shrinkage.grown(1)
    release = plan_release(
        [_outside(*stage) for stage in alone.items()],
        [_inside(name, mold, growth, design.stages[name].foot > 0) for name, mold in alone.items()],
    )
    shared, unkeyed = shared_plate(
        design.insert, max(map(_widest, alone.values()), key=lambda o: o.outer_radius)
    )
    stages, plates = {}, {}
    findings = [*design.findings, *release.findings, *unkeyed, *joints, *_bores(alone)]
    room = min((m.cavity_outline.inner_radius for m in alone.values() if m.part.internal), default=0.0)
    for index, (name, stage) in enumerate(design.stages.items()):
        settings = _headless(shared) if index else shared
        with in_stage(name):
            if stage.part.internal:
                plates[name] = make_insert(settings, _widest(alone[name]), stage.cavity_width)
                stages[name] = make(replace(stage, insert=_core(stage, room, index)))
            else:
                stages[name] = make(replace(stage, insert=settings))
                plates[name] = stages[name].insert
        said = dict.fromkeys([*stages[name].findings, *plates[name].findings, *_own_insert(stage)])
        findings += [of_stage(finding, name).prefixed(f"{name}: ") for finding in said]
    return CompoundMold(
        design=design, stages=stages, plates=plates, release=release, findings=tuple(findings)
    )


def part_bodies(mold: CompoundMold) -> list[Body]:
    """The part's body in each stage, each from its own z = 0 up."""
    return [part_body(stage) for stage in mold.stages.values()]


def plate_body(mold: CompoundMold, name: str) -> Body:
    stage, plate = mold.stages[name], mold.plates[name]
    if not stage.part.internal:
        return insert_body(stage)
    head = Head(plate.head, plate.sizes["head_height"]) if plate.head else None
    return Body(plate.body, [_widest(stage), *plate.dowels], _height(stage), head)


def _height(mold: Mold) -> float:
    return mold.design.cavity_width or 0.0


def _round(diameter: float) -> Outline:
    return Outline(circle(0j, diameter), 1, "none")


def _widest(mold: Mold) -> Outline:
    """The hole in a stage's plate, at its wider end."""
    if mold.part.internal:
        return _round(mold.design.rim_diameter or 0)
    return mold.cavity_outline.moved(max(map(abs, mold.ends)))


def _headless(plate: InsertSettings) -> InsertSettings:
    """The head lies at z = 0, so only the first plate has it, and a flat that cuts nothing else."""
    flat = plate.flat if plate.flat and plate.flat < (plate.outer_diameter or plate.length or 0) / 2 else None
    return replace(plate, head_diameter=None, head_width=None, head_length=None, head_height=None, flat=flat)


def _core(stage: Design, room: float, index: int) -> InsertSettings:
    if index and stage.insert.head_height:
        raise refusal(
            "conflicting-keys",
            f"{named('insert.head_height')} puts a head under this ring's core, where the stage below lies. Remove "
            "the head, or make the ring the first stage.",
        )
    return located_core(replace(stage.insert, thickness=None), room)


def _own_insert(stage: Design) -> Iterator[Finding]:
    given = [key for key, size in asdict(stage.insert).items() if size and key != "stock_step"]
    if stage.part.internal:
        yield Finding(
            "timing-of-core",
            "The plates' dowels do not pass through a ring's core. Its timing rests on how you locate the core.",
        )
        if "thickness" in given:
            yield Finding(
                "unused-key",
                f"Its own {named('insert.thickness')} is not used: the core is as high as the ring's plate.",
            )
    elif given:
        yield Finding(
            "unused-key",
            f"Its own [insert] is not used ({', '.join(given)}), since all plates are alike. Give their sizes "
            "under [insert] in the file of stages.",
        )


def _outside(name: str, mold: Mold) -> Steel:
    if mold.part.internal:
        return Steel(name, "plate", _widest(mold), Sweep(), _height(mold), round=True)
    shrinks = max(0.0, mold.cavity.tip_diameter - mold.part.tip_diameter)
    return Steel(name, "plate", mold.cavity_outline, mold.sweep, _height(mold), shrinks=shrinks)


def _inside(name: str, mold: Mold, growth: float, headed: bool) -> Steel:
    """All bores grow alike here, since one pin can mold those of one size."""
    if mold.part.internal:
        return Steel(name, "core", mold.cavity_outline, mold.sweep, _height(mold), headed=headed)
    pin = Outline(mold.bore[0], 1, "none").scaled(growth) if mold.bore else None
    return Steel(name, "pin", pin, Sweep(mold.design.turn), _height(mold), round=not mold.shaped_bore)


def _joints(stages: Mapping[str, Mold]) -> Iterator[Finding]:
    """Refuses neighbors that would be two parts, and warns of those that only their teeth join."""
    for (name, below), (other, above) in pairwise(stages.items()):
        joint = _face(below, below.design.face_width) & _face(above, 0)
        pieces = [piece for piece in getattr(joint, "geoms", [joint]) if piece.area > 1e-4]
        if not pieces:
            raise refusal(
                "stages-apart",
                f"The stages {name} and {other} do not touch, since one lies within the other's bore or ring. Change "
                f"{named('gear.bore_diameter')}, or put a stage between them as a web.",
            )
        if pieces[1:]:
            yield Finding(
                "joined-by-teeth",
                f"Only their teeth join {name} and {other}, in {len(pieces)} places. Check their strength.",
            )


def _face(mold: Mold, z: float) -> BaseGeometry:
    """The plastic at this height of a stage."""
    tolerance = 1e-3 * mold.part_outline.depth + 1e-5
    teeth: BaseGeometry = mold.part_outline.moved(complex(mold.part_sweep.factor(z))).polygon(tolerance)
    if mold.part.internal:
        return _round(mold.design.body.outer_diameter or 0).polygon(tolerance) - teeth
    for bore in mold.bore:
        teeth -= Outline(bore, 1, "none").moved(complex(mold.part_sweep.factor(0))).polygon(tolerance)
    return teeth


def _bores(stages: Mapping[str, Mold]) -> Iterator[Finding]:
    for (name, below), (other, above) in pairwise(stages.items()):
        if below.part.internal or above.part.internal:
            continue
        bores = [mold.design.body.bore_diameter or 0 for mold in (below, above)]
        pins = [mold.design.core_pin_diameter or 0 for mold in (below, above)]
        if bool(below.bore) != bool(above.bore):
            bored, solid = (name, other) if below.bore else (other, name)
            yield Finding(
                "blind-bore",
                f"The bore of {bored} is blind, since {solid} has no {named('gear.bore_diameter')}.",
            )
        elif all(bores) and abs(bores[0] - bores[1]) > NO_UNDERCUT:
            yield Finding(
                "stepped-bore",
                f"The bore steps from {mm(bores[0])} in {name} to {mm(bores[1])} in {other}, as must the core pin.",
                "gear.bore_diameter",
            )
        elif all(bores) and abs(pins[0] - pins[1]) > NO_UNDERCUT:
            yield Finding(
                "core-pins-differ",
                f"{name} and {other} have one bore, but their rates ask for core pins of {mm(pins[0])} and "
                f"{mm(pins[1])}. A straight pin leaves that difference in the bore.",
            )
