"""How much warmer than their surroundings the teeth run."""

import math

from cavitygeo.service.drive import ROLES, Drive

_STEEL_MODULUS = 207_000 / (2 * (1 - 0.3**2))  # Lin and Kuang, eq. 23: P is taken as if the gears were steel.


def temperature_rises(drive: Drive, speed: float) -> tuple[float, float]:
    """The gear's and the mate's, in kelvin, at this rpm of the gear."""
    pair = drive.material("pair")
    if by_vdi(drive):
        return _root_rises(drive, speed)
    if "temperature_rise" in pair.overrides or not pair.listed:
        rise = pair.need("temperature_rise")
    else:  # Lin and Kuang, eq. 24–25.
        rise = max(
            pair.need("heating_slope") * pressure_velocity(drive, speed) + pair.need("heating_offset"), 0
        )
    return rise, rise


def by_vdi(drive: Drive) -> bool:
    pair = drive.material("pair")
    return "heat_transfer" in pair.listed and "temperature_rise" not in pair.overrides


def pressure_velocity(drive: Drive, speed: float) -> float:
    """Tsukamoto's PV in MPa·m/s (Lin and Kuang, eq. 21–22). V is half the sliding speed at first contact."""
    pair, torque = drive.driving, drive.duty("torque") / drive.driver_turns
    gear, n1, n2 = pair.gear.section, pair.gear.teeth, pair.mate.teeth
    both = abs(n1 + pair.side * n2)
    section = n1**2 * n2 * gear.module**2 * math.sin(gear.alpha) * math.cos(gear.alpha)
    pressure = math.sqrt(4e3 * torque * _STEEL_MODULUS * both / (math.pi * drive.face_width * section))
    approach = abs(pair.pitch_point - pair.reach) / 1e3
    return pressure * both / n2 * approach * math.pi * speed * drive.driver_turns / 60


def loss_factor(drive: Drive) -> float:
    """HV of VDI 2736-2: the share of the power that the teeth lose, over their friction."""
    pair = drive.pair
    first, last = drive.path_of_contact(pair)
    e1, e2 = (last - pair.pitch_point) / pair.base_pitch, (pair.pitch_point - first) / pair.base_pitch
    sliding = abs(1 / pair.gear.teeth + pair.side / pair.mate.teeth) / pair.gear.base_cosine
    return math.pi * sliding * (1 - e1 - e2 + e1**2 + e2**2)


def _root_rises(drive: Drive, speed: float) -> tuple[float, float]:
    """VDI 2736-2 for an open drive, with each plastic gear's own tooth count. Steel is as warm as its partner."""
    values, gear = drive.material("pair"), drive.pair.gear
    power, velocity = (
        drive.duty("torque") * speed * math.pi / 30,
        math.pi * gear.pitch_diameter * speed / 60e3,
    )
    lost = power * values.need("friction") * loss_factor(drive)
    rise = lost * values.need("heat_transfer") / (drive.face_width * (velocity * gear.module) ** 0.75)
    teeth = [
        each.teeth
        for role, each in zip(ROLES, (gear, drive.pair.mate), strict=True)
        if not drive.material(role).metal
    ]
    return rise / teeth[0], rise / teeth[-1]
