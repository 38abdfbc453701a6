"""The steel as cut. Steel and plastic are SIMULATED with Shapely and a field that is none of the product's models."""

from pathlib import Path

import ezdxf
import numpy as np
import pytest
import shapely
import simulate
from designs import refusal, run_json
from plastic import Plastic, part_error, scans

from cavitygeo import InputError, compensate, design_from_dict, fit, load_design, recut

GEAR = {"teeth": 26, "module": 1, "face_width": 5}
EVEN = Plastic(26, 1, waves=(), barrel=0, lean=0, uneven=0)


def trial(rate=0.018, **gear):
    return compensate(design_from_dict({"gear": GEAR | gear, "shrinkage": {"uniform": rate}}))


class Cut:
    """A mold's cavity, cut `oversize` a side and then moved by `field`."""

    def __init__(self, mold, oversize=0.0, field=lambda points: points):
        shape = mold.cavity_outline.polygon(2e-5).buffer(oversize).segmentize(0.05)
        self.ring = field(np.array(shape.exterior.coords)[:-1] @ [1, 1j])

    def points(self, _):
        return np.column_stack([self.ring.real, self.ring.imag])

    def scan(self, seed=0, count=6000, probe=0.0, scale=1.0, name="steel.txt"):
        rng, path = np.random.default_rng(seed), Cut.__new__(Cut)
        path.ring = np.array(shapely.Polygon(self.points(0)).buffer(-probe, 32).exterior.coords)[:-1] @ [
            1,
            1j,
        ]
        points = simulate.as_scanned(simulate.along(path, count, rng)[0], rng, rotation=-0.05)
        return simulate.write_points(name, points / scale)


def dxf(ring, scale=1.0):
    document = ezdxf.new(units=1 if scale > 1 else 4)
    ring = (ring * np.exp(0.07j) + 40 - 9j) / scale
    document.modelspace().add_lwpolyline(np.column_stack([ring.real, ring.imag]), close=True)
    document.saveas("steel.dxf")
    return "steel.dxf"


def second_error(mold, parts, plastic=EVEN, **options):
    result = fit(mold, parts, next="next.toml", force=True, **options)
    return part_error(compensate(load_design("next.toml")), plastic), result.data


@pytest.mark.parametrize("root", ["none", "full"])
def test_oversize_steel_gives_a_second_cavity_within_one_and_a_half_microns(root):
    mold = trial(root=root)
    cut = Cut(mold, 0.010)
    parts = scans(cut, EVEN, 1, number=1)
    error, data = second_error(mold, parts, steel=cut.scan())
    plain, without = second_error(mold, parts)
    print(f"{root}: {error * 1e3:.2f} um, and {plain * 1e3:.1f} um without --steel")
    assert (error < 0.0015, plain > 0.009, without["steel"]) == (True, True, None)
    steel = data["steel"]
    assert [zone["mean"] for zone in steel["oversize"].values()] == pytest.approx([0.010] * 3, abs=6e-4)
    assert steel["measured"]["tip_diameter"] - steel["drawn"]["tip_diameter"] == pytest.approx(
        0.02, abs=0.001
    )
    assert steel["noise"] == pytest.approx(0.002, rel=0.1)
    assert steel["center"] == pytest.approx([12.3, -45.6], abs=3e-4)


@pytest.mark.parametrize(
    ("drawn", "real"),
    [
        ({}, {"root": "trochoid", "tip_radius": 0.15}),
        ({"root": "full", "tip_radius": 0.2}, {"thinning": 0.06}),
        ({}, {"root_radius": 0.25, "dedendum": 1.35}),
    ],
)
def test_a_mold_that_was_never_designed_here(drawn, real):
    cut = Cut(trial(0.035, **real))
    steel = cut.scan(probe=0.1, scale=25.4)
    options = {"steel": steel, "steel_units": "inch", "steel_probe_radius": 0.1}
    assert second_error(trial(**drawn), scans(cut, EVEN, 2, number=1), **options)[0] < 0.0015


def test_a_coarse_polyline_in_inches():
    real = trial(0.005, root_radius=0.2)
    steel = dxf(real.cavity_outline.points(0.006) @ [1, 1j], 25.4)
    error, data = second_error(trial(), scans(Cut(real), EVEN, 3, number=1), steel=steel)
    assert error < 0.0015
    assert any("chords about" in warning for warning in data["warnings"])


def test_the_steels_own_waves_are_not_taken_for_the_plastics():
    mold, plastic = trial(root="full"), Plastic(26, 1)
    cut = Cut(mold, 0.010, lambda points: points + 0.006 * points.conj() / 13)
    options = {"steel": cut.scan(count=12000), "form": True}
    assert second_error(mold, scans(cut, plastic, 4), plastic, **options)[0] < 0.0015


def test_a_table_and_the_noise_of_the_steel():
    real = trial(0.03)
    table = simulate.write_rows(
        "t.csv", simulate.table(real.cavity, 1, heights=np.linspace(0.2, 2, 7).round(2))
    )
    exact, scanned = fit(real, table).data, fit(trial(), table, steel=Cut(real).scan(count=2000)).data
    for name, rate in simulate.TRUE.items():
        assert scanned["margins"][name] > 1.1 * exact["margins"][name]
        assert scanned["shrinkage"][name] == pytest.approx(rate, abs=1.5 * scanned["margins"][name])


def test_wrong_files_are_refused_and_the_steels_is_kept():
    mold = trial()
    cut = Cut(mold)
    steel, (one, other) = cut.scan(count=1500), scans(cut, EVEN, 5, number=2, count=1500)
    for part, options, words in (
        (one, {"steel": other}, "seems to be a part"),
        (steel, {"steel": one}, "seems to be a part"),
        (one, {"steel": one}, "both as a part and as the steel"),
        (one, {"steel": Cut(trial(teeth=27)).scan(name="27.txt")}, "27 teeth"),
        (one, {"steel": Cut(trial(module=1.07)).scan(name="m.txt")}, "another gear"),
        (one, {"steel": cut.scan(scale=25.4, name="in.txt")}, "Add --steel-units inch"),
        (one, {"steel": steel, "probe_radius": 0.1}, "Add --steel-probe-radius"),
        (one, {"steel_pick": 1}, "Add --steel FILE"),
        (one, {"steel": steel, "next": steel, "force": True}, "would replace"),
    ):
        with pytest.raises(InputError, match=words):
            fit(mold, part, **options)


def test_recut_allows_for_noise_but_finds_one_overcut_tooth():
    mold = trial(root="full")
    same = recut(Cut(mold).scan(), mold).data
    assert (same["steel_safe"], same["within"]) == (True, pytest.approx(0.002, rel=0.2))
    assert not recut(Cut(mold, 0.004).scan(), mold).data["steel_safe"]

    def dented(points):
        return points + 0.015j * np.exp(
            -(np.abs(points - 1j * mold.cavity.tip_diameter / 2 * np.exp(0.12j)) ** 2) / 0.1
        )

    for old in (Cut(mold, 0, dented).scan(), dxf(Cut(mold, 0, dented).ring)):
        data = recut(old, mold).data
        assert (data["steel_safe"], data["max_missing"]) == (False, pytest.approx(0.015, abs=0.004))


def test_corrected_steel_is_laid_as_it_was_drawn():
    mold = trial(root="full")
    fit(mold, scans(mold.cavity_outline, Plastic(26, 1), 1, number=1), form=True, next="next.toml")
    mold = compensate(load_design("next.toml"))
    data = recut(Cut(mold).scan(count=12000), mold).data
    assert (data["steel_safe"], data["max_removed"] < 0.002) == (True, True)


def test_the_verdict_of_next_is_on_the_measured_steel():
    mold = trial(0.022)
    for oversize, safe in ((0, True), (0.01, False)):
        cut = Cut(mold, oversize)
        data = second_error(mold, scans(cut, EVEN, 6, number=1), steel=cut.scan())[1]
        assert data["recut"]["steel_safe"] == safe


@pytest.mark.pictures
def test_the_commands():
    Path("a.toml").write_text(
        '[gear]\nteeth = 26\nmodule = 1\n[shrinkage]\nuniform = "1.8%"', encoding="utf-8"
    )
    cut = Cut(trial(), -0.01)
    steel, (part,) = cut.scan(probe=0.2, count=3000), scans(cut, EVEN, 7, number=1, count=2000)
    data = run_json("fit", "a.toml", part, "--steel", steel, "--steel-probe-radius", "0.2")
    assert data["shrinkage"]["diameter"] == pytest.approx(0.022, abs=5e-5)
    assert any(name.endswith("steel.png") for name in data["files"])
    assert run_json("recut", steel, "a.toml", "--probe-radius", "0.2")["steel_safe"]
    assert "add --cavity" in refusal("recut", part, "a.toml")
    assert run_json("recut", part, "a.toml", "--cavity")["max_removed"] > 0.2
    assert "OLD is a design" in refusal("recut", "a.toml", "a.toml", "--units", "mm")
