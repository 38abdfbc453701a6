"""Gauging a part and its cavity: the pins and spans that suit, and what they should read."""

import math
from dataclasses import dataclass

import numpy as np

from cavitygeo.findings import Finding, fixed, mm, named
from cavitygeo.geometry import sizes
from cavitygeo.geometry.gear import Gear, InvoluteGear, steel_name
from cavitygeo.geometry.numerics import Array, solve
from cavitygeo.geometry.outline import Outline

Sizes = dict[str, float | None]

_USUAL_PIN = {False: 1.728, True: 1.68}  # Times the module: the customary external and internal gear wires.
_FAULTS = (
    "cannot rest on the involute flanks",
    "would rest on the tip corners",
    "would rest on the tip relief",
    "would touch the root or a fillet",
    "would not stand clear of the teeth",
)


@dataclass(frozen=True)
class GaugeSettings:
    """The `[inspection]` section of a design. Stock pins come in steps of `stock_step` or finer."""

    pin_diameter: float | None = None
    cavity_pin_diameter: float | None = None
    span_teeth: int | None = None
    master_teeth: int = 40
    stock_step: float = 0.1


def part_sizes(
    part: Gear, outline: Outline, settings: GaugeSettings, width: float | None = None
) -> tuple[Sizes, list[Finding]]:
    """The sizes, and warnings about them."""
    result: Sizes = dict.fromkeys(("over_pins", "pin_diameter", "span", "span_teeth"))
    if not (gear := part.involute):
        return result | dict.fromkeys(("chordal_thickness", "chordal_height")), []
    result["chordal_thickness"], result["chordal_height"] = sizes.chordal_size(gear)
    if outline.teeth != gear.teeth:
        return result, []  # The teeth of a test disc have no neighbors to hold a pin.
    pin, center, findings = _pin(gear, outline, settings.pin_diameter, settings.stock_step, internal=False)
    size = center and 2 * center * sizes.across(gear.teeth) + gear.side * pin
    result |= {"pin_diameter": pin, "between_pins" if gear.internal else "over_pins": size}
    if gear.internal:
        if settings.span_teeth:
            findings.append(
                Finding("unused-key", f"{named('inspection.span_teeth')} has no effect on a ring.")
            )
        return result, findings

    counts = (
        np.arange(1, gear.teeth // 2 + 1) if settings.span_teeth is None else np.array([settings.span_teeth])
    )
    touching = np.hypot(gear.base_diameter, sizes.span(gear, counts) * gear.base_cosine)
    needed = sizes.span(gear, counts) * math.sqrt(1 - gear.base_cosine**2)
    off_flank = (touching < outline.form_diameter) | (touching > 2 * abs(outline.flank.start))
    middle = gear.pitch_diameter + 2 * gear.profile_shift * gear.module
    best = np.lexsort((np.abs(touching - middle), needed >= (width or np.inf), off_flank))[0]
    if width and needed[best] >= width:
        findings.append(
            Finding(
                "span-does-not-fit",
                f"A span over {counts[best]} teeth needs a face wider than {mm(float(needed[best]))}. Measure over "
                "balls.",
                "inspection.span_teeth",
            )
        )
    elif off_flank[best]:
        pins = "balls" if gear.helix_angle else "pins"
        on_relief = abs(outline.flank.start) < touching[best] / 2 <= abs(outline.shoulder)
        fault = (
            "would rest on the tip relief, and read less"
            if on_relief
            else "would not touch the involute flanks"
        )
        findings.append(
            Finding(
                "span-does-not-fit",
                f"A span over {counts[best]} teeth {fault}. Change {named('inspection.span_teeth')}, or measure over "
                f"{pins}.",
            )
        )
    return result | {"span": float(sizes.span(gear, counts[best])), "span_teeth": int(counts[best])}, findings


def cavity_sizes(
    cavity: Gear, outline: Outline, settings: GaugeSettings, tapered: bool = False
) -> tuple[Sizes, list[Finding]]:
    if not (gear := cavity.involute):
        return dict.fromkeys(("between_pins", _key(outline), "pin_diameter")), []
    given = settings.cavity_pin_diameter or settings.pin_diameter
    pin, center, findings = _pin(gear, outline, given, settings.stock_step, internal=True, tapered=tapered)

    def overlap(radius: float) -> float:
        return gear.side * (
            pin / 2 / gear.base_cosine - float(outline.flank.distance(np.array([radius], complex))[0])
        )

    # A flank that is no true involute holds the pin a little higher or lower.
    on_flanks = not findings or findings[0].code == "pin-hidden"
    if center and on_flanks and abs(overlap(center)) > 1e-8:
        center = solve(overlap, center - 0.2 * gear.module, center + 0.2 * gear.module, steps=26)
    between = center and 2 * center * sizes.across(outline.teeth) - gear.side * pin
    return {"between_pins": None, "pin_diameter": pin} | {_key(outline): between}, findings


def _key(cavity: Outline) -> str:
    return "over_pins" if cavity.internal else "between_pins"


def between_pins_as_cut(sizes_before: Sizes, cavity: Outline, cut: Outline, lean: float = 1.0) -> Sizes:
    """The size in steel that was moved a little from `cavity`, from the first tooth to the one most nearly opposite.

    `lean` is the cosine of the base helix angle.
    """
    between, pin = sizes_before[_key(cavity)], sizes_before["pin_diameter"]
    if cut is cavity or not between or not pin:
        return sizes_before
    center = (between + cavity.outward * pin) / 2 / sizes.across(cavity.teeth)
    foot = complex(cavity.project(np.array([center], complex))[1][0])
    turns = cavity.turns[[0, cavity.teeth // 2]]
    centers, normals = center * turns, np.outer(turns, np.sign([foot - center, foot.conjugate() - center]))
    for _ in range(10):  # Each wall is sought from a little toward it, and the pin then moved to touch both.
        probes = centers[:, None] + 0.15 * pin * normals
        feet = cut.project(probes.ravel())[1].reshape(2, 2)
        normals = np.sign(feet - probes)
        reach = (feet / normals).real - pin / 2 / lean
        rows = np.stack([normals.real, normals.imag], -1)
        centers = np.linalg.solve(rows, reach[..., None])[..., 0] @ [1, 1j]
    return sizes_before | {_key(cavity): float(abs(centers[0] - centers[1])) - cavity.outward * pin}


def _pin(
    gear: InvoluteGear,
    outline: Outline,
    given: float | None,
    step: float,
    internal: bool,
    tapered: bool = False,
) -> tuple[float, float | None, list[Finding]]:
    """The pin, the radius of its center, and warnings."""
    step *= min(10.0 ** math.floor(math.log10(gear.module / step / 8)), 1)
    # Round sizes come first; halves and tenths of a step serve where none of those suits.
    sets = [
        np.array(sorted({*np.round(np.linspace(0.6, 2.6, 101) * gear.module / s)})) * s
        for s in (step, step / 2, step / 10)
    ]
    stock, fineness = np.concatenate(sets), np.repeat([0, 1, 2], list(map(len, sets)))
    pins = np.append(stock.round(6), given or [])
    seat = sizes.seat_pins(gear, pins, internal)
    if gear.internal:  # What is the tip of a ring is the root of its counterpart.
        faults = _faults(gear.counterpart, outline.counterpart(), pins, seat, not internal)[[0, 3, 2, 1, 4]]
    else:
        faults = _faults(gear, outline, pins, seat, internal)
    order = np.lexsort(
        (
            np.abs(pins - _USUAL_PIN[internal != gear.internal] * gear.module)[: len(stock)],
            fineness,
            *faults[::-1, : len(stock)],
        )
    )
    best = int(order[0])
    chosen = -1 if given else best
    findings = []
    if faults[:, chosen].any():
        key = "inspection.cavity_pin_diameter" if internal else "inspection.pin_diameter"
        remedy = f"Use {fixed(key, mm(pins[best]))}."
        if faults[:, best].any():
            remedy = "No stock pin suits: use pins with a flat, or a profile projector."
        fault = _FAULTS[int(faults[:, chosen].argmax())]
        name = "ball" if gear.helix_angle or tapered else "pin"
        where = steel_name(gear.internal) if internal else "part"
        code = "pin-hidden" if fault == _FAULTS[-1] else "pin-off-flank"
        findings.append(
            Finding(code, f"A {name} of {mm(pins[chosen])} {fault} of the {where}. {remedy}", key)
        )
    return float(pins[chosen]), float(seat.center_radius[chosen]) if seat.rests[chosen] else None, findings


def _faults(gear: InvoluteGear, outline: Outline, pins: Array, seat: sizes.PinSeat, internal: bool) -> Array:
    """A row for each of `_FAULTS`, and a column for each pin."""
    touching = np.hypot(gear.base_diameter / 2, np.maximum(seat.roll_length, 0))
    inner, outer = seat.center_radius - pins / 2, seat.center_radius + pins / 2
    on_tip, on_relief = touching > abs(outline.shoulder), touching > abs(outline.flank.start)
    on_root = (touching < outline.form_diameter / 2) | (seat.roll_length < 0)
    if internal:
        on_tip |= outer > outline.outer_radius
        hidden = inner > outline.inner_radius
    else:
        centers = seat.center_radius * np.exp(1j * math.pi / gear.teeth)
        for segment in outline.find("fillet", "root"):
            on_root |= segment.distance(centers) < pins / 2 - 1e-9
        hidden = outer < outline.outer_radius
    return np.array([~seat.rests, on_tip, on_relief & ~on_tip, on_root, hidden])
