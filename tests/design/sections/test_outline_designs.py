"""The part as drawn: `gear.outline`."""

import os
import re
from dataclasses import replace
from pathlib import Path

import ezdxf
import numpy as np
import pytest
import shapely
import shapes
import simulate
import sweep
from designs import RATES_U, make, refusal, run, run_json
from plastic import Plastic, part_error, scans
from shapes import design_file, write

from cavitygeo import build, compensate, fit, load_design
from cavitygeo.measure.scan.template import Template

FOUR = "\n".join(f"{key} = {rate}" for key, rate in RATES_U.items())
EDM = "[edm]\nwire_diameter = 0.2\nspark_gap = 0.02\nelectrode_gap = 0.04"
TOOTHED = {"arc_flanked": 18, "ratchet": 16, "pulley": 20, "serration": 24, "cycloid": 12}


def away(outline, points):
    corners = outline.points(2e-5)
    tree = shapely.STRtree(shapely.linestrings(np.stack([corners, np.roll(corners, -1, 0)], 1)))
    return tree.query_nearest(shapely.points(points.real, points.imag), return_distance=True)[1].max()


@pytest.mark.parametrize(
    ("gear", "curves"),
    [
        ({}, "arcs"),
        ({"root": "full"}, "arcs"),
        ({"root": "full", "teeth": 17}, "points"),
        ({"teeth": 11, "root": "trochoid", "tip_radius": 0.2}, "polyline"),
        ({"teeth": 60, "root_radius": 0.3}, "spline"),
    ],
)
def test_our_own_part_gives_the_cavity_of_direct(gear, curves):
    direct = make(gear, cavity={"method": "direct"}, export={"dxf_curves": curves})
    build(direct, ".", only=["part.dxf"]).files[0].rename("part.dxf")
    drawn = compensate(load_design(design_file(FOUR)))
    assert (drawn.cavity_outline.symmetry, drawn.basis.symmetry, drawn.warnings) == (
        "repeated",
        "mirrored",
        (),
    )
    assert away(direct.cavity_outline, drawn.cavity_outline.trace(9)) < 5e-4


@pytest.mark.parametrize("name", [*TOOTHED, "sector", "cam"])
def test_one_rate_scales_any_contour_exactly_about_its_axis(name):
    contour = getattr(shapes, name)()
    write(contour, center=30 - 20j, turn=0.05 * (name in TOOTHED), bore=3)
    data = run_json("build", design_file(more=EDM), "--only", "dxf", "--out", ".")
    assert data["outline"]["center"] == pytest.approx([30, -20], abs=1e-5)
    assert data["cavity"]["core_pin_diameter"] == pytest.approx(3 / 0.98)
    assert (data["part"]["teeth"], data["part"]["module"]) == (
        TOOTHED.get(name, 18 if name == "sector" else 1),
        None,
    )
    turn = np.exp(1j * (0.05 * (name in TOOTHED) - np.radians(data["outline"]["rotation"])))
    mold = compensate(load_design("drawn.toml"))
    assert away(mold.cavity_outline, shapes.points(contour, 7) * turn / 0.98) < 3e-5
    kinds = [e.dxftype() for e in ezdxf.readfile("drawn-cavity.dxf").modelspace() if e.dxf.layer == "CAVITY"]
    assert (kinds.count("LINE"), len(kinds)) == (sum(not bulge for _, bulge in contour), len(contour))
    expected = mold.cavity_outline.polygon(2e-5).buffer(-0.12, quad_segs=64).exterior
    assert away(mold.wire.path, shapely.get_coordinates(expected)[::5] @ [1, 1j]) < 6e-4


@pytest.mark.parametrize("name", TOOTHED)
def test_four_rates_mean_what_they_say(name):
    write(getattr(shapes, name)(), digits=4)
    data = run_json("build", design_file(FOUR, more=EDM), "--only", "dxf", "--out", ".")
    part, cavity = data["part"], data["cavity"]
    mold = compensate(load_design("drawn.toml"))
    radii = np.hypot(*mold.cavity_outline.points(1e-5).T)
    assert part["tip_diameter"] / 2 / radii.max() == pytest.approx(1 - RATES_U["diameter"], abs=1e-5)
    assert (part["tip_diameter"] - part["root_diameter"]) / 2 / np.ptp(radii) == pytest.approx(
        1 - RATES_U["depth"], abs=2e-4
    )
    assert (cavity["tip_diameter"], data["predicted"]["flank_error"] < 3e-4) == (
        pytest.approx(2 * radii.max(), abs=1e-4),
        True,
    )
    corners = [
        (np.abs(o.turning) > 0.02).sum() / len(o.unit) for o in (mold.part_outline, mold.cavity_outline)
    ]
    assert corners[0] == pytest.approx(corners[1], abs=0.06)


@pytest.mark.kernel
@pytest.mark.parametrize(
    ("name", "rates"), [("ratchet", FOUR), ("sector", 'uniform = "2%"')], ids=["ratchet", "sector"]
)
def test_every_file_with_a_shaped_bore_and_a_recut(name, rates):
    import cadquery as cq

    write(getattr(shapes, name)(), shapes.D_BORE, units=1)
    data = run_json("build", design_file(rates, more=EDM), "--out", ".")
    growth = 1 / (1 - data["shrinkage"]["diameter"])
    assert data["outline"]["core_pin"]["length"] == pytest.approx(3 * growth, abs=2e-4)
    assert len(data["checks"]) == 8
    area = shapely.Polygon(
        *(shapes.points(c, 400).view(float).reshape(-1, 2) for c in [getattr(shapes, name)()])
    ).area
    area -= shapely.Polygon(shapes.points(shapes.D_BORE, 2000).view(float).reshape(-1, 2)).area
    assert cq.importers.importStep("drawn-part.step").val().Volume() == pytest.approx(4 * area, rel=1e-5)
    assert run_json("recut", "drawn-cavity.dxf", "drawn.toml")["max_removed"] < 2e-4
    assert not run_json("recut", "drawn.toml", "drawn.toml", "--set", "shrinkage.uniform=1%", status=1)[
        "steel_safe"
    ]


@pytest.mark.kernel
def test_a_shaped_bore_turns_with_its_stage():
    write(shapes.pulley(), shapes.D_BORE)
    design = load_design(design_file())
    straight, turned = (compensate(replace(design, turn=turn)).part_solid().Center() for turn in (0.0, 1.0))
    assert abs(straight.x + 1j * straight.y) > 1e-3
    assert turned.x + 1j * turned.y == pytest.approx((straight.x + 1j * straight.y) * np.exp(1j), abs=1e-4)


def warning(words):
    (found,) = (w for w in run_json("show", design_file())["warnings"] if words in w)
    return float(re.search(r"up to ([\d.]+) µm", found)[1])


def test_what_was_mended_or_will_show_is_reported_in_microns():
    contour = shapes.arc_flanked()
    contour[1] = (contour[1][0] * 1.001, contour[1][1])
    write(contour)
    assert warning("differ") == pytest.approx(10, abs=1.5)
    assert away(compensate(load_design("drawn.toml")).part_outline, shapes.points(contour, 5)) < 3e-4

    write(shapes.cycloid(count=10))
    exact = shapely.LinearRing(np.array([p for p, _ in shapes.cycloid(count=400)]).view(float).reshape(-1, 2))
    chords = shapes.points(shapes.cycloid(count=10), 2)
    assert warning("chords") == pytest.approx(
        1e3 * shapely.distance(exact, shapely.points(chords.real, chords.imag)).max(), rel=0.4
    )

    document, corners = ezdxf.new(units=4), [point for point, _ in shapes.serration()]
    for i, point in enumerate(corners):
        last = corners[i - 1] + 0.004j * (i == 7)
        document.modelspace().add_line((point.real, point.imag), (last.real, last.imag))
    document.saveas("part.dxf")
    assert warning("gap") == pytest.approx(4, abs=0.01)


def test_a_crossing_is_refused_with_its_place_and_a_picture():
    contour = shapes.serration()
    contour[0:1] = [(5.2 + 0.1j, 0), (5.2 - 0.1j, 0)]
    write(contour, center=100)
    message = refusal("build", design_file(), "--out", "out")
    assert re.search(r"crosses itself at x = 105.0\d+, y = 0.0000", message)
    assert [path.name for path in Path("out").iterdir()] == ["drawn-fault.png"]


def test_refusals_name_the_file_or_what_needs_an_involute():
    assert "part.dxf, which is missing" in refusal("show", design_file())
    write(shapes.sector())
    assert "shrinkage.uniform" in refusal("show", design_file(FOUR))
    assert "gear.module" in refusal("show", design_file(gear="module = 1"))
    assert "has 18" in refusal("show", design_file(gear="teeth = 20"))
    for command in ("compare", "mesh", "capacity", "stress"):
        assert "needs an involute" in refusal(command, design_file())
    for change in ("mate.teeth=30", "cavity.method=unified", "cavity.test_teeth=4"):
        assert "needs an involute" in refusal("show", design_file(), "--set", change)
    checksum = run_json("show", design_file())["outline"]["checksum"]
    assert run("show", design_file(gear=f'outline_checksum = "{checksum}"')).exit_code == 0
    write(shapes.cam(), units=0)
    assert "part.dxf has changed" in refusal("show", "drawn.toml")
    assert "outline_units" in run_json("show", design_file())["warnings"][0]
    write(shapes.cam(), [(point + 50, bulge) for point, bulge in shapes.cam()])
    assert "gear.pick" in refusal("show", design_file())
    assert run_json("show", design_file(gear="pick = 2"))["outline"]["center"][0] > 45


@pytest.mark.parametrize("name", ["arc_flanked", "ratchet", "sector"])
def test_a_simulated_trial_is_inspected_and_corrected(name):
    write(getattr(shapes, name)(), bore=3)
    mold, rng = compensate(load_design(design_file())), np.random.default_rng(1)
    points, normals = simulate.along(mold.part_outline, 6000, rng)
    scan = simulate.write_points("thick.txt", simulate.as_scanned(points + 0.01 * normals, rng, noise=0.001))
    data = run_json("inspect", "drawn.toml", scan)
    assert data["measured"]["tip_diameter"] == pytest.approx(20.02, abs=0.004 if name == "sector" else 0.001)
    assert data["deviations"]["rms"] == pytest.approx(0.01, abs=0.001)
    assert any("best overlay" in warning for warning in data["warnings"]) == (name == "sector")

    steel = simulate.along(mold.cavity_outline, 6000, rng)[0]
    scan = simulate.write_points("part.txt", simulate.as_scanned(0.975 * steel, rng))
    data = run_json("fit", "drawn.toml", scan, "--next", "later/next.toml")
    assert list(data["shrinkage"].values()) == pytest.approx([0.025] * 4, abs=6e-4)
    second = compensate(load_design("later/next.toml"))
    assert away(mold.part_outline, 0.975 * second.cavity_outline.trace(5)) < 0.001
    assert "outline_checksum" in Path("later/next.toml").read_text(encoding="utf-8")


def test_a_point_beside_the_seam_of_a_pitch_finds_the_next_tooth():
    write(shapes.ratchet())
    outline, rng = compensate(load_design(design_file())).part_outline, np.random.default_rng(1)
    points = simulate.along(outline, 4000, rng)[0] + 0.03 * np.exp(2j * np.pi * rng.random(4000))
    true = shapely.distance(outline.polygon(2e-5).exterior, shapely.points(points.real, points.imag))
    assert np.abs(Template.of(outline).match(points).distance) == pytest.approx(true, abs=0.007)


def test_a_sector_of_chords_turns_about_its_hexagon():
    angles = np.linspace(-0.9, 0.9, 181)
    teeth = (20 + 0.8 * np.cos(35 * angles)) * np.exp(1j * angles)
    sector = [(point, 0) for point in (*teeth, -4 + 3j, -4 - 3j)]
    write(sector, [(2 * np.exp(1j * np.pi * n / 3), 0) for n in range(6)], center=5 + 1j)
    data = run_json("show", design_file())
    assert data["outline"]["center"] == pytest.approx([5, 1], abs=1e-6)
    assert [data["part"][f"{key}_diameter"] for key in ("tip", "root")] == pytest.approx(
        [41.6, 38.4], abs=0.002
    )
    write(sector)
    assert any(
        "estimated from the teeth" in warning for warning in run_json("show", design_file())["warnings"]
    )


def test_form_correction_and_a_steel_safe_cut_of_a_drawn_gear():
    write(shapes.arc_flanked())
    mold, plastic = compensate(load_design(design_file())), Plastic(18, 1)
    fit(mold, scans(mold.cavity_outline, plastic, 1), form=True, next="next.toml")
    assert part_error(compensate(load_design("next.toml")), plastic) < 0.0015
    steel, normals = simulate.along(mold.cavity_outline, 6000, rng := np.random.default_rng(2))
    files = [
        simulate.write_points(f"{k}.txt", simulate.as_scanned(k * (steel + 0.01 * normals), rng))
        for k in (0.978, 1)
    ]
    data = run_json("fit", "drawn.toml", files[0], "--steel", files[1])
    assert list(data["shrinkage"].values()) == pytest.approx([0.022] * 4, abs=1e-3)
    safe = compensate(load_design("drawn.toml", {"shrinkage.uncertainty": "0.3%", "cavity.steel_safe": True}))
    for rate in (0.017, 0.023):
        later = compensate(load_design("drawn.toml", {"shrinkage.uniform": rate}))
        assert later.cavity_outline.polygon().contains(safe.cavity_outline.polygon())


def test_random_drawings_are_built_or_clearly_refused():
    assert [sweep.outcome(seed, sweep.drawn) for seed in range(1, 13)].count("built") >= 6
    assert [sweep.outcome(seed, sweep.flat_teeth) for seed in range(1, 9)].count("built") >= 4


@pytest.mark.skipif(not os.environ.get("CAVITYGEO_SAMPLES"), reason="CAVITYGEO_SAMPLES names no folder")
def test_another_programs_chords():
    Path("part.dxf").write_bytes(Path(os.environ["CAVITYGEO_SAMPLES"], "z20-20deg.dxf").read_bytes())
    data = run_json("build", design_file(FOUR, more=EDM), "--only", "dxf", "--out", ".")
    assert (data["part"]["teeth"], data["part"]["tip_diameter"]) == (20, pytest.approx(56.023, abs=0.002))
    assert any("flats" in warning for warning in data["warnings"])


@pytest.mark.parametrize(
    "seed", [475, 810, 1850], ids=["stub at a tip", "kinked electrode", "lead-in on a stub"]
)
def test_offsets_of_chords(seed):
    assert sweep.outcome(seed, sweep.drawn) == "built"


@pytest.mark.parametrize("seed", [388, 498], ids=["tip lands as lines", "few corners"])
def test_flat_teeth_that_once_failed(seed):
    assert sweep.outcome(seed, sweep.flat_teeth) == "built"
