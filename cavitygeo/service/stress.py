"""Root and contact stress along the path of contact, and the safety against strength (Lin and Kuang)."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from cavitygeo.compensation.cavity import part_outline
from cavitygeo.design.design import Design
from cavitygeo.design.materials import ROOM, Material
from cavitygeo.errors import CheckError, InputError, refusal
from cavitygeo.findings import either, named
from cavitygeo.geometry.numerics import Array
from cavitygeo.service import paper_fits
from cavitygeo.service.drive import ROLES, Drive
from cavitygeo.service.dynamics import Vibration
from cavitygeo.service.engagement import as_assembled
from cavitygeo.service.heat import temperature_rises
from cavitygeo.service.tooth import Tooth

HOTTEST = 140.0
"""The paper's strength lines reach zero soon after this many °C."""

FIT_HOLDS_WITHIN = 3.0
"""The paper's stiffness is used while it is within this factor of the finite elements'. Loads feel it little."""

Celsius = float | tuple[float, float]
"""One temperature for both gears, or the gear's and the mate's."""


@dataclass(frozen=True)
class OperatingPoint:
    """Arrays run along the path of contact; pairs of values are the gear's and the mate's.

    `rolls` are the driver's roll lengths. `bending` is the load per unit width that the root stresses are taken from.
    """

    speed: float
    ambient: float
    rises: tuple[float, float]
    rolls: Array
    load: Array
    bending: Array
    root_stress: tuple[Array, Array]
    pressure: Array
    contact_stress: Array
    root_safety: list[float | None]
    contact_safety: list[float | None]

    @property
    def temperature_rise(self) -> float:
        return self.rises[0]

    @property
    def running(self) -> tuple[float, float]:
        return self.ambient + self.rises[0], self.ambient + self.rises[1]


class StressModel:
    """Meshing and solving the teeth is done once; an operating point then takes milliseconds.

    `pair` and `path` are as the driver sees them, so contact moves toward greater roll lengths. `teeth` are the
    gear's and the mate's.
    """

    def __init__(self, drive: Drive) -> None:
        own, mate = drive.design.body, drive.design.mate
        self.drive, self.pair = drive, drive.driving
        self.load = 2e3 * drive.duty("torque") / drive.pair.gear.base_diameter
        widths = (drive.design.face_width, (mate and mate.body.face_width) or drive.design.face_width)
        bores = (own.bore_diameter or 0, (mate and mate.body.bore_diameter) or 0)
        materials = (drive.material("gear"), drive.material("mate"))
        self.teeth = list(
            map(Tooth, (drive.pair.gear, drive.pair.mate), drive.outlines, materials, widths, bores)
        )
        self._require_values()
        assembled = as_assembled(drive)
        if assembled.contact_ratio < 1 or min(assembled.backlash, -max(assembled.interference)) < -0.001:
            raise CheckError(
                "This pair does not run as assembled, so it has no stresses."
                + either(" See: cavitygeo mesh.", "")
            )
        first, last = drive.path_of_contact(drive.pair)
        self.path = (self.pair.line - last, self.pair.line - first) if drive.mate_drives else (first, last)
        self.friction = drive.material("pair").need("friction")

    def _require_values(self) -> None:
        """Asks for all that is missing at once."""
        pair = self.drive.material("pair")
        wanted = [
            (tooth.material, key) for tooth in self.teeth for key in ("modulus", "poisson_ratio", "density")
        ]
        wanted += [] if pair.listed else [(pair, "friction"), (pair, "temperature_rise")]
        if missing := [f"{material.section}.{key}" for material, key in wanted if material.get(key) is None]:
            raise refusal(
                "missing-material-value",
                f"The values for {pair.name} are not all listed. Add {', '.join(map(named, missing))}, as they are at "
                "the running temperature.",
            )
        for role, tooth in zip(ROLES, self.teeth, strict=True):
            if tooth.bore > tooth.gear.root_diameter - tooth.gear.module:
                raise refusal(
                    "not-modeled",
                    f"{named(role + '.bore_diameter')} leaves too thin a rim for this model. Leave half a module.",
                )

    def marks(self) -> dict[str, float]:
        """The paper's four points, on the driver. With three pairs in contact, the middle two bound double contact."""
        (first, last), pitch = self.path, self.pair.base_pitch
        whole = math.floor((last - first) / pitch) * pitch
        return {"IP": first, "LPSTC": last - whole, "HPSTC": first + whole, "FP": last}

    def own_rolls(self, rolls: Any) -> tuple[Any, Any]:
        """The gear's and the mate's, from the driver's."""
        return (self.pair.line - rolls, rolls) if self.drive.mate_drives else (rolls, self.pair.line - rolls)

    def _heated(self, celsius: Celsius) -> list[tuple[Tooth, float]]:
        return list(zip(self.teeth, np.broadcast_to(celsius, 2).tolist(), strict=True))

    @cached_property
    def fit_over_model(self) -> tuple[float, float]:
        """The least and greatest ratio of the paper's mesh stiffness to the finite elements', at room temperature."""
        rolls = np.linspace(*self.path, 30)
        ratios = self.fitted_stiffness(rolls, ROOM) / self.modelled_stiffness(rolls, ROOM)
        return float(ratios.min()), float(ratios.max())

    @property
    def uses_fit(self) -> bool:
        return self.fit_over_model[0] > 1 / FIT_HOLDS_WITHIN and self.fit_over_model[1] < FIT_HOLDS_WITHIN

    def _contact_modulus(self, celsius: Celsius) -> float:
        """Eq. 23."""
        return 1 / sum(
            (1 - t.material.need("poisson_ratio") ** 2) / t.material.need("modulus", heat)
            for t, heat in self._heated(celsius)
        )

    def _curvature(self, rolls: Array) -> Array:
        """The inverse of eq. 37."""
        return np.asarray(self.pair.line / np.maximum(rolls * (self.pair.line - rolls), 1e-6))

    def fitted_stiffness(self, rolls: Array, celsius: Celsius) -> Array:
        """Eq. 13–19: both teeth and their contact in series, in N/mm. Zero where the fit has none left."""
        compliance: Any = 2 / (math.pi * self._contact_modulus(celsius))
        nylon = Material.named("pa66", "", {}).need("modulus")
        for (tooth, heat), roll in zip(self._heated(celsius), self.own_rolls(rolls), strict=True):
            fitted = np.maximum(paper_fits.nylon_stiffness(tooth.gear, roll), 1e-9)
            own = None if "modulus" in tooth.material.overrides else tooth.material.get("softening", heat)
            compliance = compliance + 1 / (fitted * (own or tooth.material.need("modulus", heat) / nylon))
        return np.asarray(self.drive.face_width / compliance)

    def modelled_stiffness(self, rolls: Array, celsius: Celsius) -> Array:
        """The same from the finite elements, with Weber's flattening between the contact and each center line."""
        per_width = self.load / self.drive.face_width
        half_width = np.sqrt(
            4 * per_width / (math.pi * self._contact_modulus(celsius) * self._curvature(rolls))
        )
        compliance: Any = 0
        for (tooth, heat), roll in zip(self._heated(celsius), self.own_rolls(rolls), strict=True):
            nu, base_radius = tooth.material.need("poisson_ratio"), tooth.gear.base_diameter / 2
            inward = roll - base_radius * np.tan(roll / base_radius - tooth.gear.start_angle)
            flattening = 2 * (1 - nu**2) / math.pi * (np.log(2 * inward / half_width) - nu / (2 - 2 * nu))
            own = 1 / tooth.response.stiffness(roll) + np.maximum(flattening, 0)
            compliance = compliance + own / tooth.material.need("modulus", heat)
        return np.asarray(self.drive.face_width / compliance)

    def vibration(self, celsius: Celsius) -> Vibration:
        stiffness = self.fitted_stiffness if self.uses_fit else self.modelled_stiffness
        masses = self.teeth[0].mass, self.teeth[1].mass
        return Vibration(
            self.pair,
            self.path,
            lambda rolls: stiffness(rolls, celsius),
            masses[::-1] if self.drive.mate_drives else masses,
            self.load,
            self.friction,
            self.drive.service.damping,
        )

    def at(self, speed: float, ambient: float) -> OperatingPoint:
        rises = temperature_rises(self.drive, speed)
        if max(celsius := (ambient + rises[0], ambient + rises[1])) > HOTTEST:
            raise refusal(
                "too-hot",
                f"The teeth would run at {max(celsius):.0f} °C, past the {HOTTEST:.0f} °C where the material data "
                f"end. Lower {named('service.torque')}, service.speed or service.temperature, or widen the gears.",
            )
        vibration, rpm = self.vibration(celsius), speed * self.drive.driver_turns
        (rolls, load), bending = (
            vibration.loads(rpm),
            vibration.bending_loads(rpm) / self.drive.face_width,
        )
        per_width, own = load / self.drive.face_width, self.own_rolls(rolls)
        approach = rolls <= self.pair.pitch_point + 1e-8
        gear, mate = (
            bending * t.root_stress(roll, approach, self.friction)
            for t, roll in zip(self.teeth, own, strict=True)
        )
        pressure = np.sqrt(per_width * self._contact_modulus(celsius) * self._curvature(rolls) / math.pi)
        contact = pressure * sliding_factor(self.friction)

        def safety(key: str, stresses: tuple[Array, Array]) -> list[float | None]:
            strengths = [tooth.material.get(key, heat) for tooth, heat in self._heated(celsius)]
            return [
                limit and limit / float(stress.max())
                for limit, stress in zip(strengths, stresses, strict=True)
            ]

        return OperatingPoint(
            speed,
            ambient,
            rises,
            rolls,
            load,
            bending,
            (gear, mate),
            pressure,
            contact,
            safety("bending_strength", (gear, mate)),
            safety("contact_strength", (contact, contact)),
        )

    def sweep(self, speeds: Array, ambient: float) -> list[OperatingPoint]:
        """The points that have a solution within the material data."""
        points = []
        for speed in speeds.tolist():
            try:
                points.append(self.at(speed, ambient))
            except InputError:
                continue
        return points

    def with_full_fillet(self, point: OperatingPoint, which: int = 0) -> float | None:
        """The greatest root stress under the same loads with a full fillet; None if it has one, or cannot."""
        if (tooth := self._full_filleted[which]) is None:
            return None
        approach = point.rolls <= self.pair.pitch_point + 1e-8
        unit = tooth.root_stress(self.own_rolls(point.rolls)[which], approach, self.friction)
        return float((unit * point.bending).max())

    @cached_property
    def _full_filleted(self) -> list[Tooth | None]:
        def filleted(role: str, tooth: Tooth, rolls: Array) -> Tooth | None:
            if tooth.gear.root == "full" or (role == "mate" and tooth.material.metal):
                return None
            gear = replace(tooth.gear, root="full", root_radius=0.0)
            try:
                outline = part_outline(gear, role)
            except InputError:
                return None
            room = outline.form_diameter <= gear.diameter_at(rolls.min()) + 0.01 * gear.module
            return replace(tooth, gear=gear, outline=outline) if room else None

        return list(map(filleted, ROLES, self.teeth, self.own_rolls(np.array(self.path))))

    def paper_root_stress(self, point: OperatingPoint, which: int = 0) -> float | None:
        """Eq. 27–29 at a gear's own highest point of single contact; None where their fit is not credible."""
        tooth, marks = self.teeth[which], self.marks()
        drives = ROLES[which] == self.drive.service.driver
        place = marks["HPSTC" if drives else "LPSTC"]
        highest = self.own_rolls(place)[which]
        factor = paper_fits.concentration(tooth.gear, highest)
        # The load jumps at that point, and the side of single contact counts.
        single = (
            point.load[point.rolls <= place + 1e-8][-1]
            if drives
            else point.load[point.rolls > place + 1e-8][0]
        )
        nominal = (
            single / self.drive.face_width * paper_fits.nominal_stress(tooth.gear, tooth.outline, highest)
        )
        return float(factor * nominal) if 1 < factor < 4 else None


def require_external_spur(design: Design) -> None:
    for role, gear in zip(ROLES, (design.part, design.mate.gear if design.mate else None), strict=True):
        if gear and (gear.internal or gear.helix_angle):
            kind, key = (
                ("a ring and its pinion", "internal") if gear.internal else ("helical gears", "helix_angle")
            )
            raise refusal(
                "not-modeled",
                f"There is no stress estimate for {kind} ({named(role + '.' + key)}): Lin and Kuang's model holds for "
                "external spur gears only. For an estimate of the safe load, "
                f"{either('see: cavitygeo capacity', 'see the report of a build')}.",
            )


def sliding_factor(friction: float) -> float:
    """The greatest compressive principal stress on the surface of a sliding Hertz line contact, over its pressure."""
    x = np.linspace(0, 1, 2001)
    pressure = np.sqrt(1 - x**2)
    return float((pressure + friction * x + friction * np.hypot(x, pressure)).max())
