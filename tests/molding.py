"""A SIMULATED plastic from physics, and a shop's way of scanning it. It shares no model with the product.

The gear is a plate in plane stress, solved by finite elements. Left free, each element would shrink by its own strain:
more where the wall is thick and cools slowly, more far from the gate where less melt is packed in, and less along the
fibers, which lie along the flow from the gate. The elements hold each other, which gives the part's shape.
"""

from dataclasses import dataclass

import numpy as np
import shapely
import skfem
from scipy.spatial import Delaunay
from skfem.helpers import ddot, sym_grad
from skfem.models.elasticity import linear_elasticity, linear_stress

POISSON = 0.35
LAME = POISSON / (1 - POISSON**2), 1 / (2 * (1 + POISSON))  # In plane stress, with a modulus of 1.
CAUSES = ("uniform", "wall", "gate", "fiber")


def pairs(points):
    return np.column_stack([points.real, points.imag])


def _mesh(edge, bore, module):
    """Triangles between the cavity's edge and the core pin. The edge's points are the first nodes."""
    pin = bore / 2 * np.exp(2j * np.pi * np.arange(48) / 48)
    area = shapely.Polygon(pairs(edge), [pairs(pin)])
    reach, step = np.abs(edge).max(), 0.45 * module
    x, y = np.meshgrid(*[np.arange(-reach, reach, step)] * 2)
    inner = (x + 1j * y)[shapely.contains_xy(area.buffer(-0.4 * step), x, y)]
    nodes = np.concatenate([edge, pin, inner])
    triangles = Delaunay(pairs(nodes)).simplices
    a, b, c = nodes[triangles].T
    middles, sizes = (a + b + c) / 3, np.abs(((b - a).conj() * (c - a)).imag)
    triangles = triangles[shapely.contains_xy(area, middles.real, middles.imag) & (sizes > 1e-9)]
    return skfem.MeshTri(pairs(nodes).T.copy(), triangles.T.copy()), area


@dataclass(frozen=True)
class Cavity:
    """The `edge` of the steel as complex points, and how it moves for a strain of 1 from each of CAUSES."""

    edge: np.ndarray
    moves: np.ndarray

    @classmethod
    def solved(cls, outline, module, bore, gates):
        """`outline` has rows of x and y, and `gates` are complex points. Lengths are mm."""
        polygon = shapely.Polygon(outline).simplify(1e-4).segmentize(0.15 * module)
        edge = np.array(polygon.exterior.coords[:-1]) @ [1, 1j]
        mesh, area = _mesh(edge, bore, module)
        basis = skfem.Basis(mesh, skfem.ElementVector(skfem.ElementTriP1()))
        x, y = basis.global_coordinates().value
        places, radius = x + 1j * y, np.abs(edge).max()
        flows = places[..., None] - np.asarray(gates)
        flow = np.take_along_axis(flows, np.abs(flows).argmin(axis=-1)[..., None], -1)[..., 0]
        depth = shapely.distance(area.boundary, shapely.points(x.mean(axis=1), y.mean(axis=1)))[:, None]
        alike, along = np.eye(2)[..., None, None], np.sign(flow) ** 2
        strains = (
            alike * np.ones(x.shape),
            alike * -np.exp(-depth / module) * np.ones(x.shape),
            alike * np.abs(flow) / radius,
            -np.array([[along.real, along.imag], [along.imag, -along.real]]),
        )
        load = skfem.LinearForm(lambda v, w: -ddot(linear_stress(*LAME)(w.strain), sym_grad(v)))
        stiffness = linear_elasticity(*LAME).assemble(basis)
        # Two nodes of the pin hold the plate without straining it.
        held = [*basis.nodal_dofs[:, len(edge)], basis.nodal_dofs[1, len(edge) + 24]]
        moves = []
        for strain in strains:
            solution = skfem.solve(
                *skfem.condense(stiffness, load.assemble(basis, strain=strain), D=np.array(held))
            )
            move = [1, 1j] @ solution[basis.nodal_dofs[:, : len(edge)]]
            rigid = np.column_stack([np.ones(len(edge)), 1j * np.ones(len(edge)), 1j * edge])
            amounts = np.linalg.lstsq(np.vstack([rigid.real, rigid.imag]), np.append(move.real, move.imag))[0]
            moves.append(move - rigid @ amounts)
        return cls(edge, np.array(moves))

    def part(self, strains):
        """The edge of the part, for the strain of each of CAUSES."""
        return self.edge + np.asarray(strains) @ self.moves


def scan(part, rng, count, ball=0.0, arcs=((0, 2 * np.pi),), tilt=0.0, twist=0.0, noise=0.002):
    """Points that a machine has corrected for a `ball` of this diameter, within `arcs` of angles.

    The part lies off center, and is tilted by `tilt` radians about a random line. So the scan's plane cuts
    teeth that `twist`, in radians for each mm, at other heights.
    """
    area = shapely.Polygon(pairs(part))
    if ball:
        area = area.buffer(ball / 2, 32).buffer(-ball / 2, 32)
    corners = np.array(area.exterior.coords) @ [1, 1j]
    lengths = np.append(0, np.cumsum(np.abs(np.diff(corners))))
    points = np.interp(np.sort(rng.uniform(0, lengths[-1], count)), lengths, corners)
    seen = [(np.angle(points) - start) % (2 * np.pi) < end - start for start, end in arcs]
    points = points[np.any(seen, axis=0)]
    across = np.exp(1j * rng.uniform(0, np.pi))
    lever = (points / across).real
    points = points * np.exp(1j * twist * lever * np.tan(tilt)) + across * lever * (1 / np.cos(tilt) - 1)
    return points + complex(*rng.normal(0, 0.3, 2)) + rng.normal(0, noise, (len(points), 2)) @ [1, 1j]
