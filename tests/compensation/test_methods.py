"""The compensation methods against the papers' tables, and their identities."""

import numpy as np
import pytest
from designs import RATES_U, make, random_gear, shape_distance


def rates(*values):
    return dict(zip(("diameter", "depth", "thickness_root", "thickness_tip"), values, strict=True))


# Kim 2000 Table 1 and Lee 1996 Tables 1-2, as printed, but for the misprinted module of ECM and ECP.
PUBLISHED = {
    "T": ({"method": "module"}, {"uniform": 0.0214}, ("1.533", "20.000", "0.000", "0.153")),
    "CM": (
        {"method": "module", "scale_thinning": False},
        {"uniform": 0.0214},
        ("1.5328", "20.000", "0.000", "0.150"),
    ),
    "CP": (
        {"method": "pressure-angle-empirical"},
        {"uniform": 0.0214},
        ("1.5000", "16.3865", "0.3638", "0.150"),
    ),
    "U": ({"method": "unified"}, RATES_U, ("1.535", "20.162", "-0.012", "0.164")),
    "CD": (
        {"method": "parameters"},
        rates(0.02262, 0.01175, 0.01715, 0.00432),
        ("1.5342", "19.9696", "0.0061", "0.172"),
    ),
    "ECM": (
        {"method": "parameters"},
        rates(0.0214, 0.0214, 0.0217, 0.0239),
        ("1.5312", "19.8261", "0.0180", "0.15115"),
    ),
    "ECP": (
        {"method": "parameters"},
        rates(0.0214, 0.0213, 0.0238, -0.0014),
        ("1.5312", "20.0108", "0.0179", "0.17615"),
    ),
}


def cavity(name):
    settings, shrinkage, _ = PUBLISHED[name]
    return make(cavity=settings, shrinkage=shrinkage).cavity


@pytest.mark.parametrize("name", PUBLISHED)
def test_published_parameters(name):
    # The two points that the papers fitted are unpublished, which loosens angle and thinning.
    loose = {"pressure_angle": 0.012, "thinning": 0.002} if name in ("U", "CD", "ECM", "ECP") else {}
    keys = ("module", "pressure_angle", "profile_shift", "thinning")
    for key, printed in zip(keys, PUBLISHED[name][2], strict=True):
        last_digit = 10.0 ** -len(printed.split(".")[1])
        assert getattr(cavity(name), key) == pytest.approx(float(printed), abs=loose.get(key, last_digit))


@pytest.mark.parametrize(
    ("name", "tip", "root"),
    [("T", 52.115, 45.218), ("CM", 52.115, 45.218), ("CP", 52.115, 45.218), ("U", 52.160, 45.334)],
)
def test_published_diameters(name, tip, root):
    assert (cavity(name).tip_diameter, cavity(name).root_diameter) == pytest.approx((tip, root), abs=0.001)


def test_published_clearances():
    assert cavity("U").clearance == pytest.approx(0.342, abs=0.001)
    for name, coefficient in {"CD": 0.2260, "ECM": 0.2524, "ECP": 0.2526}.items():
        assert cavity(name).clearance / cavity(name).module == pytest.approx(coefficient, abs=0.0005)


def test_handbook_example_and_its_warning():
    mold = make(
        gear={"teeth": 64, "module": 1, "thinning": 0},
        shrinkage={"uniform": 0.022},
        cavity={"method": "handbook"},
    )
    assert mold.cavity.module == pytest.approx(1.0225, abs=1e-4)
    assert mold.cavity.pressure_angle == pytest.approx(16 + 11 / 60, abs=1 / 60)
    assert mold.cavity.pitch_diameter == pytest.approx(65.44, abs=0.01)
    assert any("4.5%" in warning and "Kim" in warning for warning in mold.warnings)


@pytest.mark.parametrize("seed", range(20))
def test_equal_rates_scale_the_part(seed):
    rng = np.random.default_rng(seed)
    gear, rate = random_gear(rng), rng.uniform(0.002, 0.03)
    molds = {
        method: make(gear=gear, shrinkage={"uniform": rate}, cavity={"method": method})
        for method in ("unified", "module", "pressure-angle", "direct")
    }
    scaled = molds["module"].part_outline.scaled(1 / (1 - rate))
    for mold in molds.values():
        assert shape_distance(mold.cavity_outline, scaled) < 1e-8
    assert molds["unified"].cavity.profile_shift == pytest.approx(gear["profile_shift"], abs=1e-9)
    assert molds["unified"].cavity.clearance == pytest.approx(molds["module"].part.clearance / (1 - rate))
    assert molds["pressure-angle"].cavity.module == gear["module"]


@pytest.mark.parametrize(
    "method", ["unified", "parameters", "module", "pressure-angle", "handbook", "direct"]
)
@pytest.mark.parametrize("seed", range(8))
def test_no_shrinkage_gives_the_part(method, seed):
    gear = random_gear(np.random.default_rng(seed))
    mold = make(gear=gear, shrinkage={"uniform": 0}, cavity={"method": method})
    assert shape_distance(mold.cavity_outline, mold.part_outline) < 1e-8


def test_the_involute_passes_through_the_chosen_fit_diameters():
    mold = make(cavity={"fit_diameters": [46.5, 50.5]})
    part, cavity = mold.part, mold.cavity
    for diameter in (46.5, 50.5):
        angle = part.half_angle(diameter / 2)
        height = (diameter / 2 * np.cos(angle) - part.reference_line) / part.chordal_depth
        chord = diameter * np.sin(angle) / (1 - (0.01875 + (0.00775 - 0.01875) * height))
        grown = 51 / (1 - 0.02224) - (51 - diameter) / (1 - 0.01115)
        assert grown * np.sin(cavity.half_angle(grown / 2)) == pytest.approx(chord, abs=1e-10)


def test_given_radii_grow_by_the_diameter_rate():
    outline = make(gear={"root_radius": 0.4, "tip_radius": 0.15}).cavity_outline
    assert outline.find("fillet")[0].radius == pytest.approx(0.4 / (1 - 0.02224))
    assert outline.find("tip_round")[0].radius == pytest.approx(0.15 / (1 - 0.02224))
