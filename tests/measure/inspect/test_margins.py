"""What a scan determines: the intervals of `inspect` on real wheels, and on simulated gears with lobes."""

import numpy as np
import pytest
import real_wheels
import simulate

from cavitygeo import compensate, design_from_dict, inspect


def inspected(lobe, teeth=range(24), tip="26 ±0.02"):
    """A gear of 26 mm with four lobes, each `lobe` mm high at the tips."""
    gear = {"teeth": 24, "module": 1, "tip_diameter": tip}
    design = design_from_dict({"gear": gear, "shrinkage": {"uniform": 0.02}})
    rng = np.random.default_rng(0)
    points = simulate.along(compensate(design).part_outline, 4000, rng)[0]
    points = points[np.isin(np.round(np.angle(points) * 12 / np.pi) % 24, teeth)]
    points *= 1 + lobe / 13 * np.cos(4 * np.angle(points))
    return inspect(design, simulate.write_points("s.txt", simulate.as_scanned(points, rng, 0.001, 0))).data


@pytest.mark.skipif(not real_wheels.FOLDER.is_dir(), reason="CAVITYGEO_SAMPLES names no folder")
@pytest.mark.parametrize("scan", real_wheels.SCANS)
def test_real_scans_agree_with_the_tester(scan):
    data, tester = real_wheels.inspected(scan), real_wheels.by_tester(scan)
    given = {key for key, margin in data["margins"].items() if margin}
    assert given == {"whole_depth", "base_pitch", "span_over_two"}
    for key in given:
        assert abs(data["measured"][key] - tester[key]) < data["margins"][key] < 0.04
    assert data["measured"]["tip_diameter"] is data["measured"]["tooth_thickness"] is None
    assert [key for key, value in data["deviations"].items() if value] == ["profile_form"]
    assert "undetermined" in [finding["code"] for finding in data["findings"]]


def test_lobed_tips_are_outside_though_their_mean_is_sure():
    data = inspected(0.02)
    verdict = data["limits"]["tip_diameter"]
    assert verdict["measured"] == pytest.approx([25.96, 26.04], abs=0.002)
    assert (verdict["within"], verdict["uncertain"]) == (False, False)
    assert abs(data["measured"]["tip_diameter"] - 26) < data["margins"]["tip_diameter"] < 0.002


def test_four_teeth_cannot_show_four_lobes_and_the_verdict_says_so():
    data = inspected(0.007, teeth=[0, 6, 12, 18])
    assert 0.012 < data["measured"]["tip_diameter"] - 26 < data["margins"]["tip_diameter"]
    assert (data["within_limits"], data["limits"]["tip_diameter"]["uncertain"]) == (True, True)
    assert data["classes"]["profile_slope"] is None
    assert {"uncertain-verdict", "class-undetermined"} <= {finding["code"] for finding in data["findings"]}
