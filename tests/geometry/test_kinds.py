"""Helical gears, rings and taper, against published values and against other constructions."""

import math
from pathlib import Path

import ezdxf
import numpy as np
import pytest
import shapely
import sweep
from designs import PROFILES, RATES_U, REFERENCE, design, make, refusal, run_json
from scipy.optimize import minimize

from cavitygeo import InputError, build, predict, recut, show
from cavitygeo.compensation.methods import METHODS
from cavitygeo.findings import Wording
from cavitygeo.geometry.sizes import span

HELICAL = {"teeth": 30, "module": 1, "thinning": 0, "face_width": 10, "helix_angle": 20, "hand": "right"}
RING = {"teeth": 60, "module": 1, "thinning": 0, "internal": True, "outer_diameter": 70}


def shown(gear, **sections):
    return show(design(gear, **sections)).data


def test_published_helical_gears():
    khk = [design(HELICAL | {"module": 3, "helix_angle": 30, "teeth": z}).part for z in (12, 60)]
    assert [gear.base_diameter for gear in khk] == pytest.approx([38.3223, 191.6115], abs=1e-4)
    gear = design(HELICAL | {"module": 3, "teeth": 24, "helix_angle": 25, "profile_shift": 0.4}).part
    assert span(gear, 5) == pytest.approx(42.00847, abs=1e-5)
    for teeth, size in ((20, 24.56964), (21, 25.55153)):
        keys = HELICAL | {"teeth": teeth, "helix_angle": 15, "profile_shift": 0.4, "pin_diameter": 2}
        assert shown(keys)["part"]["over_pins"] == pytest.approx(size, abs=1e-5)
        assert design(keys | {"thinning": None, "over_pins": size}).part.thinning == pytest.approx(
            0, abs=1e-5
        )


@pytest.mark.parametrize(
    ("teeth", "size", "count", "shift", "root", "form"),
    [(17, 38.196, 2, 0.11779, 120.825, 132.248), (103, 307.943, 13, -0.02748, 833.515, 839.084)],
)
def test_the_generated_roots_of_iso_tr_6336_30(teeth, size, count, shift, root, form):
    keys = HELICAL | {
        "module": 8,
        "helix_angle": 15.8,
        "teeth": teeth,
        "profile_shift": shift,
        "face_width": 100,
    }
    part = shown(keys | {"rack": "iso-53-d", "thinning": None, "span": size, "span_teeth": count})["part"]
    assert [part[key] for key in ("thinning", "root_diameter", "form_diameter")] == pytest.approx(
        [0, root, form], abs=1e-3
    )


def test_a_helical_root_is_what_the_racks_ellipse_leaves():
    """The rack's normal section is stretched, rolled and subtracted."""
    mold = make(HELICAL | {"teeth": 6, "helix_angle": 40, "root": "trochoid", "rack_tip_radius": 0.3})
    radius, slope = mold.part.pitch_diameter / 2, math.tan(math.radians(20))
    tooth = shapely.Polygon(
        [(y, s * (math.pi / 4 + y * slope)) for y, s in ((2, 1), (-1.25, 1), (-1.25, -1), (2, -1))]
    )
    corners = shapely.get_coordinates(tooth.buffer(-0.3).buffer(0.3, quad_segs=200).segmentize(0.01))
    rolls = np.linspace(-3.5, 3.5, 1401)[:, None]
    rack = radius + corners[:, 0] + 1j * (corners[:, 1] / math.cos(math.radians(40)) - rolls)
    cut = (rack * np.exp(1j * (rolls / radius + math.pi / 6))).ravel()
    fillet = mold.part_outline.find("fillet")[0].sample(30)
    assert np.abs(cut[:, None][np.abs(cut) < radius] - fillet).min(axis=0).max() < 0.004
    assert mold.part_outline.distance(cut[np.abs(cut) < radius][::7]).min() > -1e-5


@pytest.mark.parametrize(
    ("radial", "axial", "expected"),
    [
        (0.02, 0.02, (281.18579, 20, 1.020408)),
        (0.02, 0.015, (279.75845, 20.09390, 1.019798)),
        (0.004, 0.01, (278.34553, 19.88899, 1.004722)),
    ],
)
@pytest.mark.parametrize("method", ["unified", "module", "direct"])
def test_the_lead_grows_by_the_axial_rate(radial, axial, expected, method):
    data = shown(HELICAL, shrinkage={"uniform": radial, "axial": axial}, cavity={"method": method})
    assert [data["cavity"][key] for key in ("lead", "helix_angle", "module")] == pytest.approx(
        expected, abs=1e-5
    )
    assert (data["part"]["lead"], data["cavity"]["ejection_turn"]) == pytest.approx(
        (275.56207, 3600 / 275.56207)
    )


@pytest.mark.parametrize(
    "gear", [HELICAL, HELICAL | RING | {"hand": "left"}, RING | {"root": "full", "tip_radius": 0.1}]
)
def test_every_method_gives_back_the_part(gear):
    errors = {m: predict(make(gear, cavity={"method": m})).flank_error for m in (*METHODS, "direct")}
    assert errors["direct"] < 1e-6 < errors["unified"] < 0.003 and errors["parameters"] < 0.004
    assert errors["module"] == pytest.approx(errors["pressure-angle"], abs=0.002)
    scaled = make(gear, shrinkage={"uniform": 0.02})
    assert np.abs(scaled.part_outline.distance(0.98 * scaled.cavity_outline.trace(9))).max() < 1e-9


@pytest.mark.parametrize("gear", [HELICAL | {"helix_angle": 35}, HELICAL | RING | {"root": "full"}])
def test_the_electrodes_gap_is_normal_to_the_surface(gear):
    mold = make(gear, shrinkage={"uniform": 0}, edm={"electrode_gap": 0.05})
    ring, twist = mold.cavity_outline.polygon(1e-5).exterior, mold.sweep.twist
    for point in mold.electrode.trace(3)[::2]:

        def distance(z, point=point):
            turned = point * np.exp(-1j * twist * z[0])
            return math.hypot(ring.distance(shapely.Point(turned.real, turned.imag)), z[0])

        found = min(
            minimize(distance, [z], method="Nelder-Mead", options={"xatol": 3e-4}).fun for z in (-0.02, 0.02)
        )
        assert found == pytest.approx(0.05, abs=4e-5)


def test_in_the_section_the_gap_is_wider():
    mold = make(HELICAL, shrinkage={"uniform": 0}, edm={"electrode_gap": 0.05})
    assert mold.cavity_outline.distance(mold.electrode.flank.sample(9)[2:-2]) == pytest.approx(
        -0.052801, abs=3e-6
    )


@pytest.mark.parametrize(
    ("keys", "size"),
    [
        (
            {"module": 3, "teeth": 24, "profile_shift": 0.5, "pin_diameter": 5, "outer_diameter": None},
            68.25071,
        ),
        ({"helix_angle": 15, "hand": "left", "profile_shift": 0.2, "pin_diameter": 1.7}, 60.15799),
        (
            {"helix_angle": 15, "hand": "left", "profile_shift": 0.2, "pin_diameter": 1.7, "teeth": 61},
            61.17248,
        ),
    ],
)
def test_rings_between_pins(keys, size):
    assert shown(RING | keys)["part"]["between_pins"] == pytest.approx(size, abs=1e-5)
    thinner = design(RING | keys | {"thinning": None, "between_pins": size + 0.1}).part
    assert thinner.thinning == pytest.approx(0.036, abs=0.006)


def test_a_ring_is_what_an_external_gear_leaves_and_its_core_is_gauged_over_pins():
    mold = make(RING | {"thinning": 0.1, "root_radius": 0.2}, cavity={"method": "direct"})
    external = make(
        {"teeth": 60, "module": 1, "thinning": -0.1, "addendum": 1.25, "dedendum": 1, "tip_radius": 0.2}
    )
    points = external.part_outline.trace(9) * np.exp(1j * math.pi / 60)
    assert np.abs(mold.part_outline.distance(points)).max() < 1e-9
    assert mold.part_outline.distance(np.array([30, 30 * np.exp(1j * math.pi / 60)])).round(1).tolist() == [
        -0.7,
        0.8,
    ]
    cavity = show(mold.design).data["cavity"]
    center = shapely.Point((cavity["over_pins"] - cavity["pin_diameter"]) / 2, 0)
    assert mold.cavity_outline.polygon(1e-5).distance(center) == pytest.approx(
        cavity["pin_diameter"] / 2, abs=3e-5
    )
    assert cavity["outer_diameter"] == pytest.approx(70 / (1 - RATES_U["diameter"]))
    depths = [abs(gear.tip_diameter - gear.root_diameter) for gear in (mold.part, mold.cavity)]
    assert depths[0] / depths[1] == pytest.approx(1 - RATES_U["depth"])


def test_a_rings_wire_recut_and_steel_safe_are_reversed():
    mold = make(RING | {"root": "full"}, edm={"wire_diameter": 0.25, "spark_gap": 0.02})
    core = mold.cavity_outline.polygon()
    assert mold.wire.path.polygon().contains(core.buffer(0.144))
    assert abs(mold.wire.lead.start) > mold.cavity_outline.outer_radius + 1
    larger, smaller = (design(RING, shrinkage={"uniform": rate}) for rate in (0.021, 0.02))
    dxf = build(make(RING, shrinkage={"uniform": 0.021}), ".", only=["cavity.dxf"]).files[0]
    for old in (larger, dxf):
        assert (
            recut(old, smaller).data["max_missing"] < 0.002 < 0.03 < recut(old, smaller).data["max_removed"]
        )
    assert recut(smaller, larger).data["max_missing"] > 0.03
    safe = make(
        RING | {"root": "full"}, shrinkage=RATES_U | {"uncertainty": 0.003}, cavity={"steel_safe": True}
    )
    rng = np.random.default_rng(0)
    for _ in range(5):
        rates = {key: rate + rng.choice([-0.003, 0.003, 0.001]) for key, rate in RATES_U.items()}
        assert safe.cavity_outline.polygon().contains(
            make(RING | {"root": "full"}, shrinkage=rates).cavity_outline.polygon()
        )


def arcs(path):
    return np.array(
        [
            (*e.dxf.center.vec2, e.dxf.radius)
            for e in ezdxf.readfile(path).modelspace().query('ARC[layer=="CAVITY"]')
        ]
    )


def test_a_taper_gives_both_contours_entity_for_entity():
    data = run_json(
        "build",
        REFERENCE,
        "--set",
        "cavity.taper=0.04",
        "--set",
        "edm.wire_diameter=0.25",
        "--only",
        "dxf",
        "--out",
        ".",
    )
    bottom, top = arcs("kim-cavity-u-cavity.dxf"), arcs("kim-cavity-u-cavity-top.dxf")
    tip = data["cavity"]["tip_diameter"]
    assert (2 * bottom[:, 2].max(), 2 * top[:, 2].max()) == pytest.approx((tip - 0.02, tip + 0.02), abs=1e-9)
    assert top == pytest.approx(bottom * (tip + 0.02) / (tip - 0.02), abs=1e-9)
    assert any("upward" in warning for warning in data["warnings"])
    assert not Path("kim-cavity-u-wirepath.dxf").exists()
    assert recut(design(cavity={"taper": 0.04}), design()).data["max_missing"] == pytest.approx(
        0.01, abs=2e-4
    )


def test_a_helical_build_has_no_wire_path_and_another_lead_no_recut():
    data = run_json(
        "build", PROFILES / "helical.toml", "--set", "edm.wire_diameter=0.25", "--only", "dxf", "--out", "."
    )
    assert set(data["checks"]) == {"cavity.dxf", "part.dxf", "electrode.dxf"}
    assert any("wire cannot cut" in warning for warning in data["warnings"])
    other = design(HELICAL, shrinkage=RATES_U | {"lead": RATES_U["diameter"] + 0.005})
    assert recut(design(HELICAL), other).data["max_missing"] == pytest.approx(
        15 * 5 * math.tau / 275.6 * 0.005, rel=0.1
    )


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        (["gear.helix_angle=20"], "gear.hand is missing"),
        (["gear.hand=left"], "gear.helix_angle"),
        (["gear.helix_angle=46", "gear.hand=left"], "to 45"),
        (["gear.outer_diameter=60"], "gear.tip_diameter"),
        (["gear.internal=true", "gear.root=trochoid"], "ring"),
        (["gear.internal=true", "gear.outer_diameter=51"], "no rim"),
        (["gear.internal=true", "gear.over_pins=50"], "between_pins"),
        (["cavity.taper=3"], "not an angle"),
    ],
)
def test_keys_of_the_wrong_kind(changes, words):
    assert words in refusal("show", REFERENCE, *(f"--set={change}" for change in changes))


@pytest.mark.parametrize(
    "keys",
    [
        {"root_radius": 0.9},
        {"tip_radius": 1.2},
        {"dedendum": 2.4},
        {"addendum": 2.6, "teeth": 300, "outer_diameter": 400},
    ],
)
def test_a_rings_limits_work(keys):
    with pytest.raises(InputError) as refused:
        make(RING | keys)
    ((key, limit),) = refused.value.finding.fix.items()
    fix = {key.removeprefix("gear."): Wording().value(limit)}
    assert make(RING | {k: v for k, v in keys.items() if "dendum" not in k} | fix)


def test_random_gears_of_these_kinds():
    assert [sweep.outcome(seed, sweep.of_another_kind) for seed in range(1, 30) if seed % 10].count(
        "built"
    ) >= 10


@pytest.mark.parametrize("seed", [929, 2333, 1737, 1268])
def test_the_tips_of_a_helical_electrode(seed):
    """Two have a tip radius near the gap, and two a corner whose walls are nearest at different heights."""
    assert sweep.outcome(seed, sweep.of_another_kind) == "built"
