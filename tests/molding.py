"""A SIMULATED plastic from physics, and a shop's way of scanning it. It shares no model with the product.

The gear is a plate in plane stress, solved by finite elements. Left free, each element would shrink by its own strain:
more where the wall is thick and cools slowly, more far from the gate where less melt is packed in, and less along the
fibers, which lie along the flow from the gate. The elements hold each other, which gives the part's shape.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
import shapely
import simulate
import skfem
from scipy.spatial import Delaunay
from skfem.helpers import ddot, sym_grad
from skfem.models.elasticity import linear_elasticity, linear_stress

import cavitygeo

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
        x, y = np.asarray(basis.global_coordinates())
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


TEETH = 24
# The strain of each of CAUSES, for a plain plastic and for a glass-filled one, and how it differs from shot to shot.
# The tip diameter then scatters by about 0.03%, as that of real wheels does.
PLAIN, FILLED, SHOT_TO_SHOT = (
    (0.021, 0.006, 0.001, 0.0),
    (0.008, 0.003, 0.001, 0.0015),
    (2.5e-4, 3e-4, 2e-4, 1e-4),
)
PITCH = 2 * np.pi / TEETH
COVERAGES = {
    "whole": [(0, 2 * np.pi)],
    "half": [(0, np.pi)],
    "four places": [(quarter * np.pi / 2, quarter * np.pi / 2 + 1.5 * PITCH) for quarter in range(4)],
    "three teeth": [(0, 3 * PITCH)],
}


@cache
def _solved(helix_angle, gates, rate):
    gear = {"teeth": TEETH, "module": 1, "face_width": 6, "root": "full", "thinning": 0.1}
    if helix_angle:
        gear |= {"helix_angle": helix_angle, "hand": "right"}
    mold = cavitygeo.compensate(cavitygeo.design_from_dict({"gear": gear, "shrinkage": {"uniform": rate}}))
    places = 6 * np.exp(2j * np.pi * np.arange(gates) / gates + 0.4j)
    return mold, Cavity.solved(mold.cavity_outline.points(), 1, 6, places)


@dataclass(frozen=True)
class Trial:
    """A mold, the mean `strains` of its plastic, and how the parts are scanned."""

    mold: cavitygeo.Mold
    cavity: Cavity
    strains: np.ndarray
    ball: float
    arcs: list
    rng: np.random.Generator

    @classmethod
    def random(cls, seed):
        rng = np.random.default_rng(seed)
        strains = (PLAIN, FILLED)[rng.integers(2)]
        mold, cavity = _solved(20 * (seed // 4 % 2), int(rng.choice([1, 3, 4])), strains[0] - 0.002)
        start = PITCH * (rng.integers(TEETH) + 0.5)
        arcs = [(start + low, start + high) for low, high in list(COVERAGES.values())[seed % 4]]
        ball = float(rng.choice([0.5, 1.2]))
        return cls(mold, cavity, np.array(strains) * rng.uniform(0.9, 1.1, 4), ball, arcs, rng)

    def write_shot(self, path):
        """Molds and scans one part, and returns its true edge."""
        part = self.cavity.part(self.rng.normal(self.strains, SHOT_TO_SHOT))
        tilt, twist = self.rng.normal(0, np.radians(0.2)), self.mold.part.twist
        np.savetxt(path, pairs(scan(part, self.rng, 4000, self.ball, self.arcs, tilt, twist)), "%.5f")
        return part

    def _circles(self, part):
        """The mean radius of the tips and of the roots."""
        steel, radii = np.abs(self.cavity.edge), np.abs(part - part.mean())
        return radii[steel > steel.max() - 1e-3].mean(), radii[steel < steel.min() + 1e-3].mean()

    def _half_angles(self, part, radii):
        """The mean half angle of the teeth at each of these radii, from the share of that circle that is plastic."""
        area = shapely.Polygon(pairs(part - part.mean()))
        circles = [shapely.Point(0, 0).buffer(radius, 500).exterior for radius in radii]
        return np.array([circle.intersection(area).length / circle.length for circle in circles]) * PITCH / 2

    def true_sizes(self, part):
        """The mean sizes of one part. The thickness is the arc on the pitch circle, normal to the helix."""
        gear, (tip, root) = self.mold.part, self._circles(part)
        (angle,) = self._half_angles(part, [gear.pitch_diameter / 2])
        thickness = angle * gear.pitch_diameter * np.cos(np.radians(gear.helix_angle))
        return {"tip_diameter": 2 * tip, "root_diameter": 2 * root, "tooth_thickness": thickness}

    def true_rates(self):
        """The rates of the process's mean part, from their definitions.

        A height is taken along the tooth's center line, from where the flank would meet the root circle. The thickness
        rates are the ends of the straight line through those at equal shares of the height.
        """
        teeth = []
        for edge in (self.cavity.edge, self.cavity.part(self.strains)):
            tip, root = self._circles(edge)
            radii = root + np.linspace(0.35, 0.95, 7) * (tip - root)
            flank = radii * np.exp(1j * self._half_angles(edge, radii))
            foot = root * np.cos(
                simulate.half_angle(self.mold.cavity.section, self.mold.cavity.root_diameter / 2)
            )
            teeth.append((tip, tip - foot, (flank.real - foot) / (tip - foot), flank.imag))
        (steel_tip, steel_depth, shares, steel), (tip, depth, own_shares, own) = teeth
        thickness = np.polyval(np.polyfit(own_shares, own, 4), shares)
        slope, at_root = np.polyfit(shares, 1 - thickness / steel, 1, w=steel)
        return {
            "diameter": 1 - tip / steel_tip,
            "depth": 1 - depth / steel_depth,
            "thickness_root": at_root,
            "thickness_tip": at_root + slope,
        }
