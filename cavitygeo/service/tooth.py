"""One gear of a pair under load: its inertia, and its root stress for a unit load."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cavitygeo.design.materials import Material
from cavitygeo.geometry.gear import InvoluteGear
from cavitygeo.geometry.numerics import Array
from cavitygeo.geometry.outline import Outline
from cavitygeo.geometry.segments import sampled
from cavitygeo.service import paper_fits
from cavitygeo.service.elasticity import ToothResponse, tooth_response


@dataclass(frozen=True)
class Tooth:
    """One gear of the pair, as the stress check needs it."""

    gear: InvoluteGear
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
        """The root stress for a unit load on unit width. On both gears friction pulls toward the root in approach."""
        if not self.filleted:
            return np.asarray(paper_fits.nominal_stress(self.gear, self.outline, roll))
        return np.asarray(
            np.where(approach, *(self.response.root_stress(roll, drag) for drag in (-friction, friction)))
        )
