"""Root and contact stress along the path of contact, and the safety against strength (Lin and Kuang)."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from cavitygeo.compensation.cavity import part_outline
from cavitygeo.errors import CheckError, InputError
from cavitygeo.geometry.gear import Gear
from cavitygeo.geometry.numerics import Array
from cavitygeo.geometry.outline import Outline
from cavitygeo.geometry.segments import sampled
from cavitygeo.service import paper_fits
from cavitygeo.service.drive import Drive
from cavitygeo.service.dynamics import Vibration
from cavitygeo.service.elasticity import ToothResponse, tooth_response
from cavitygeo.service.materials import ROOM, Material
from cavitygeo.service.mesh import as_assembled

HOTTEST = 140.0
"""The paper's strength lines reach zero soon after this many °C."""

FIT_HOLDS_WITHIN = 3.0
"""The paper's stiffness is used while it is within this factor of the finite elements'. Loads feel it little."""


@dataclass(frozen=True)
class Tooth:
    """One gear of the pair, as the stress check needs it."""

    gear: Gear
    outline: Outline
    material: Material
    width: float
    bore: float

    @cached_property
    def response(self) -> ToothResponse:
        return tooth_response(self.gear, self.outline, self.material.need("poisson_ratio"), self.bore)

    @property
    def filleted(self) -> bool:
        return bool(self.outline.find("fillet"))

    @cached_property
    def mass(self) -> float:
        """Eq. 6, in tonnes, with the polar moment of a solid gear of this outline."""
        points = sampled(self.outline.half, 200)
        moment = (
            2 * self.gear.teeth * np.trapezoid(np.abs(points) ** 4 / 4, np.angle(points))
            - math.pi * self.bore**4 / 32
        )
        return (
            float(moment)
            * self.material.need("density")
            * 1e-9
            * self.width
            / (self.gear.base_diameter / 2) ** 2
        )

    def root_stress(self, roll: Array, approach: Array, friction: float) -> Array:
        """For a unit load on unit width. On both gears friction pulls toward the root in approach."""
        if not self.filleted:
            return np.asarray(paper_fits.nominal_stress(self.gear, self.outline, roll))
        return np.asarray(
            np.where(approach, *(self.response.root_stress(roll, drag) for drag in (-friction, friction)))
        )


@dataclass(frozen=True)
class OperatingPoint:
    """Arrays run along the path of contact; pairs of values are the gear's and the mate's.

    `bending` is the load per unit width that the root stresses are taken from.
    """

    speed: float
    ambient: float
    temperature_rise: float
    rolls: Array
    load: Array
    bending: Array
    root_stress: tuple[Array, Array]
    pressure: Array
    contact_stress: Array
    root_safety: list[float | None]
    contact_safety: list[float | None]


class StressModel:
    """Meshing and solving the teeth is done once; an operating point then takes milliseconds."""

    def __init__(self, drive: Drive) -> None:
        keys = drive.design.keys
        self.drive, self.pair = drive, drive.pair
        self.load = 2e3 * drive.duty("torque") / self.pair.gear.base_diameter
        widths = (drive.design.face_width, (keys.mate and keys.mate.face_width) or drive.design.face_width)
        bores = (keys.gear.bore_diameter or 0, (keys.mate and keys.mate.bore_diameter) or 0)
        materials = (drive.material("gear"), drive.material("mate"))
        self.teeth = list(
            map(Tooth, (self.pair.gear, self.pair.mate), drive.outlines, materials, widths, bores)
        )
        self._require_values()
        assembled = as_assembled(drive)
        if assembled.contact_ratio < 1 or min(assembled.backlash, -max(assembled.interference)) < -0.001:
            raise CheckError(
                "This pair does not run as assembled, so it has no stresses. See: cavitygeo mesh."
            )
        self.path = drive.path_of_contact(self.pair)
        self.friction = drive.material("pair").need("friction")

    def _require_values(self) -> None:
        """Asks for all that is missing at once."""
        pair = self.drive.material("pair")
        wanted = [
            (tooth.material, key) for tooth in self.teeth for key in ("modulus", "poisson_ratio", "density")
        ]
        wanted += [] if pair.listed else [(pair, "friction"), (pair, "temperature_rise")]
        if missing := [f"{material.section}.{key}" for material, key in wanted if material.get(key) is None]:
            raise InputError(
                f"Lin and Kuang give data only for pa66 on pa66 and pom on pom. For {pair.name}, add "
                f"{', '.join(missing)}, as they are at the running temperature."
            )
        for role, tooth in zip(("gear", "mate"), self.teeth, strict=True):
            if tooth.bore > tooth.gear.root_diameter - tooth.gear.module:
                raise InputError(
                    f"{role}.bore_diameter leaves too thin a rim for this model. Leave half a module."
                )

    def marks(self) -> dict[str, float]:
        """The paper's four points. With three pairs in contact at times, the middle two bound the double contact."""
        (first, last), pitch = self.path, self.pair.base_pitch
        whole = math.floor((last - first) / pitch) * pitch
        return {"IP": first, "LPSTC": last - whole, "HPSTC": first + whole, "FP": last}

    def own_rolls(self, rolls: Any) -> tuple[Any, Any]:
        return rolls, self.pair.line - rolls

    @cached_property
    def fit_over_model(self) -> tuple[float, float]:
        """The least and greatest ratio of the paper's mesh stiffness to the finite elements', at room temperature."""
        rolls = np.linspace(*self.path, 30)
        ratios = self.fitted_stiffness(rolls, ROOM) / self.modelled_stiffness(rolls, ROOM)
        return float(ratios.min()), float(ratios.max())

    @property
    def uses_fit(self) -> bool:
        return self.fit_over_model[0] > 1 / FIT_HOLDS_WITHIN and self.fit_over_model[1] < FIT_HOLDS_WITHIN

    def _contact_modulus(self, celsius: float) -> float:
        """Eq. 23."""
        return 1 / sum(
            (1 - t.material.need("poisson_ratio") ** 2) / t.material.need("modulus", celsius)
            for t in self.teeth
        )

    def _curvature(self, rolls: Array) -> Array:
        """The inverse of eq. 37."""
        return np.asarray(self.pair.line / np.maximum(rolls * (self.pair.line - rolls), 1e-6))

    def fitted_stiffness(self, rolls: Array, celsius: float) -> Array:
        """Eq. 13–19: both teeth and their contact in series, in N/mm. Zero where the fit has none left."""
        compliance: Any = 2 / (math.pi * self._contact_modulus(celsius))
        nylon = Material.named("pa66", "", {}).need("modulus")
        for tooth, roll in zip(self.teeth, self.own_rolls(rolls), strict=True):
            fitted = np.maximum(paper_fits.nylon_stiffness(tooth.gear, roll), 1e-9)
            own = None if "modulus" in tooth.material.overrides else tooth.material.get("softening", celsius)
            compliance = compliance + 1 / (fitted * (own or tooth.material.need("modulus", celsius) / nylon))
        return np.asarray(self.drive.face_width / compliance)

    def modelled_stiffness(self, rolls: Array, celsius: float) -> Array:
        """The same from the finite elements, with Weber's flattening between the contact and each center line."""
        per_width = self.load / self.drive.face_width
        half_width = np.sqrt(
            4 * per_width / (math.pi * self._contact_modulus(celsius) * self._curvature(rolls))
        )
        compliance: Any = 0
        for tooth, roll in zip(self.teeth, self.own_rolls(rolls), strict=True):
            nu, base_radius = tooth.material.need("poisson_ratio"), tooth.gear.base_diameter / 2
            inward = roll - base_radius * np.tan(roll / base_radius - tooth.gear.start_angle)
            flattening = 2 * (1 - nu**2) / math.pi * (np.log(2 * inward / half_width) - nu / (2 - 2 * nu))
            own = 1 / tooth.response.stiffness(roll) + np.maximum(flattening, 0)
            compliance = compliance + own / tooth.material.need("modulus", celsius)
        return np.asarray(self.drive.face_width / compliance)

    def vibration(self, celsius: float) -> Vibration:
        stiffness = self.fitted_stiffness if self.uses_fit else self.modelled_stiffness
        masses = self.teeth[0].mass, self.teeth[1].mass
        return Vibration(
            self.pair,
            self.path,
            lambda rolls: stiffness(rolls, celsius),
            masses,
            self.load,
            self.friction,
            self.drive.service.damping,
        )

    def at(self, speed: float, ambient: float) -> OperatingPoint:
        rise = self.drive.temperature_rise(speed)
        if (celsius := ambient + rise) > HOTTEST:
            raise InputError(
                f"The teeth would run at {celsius:.0f} °C, past the {HOTTEST:.0f} °C where the material data end. "
                "Lower service.torque, service.speed or service.temperature, or widen the gears."
            )
        vibration = self.vibration(celsius)
        (rolls, load), bending = (
            vibration.loads(speed),
            vibration.bending_loads(speed) / self.drive.face_width,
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
            strengths = [tooth.material.get(key, celsius) for tooth in self.teeth]
            return [
                limit and limit / float(stress.max())
                for limit, stress in zip(strengths, stresses, strict=True)
            ]

        return OperatingPoint(
            speed,
            ambient,
            rise,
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

    def with_full_fillet(self, point: OperatingPoint) -> float | None:
        """The gear's greatest root stress under the same loads with a full fillet; None if it has one, or cannot."""
        if self.pair.gear.root == "full":
            return None
        gear = replace(self.pair.gear, root="full", root_radius=0.0)
        try:
            outline = part_outline(gear, "gear")
        except InputError:
            return None
        if outline.form_diameter > gear.diameter_at(self.path[0]) + 0.01 * gear.module:
            return None
        tooth = replace(self.teeth[0], gear=gear, outline=outline)
        unit = tooth.root_stress(point.rolls, point.rolls <= self.pair.pitch_point + 1e-8, self.friction)
        return float((unit * point.bending).max())

    def paper_root_stress(self, point: OperatingPoint) -> float | None:
        """Eq. 27–29 at the highest point of single contact; None where their fit is not credible."""
        tooth, highest = self.teeth[0], self.marks()["HPSTC"]
        factor = paper_fits.concentration(tooth.gear, highest)
        load = np.interp(highest - 1e-8, point.rolls, point.load) / self.drive.face_width
        return (
            float(factor * load * paper_fits.nominal_stress(tooth.gear, tooth.outline, highest))
            if 1 < factor < 4
            else None
        )


def sliding_factor(friction: float) -> float:
    """The greatest compressive principal stress on the surface of a sliding Hertz line contact, over its pressure."""
    x = np.linspace(0, 1, 2001)
    pressure = np.sqrt(1 - x**2)
    return float((pressure + friction * x + friction * np.hypot(x, pressure)).max())
