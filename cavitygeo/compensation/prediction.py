"""The part that a cavity should give if the plastic shrinks by given rates. A prediction, not a measurement."""

import cmath
import math
from dataclasses import dataclass, field, replace

import numpy as np

from cavitygeo.compensation.model import ShrinkageModel
from cavitygeo.compensation.outline_error import NEGLIGIBLE, OutlineError, greatest_error, samples
from cavitygeo.compensation.shrinkage import Shrinkage
from cavitygeo.geometry.drawn import DrawnGear, Part
from cavitygeo.geometry.gear import InvoluteGear
from cavitygeo.geometry.numerics import Array
from cavitygeo.geometry.outline import Outline

PREDICTED = "Predicted from the given shrinkage rates, not measured."

Range = tuple[float, float]


@dataclass(frozen=True, kw_only=True)
class SizeErrors:
    """Errors are predicted less nominal, in mm; positive means a larger size, and on the flank more plastic.

    `flank_deviation` is normal to the active flank, at each of `diameters`; `flank_error` is its
    greatest size. `tooth_thickness_error` is None where the pitch circle misses the flank.
    """

    flank_error: float
    tip_diameter_error: float
    root_diameter_error: float
    tooth_thickness_error: float | None
    diameters: Array = field(repr=False)
    flank_deviation: Array = field(repr=False)
    half: Array = field(repr=False)


@dataclass(frozen=True, kw_only=True)
class Prediction(SizeErrors):
    """Made by `predict`. Errors are predicted less nominal, in mm.

    `flank_error` is the greatest deviation on the active flank, and `outline_error` the greatest anywhere on the
    outline. That lies at `outline_error_place`, such as "root fillet", on `outline_error_diameter`; both are None
    where there is no error to speak of. `outline_deviation` is the same error with its sign: positive for extra
    plastic.

    All that holds at the given rates. With an uncertainty, `ranges` has the least and the greatest
    `tooth_thickness`, `tip_diameter`, `root_diameter` and `face_width`: sizes, not errors.
    """

    outline_error: float
    outline_error_place: str | None
    outline_error_diameter: float | None
    outline_deviation: float = field(repr=False)
    ranges: dict[str, Range | None] | None = None


def shrinking(part: Part, cavity: Outline, rates: Shrinkage) -> ShrinkageModel:
    """The model whose cavity side is this outline, whichever method made it."""
    if isinstance(part, DrawnGear) and part.tooth is None:
        return ShrinkageModel(Shrinkage.uniform(rates.diameter), cavity.tip_radius * (1 - rates.diameter), 0)
    # The corners of a land that is drawn as a line stand higher than its middle, which is the outline's tip.
    rise = part.tip_diameter / 2 - part.basis.tip_radius if isinstance(part, DrawnGear) else 0.0
    tip = (cavity.tip_radius + rise / (1 - rates.depth)) * (1 - rates.diameter)
    root = tip - rise - part.side * cavity.depth * (1 - rates.depth)
    model = ShrinkageModel(rates, tip, root * 2 * part.reference_line / part.root_diameter)
    if isinstance(part, DrawnGear):
        return replace(model, fade=part.feet[0], other_fade=part.feet[1])
    middle = math.pi / part.teeth
    foot = min(cmath.phase(complex(model.to_part(cavity.foot))), 0.999 * middle)
    return replace(model, fade=(foot, middle))


def size_ranges(
    part: Part, outline: Outline, cavity: Outline, rates: Shrinkage, reach: float, width: float | None
) -> dict[str, Range | None] | None:
    """The sizes over the rates' uncertainty, for a cavity of this `width`. None for one that has no value."""
    if rates.uncertainty is None:
        return None
    parts = [_size_errors(part, outline, cavity, case, reach) for case in rates.cases()]
    ranges: dict[str, Range | None] = {}
    for key in ("tooth_thickness", "tip_diameter", "root_diameter"):
        errors = [getattr(each, f"{key}_error") for each in parts]
        nominal = None if None in errors else getattr(part, key)
        ranges[key] = nominal and (nominal + min(errors), nominal + max(errors))
    kept, off = 1 - rates.axial, rates.uncertainty.axial
    return ranges | {"face_width": (width * (kept - off), width * (kept + off)) if width else None}


def predict_part(part: Part, outline: Outline, cavity: Outline, rates: Shrinkage, reach: float) -> Prediction:
    """`reach` is the roll length on `part` down to which its mate touches."""
    sizes = _size_errors(part, outline, cavity, rates, reach)
    worst = outline_error(part, outline, cavity, rates)
    if abs(worst.deviation) < sizes.flank_error:
        # The flank's error is taken along the involute's normal, which can be a little longer than the distance.
        index = np.abs(sizes.flank_deviation).argmax()
        worst = replace(worst, deviation=float(sizes.flank_deviation[index]))
    has_place = abs(worst.deviation) > NEGLIGIBLE
    return Prediction(
        **vars(sizes),
        outline_error=abs(worst.deviation),
        outline_error_place=worst.place if has_place else None,
        outline_error_diameter=worst.diameter if has_place else None,
        outline_deviation=worst.deviation,
    )


def outline_error(part: Part, outline: Outline, cavity: Outline, rates: Shrinkage) -> OutlineError:
    """Where the part from `cavity` lies farthest from its nominal `outline`, in the transverse section."""
    if isinstance(part, DrawnGear) and part.tooth is None:
        kept = 1 - rates.diameter
        return greatest_error(part.basis, cavity, lambda steel: steel * kept, lambda plastic: plastic / kept)
    model = shrinking(part, cavity, rates)
    return greatest_error(part.like_teeth(outline), cavity, model.to_part, model.to_cavity)


def _size_errors(part: Part, outline: Outline, cavity: Outline, rates: Shrinkage, reach: float) -> SizeErrors:
    if isinstance(part, DrawnGear):
        return _predict_drawn(part, cavity, rates)
    model = shrinking(part, cavity, rates)
    steel = [s.sample(400 if s.role in ("flank", "relief") else 60) for s in cavity.half]
    half = model.to_part(np.concatenate(steel))
    runs = np.split(half, np.cumsum([len(run) for run in steel[:-1]]))
    if part.internal:
        flank = runs[[segment.role for segment in cavity.half].index("flank")]
        return _predict_ring(part, outline, half, flank, reach)
    side = np.concatenate(
        [run for run, s in zip(runs, cavity.half, strict=True) if not s.role.startswith("tip")]
    )
    base_radius, radii = part.base_diameter / 2, np.abs(side)
    rolled, deviation = part.unroll(side)
    nominal = np.hypot(base_radius, rolled)
    keep = (radii > base_radius) & (rolled >= 0) & (radii > abs(half[-1]) + 1e-9)
    keep &= nominal <= np.minimum.accumulate(np.where(keep, nominal, np.inf))
    low = max(part.diameter_at(reach) / 2, outline.form_diameter / 2, nominal[keep].min())
    high = min(abs(outline.shoulder), nominal[keep].max())
    active = np.linspace(min(low, high), high, 200)
    along = part.base_cosine * np.interp(active, nominal[keep][::-1], deviation[keep][::-1])

    pitch_radius, at_pitch = part.pitch_diameter / 2, None
    if outline.form_diameter / 2 <= pitch_radius <= min(high, radii[0]):
        at_pitch = float(np.interp(pitch_radius, radii[keep][::-1], deviation[keep][::-1]))
    return _errors_of(part, half, active, along, at_pitch)


def _errors_of(
    part: InvoluteGear, half: Array, radii: Array, along: Array, at_pitch: float | None
) -> SizeErrors:
    """`along` is the flank's deviation at these `radii`, and `at_pitch` its transverse one on the pitch circle."""
    return SizeErrors(
        flank_error=float(np.abs(along).max()),
        tip_diameter_error=2 * float(abs(half[0])) - part.tip_diameter,
        root_diameter_error=2 * float(abs(half[-1])) - part.root_diameter,
        tooth_thickness_error=at_pitch and 2 * at_pitch / math.cos(part.alpha) / part.transverse_factor,
        diameters=2 * radii,
        flank_deviation=along,
        half=half,
    )


def _predict_ring(
    part: InvoluteGear, outline: Outline, half: Array, flank: Array, reach: float
) -> SizeErrors:
    """`half` and `flank` are the predicted part's, from the tip outward."""
    rolled, deviation = part.unroll(flank[np.abs(flank) > part.base_diameter / 2])
    nominal = np.maximum.accumulate(np.hypot(part.base_diameter / 2, rolled))
    low = max(abs(outline.flank.start), nominal[0])
    high = max(min(part.diameter_at(reach) / 2, outline.form_diameter / 2, nominal[-1]), low)
    active, pitch_radius = np.linspace(low, high, 200), part.pitch_diameter / 2
    along = part.base_cosine * np.interp(active, nominal, deviation)
    at_pitch = (
        float(np.interp(pitch_radius, nominal, deviation)) if low <= pitch_radius <= nominal[-1] else None
    )
    return _errors_of(part, half, active, along, at_pitch)


def _predict_drawn(part: DrawnGear, cavity: Outline, rates: Shrinkage) -> SizeErrors:
    """All of the contour counts as flank, and `half` follows the cavity's unit, whatever its symmetry."""
    steel, model = samples(cavity), shrinking(part, cavity, rates)
    points = model.to_part(steel) if part.tooth else steel * (1 - rates.diameter)
    deviation = part.basis.distance(points)
    tip = 2 * model.tip_radius - part.tip_diameter
    depth = cavity.depth * (1 - (rates.depth if part.tooth else rates.diameter)) - part.basis.depth
    return SizeErrors(
        flank_error=float(np.abs(deviation).max()),
        tip_diameter_error=tip,
        root_diameter_error=tip - 2 * cavity.outward * depth,
        tooth_thickness_error=None,
        diameters=2 * np.abs(points),
        flank_deviation=deviation,
        half=points,
    )
