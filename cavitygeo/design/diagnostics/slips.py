"""Values that are implausible as written, but normal if they are meant in another way.

These read the keys as typed, so that they can explain a refusal too. What to write is in the file's units, and the
likeliest meaning is the fix.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from cavitygeo.design.schema.bands import Band, to_band
from cavitygeo.design.schema.notation import (
    fraction,
    spline_pitch,
    to_degrees,
    to_number,
    two_pitches,
    without_unit,
)
from cavitygeo.errors import refusal
from cavitygeo.findings import Finding, Value, either, fixed, mm, named
from cavitygeo.units import MM_PER_INCH, Units

LIKELY_SLIP = "likely-slip"

Range = tuple[float, float]

# Each length has a range outside which it is implausible, and a narrower one in which it is normal.
_PER_MODULE: dict[str, tuple[Range, Range]] = {
    "face_width": ((1, 80), (2, 40)),
    "whole_depth": ((1.5, 3.1), (1.7, 2.8)),
    "tooth_thickness": ((0.8, 2.5), (1.2, 2)),
    "thinning": ((0.003, 0.5), (0.02, 0.25)),
    "root_radius": ((0.015, 0.75), (0.1, 0.5)),
    "rack_tip_radius": ((0.015, 0.65), (0.1, 0.5)),
    "tip_radius": ((0.008, 0.6), (0.05, 0.4)),
    "tip_relief": ((0.0012, 0.2), (0.005, 0.06)),
    "pin_diameter": ((0.5, 4), (1.3, 2.2)),
}
_PER_PITCH_DIAMETER: dict[str, tuple[Range, Range]] = {
    **dict.fromkeys(("tip_diameter", "root_diameter", "pitch_diameter", "over_pins"), ((0.2, 3), (0.5, 1.6))),
    "tip_relief_diameter": ((0.2, 3), (0.5, 1.6)),
    "test_radius": ((0.1, 1.5), (0.4, 0.65)),
    "bore_diameter": ((0.02, 1), (0.08, 0.7)),
}
_EDM_MM: dict[str, tuple[Range, Range]] = {
    "wire_diameter": ((0.02, 1), (0.05, 0.36)),
    "spark_gap": ((0.002, 0.2), (0.005, 0.06)),
    "electrode_gap": ((0.004, 1), (0.02, 0.3)),
    "start_hole_diameter": ((0.08, 20), (0.3, 3.2)),
}
# Times the module: what stub and long teeth have, what is just conceivable, and what standards have.
_HEIGHTS: dict[str, tuple[Range, Range, Range]] = {
    "addendum": ((0.7, 1.4), (0.55, 1.6), (0.97, 1.03)),
    "dedendum": ((0.87, 1.7), (0.75, 1.9), (1.15, 1.42)),
}
_SPLINE_HEIGHTS: dict[str, tuple[Range, Range, Range]] = {
    "addendum": ((0.28, 0.6), (0.25, 0.7), (0.48, 0.52)),
    "dedendum": ((0.45, 1.05), (0.4, 1.2), (0.65, 0.7)),
}
_PER_SPLINE_MODULE = _PER_MODULE | {"whole_depth": ((0.8, 1.7), (1, 1.5))}


def _inside(value: float, limits: Range) -> bool:
    return limits[0] <= value <= limits[1]


def _rounded(value: float, digits: int) -> float:
    return float(f"{value:.{digits}g}")


@dataclass(frozen=True)
class _Typed:
    """One section, unchecked."""

    name: str
    keys: Mapping[str, Any]
    units: Units

    def band(self, key: str) -> Band | None:
        try:
            return to_band(self.keys.get(key))
        except ValueError:
            return None

    def number(self, key: str) -> float:
        """0 for a key that is absent or unreadable, or so far out that no other meaning helps."""
        try:
            value = (
                band.middle if (band := self.band(key)) else to_number(without_unit(self.keys.get(key))[0])
            )
        except ValueError:
            return 0.0
        return value if 1e-9 < abs(value) < 1e6 else 0.0

    @property
    def helix_angle(self) -> float:
        try:
            return min(abs(to_degrees(self.keys.get("helix_angle", 0))), 60)
        except ValueError:
            return 0.0

    def unit(self, key: str) -> float | None:
        return band.unit if (band := self.band(key)) else without_unit(self.keys.get(key))[1]

    def length(self, key: str) -> float:
        return self.number(key) * (self.unit(key) or self.units.scale)

    @property
    def pitches(self) -> tuple[float, float] | None:
        """Those of a spline or a stub tooth, which are no fraction."""
        return two_pitches(self.keys.get("diametral_pitch"))

    @property
    def is_spline(self) -> bool:
        return spline_pitch(self.keys.get("diametral_pitch")) is not None

    @property
    def module(self) -> float:
        pitch = self.pitches[0] if self.pitches else self.number("diametral_pitch")
        return (
            MM_PER_INCH / pitch if pitch else self.length("circular_pitch") / math.pi or self.number("module")
        )

    @property
    def other_scale(self) -> float:
        return MM_PER_INCH / self.units.scale

    def fix(self, key: str, value: float | str) -> str:
        """The field that gives a key of this section the value that was meant."""
        return fixed(f"{self.name}.{key}", value)

    def write(self, key: str, length: float) -> tuple[str, dict[str, Value]]:
        """How to give a key this length in mm, with limits in proportion if it has any: as words and as a fix."""
        size = length / self.units.scale
        if (band := self.band(key)) and band.middle:
            return self.write_limits(
                key, *(round(end / band.middle * size, 5) for end in (band.low, band.high))
            )
        size = round(size, 4 if size >= 1 or self.units is Units.MM else 5)
        return named(f"{self.name}.{key}", size), {f"{self.name}.{key}": size}

    def write_limits(self, key: str, low: float, high: float) -> tuple[str, dict[str, Value]]:
        dotted = f"{self.name}.{key}"
        return f"{dotted} = [{low:.10g}, {high:.10g}]", {dotted: f"{low:.10g} to {high:.10g}"}

    def slip(self, key: str, fault: str, advice: str, fix: dict[str, Value] | None = None) -> Finding:
        band = self.band(key)
        value = f"[{band.low:g}, {band.high:g}]" if band else f"{self.number(key):g}"
        text = f"Likely slip: {named(f'{self.name}.{key}')} = {value} {fault}. {advice}"
        return Finding(LIKELY_SLIP, text, fix=fix)


def _section(inputs: Mapping[str, Any], name: str, units: Units) -> _Typed:
    keys = inputs.get(name)
    return _Typed(name, keys if isinstance(keys, dict) else {}, units)


def refuse_negative_teeth(inputs: Mapping[str, Any], units: Units) -> None:
    """Such a drawing's shift and diameters have other signs too, so the ring is not guessed from the teeth alone."""
    for name in ("gear", "mate"):
        keys = _section(inputs, name, units)
        teeth, shift = keys.number("teeth"), keys.number("profile_shift")
        if teeth < 0:
            change = (
                f": write {name}.profile_shift = {-shift:g}" if shift else ", so change the sign of any shift"
            )
            raise refusal(
                "negative-teeth",
                f"{named(f'{name}.teeth', teeth)} is negative, which is how ISO 21771 writes a ring gear. Write "
                f"{name}.teeth = {-teeth:g} and {name}.internal = true, and give diameters without their minus. "
                f"A ring's positive profile_shift moves its teeth inward in ISO 21771, and outward here{change}.",
            )


def likely_slips(inputs: Mapping[str, Any], units: Units) -> list[Finding]:
    gear, mate, edm = (_section(inputs, name, units) for name in ("gear", "mate", "edm"))
    slips: list[Finding] = []
    for keys in (gear, mate):
        if pitch := list(_pitch(keys)):
            slips += pitch  # Every other size is judged by the module.
        elif (module := keys.module or gear.module) > 0:
            slips += _heights(keys, module, keys.helix_angle or gear.helix_angle)
            slips += _shift(keys, module)
            per_module = _PER_SPLINE_MODULE if keys.is_spline else _PER_MODULE
            slips += _lengths(keys, per_module, module, coefficients=True)
            if (teeth := keys.number("teeth")) > 0:
                slips += _lengths(keys, _PER_PITCH_DIAMETER, module * teeth)
        slips += _angle(keys)
        slips += _allowances(keys)
    return [*slips, *_lengths(edm, _EDM_MM, 1.0)]


def _pitch(keys: _Typed) -> Iterator[Finding]:
    if keys.pitches:
        return
    if pitch := spline_pitch(keys.keys.get("module")):
        text = f"{pitch:g}/{2 * pitch:g}"
        yield Finding(
            LIKELY_SLIP,
            f"Likely slip: {named(f'{keys.name}.module', text)} counts as the fraction 0.5. If it is a spline's pitch, "
            f"which is module {MM_PER_INCH / pitch:.5g}, write {keys.fix('diametral_pitch', text)} in its place.",
        )
        return
    module, width, inch = keys.module, keys.length("face_width"), keys.units is Units.INCH
    coarse = module >= (8 if inch or width else 24) and width < 2 * module
    fault = f"makes teeth {mm(_rounded(2.25 * module / keys.units.scale, 4) * keys.units.scale)} deep"
    if (value := keys.number("module")) and not keys.unit("module"):
        if (coarse or value > 50) and value <= 200:
            remedy = f"write {keys.fix('diametral_pitch', value)} in its place"
            yield keys.slip("module", fault, f"If it is a diametral pitch, {remedy}.")
        elif 0.008 <= value < (0.1 if inch else 0.05):
            remedy = f"write {keys.fix('module', _rounded(value * MM_PER_INCH, 5))}"
            yield keys.slip(
                "module", fault, f"A module is metric in every file. If it is in inches, {remedy}."
            )
    elif 0.1 <= (value := keys.number("diametral_pitch")) <= 4 and (
        coarse or value < 1 or 0 < width < module
    ):
        remedy = f"write {keys.fix('module', value)} in its place"
        yield keys.slip("diametral_pitch", fault, f"If it is a module, {remedy}.")
    elif keys.number("circular_pitch") and (coarse or module < 0.1 or not inch):
        yield from _lengths(keys, {"circular_pitch": ((0.4, 25 if coarse else 160), (0.6, 16))}, 1.0)


def _heights(keys: _Typed, module: float, helix_angle: float) -> Iterator[Finding]:
    """Addendum and dedendum are coefficients, but drawings print them as lengths."""
    heights = _SPLINE_HEIGHTS if keys.is_spline else _HEIGHTS
    given = {key: keys.number(key) for key in heights}
    side = -1 if str(keys.keys.get("internal")).lower() == "true" else 1
    in_file_units = module / keys.units.scale
    standard = all(_inside(given[key] / in_file_units, heights[key][2]) for key in given)
    # Both at their standard lengths, one with a third decimal, is no coincidence: 1.25 and 1.5625.
    copied = standard and abs(in_file_units - 1) > 0.05 and round(given["dedendum"], 2) != given["dedendum"]
    long_and_short = _inside(sum(given.values()), (2.15, 2.45)) and _inside(given["addendum"], (0.4, 1.6))
    for key, sign, diameter in (("addendum", 1, "tip_diameter"), ("dedendum", -1, "root_diameter")):
        value, unit, (usual, conceivable, tight) = given[key], keys.unit(key), heights[key]
        if not unit and not copied and (_inside(value, usual) or long_and_short):
            continue
        for scale in [unit] if unit else [keys.units.scale, keys.other_scale]:
            # A drawing measures from the pitch circle, with the shift, unless it describes the basic rack.
            ratio, shift = value * scale / module, side * sign * keys.number("profile_shift")
            rack = min(0.0, shift, key=lambda less: abs(ratio - less - sum(tight) / 2)) == 0
            normal = tight if _inside(value, conceivable) else conceivable
            if value > 0 and (unit or _inside(ratio if rack else ratio - shift, normal)):
                pitch = keys.number("teeth") / math.cos(math.radians(helix_angle))
                size = module * (pitch + 2 * side * sign * (ratio + shift * rack))
                as_diameter, fix = keys.write(diameter, size)
                yield keys.slip(
                    key,
                    f"counts as {value:g} times the module",
                    f"If it is a length{'' if scale == keys.units.scale or unit else _in_other(keys)}, as "
                    f"drawings give it, write {as_diameter} in its place, or "
                    f"{keys.name}.{key} = {round(ratio - shift * (not rack), 3):g}.",
                    fix,
                )
                break


def _shift(keys: _Typed, module: float) -> Iterator[Finding]:
    value, ratio = keys.number("profile_shift"), keys.length("profile_shift") / module
    odd = abs(value) > 1.1 or (abs(value) < 0.04 and abs(ratio) > 5 * abs(value))
    if value and (keys.unit("profile_shift") or (odd and _inside(abs(ratio), (0.08, 0.8)))):
        remedy = f"If it is a length, write {keys.fix('profile_shift', _rounded(ratio, 4))}."
        yield keys.slip("profile_shift", f"counts as {value:g} times the module", remedy)


def _angle(keys: _Typed) -> Iterator[Finding]:
    value = keys.number("pressure_angle")
    if _inside(value, (0.24, 0.54)):
        remedy = f"If it is in radians, write {keys.fix('pressure_angle', _rounded(math.degrees(value), 3))}."
        yield keys.slip("pressure_angle", "counts as degrees", remedy)
    elif value in (14.3, 17.3, 22.3):
        remedy = f"If it means {value // 1:g} degrees 30 minutes, write {keys.fix('pressure_angle', value // 1 + 0.5)}."
        yield keys.slip("pressure_angle", "counts as decimal degrees", remedy)


def _allowances(keys: _Typed) -> Iterator[Finding]:
    """Drawings give the thickness allowances of a thinned tooth as negative."""
    if (band := keys.band("thinning")) and band.high <= 0:
        scale = (band.unit or keys.units.scale) / keys.units.scale
        written, fix = keys.write_limits(
            "thinning", *(_rounded(abs(end) * scale, 6) for end in (band.high, band.low))
        )
        advice = f"If these are thickness allowances, write {written}."
        yield keys.slip("thinning", "makes the tooth thicker", advice, fix)


def _in_other(keys: _Typed) -> str:
    return " in inches" if keys.units is Units.MM else " in millimeters"


def _lengths(
    keys: _Typed, ranges: Mapping[str, tuple[Range, Range]], size: float, coefficients: bool = False
) -> Iterator[Finding]:
    """`ranges` are multiples of `size`. With `coefficients` that is the module, and a value may be one."""
    for key, (plausible, normal) in ranges.items():
        value, ratio = keys.number(key), keys.length(key) / size
        if value <= 0 or keys.unit(key):
            continue
        parts = fraction(keys.keys[key])
        inch_fraction = keys.units is Units.MM and parts is not None and parts[2] in (8, 16, 32, 64)
        rack_radius = value == 0.38 and key in ("root_radius", "rack_tip_radius") and ratio < 0.15
        odd = not _inside(ratio, plausible)
        meanings = []  # Each is its advice and its fix.
        if inch_fraction or (odd and _inside(value * keys.other_scale / size, normal)):
            written, fix = keys.write(key, value * keys.other_scale)
            units = named("units", "inch" if keys.units is Units.MM else "mm")
            every = f"if all lengths are, write {units} at the top of the {either('file', 'form')}"
            meanings.append((f"If it is{_in_other(keys)}, write {written}; {every}.", fix))
        if coefficients and key != "face_width" and (odd or rack_radius) and _inside(value, normal):
            written, fix = keys.write(key, value * size)
            meanings.append((f"If it is a multiple of the module, write {written}.", fix))
        if meanings:
            unit = "millimeters" if keys.units is Units.MM else "inches"
            fault = f"counts as {unit}" + (f", which is {ratio:.3g} times the module" if coefficients else "")
            yield keys.slip(key, fault, " ".join(advice for advice, _ in meanings), meanings[0][1])
