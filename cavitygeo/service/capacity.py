"""Safe load by the fatigue tests of Chen and Juarbe (eq. 1–6, Tables 3–5)."""

import math
from dataclasses import dataclass

import numpy as np

from cavitygeo.design.materials import NYLONS, Material
from cavitygeo.errors import InputError, refusal
from cavitygeo.findings import Finding, named
from cavitygeo.geometry.gear import InvoluteGear
from cavitygeo.service.drive import Drive
from cavitygeo.units import MM_PER_INCH

_SAFE_SHARE = 0.75
_FEET_PER_MINUTE = 0.00508  # In m/s.
_SLOWEST, _FASTEST = 680, 4000

# Cast nylon 6 in oil, by diametral pitch. Their eq. 2 misses these, its own points, so they are interpolated.
_PITCHES = (5, 8, 10, 16)
_STRESS = (3180, 3830, 4650, 6170)
_LIFE = {1e6: (1.22, 1.30, 1.24, 1.26), 1e7: (1, 1, 1, 1), 3e7: (0.89, 0.89, 0.88, 0.87)}  # Table 5.
_LUBRICATION = {
    "oil": 1.0,
    "grease": 3380 / 4650,
    "dry": 1810 / 4650,
}  # Table 4; the summary misprints 28.9%.
_DRY_SLOPE = -1659 / 1810

# Table 3: teeth, and the form factor for 14.5°, 20° full depth and 20° stub.
_FORM = np.array(
    [
        (18, np.nan, 0.521, 0.603),
        (24, 0.509, 0.572, 0.664),
        (28, 0.535, 0.597, 0.688),
        (36, 0.559, 0.640, 0.721),
        (45, 0.579, 0.681, 0.744),
        (72, 0.611, 0.731, 0.788),
        (150, 0.625, 0.779, 0.830),
        (300, 0.650, 0.801, 0.855),
        (np.inf, 0.660, 0.823, 0.881),
    ]
)


@dataclass(frozen=True)
class Capacity:
    """N, N·m on its own shaft, W and m/s. `outside` lists how this gear differs from those that were tested."""

    tangential_force: float
    torque: float
    power: float
    margin: float | None
    pitch_line_speed: float
    factors: dict[str, float]
    outside: list[str]


def ratings(drive: Drive) -> tuple[dict[str, Capacity], list[Finding]]:
    """The capacity of each plastic gear, and why the mate has none if it may need one."""
    gear, mate = drive.material("gear"), drive.design.mate
    if not mate or (mate.body.material and drive.material("mate").metal):
        return {"gear": safe_load(drive, "gear")}, []
    if gear.metal and "fatigue_stress" not in gear.overrides:
        return {"mate": safe_load(drive, "mate")}, []
    rated = {"gear": safe_load(drive, "gear")}
    try:
        return rated | {"mate": safe_load(drive, "mate")}, []
    except InputError as error:
        return rated, [error.finding.prefixed("The mate is not rated, and may be the weaker. ")]


def safe_load(drive: Drive, role: str) -> Capacity:
    """The capacity of the gear or the mate, each at its own speed and number of turns."""
    gear, material = drive.pair.mate if role == "mate" else drive.gear, drive.material(role)
    turns = drive.design.part.teeth / gear.teeth
    if material.get("fatigue_stress") is None:
        raise refusal(
            "missing-material-value",
            f'Chen and Juarbe did not test {role}.material = "{material.name}". Add '
            f"{material.section}.fatigue_stress, and {material.section}.fatigue_slope for another life than 10 "
            "million cycles.",
            f"{material.section}.fatigue_stress",
        )
    if gear.teeth < 10:
        raise refusal(
            "out-of-range",
            f"{role}.teeth = {gear.teeth} is too far below the 18 of Chen and Juarbe's table. Use 10 or more.",
            f"{role}.teeth",
        )
    speed, lubrication, cycles = drive.duty("speed") * turns, drive.duty("lubrication"), drive.duty("cycles")
    pitch, velocity = MM_PER_INCH / gear.module, math.pi * gear.pitch_diameter * speed / 60e3
    # Eq. 3 soars toward standstill, and the stress toward fine pitches. Neither gain was tested, so none is taken.
    at_pitch = _along(math.log(min(pitch, 16)), np.log(_PITCHES), np.log(_STRESS))
    factors = {
        "fatigue_stress": material.need("fatigue_stress"),
        "pitch": math.exp(at_pitch) / _STRESS[2],
        "safe_share": _SAFE_SHARE,
        "form": _form_factor(gear),
        "lubrication": _LUBRICATION[lubrication],
        "speed": 394 / (200 + max(velocity / _FEET_PER_MINUTE, _SLOWEST)) + 0.825,
        "life": _life_factor(material, lubrication, pitch, cycles, turns),
    }
    force = math.prod(factors.values()) * gear.module * drive.face_width
    torque, load = force * gear.pitch_diameter / 2e3, drive.service.torque
    outside = _outside(drive, role, gear, velocity / _FEET_PER_MINUTE, cycles * turns)
    return Capacity(
        force, torque, force * velocity, load and torque * turns / load, velocity, factors, outside
    )


def _along(x: float, xs: np.ndarray, ys: np.ndarray) -> float:
    """Linear interpolation that carries its end spans on."""
    i = int(np.clip(np.searchsorted(xs, x), 1, len(xs) - 1))
    return float(ys[i - 1] + (ys[i] - ys[i - 1]) * (x - xs[i - 1]) / (xs[i] - xs[i - 1]))


def virtual_teeth(gear: InvoluteGear) -> float:
    """The number of teeth of the external spur gear that stands in for this one.

    A ring's tooth is broader at its root than a rack's.
    """
    return math.inf if gear.internal else gear.teeth * gear.transverse_factor / gear.base_cosine**2


def _form_factor(gear: InvoluteGear) -> float:
    """The Lewis form factor. Between rows it is linear in 1 / teeth, and between 14.5° and 20° in the angle."""

    def column(index: int) -> float:
        rows = _FORM[~np.isnan(_FORM[:, index])]
        return _along(-1 / virtual_teeth(gear), -1 / rows[:, 0], rows[:, index])

    at_20 = column(3 if gear.addendum <= 0.85 else 2)
    return _along(min(gear.pressure_angle, 20), np.array([14.5, 20]), np.array([column(1), at_20]))


def _life_factor(material: Material, lubrication: str, pitch: float, cycles: float, turns: float) -> float:
    """Table 5 for lubricated cast nylon, and otherwise the slopes of Table 4. Short lives gain nothing more."""
    decades = math.log10(max(cycles * turns, 1e6) / 1e7)
    if material.name == "cast-pa6" and lubrication != "dry" and "fatigue_slope" not in material.overrides:
        at_pitch = np.array([np.interp(pitch, _PITCHES, factors) for factors in _LIFE.values()])
        return _along(decades, np.log10(np.array(list(_LIFE)) / 1e7), at_pitch)
    slope = material.need("fatigue_slope") if decades else 0.0
    if lubrication == "dry" and (material.name == "cast-pa6" or decades > 0):
        slope = min(slope, _DRY_SLOPE)
    if 1 + slope * decades < 0.05:
        raise refusal(
            "out-of-range",
            f"{named('service.cycles')} = {cycles:.3g} is past the end of the fatigue line of "
            f'"{material.name}" with this lubrication. Use at most {10 ** (7 - 0.94 / slope) / turns:.2g}.',
        )
    return 1 + slope * decades


def _outside(drive: Drive, role: str, gear: InvoluteGear, feet: float, cycles: float) -> list[str]:
    service, design, pitch = drive.service, drive.design, MM_PER_INCH / gear.module
    name, partner = (
        drive.material(role).name,
        design.body if role == "mate" else design.mate and design.mate.body,
    )
    other = name != "cast-pa6"
    standard = (
        gear.pressure_angle in (14.5, 20) and round(gear.addendum, 2) in (1, 0.8) and not gear.profile_shift
    )
    remarks = {
        "Their gears were machined and driven by steel; a molded gear may differ.": True,
        "They tested no helical gears: these teeth are rated as the spur gear of their normal section, with no "
        "credit for the overlap and no allowance for the thrust.": gear.helix_angle,
        "They tested no ring gears: the ring's teeth are rated as a rack's, and its rim is not rated. A thin "
        "rim may break first.": gear.internal,
        "The other gear is not steel, so the teeth shed less heat.": partner
        and partner.material not in (None, "steel"),
        f"They tested 5 to 16 DP, and these teeth have {pitch:.3g}.": not 4.99 < pitch < 16.01,
        "Only cast nylon was tested at other pitches than 10 DP.": other and abs(pitch - 10) > 0.05,
        f"They tested 3.5 to 20.3 m/s, and these teeth run at {feet * _FEET_PER_MINUTE:.3g}.": not _SLOWEST
        <= feet
        <= _FASTEST,
        "Only greased cast nylon was tested at other speeds than 10.2 m/s.": abs(feet - 2000) > 20
        and (other or service.lubrication != "grease"),
        "Only cast nylon was tested greased or dry.": other and service.lubrication != "oil",
        "They give the 75% safe share only for lubricated nylons.": service.lubrication == "dry"
        or name not in NYLONS,
        f"Their life factors span 1 to 30 million cycles, not {cycles:.3g}.": not 1e6 <= cycles <= 3e7,
        "Their form factors are for 14.5° and 20° teeth with no shift.": not standard,
        "Their form factors start at 18 teeth, and at 24 for 14.5°.": virtual_teeth(gear)
        < (18 if gear.pressure_angle >= 20 else 24),
        "Their form factors do not allow for thinning, which weakens a tooth.": gear.thinning
        > 0.02 * gear.module,
    }
    return [remark for remark, applies in remarks.items() if applies]
