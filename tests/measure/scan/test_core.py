"""The one scan core: registration against a known pose, and the findings that every command shares."""

from pathlib import Path

import numpy as np
import pytest
import shapes
import simulate
from designs import make
from simulate import as_scanned, write_points

from cavitygeo import InputError, compensate, fit, inspect, load_design, recut
from cavitygeo.measure.scan.locate import locate
from cavitygeo.measure.scan.nominal import against_nominal
from cavitygeo.measure.scan.registration import Freedom, Model, Pose, Registration, register
from cavitygeo.measure.scan.template import Template
from cavitygeo.reading.points.scan import Scan

MOLD = make({"root": "full"})


def on(outline, count=3000):
    return simulate.along(outline, count, np.random.default_rng(1))


def scanned(name, points):
    return write_points(name, as_scanned(points, np.random.default_rng(2)))


def found(result, code):
    return [finding["message"] for finding in result.data["findings"] if finding["code"] == code]


def test_registration_finds_a_known_pose_among_gross_outliers():
    points, normals = on(MOLD.part_outline)
    points[::5] += 0.4 * normals[::5]
    points = 3 - 7j + 0.985 * np.exp(0.02j) * points
    start = Registration(
        points, Pose(3.2 - 7.1j, 0.01), Model(Template.of(MOLD.part_outline)), 0, Freedom.SCALED
    )
    result = register(start, [0.5, 0.2, 0.05], refinements=2)
    assert result.pose.center == pytest.approx(3 - 7j, abs=1e-4)
    assert (result.pose.rotation, result.pose.size) == pytest.approx((0.02, 0.985), abs=5e-6)
    assert np.flatnonzero(~result.inliers).tolist() == list(range(0, len(points), 5))


def test_a_given_center_stands_in_for_a_short_arc():
    points = on(MOLD.part_outline, 6000)[0]
    points = 5j + 0.99 * np.exp(0.03j) * points[np.abs(np.angle(points) - 1) < 0.3]
    located = locate(Scan(Path("s.txt"), points, None), 1, MOLD.part_outline, 0)
    alone, centered = (against_nominal(located, MOLD.part_outline, 0, center) for center in (None, 5j))
    assert [finding.code for finding in alone.findings] == ["partial-scan", "short-arc"]
    assert [finding.code for finding in centered.findings] == ["partial-scan"]
    assert (centered.pose.rotation, centered.pose.size) == pytest.approx((0.03, 0.99), abs=1e-5)


def test_every_command_warns_of_a_partial_scan_alike():
    steel = on(MOLD.cavity_outline)[0]
    steel = steel[np.round(np.angle(steel) * 32 / (2 * np.pi)) % 32 < 24]
    results = [recut(scanned("s.txt", steel), MOLD)]
    part = scanned("s.txt", simulate.shrunk(MOLD, steel))
    results += [fit(MOLD, part), inspect(MOLD.design, part)]
    for result in results:
        assert found(result, "partial-scan") == [
            "s.txt shows 24 of the 32 teeth. The others are taken to be like them."
        ]
        assert not found(result, "short-arc")


def test_flash_on_a_contour_without_teeth_is_named_and_spoils_no_rate():
    shapes.write(shapes.cam())
    mold = compensate(load_design(shapes.design_file()))
    points, normals = on(mold.cavity_outline)
    flash = np.abs(np.degrees(np.angle(points)) - 100) < 2
    result = fit(mold, scanned("s.txt", 0.978 * points + 0.08 * normals * flash))
    (run,) = result.data["scans"][0]["runs"]
    assert (run["tooth"], run["angle"]) == (None, pytest.approx(100, abs=2.5))
    assert run["offset"] == pytest.approx(0.08, abs=0.01)
    assert "in the contour at" in found(result, "points-off-outline")[0]
    assert result.data["shrinkage"]["diameter"] == pytest.approx(0.022, abs=3e-5)


def test_the_steels_fix_names_the_steels_option():
    steel = on(MOLD.cavity_outline, 1500)[0]
    path = write_points("a --units b.txt", steel / 25.4)
    with pytest.raises(InputError, match=r"a --units b\.txt was read in mm") as refused:
        fit(MOLD, scanned("part.txt", 0.98 * steel), steel=path)
    assert refused.value.finding.fix == {"--steel-units": "inch"}
