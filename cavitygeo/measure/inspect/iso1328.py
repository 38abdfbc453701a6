"""Classes of ISO 1328-1:2013 and ISO 1328-2:1997, by the formulas that public implementations agree on."""

import math

from cavitygeo.geometry.gear import InvoluteGear

CLASSES = range(1, 12)
COMPOSITE_STANDARD = "ISO 1328-2:1997"
COMPOSITE_CLASSES = range(4, 13)
EVALUATED = 0.95  # The share of the active flank that makes its evaluation range.
LEAST_POINTS = 150  # On the evaluation range of a flank.
LEAST_CUTOFF = 0.25  # Of the profile filter, in mm of roll length.

_WIDEST_RANGE = (
    2  # A class is given if its interval spans no more steps, which is a factor of 2 in the deviation.
)
_FINEST_MOLDED = 5  # No drawing of a molded gear asks for a finer class, so steps below it do not count.


def tolerances(module: float, diameter: float, grade: int) -> dict[str, float]:
    """The tolerances of one class, in mm."""
    cumulative = 0.002 * diameter + 0.55 * math.sqrt(diameter) + 0.7 * module + 12
    slope, form = 0.4 * module + 0.001 * diameter + 4, 0.55 * module + 5
    class_5 = {
        "profile_slope": slope,
        "profile_form": form,
        "profile_total": math.hypot(slope, form),
        "single_pitch": 0.001 * diameter + 0.4 * module + 5,
        "cumulative_pitch": cumulative,
        "runout": 0.9 * cumulative,
    }
    return {name: _rounded(microns * 2 ** ((grade - 5) / 2)) / 1000 for name, microns in class_5.items()}


def _rounded(microns: float) -> float:
    step = 1 if microns > 10 else 0.5 if microns >= 5 else 0.1
    return math.floor(microns / step + 0.5) * step


def best_class(gear: InvoluteGear, name: str, deviation: float) -> int | None:
    """The finest class that a deviation meets; None if it misses them all, or the standard has none for it."""
    limits = {grade: tolerances(gear.module, gear.pitch_diameter, grade) for grade in CLASSES}
    return next((grade for grade in limits if abs(deviation) <= limits[grade].get(name, -1)), None)


def class_range(gear: InvoluteGear, name: str, interval: tuple[float, float]) -> list[int | None]:
    """The finest and the coarsest class that a deviation within this interval may meet, as `best_class` gives them."""
    return [best_class(gear, name, end) for end in interval]


def is_determined(classes: list[int | None]) -> bool:
    """Whether a range of classes is narrow enough to name one of them."""
    finest, coarsest = (max(grade or CLASSES[-1] + 1, _FINEST_MOLDED) for grade in classes)
    return coarsest - finest <= _WIDEST_RANGE


def helix_class(gear: InvoluteGear, face_width: float, slope: float) -> int | None:
    """The finest class that a helix slope deviation meets."""
    class_5 = 0.05 * math.sqrt(gear.pitch_diameter) + 0.35 * math.sqrt(face_width) + 4
    return next((n for n in CLASSES if abs(slope) <= _rounded(class_5 * 2 ** ((n - 5) / 2)) / 1000), None)


def extrapolated(gear: InvoluteGear, face_width: float | None) -> bool:
    narrow = face_width is not None and face_width < 4
    return gear.module < 0.5 or gear.pitch_diameter < 5 or narrow or not 5 <= gear.teeth <= 1000


def composite_tolerances(module: float, diameter: float, grade: int) -> dict[str, float]:
    """The radial composite tolerances of one class, in mm and unrounded."""
    class_5 = {
        "total": 3.2 * module + 1.01 * math.sqrt(diameter) + 6.4,
        "tooth_to_tooth": 2.96 * module + 0.01 * math.sqrt(diameter) + 0.8,
    }
    return {name: microns * 2 ** ((grade - 5) / 2) / 1000 for name, microns in class_5.items()}


def composite_class(gear: InvoluteGear, name: str, error: float) -> int | None:
    """The finest class that a composite error meets; None if it misses them all."""
    limits = {
        grade: composite_tolerances(gear.module, gear.pitch_diameter, grade) for grade in COMPOSITE_CLASSES
    }
    return next((grade for grade in limits if error <= limits[grade][name]), None)


def composite_extrapolated(gear: InvoluteGear) -> bool:
    return not (0.2 <= gear.module <= 10 and 5 <= gear.pitch_diameter <= 1000)
