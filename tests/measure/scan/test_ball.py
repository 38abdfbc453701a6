"""What a stylus ball cannot reach, and scans of flanks alone. The ball is simulated with Shapely's buffer."""

import numpy as np
import pytest
import shapely
import simulate
from designs import make
from simulate import write_points

import cavitygeo
from cavitygeo import InputError

SMALL = {"teeth": 30, "module": 0.5, "root": "full", "tip_radius": 0.05, "thinning": 0}
GUESS, TRUE = {"uniform": 0.02}, 0.022


def scan(mold, ball, size=1.0, steel=False, centers=False, name="scan.txt", grown=0.0):
    """The cavity at this size, as a ball of this diameter shows it. `grown` deepens the tips of the steel."""
    corners = mold.cavity_outline.points(2e-4) @ [1, 1j] * size
    corners += grown * np.sign(corners) * (np.abs(corners) > np.abs(corners).max() - 0.06)
    radius = ball / 2 * (-1 if steel != mold.part.internal else 1)
    shape = shapely.Polygon(np.column_stack([corners.real, corners.imag])).buffer(radius, 24)
    ring = shapely.get_coordinates((shape if centers else shape.buffer(-radius, 24)).exterior) @ [1, 1j]
    along = np.cumsum(np.abs(np.diff(ring, prepend=ring[0])))
    rng = np.random.default_rng(1)
    points = np.interp(rng.uniform(0, along[-1], 3000), along, ring)
    return write_points(name, simulate.as_scanned(points, rng, noise=0.001))


def findings(result):
    return {finding["code"]: finding for finding in result.data["findings"]}


def assert_rates(data, assumed):
    assert list(data["assumed"]) == assumed
    for name, rate in data["shrinkage"].items():
        assert (data["margins"][name] is None) == (name in assumed)
        if name.startswith("thickness"):
            assert abs(rate - TRUE) < data["margins"][name]
        else:
            assert rate == pytest.approx(TRUE, abs=1e-4)


@pytest.mark.parametrize(
    ("gear", "ball", "options"),
    [
        ({"module": 0.45}, 0.5, {}),
        ({}, 1.0, {"stylus": 1.0}),
        ({}, 0.7, {"probe_radius": 0.35}),
        ({"teeth": 48, "internal": True}, 0.6, {}),
    ],
)
def test_a_root_out_of_reach_leaves_the_depth_rate_assumed(gear, ball, options):
    mold = make(SMALL | gear, shrinkage=GUESS)
    result = cavitygeo.fit(mold, scan(mold, ball, 1 - TRUE, centers="probe_radius" in options), **options)
    assert_rates(result.data, ["depth"])
    if options:
        assert "ball-too-large" in findings(result)
    else:
        assert findings(result)["may-be-ball"]["fix"] == {"--stylus": ball}


@pytest.mark.parametrize("options", [{}, {"stylus": 0.4}, {"probe_radius": 0.2}])
def test_a_ball_that_misses_only_the_corners_gives_all_rates(options):
    mold = make({"teeth": 30, "module": 0.8, "root": "none", "thinning": 0}, shrinkage=GUESS)
    result = cavitygeo.fit(mold, scan(mold, 0.4, 1 - TRUE, centers="probe_radius" in options), **options)
    assert not result.data["assumed"]
    assert list(result.data["shrinkage"].values()) == pytest.approx([TRUE] * 4, abs=1e-3)
    assert ("may-be-ball" in findings(result)) == (not options)


def test_a_large_ball_does_not_upset_the_sizes_of_several_levels():
    mold = make(SMALL, shrinkage=GUESS)
    points = np.loadtxt(scan(mold, 0.7, 1 - TRUE))
    np.savetxt("levels.txt", np.column_stack([points, 1 + 3 * (np.arange(len(points)) % 3)]))
    assert_rates(cavitygeo.fit(mold, "levels.txt").data, ["depth"])


def test_steel_with_the_ball_in_its_corners_is_safe_only_where_it_was_measured():
    mold = make(SMALL | {"module": 1}, shrinkage=GUESS)
    result = cavitygeo.recut(scan(mold, 0.5, 0.999, steel=True), mold)
    assert (result.data["steel_safe"], result.data["unmeasured"]) == (True, ["tip corner"])
    assert findings(result)["may-be-ball"]["fix"] == {"--stylus": 0.5}
    assert "where it was measured" in result.view.lines[0]


def test_inspect_gives_no_root_diameter_unless_the_form_is_vouched_for():
    mold = make(SMALL, shrinkage=GUESS)
    file = scan(mold, 0.6, 0.98)
    measured = cavitygeo.inspect(mold.design, file, stylus=0.6).data["measured"]
    assert measured["root_diameter"] is None
    assert measured["tip_diameter"] == pytest.approx(16, abs=0.001)
    assert cavitygeo.inspect(mold.design, file, stylus=0).data["measured"]["root_diameter"] > 13.8


@pytest.mark.parametrize("options", [{}, {"stylus": 0.5}, {"probe_radius": 0.25}])
def test_steel_whose_tips_were_not_reached_is_not_called_safe(options):
    old, new = (make(SMALL | {"thinning": each}, shrinkage=GUESS) for each in (0.07, 0.03))
    file = scan(old, 0.5, steel=True, centers="probe_radius" in options, grown=0.012)
    result = cavitygeo.recut(file, new, **options)
    assert (result.data["steel_safe"], result.data["unmeasured"], result.data["missing"]) == (
        False,
        ["tip"],
        [],
    )
    assert "the tips were not" in result.view.lines[0]


def test_steel_that_the_ball_shows_to_be_missing_counts():
    old, new = (make(SMALL | {"tip_diameter": each}, shrinkage=GUESS) for each in (16, 15.8))
    data = cavitygeo.recut(scan(old, 0.5, steel=True), new, stylus=0.5).data
    assert 0.05 < data["max_missing"] < 0.102


def test_rates_and_verdict_from_steel_without_its_tips():
    mold = make(SMALL, shrinkage=GUESS)
    steel, part = scan(mold, 0.7, steel=True, name="steel.txt"), scan(mold, 0.02, 1 - TRUE)
    result = cavitygeo.fit(mold, part, steel=steel, steel_stylus=0.7, next="next.toml")
    assert list(result.data["assumed"]) == ["diameter", "depth"]
    assert list(result.data["shrinkage"].values()) == pytest.approx([TRUE] * 4, abs=3e-3)
    assert result.data["steel"]["measured"]["tip_diameter"] is None
    assert (result.data["recut"]["steel_safe"], result.data["recut"]["unmeasured"]) == (False, ["tip"])


@pytest.mark.parametrize("rates", [dict.fromkeys(simulate.TRUE, TRUE), simulate.TRUE])
def test_flanks_alone_give_the_thickness_rates(rates):
    mold, rng = make(SMALL | {"module": 1}, shrinkage=GUESS), np.random.default_rng(0)
    points = simulate.shrunk(mold, simulate.along(mold.cavity_outline, 5000, rng)[0], rates)
    flanks = points[(np.abs(points) > 14.3) & (np.abs(points) < 15.85)]
    data = cavitygeo.fit(mold, write_points("flanks.txt", simulate.as_scanned(flanks, rng, noise=0.001))).data
    assert list(data["assumed"]) == ["diameter", "depth"]
    for name in ("thickness_root", "thickness_tip"):
        assert abs(data["shrinkage"][name] - rates[name]) < data["margins"][name] < 0.04
    if rates["depth"] == TRUE:
        assert list(data["shrinkage"].values()) == pytest.approx([TRUE] * 4, abs=5e-4)


def test_steps_that_repeat_every_three_teeth_do_not_change_the_count():
    mold = make(SMALL | {"teeth": 24, "module": 1}, shrinkage=GUESS)
    ring = mold.cavity_outline.polygon().exterior
    points = shapely.get_coordinates(ring.interpolate(np.arange(1000) / 1000, normalized=True)) @ [1, 1j]
    data = cavitygeo.fit(mold, write_points("even.txt", points * (1 - TRUE))).data
    assert data["shrinkage"]["diameter"] == pytest.approx(TRUE, abs=1e-5)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"stylus": 2}, "does not fit between"),
        ({"stylus": 0.5, "probe_radius": 0.25}, "only one"),
        ({"steel_stylus": 0.5}, "how to read the steel"),
    ],
)
def test_a_stylus_that_cannot_apply_is_refused(options, words):
    with pytest.raises(InputError, match=words):
        cavitygeo.fit(make(SMALL, shrinkage=GUESS), write_points("any.txt", np.ones(9, complex)), **options)
