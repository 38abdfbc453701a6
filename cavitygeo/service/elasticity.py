"""A tooth's stiffness and root stress from plane-strain finite elements on its real outline."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import skfem
from scipy.interpolate import PchipInterpolator
from scipy.sparse.linalg import splu
from skfem.models.elasticity import lame_parameters, linear_elasticity

from cavitygeo.geometry.gear import InvoluteGear
from cavitygeo.geometry.numerics import Array
from cavitygeo.geometry.outline import Outline
from cavitygeo.service.triangulation import Triangulation, triangulate_teeth

_LOADS = 25
_NEAR_LOAD = 0.25  # Modules around a point load in which the stress is the load's own, and not the root's.


@dataclass(frozen=True)
class ToothResponse:
    """A tooth's response to a unit load on unit width, at each of `rolls`, with a modulus of 1.

    `pressed` is the stress along the root's surface under a normal load, and `dragged` that under a load along the
    flank toward the tip; a column for each of `rolls`.
    """

    rolls: Array
    compliance: Array
    pressed: Array
    dragged: Array

    def stiffness(self, roll: Any) -> Any:
        """The tooth's stiffness per unit of width and of modulus, without the flattening at the contact."""
        return 1 / PchipInterpolator(self.rolls, self.compliance)(roll)

    def root_stress(self, roll: Any, drag: float) -> Any:
        """The greatest tension in the root; `drag` is the friction toward the tip, over the normal load."""
        return PchipInterpolator(self.rolls, (self.pressed + drag * self.dragged).max(axis=0))(roll)


def tooth_response(
    gear: InvoluteGear, outline: Outline, poisson: float, bore: float = 0.0, fineness: float = 1.0
) -> ToothResponse:
    """Quadratic triangles, curved to the outline. The rim is held along its cut faces."""
    shape = triangulate_teeth(outline, bore / 2, fineness)
    straight, curved, edges = _meshes(shape)
    element = skfem.ElementVector(skfem.ElementTriP2())
    basis = skfem.Basis(curved, element)
    stiffness = linear_elasticity(*lame_parameters(1.0, poisson)).assemble(basis)
    free = basis.complement_dofs(basis.get_dofs(edges[shape.held]))

    base_radius, flank = gear.base_diameter / 2, np.flatnonzero(shape.on_flank)
    nodes = np.append(flank, flank[-1] + 1)[::-1]
    rolls = gear.roll_length(np.abs(shape.points[nodes]))
    chosen = np.unique(np.abs(rolls[:, None] - np.linspace(rolls[0], rolls[-1], _LOADS)).argmin(axis=0))
    nodes, rolls = nodes[chosen], rolls[chosen]
    upward = np.exp(1j * (gear.start_angle - rolls / base_radius))
    forces = np.concatenate([-1j * upward, upward])
    loads = np.zeros((basis.N, len(forces)))
    loads[basis.nodal_dofs[:, np.tile(nodes, 2)], np.arange(len(forces))] = forces.real, forces.imag
    moved = np.zeros_like(loads)
    moved[free] = splu(stiffness[free][:, free].tocsc()).solve(loads[free])

    # Deflection is taken where the load's line crosses the tooth's center line (Weber's definition).
    crossings = np.array([base_radius / upward.real, np.zeros(len(rolls))])
    probes = skfem.Basis(straight, skfem.ElementTriP2()).probes(crossings)
    x, y = ((probes @ moved[dofs, : len(rolls)]).diagonal() for dofs in basis.split_indices())
    compliance = ((x + 1j * y) / forces[: len(rolls)]).real

    # A free surface is stressed only along itself, so each edge's stretch gives the stress at its middle.
    first = np.flatnonzero(shape.on_root)
    shift = moved[basis.nodal_dofs[0]] + 1j * moved[basis.nodal_dofs[1]]
    stress = ((shift[first + 1] - shift[first]) / np.diff(shape.points)[first, None]).real / (1 - poisson**2)
    stress *= np.abs(shape.middles[first, None] - np.tile(shape.points[nodes], 2)) > _NEAR_LOAD * gear.module
    return ToothResponse(rolls, compliance, *np.hsplit(stress, 2))


def _meshes(shape: Triangulation) -> tuple[Any, Any, Array]:
    """The mesh with straight and with curved edges, and the facet that each boundary edge is."""
    straight = skfem.MeshTri(
        np.array([shape.points.real, shape.points.imag]), np.ascontiguousarray(shape.triangles.T)
    )
    count = len(shape.middles)
    facets = {tuple(straight.facets[:, facet]): facet for facet in straight.boundary_facets()}
    edges = np.array([facets[tuple(sorted((i, (i + 1) % count)))] for i in range(count)])
    curved = skfem.MeshTri2.from_mesh(straight)
    places = curved.doflocs.copy()
    places[:, curved.dofs.facet_dofs[0, edges]] = shape.middles.real, shape.middles.imag
    return straight, replace(curved, doflocs=places), edges
