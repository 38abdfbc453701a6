"""`inspect` on SIMULATED scans of drawn parts, which get all that needs no involute."""

import across
import numpy as np
import pytest
import shapes
import simulate
from designs import refusal, run, run_json

from cavitygeo import compensate, load_design

PITCH = 2 * np.pi / 18


def drawn(shape="arc_flanked"):
    shapes.write(getattr(shapes, shape)(), bore=3)
    return compensate(load_design(shapes.design_file()))


def inspected(mold, change=lambda points: points):
    rng = np.random.default_rng(1)
    points = change(simulate.along(mold.part_outline, 8000, rng)[0])
    scan = simulate.as_scanned(points, rng, noise=0.001, rotation=0.02)
    return run_json("inspect", "drawn.toml", simulate.write_points("s.txt", scan))


def flash(points):
    return np.append(points, np.linspace(10, 11.5, 80) * np.exp(4j * PITCH))


def burr(points):
    on_it = (np.abs(np.angle(points) / PITCH - 2.25) < 0.2) & (np.abs(np.abs(points) - 9.2) < 0.2)
    return points * np.exp(1j * on_it * 0.06 / 9.2)


def broken(points):
    on_it = np.abs(np.angle(points) / PITCH - 6) < 0.5
    return np.where(on_it, np.sign(points) * np.minimum(np.abs(points), 9.7), points)


@pytest.mark.parametrize(
    ("change", "place", "tooth", "offset"),
    [(flash, "tip", 5, 1.5), (burr, "counterclockwise flank", 3, 0.06), (broken, "tip", 7, -0.3)],
)
def test_a_run_is_named_and_spoils_no_diameter(change, place, tooth, offset):
    data = inspected(drawn(), change)
    (run,) = data["runs"]
    assert (run["place"], run["tooth"], run["offset"]) == (place, tooth, pytest.approx(offset, rel=0.1))
    assert "points-off-outline" in [finding["code"] for finding in data["findings"]]
    assert data["deviations"]["most_plastic" if offset > 0 else "least_plastic"] == pytest.approx(
        offset, rel=0.1
    )
    sizes = data["measured"]["tip_diameter"], data["measured"]["root_diameter"]
    assert sizes == pytest.approx((20, 16), abs=0.001)


@pytest.mark.parametrize("shape", ["arc_flanked", "ratchet", "pulley", "cam"])
def test_strays_are_counted_and_raise_no_alarm(shape):
    data = inspected(drawn(shape))
    assert (data["runs"], 30 < data["stray_points"] + data["other_points"] <= 40) == ([], True)
    assert data["measured"]["noise"] == pytest.approx(0.001, rel=0.1)
    assert data["deviations"]["most_plastic"] < 0.003


def test_a_dent_in_a_contour_without_teeth_is_placed_by_its_angle():
    data = inspected(drawn("cam"), lambda p: p - 0.05 * np.sign(p) * (np.abs(np.angle(p) - 1) < 0.02))
    (run,) = data["runs"]
    assert (run["tooth"], run["angle"]) == (None, pytest.approx(57.3, abs=2))


def test_ovality_comes_back():
    data = inspected(drawn(), lambda points: points + 0.001 * points.conj())
    assert data["measured"]["ovality"] == pytest.approx(0.04, abs=0.002)


@pytest.mark.parametrize("shape", ["arc_flanked", "cam"])
def test_levels_taper_and_page(shape, open_page):
    mold = drawn(shape)
    table = across.cloud(mold, across.Resin(0.02, 0.02, cone=0.03), 1, noise=0.001)
    data = run_json("inspect", "drawn.toml", across.write("s.txt", table))
    assert data["face"]["taper"] == pytest.approx(0.03, abs=0.002)
    assert (len(data["levels"]), data["face"]["helix_slope"]) == (3, None)
    if shape != "cam":
        tips = [level["tip_diameter"] for level in data["levels"]]
        assert tips == pytest.approx([19.988, 20, 20.012], abs=0.001)
    text = open_page(data["files"][0]).inner_text("body")
    assert all(words in text for words in ("Most plastic", "Across the face", "need an involute"))


def test_what_needs_an_involute_is_none():
    data = inspected(drawn())
    assert [data["measured"][key] for key in ("base_diameter", "tooth_thickness", "span")] == [None] * 3
    assert (set(data["classes"].values()), data["flanks"], data["composite"]) == ({None}, [], None)
    assert "ISO 1328-1 class" not in run("inspect", "drawn.toml", "s.txt").stdout
    assert "--datum bore needs an involute" in refusal("inspect", "drawn.toml", "s.txt", "--datum", "bore")
