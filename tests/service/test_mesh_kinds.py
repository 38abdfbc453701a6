"""Helical pairs and pinions in rings, against published values and against real outlines rolled in Shapely."""

import math
import re

import numpy as np
import pytest
import shapely
from designs import PROFILES, design, refusal, run_json
from scipy.optimize import brentq

import cavitygeo
from cavitygeo import compensate
from cavitygeo.errors import InputError
from cavitygeo.geometry.segments import sampled
from cavitygeo.report.service.charts import placed
from cavitygeo.report.service.results import build_results
from cavitygeo.service.conditions import Condition
from cavitygeo.service.drive import Drive
from cavitygeo.service.heat import loss_factor
from cavitygeo.service.state import state

PLAIN = {"module": 1, "thinning": 0}
HELIX = {"helix_angle": 20, "hand": "right"}
DUTY = {"torque": 0.5, "speed": 1000, "temperature": 23, "lubrication": "oil", "cycles": 1e7}


def checked(gear=None, **sections):
    return cavitygeo.mesh(design(gear, **sections)).data


def in_ring(pinion, ring, own=None, other=None, ring_is_gear=True, **sections):
    """A design of module 1. `own` are the pinion's keys, and `other` the ring's."""
    pinion, ring = {"teeth": pinion} | (own or {}), {"teeth": ring, "internal": True} | (other or {})
    gear, mate = (ring, pinion) if ring_is_gear else (pinion, ring)
    return design(PLAIN | gear, mate=mate | sections.pop("mate", {}), **sections)


def remedies(data, word):
    text = next(warning for warning in data["warnings"] if word in warning)
    return [
        (*key.split("."), float(size)) for key, size in re.findall(r"(\w+\.\w+) of at \w+ ([\d.]+)", text)
    ]


class Rolled:
    """The pinion and the hole of its ring as polygons, placed without the product's help."""

    def __init__(self, drive, growths=(0, 0), tolerance=5e-5):
        order = slice(None, None, -1 if drive.pair.gear.internal else 1)
        self.pinion, self.ring = [
            o.polyline(tolerance) * (1 + g) for o, g in zip(drive.outlines, growths, strict=True)
        ][order]
        self.z1, self.z2 = (drive.pair.gear.teeth, drive.pair.mate.teeth)[order]
        self.hole = shapely.Polygon(np.column_stack([self.ring.real, self.ring.imag]))
        shapely.prepare(self.hole)
        self.distance = drive.pair.center_distance
        small, large = np.array([self.z1, self.z2]) * (1 + np.array(growths)[order])
        self.working_radius = self.distance * small / (large - small)

    def at(self, phase, lead=0.0):
        """The pinion as its ring sees it, `phase` pitches on. At none, a tooth is in the middle of a gap."""
        points = self.distance + self.pinion * np.exp(1j * (math.tau * phase / self.z1 + lead))
        return points * np.exp(1j * (math.pi - math.tau * phase) / self.z2)

    def overlap(self, phase, lead=0.0):
        points = self.at(phase, lead)
        pinion = shapely.Polygon(np.column_stack([points.real, points.imag]))
        shapely.prepare(pinion)
        inside = self.ring[shapely.contains_xy(pinion, self.ring.real, self.ring.imag)]
        outside = points[~shapely.contains_xy(self.hole, points.real, points.imag)]
        return max(
            shapely.distance(area.exterior, shapely.points(p.real, p.imag)).max(initial=0)
            for area, p in ((pinion, inside), (self.hole, outside))
        )

    def deepest(self):
        phases = np.linspace(0, 0.5, 26)
        for width in (0.02, 0.003, 0.0004):
            worst = max(phases, key=self.overlap)
            phases = worst + np.linspace(-width, width, 15)
        return max(map(self.overlap, phases))

    def play(self, phase):
        def touching(lead):
            points = self.at(phase, lead)
            return 0.5 - self.hole.contains(shapely.Polygon(np.column_stack([points.real, points.imag])))

        turn = sum(abs(brentq(touching, 0, side / self.z1, xtol=1e-6)) for side in (-1, 1))
        return turn * self.working_radius


def test_khks_helical_pair():
    gear = {
        "teeth": 12,
        "module": 3,
        "thinning": 0,
        "profile_shift": 0.09809,
        "helix_angle": 30,
        "hand": "left",
    }
    pair = design(gear, mate={"teeth": 60}).pair
    assert (pair.mate.helix_angle, pair.mate.hand) == (30, "right")
    assert (pair.center_distance, math.degrees(pair.working_angle)) == pytest.approx((125, 23.1126), abs=1e-4)
    assert (pair.gear.base_diameter, pair.mate.base_diameter) == pytest.approx((38.3223, 191.6115), abs=1e-4)


def test_the_first_example_of_iso_tr_6336_30():
    gear = {"teeth": 17, "module": 8, "thinning": 0, "profile_shift": 0.14522, "tip_diameter": 159.66}
    gear |= {"helix_angle": 15.8, "hand": "right", "face_width": 100, "root": "trochoid"}
    data = checked(gear, mate={"teeth": 103, "tip_diameter": 872.35})
    assert data["center_distance"] == pytest.approx(500, abs=1e-4)
    ratios = [data[f"{name}_ratio"] for name in ("contact", "overlap", "total_contact")]
    assert ratios == pytest.approx([1.54909, 1.08337, 2.63246], abs=2e-5)


def test_normal_backlash_is_the_normal_thinning_along_the_line_of_action():
    data = checked(HELIX, mate={"teeth": 48, "thinning": 0.05})
    assert data["normal_backlash"] == pytest.approx(0.2 * math.cos(math.radians(20)))
    assert data["backlash"] == pytest.approx(0.2 / math.cos(math.radians(20)))


def test_the_verdict_is_on_the_total_contact_ratio():
    stub, mate = HELIX | {"addendum": 0.45}, {"teeth": 48, "addendum": 0.45}
    wide, narrow = checked(stub, mate=mate), checked(stub, mate=mate | {"face_width": 1})
    assert wide["contact_ratio"] < 1 and wide["runs"] and "runs on its overlap" in wide["warnings"][-1]
    assert not narrow["runs"] and "total contact ratio" in narrow["warnings"][0]
    assert not checked(stub, mate=mate | {"center_distance": 66, "face_width": 80})["runs"]
    unknown = checked(HELIX | {"face_width": None}, mate={"teeth": 48})
    assert unknown["overlap_ratio"] is None and "gear.face_width" in unknown["warnings"][-1]


@pytest.mark.parametrize(
    ("gear", "mate", "words"),
    [
        (HELIX, {"hand": "right"}, 'mate.hand.*opposite hands: use "left"'),
        (HELIX, {"hand": "left", "internal": True}, 'mate.hand.*same hand: use "right"'),
        (HELIX | {"internal": True, "teeth": 90}, {"hand": "left"}, 'same hand: use "right"'),
        (HELIX, {"helix_angle": 19.9}, "mate.helix_angle = 19.9.*Use 20"),
        (HELIX, {"helix_angle": 0}, "mate.helix_angle = 0.*Use 20"),
        ({}, HELIX, "spur gear.*mate.helix_angle"),
        ({}, {"hand": "left"}, "spur gear.*mate.hand"),
        ({"internal": True, "teeth": 90}, {"internal": True}, "Two ring.*mate.internal"),
        ({"internal": True, "teeth": 48}, {}, "mate.teeth = 48 must be less"),
        ({"teeth": 48}, {"internal": True}, "mate.teeth = 48 must be more"),
        ({}, {"internal": True, "center_distance": 11}, "mate.center_distance.*no line of action"),
        ({}, {"internal": True, "center_distance": 60}, "mate.center_distance.*difference.*12 mm"),
    ],
)
def test_pairs_that_cannot_mesh_are_refused_by_key(gear, mate, words):
    with pytest.raises(InputError, match=words):
        design(gear, mate={"teeth": 48} | mate)


@pytest.mark.parametrize(
    ("gear", "mate"),
    [
        (HELIX | {"helix_angle": 35}, {"teeth": 48, "center_distance": 73}),
        (HELIX | {"teeth": 80, "internal": True, "addendum": 0.8}, {"teeth": 30, "center_distance": 40.2}),
    ],
)
def test_each_remedy_for_binding_just_frees_the_teeth(gear, mate):
    gear = gear | {"thinning": 0}
    bound = checked(gear, mate=mate)
    thinned = checked(gear | {"thinning": bound["thinning_needed"]}, mate=mate)
    moved = checked(gear, mate=mate | {"center_distance": bound["center_distance_needed"]})
    assert bound["backlash"] < -0.1 and ("at most" in bound["warnings"][0]) == ("internal" in gear)
    assert (thinned["backlash"], moved["backlash"]) == pytest.approx((0, 0), abs=6e-4)


@pytest.mark.parametrize("ring_is_gear", [True, False])
def test_published_internal_pairs(ring_is_gear):
    own, other = ({"module": 14, "profile_shift": x} for x in (0.2, 0.5))
    pair = in_ring(17, 96, own, other, ring_is_gear).pair
    assert (math.degrees(pair.working_angle), pair.center_distance) == pytest.approx(
        (21.1251, 557.0887), abs=1e-4
    )
    for teeth, shift, expected in (
        (46, 0.3, (2.227, 1.835)),
        (42, 0.01, (4.010, 2.088)),
    ):  # SDP/SI, Table 5-4.
        data = cavitygeo.mesh(in_ring(teeth, 50, {}, {"profile_shift": shift}, ring_is_gear)).data
        assert (data["center_distance"], data["contact_ratio"]) == pytest.approx(expected, abs=6e-4)
        assert data["backlash"] == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize(
    ("ring", "fewest", "most", "radial"), [(60, 21, 51, 43), (100, 19, 92, 84), (160, 19, 152, 144)]
)
def test_khks_table_of_tooth_counts(ring, fewest, most, radial):
    def data(teeth):
        return cavitygeo.mesh(in_ring(teeth, ring)).data

    def named(teeth, words):
        return words in " ".join(data(teeth)["warnings"]).lower()

    assert [named(z, "involute interference") for z in (fewest - 1, fewest)] == [True, False]
    assert [named(z, "tip interference") for z in (most, most + 1)] == [False, True]
    assert [data(z)["radial_assembly"] for z in (radial, radial + 1)] == [True, False]
    assert named(radial + 1, "along the axis") and data(radial + 1)["runs"]


def test_a_pinion_of_52_digs_into_a_ring_of_60():
    """KHK's condition misses by 2.37 µm along the ring's tip circle. Normal to the flank that is less."""
    pair = in_ring(52, 60)
    depth = cavitygeo.mesh(pair).data["tip_interference"]
    assert depth == pytest.approx(Rolled(Drive(pair)).deepest(), abs=5e-5)
    assert 0.8 * 0.00237 < depth < 0.00237


@pytest.mark.parametrize("pinion", [57, 58, 59])
def test_tips_that_never_leave_the_rings_teeth_are_tip_interference(pinion):
    data = cavitygeo.mesh(in_ring(pinion, 60)).data
    assert data["tip_interference"] > 0.3 and not data["radial_assembly"]


DIGGING = [
    (54, 60, {}, {}, "Tip interference"),
    (46, 50, HELIX, HELIX, "Tip interference"),
    (12, 40, {}, {}, "Involute interference"),
    (22, 60, {"root": "trochoid"}, {}, "Involute interference"),
    (25, 60, {"addendum": 1.2}, {"root": "full", "addendum": 0.8}, "into the ring's root"),
]


@pytest.mark.parametrize(("pinion", "ring", "own", "other", "name"), DIGGING)
def test_interference_is_as_deep_as_the_outlines_overlap(pinion, ring, own, other, name):
    one, swapped = (in_ring(pinion, ring, own, other, flag) for flag in (True, False))
    data = cavitygeo.mesh(one).data
    assert not data["runs"] and name in data["warnings"][0]
    assert data["interference"] == pytest.approx(Rolled(Drive(one), tolerance=2e-4).deepest(), abs=3e-4)
    assert cavitygeo.mesh(swapped).data["interference"] == pytest.approx(data["interference"])


@pytest.mark.parametrize(("pinion", "ring", "own", "other", "name"), DIGGING[:1] + DIGGING[2:])
def test_each_tip_diameter_that_is_named_just_cures_it(pinion, ring, own, other, name):
    cures = remedies(cavitygeo.mesh(in_ring(pinion, ring, own, other)).data, name)
    assert cures
    for section, key, size in cures:
        for slack, runs in ((0, True), (0.02, False)):
            keys = {"mate": dict(own), "gear": dict(other)}
            keys[section].pop("addendum", None)
            keys[section][key] = size - slack if section == "gear" else size + slack
            assert cavitygeo.mesh(in_ring(pinion, ring, keys["mate"], keys["gear"])).data["runs"] == runs


@pytest.mark.parametrize(
    ("helix", "growths"),
    [({}, (0, 0)), (HELIX, (0, 0)), ({}, (0.004, 0.004)), ({}, (0, 0.002)), ({}, (0.002, 0))],
)
def test_backlash_and_clearance_in_a_ring_are_those_of_the_outlines(helix, growths):
    own, other = {"thinning": 0.1, "profile_shift": 0.1}, {"profile_shift": 0.5, "thinning": 0.08}
    drive = Drive(in_ring(30, 42, own | helix, other | helix))
    found, rolled = state(drive, Condition("", *growths), drive.pair.center_distance), Rolled(drive, growths)
    least = min(map(rolled.play, np.linspace(0, 0.5, 6)))
    assert found.backlash == pytest.approx(least, abs=5e-4)
    outer, inner = np.abs(rolled.ring), np.abs(rolled.pinion) + rolled.distance
    assert found.tip_clearance == pytest.approx(
        min(outer.max() - inner.max(), outer.min() - inner.min()), abs=1e-4
    )


@pytest.mark.parametrize(
    ("ring", "tightest"),
    [
        ("steel", "at 80 °C, running 10 K warmer, moist and farthest"),
        ("pom", "at -20 °C, at rest, dry and farthest"),
    ],
)
def test_the_extremes_reverse_in_a_ring(ring, tightest):
    service = DUTY | {
        "temperature_min": -20,
        "temperature_max": 80,
        "temperature_rise": 10,
        "housing_material": "steel",
    }
    own, other = {"material": "pom", "thinning": 0.2}, {"material": ring}
    drive = Drive(in_ring(25, 70, own, other, mate={"center_distance_tolerance": 0.03}, service=service))
    data = cavitygeo.mesh(drive.design).data
    assert min(data["conditions"], key=lambda each: each["backlash"])["condition"] == tightest
    materials = [drive.material(role) for role in ("gear", "mate")]
    corners = [
        state(
            drive,
            Condition(
                "",
                *(
                    m.need("thermal_expansion") * (t + rise - 20) + wet * (m.get("moisture_swell") or 0)
                    for m in materials
                ),
                drive.material("housing").need("thermal_expansion") * (t - 20),
                shift,
            ),
            22.5,
            rolled=False,
        ).backlash
        for t in (-20, 80)
        for rise in (0, 10)
        for wet in (0, 1)
        for shift in (-0.03, 0.03)
    ]
    assert (data["least_backlash"], data["greatest_backlash"]) == pytest.approx((min(corners), max(corners)))


@pytest.mark.parametrize("ring_is_gear", [True, False])
def test_the_picture_has_the_flanks_touching_on_the_path_of_contact(ring_is_gear):
    drive = Drive(in_ring(24, 60, HELIX | {"thinning": 0.2}, HELIX | {"profile_shift": 0.4}, ring_is_gear))
    pair = drive.pair
    first, last = drive.path_of_contact(pair)
    rolls = pair.pitch_point + pair.base_pitch * np.arange(-1, 2)
    contacts = pair.on_line(rolls[(rolls > first) & (rolls < last)])
    areas = [shapely.Polygon(np.column_stack([p.real, p.imag])) for p in placed(drive)]
    assert len(contacts) > 1
    for area in areas:
        assert shapely.distance(area.exterior, shapely.points(contacts.real, contacts.imag)).max() < 1e-3
    hole, pinion = areas if ring_is_gear else areas[::-1]
    assert pinion.difference(hole).area < 1e-3


def test_limits_in_a_ring():
    def data(tip):
        own, mate = {"thinning": [0.1, 0.2]}, {"center_distance_tolerance": 0.02}
        return cavitygeo.mesh(
            in_ring(52, 60, own, {"tip_diameter": [tip - 0.03, tip + 0.03]}, mate=mate)
        ).data

    clashing = data(58)
    tightest = min(clashing["conditions"], key=lambda each: each["backlash"])
    assert tightest["condition"] == "at the greatest center distance, with the largest teeth"
    worst = in_ring(52, 60, {"thinning": 0.1}, {"tip_diameter": 57.97}, mate={"center_distance": 3.98})
    assert clashing["tip_interference"] == pytest.approx(cavitygeo.mesh(worst).data["tip_interference"])
    tip = remedies(clashing, "Tip interference")[0][2]
    assert data(tip)["runs"] and not data(tip - 0.02)["runs"]


def test_advice_knows_how_far_the_mate_reaches_in_a_ring():
    def about(word, *arguments):
        return [w for w in compensate(in_ring(*arguments)).warnings if word in w]

    assert about("ring's fillet", 25, 60, {"addendum": 1.2}, {"root": "full"})
    assert not about("ring's fillet", 25, 60, {}, {"root_radius": 0.1})
    (warning,) = about("ring's tips", 14, 60, {}, {}, False)
    ((_, _, tip),) = remedies({"warnings": [warning]}, "ring's tips")
    assert in_ring(14, 60, {}, {"tip_diameter": tip}, False).mate_reach == pytest.approx(0, abs=0.005)
    ring = in_ring(
        25, 60
    )  # The pinion's tip circle and the ring's circle of that reach cross on the line of action.
    assert abs(ring.pair.on_line(np.array(ring.mate_reach)) - 17.5) == pytest.approx(13.5)


def test_a_helical_gear_is_rated_as_its_virtual_spur_gear():
    def rated(**gear):
        return cavitygeo.capacity(design({"material": "pom"} | gear, service=DUTY)).data

    spur, nearly, helical = rated(), rated(helix_angle=0.1, hand="left"), rated(helix_angle=30, hand="left")
    assert nearly["torque"] == pytest.approx(spur["torque"], rel=1e-5)
    # The pitch cylinder's normal section is an ellipse, as curved as a circle of z / cos³β = 49.3 teeth.
    assert (
        rated(teeth=47)["factors"]["form"] < helical["factors"]["form"] < rated(teeth=50)["factors"]["form"]
    )
    assert "no helical gears" in helical["warnings"][-1] and "helical" not in spur["warnings"][-1]


@pytest.mark.parametrize("teeth", [40, 150])
def test_a_ring_is_rated_as_a_rack_whose_tooth_is_narrower_toward_the_root(teeth):
    ring = design(
        PLAIN | {"teeth": teeth, "internal": True, "material": "pom"}, mate={"teeth": 20}, service=DUTY
    )
    data = cavitygeo.capacity(ring).data
    assert data["factors"]["form"] == pytest.approx(0.823) and "no ring gears" in data["warnings"][-1]
    flank = sampled(Drive(ring).outlines[0].find("flank"), 50)
    flank = flank[np.abs(flank) > teeth / 2]
    rack = math.pi / 4 + (np.abs(flank) - teeth / 2) * math.tan(math.radians(20))
    assert (flank.imag > rack - 1e-3).all()


@pytest.mark.parametrize("gear", [{"teeth": 80, "internal": True, "addendum": 0.8}, HELIX])
def test_the_loss_factor_is_the_mean_sliding_speed(gear):
    drive = Drive(design(gear, mate={"teeth": 30}))
    pair = drive.pair
    rolls = np.linspace(*drive.path_of_contact(pair), 20001)
    points = pair.on_line(rolls)
    sliding = np.abs(points + pair.side * pair.gear.teeth / 30 * (points - pair.mate_axis))
    sharing = 1 + (rolls + pair.base_pitch < rolls[-1]) + (rolls - pair.base_pitch > rolls[0])
    lost = np.trapezoid(sliding / sharing, rolls) / pair.base_pitch / (pair.gear.base_diameter / 2)
    assert loss_factor(drive) == pytest.approx(lost / pair.gear.base_cosine, rel=2e-3)


@pytest.mark.parametrize(
    ("gear", "mate", "key"), [(HELIX, {}, "gear.helix_angle"), ({}, {"internal": True}, "mate.internal")]
)
def test_stress_says_that_it_has_no_estimate(gear, mate, key):
    pair = design(gear | {"material": "pom"}, mate={"teeth": 90, "material": "pom"} | mate, service=DUTY)
    with pytest.raises(InputError, match=f"no stress estimate.*{key}"):
        cavitygeo.stress(pair)
    results = build_results(pair, for_report=True)
    assert results["mesh"].data["runs"] and results["capacity"].data["mate"]["margin"]
    assert "no stress estimate" in results["stress"].data["findings"][0].text


def test_the_commands_take_a_ring():
    ring = PROFILES / "ring.toml"
    assert run_json("mesh", ring, "--set", "mate.teeth=24")["radial_assembly"]
    assert "no stress estimate" in refusal("stress", ring, "--set", "mate.teeth=24")
