"""Helical, tapered and turned solids, read back from STEP."""

import math
from collections import Counter
from dataclasses import replace
from itertools import pairwise

import cadquery as cq
import numpy as np
import pytest
import shapes
from designs import make
from OCP.BRep import BRep_Tool
from OCP.BRepCheck import BRepCheck_Analyzer
from OCP.BRepGProp import BRepGProp
from OCP.GProp import GProp_GProps

from cavitygeo import CheckError
from cavitygeo.export import walls
from cavitygeo.export.body import Body, Head
from cavitygeo.export.quintic import quintic
from cavitygeo.export.solid_check import check_bodies, check_solid
from cavitygeo.export.solids import solid_of
from cavitygeo.export.step import step_bytes
from cavitygeo.geometry.segments import with_bulge
from cavitygeo.geometry.sweep import Sweep
from cavitygeo.geometry.symmetry import outline_of
from cavitygeo.tooling.insert import circle
from cavitygeo.units import Units

MOLD = make({"teeth": 7, "module": 2, "profile_shift": 0.3, "root_radius": 0.3})
TEETH, STOCK, HEAD, HEIGHT = MOLD.part_outline, circle(0j, 40), Head(circle(0j, 50), 2), 6
SWEEPS = {
    "right hand": Sweep(twist=0.05),
    "left hand at 45°": Sweep(twist=-1 / 7),
    "widening": Sweep(growth=0.004, middle=3),
    "narrowing": Sweep(growth=-0.004, middle=3),
    "all at once": Sweep(0.4, 0.05, -0.004, 3),
    "turned": Sweep(turn=1),
}


def drawn(corners, teeth):
    pairs = pairwise([*corners, corners[0]])
    return outline_of([with_bulge(a, b, 4 * math.atan(bulge)) for (a, bulge), (b, _) in pairs], teeth, 1e-9)


def read_back(solid, tmp_path):
    (path := tmp_path / "solid.step").write_bytes(step_bytes(solid, "solid", Units.MM))
    (read,) = cq.importers.importStep(str(path)).solids().vals()
    assert read.isValid()
    return read


def volume(solid):
    properties = GProp_GProps()
    BRepGProp.VolumeProperties_s(solid, properties, 1e-7)
    return properties.Mass()


def swept_volume(outline, sweep, bottom, top):
    """By Cavalieri's principle, with Simpson's rule, which is exact here."""
    areas = outline.polygon(1e-5).area * np.abs(sweep.factor(np.linspace(bottom, top, 3))) ** 2
    return areas @ [1, 4, 1] * (top - bottom) / 6


def share(sweep):
    """The kernel integrates across the knots of a prism, and so less exactly."""
    return 1e-3 if sweep.straight else 1e-4


def checked(body):
    solid = solid_of(body)
    assert BRepCheck_Analyzer(solid).IsValid()
    assert check_bodies(solid, [body]).max_deviation < 1e-5
    return solid


@pytest.mark.parametrize("name", SWEEPS)
@pytest.mark.parametrize("hole", [False, True], ids=["gear", "cavity"])
def test_swept_solids_survive_step(name, hole, tmp_path):
    sweep = SWEEPS[name]
    read = read_back(checked(Body(STOCK if hole else TEETH, [TEETH] * hole, HEIGHT, sweep=sweep)), tmp_path)
    teeth = swept_volume(TEETH, sweep, 0, HEIGHT)
    assert volume(read.wrapped) == pytest.approx(
        400 * math.pi * HEIGHT - teeth if hole else teeth, rel=share(sweep)
    )
    assert len(read.Faces()) == len(TEETH.whole()) + 2 + hole
    if not sweep.straight:
        kinds = Counter(face.geomType() for face in read.Faces())
        assert kinds["CONE" if sweep.growth else "CYLINDER"] == 14 + (hole and not sweep.growth)


@pytest.mark.parametrize("twist", [0.05, -1.2], ids=["short", "over a turn"])
def test_flanks_are_involute_helicoids(twist, tmp_path):
    """On a helicoid, polar angle less twist times height, plus or minus the involute function, is constant."""
    read = read_back(checked(Body(TEETH, [], HEIGHT, sweep=Sweep(twist=twist))), tmp_path)
    base, flanks = MOLD.part.base_diameter / 2, 0
    for face in (face for face in read.Faces() if face.geomType() == "BSPLINE"):
        surface, grid = BRep_Tool.Surface_s(face.wrapped), np.linspace(0, 1, 23)
        x, y, z = np.array([surface.Value(u, v).Coord() for u in grid for v in grid]).T
        if np.ptp(radius := np.hypot(x, y)) > 2:
            flat = (x + 1j * y) * np.exp(-1j * twist * z)
            roll, angle = np.sqrt(np.maximum((radius / base) ** 2 - 1, 0)), np.angle(flat / flat[0])
            assert min(np.ptp(angle + sign * (roll - np.arctan(roll))) for sign in (1, -1)) * base < 2e-5
            flanks += 1
    assert flanks == 14


@pytest.mark.parametrize(
    "outline",
    [
        drawn(shapes.ratchet(5), 5),
        drawn(shapes.cam(), 1),
        replace(drawn(shapes.pulley(6), 6), internal=True),
        outline_of(circle(1 + 0j, 9), 1, 1e-9),
    ],
    ids=["repeated", "no symmetry", "internal", "eccentric"],
)
@pytest.mark.parametrize("name", ["narrowing", "all at once"])
def test_any_outline(outline, name):
    solid = checked(Body(STOCK, [outline], HEIGHT, sweep=SWEEPS[name]))
    hollow = swept_volume(outline, SWEEPS[name], 0, HEIGHT)
    assert 400 * math.pi * HEIGHT - volume(solid) == pytest.approx(hollow, rel=1e-4)


@pytest.mark.parametrize("sweep", [Sweep(), SWEEPS["turned"], SWEEPS["all at once"]])
def test_heads(sweep):
    head, dowel = math.pi * 625 * 2, math.pi * HEIGHT
    core = checked(Body(TEETH, [circle(2 + 0j, 2)], HEIGHT, HEAD, sweep))
    assert volume(core) - head + dowel == pytest.approx(
        swept_volume(TEETH, sweep, 2, HEIGHT), rel=share(sweep)
    )
    insert = checked(Body(STOCK, [TEETH, circle(15 + 0j, 2)], HEIGHT, HEAD, sweep))
    hollow = head + 400 * math.pi * 4 - dowel - volume(insert)
    assert hollow == pytest.approx(swept_volume(TEETH, sweep, 0, HEIGHT), rel=share(sweep))


def test_a_solid_that_is_right_only_at_its_ends():
    """One more pitch of twist leaves both ends as they should be."""
    wrong = solid_of(Body(TEETH, [], HEIGHT, sweep=Sweep(twist=4 * math.pi / 7 / HEIGHT)))
    check_solid(wrong, TEETH)
    with pytest.raises(CheckError, match="from the exact outline"):
        check_bodies(wrong, [Body(TEETH, [], HEIGHT, sweep=Sweep(twist=2 * math.pi / 7 / HEIGHT))])


def test_a_helix_that_strays_by_a_twentieth_of_a_micron(monkeypatch):
    def bowed(wall, radius):
        return quintic(lambda t: wall.sweep.factor(t * HEIGHT) * np.exp(2e-4j * t * (1 - t) / radius), 1e-9)

    monkeypatch.setattr(walls, "_path", bowed)
    monkeypatch.setattr(walls, "_WIDEST_LAND", 0)
    body = Body(TEETH, [], HEIGHT, sweep=SWEEPS["right hand"])
    with pytest.raises(CheckError, match=r"lies 0\.0[345]\d* µm"):
        check_bodies(solid_of(body), [body])


@pytest.mark.parametrize(
    "change",
    [{"sweep": Sweep(twist=-0.05)}, {"height": 5}, {"holes": []}, {"holes": [circle(0j, 2.001)]}],
    ids=["hand", "height", "no bore", "bore"],
)
def test_another_body_is_refused(change):
    body = Body(TEETH, [circle(0j, 2)], HEIGHT, sweep=SWEEPS["right hand"])
    with pytest.raises(CheckError):
        check_bodies(solid_of(replace(body, **change)), [body])
