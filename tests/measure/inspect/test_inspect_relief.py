"""`inspect` on SIMULATED scans of gears with tip relief."""

import numpy as np
import pytest
import simulate
from designs import design, make

import cavitygeo

RELIEF = {"tip_relief": 0.03, "tip_relief_diameter": 49.6}


def inspected(wanted, molded):
    rng = np.random.default_rng(1)
    points = simulate.along(make(molded).part_outline, 40000, rng)[0]
    scan = simulate.write_points("scan.txt", simulate.as_scanned(points, rng, noise=0.0003))
    return cavitygeo.inspect(design(wanted), scan).data


@pytest.mark.parametrize("keys", [{"tip_relief_form": "linear"}, {"tip_radius": 0.15}])
def test_the_wanted_relief_is_no_deviation(keys):
    data = inspected(RELIEF | keys, RELIEF | keys)
    assert data["deviations"]["profile_total"] < 0.002
    assert data["measured"]["base_diameter"] == pytest.approx(45.10525, abs=3e-4)
    assert data["measured"]["tooth_thickness"] == pytest.approx(2.20619, abs=1e-4)


def test_a_missing_relief_is_one_and_leaves_base_diameter_and_thickness_alone():
    data = inspected(RELIEF, {})
    assert data["deviations"]["profile_total"] == pytest.approx(0.03, abs=0.003)
    assert data["measured"]["base_diameter"] == pytest.approx(45.10525, abs=3e-4)
    assert data["measured"]["tooth_thickness"] == pytest.approx(2.20619, abs=1e-4)
