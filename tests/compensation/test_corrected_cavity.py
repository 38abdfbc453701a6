"""A cavity with a stored form correction, through every writer."""

from pathlib import Path

import numpy as np
import pytest
import shapely
import simulate
from designs import ROOT, refusal, run_json
from scipy.optimize import fsolve

from cavitygeo import compensate, load_design

STORED = ROOT / "tests/stored/form-1.toml"


def test_a_wave_moves_the_steel_as_its_row_says():
    rows = [[2, "radial", 20, 30], [3, "tangential", 10, 15], [4, "depth", 5, 0], [5, "lean", 8, 10]]
    mold = compensate(load_design(STORED, {"form.waves": rows, "form.tooth": []}))
    points = mold.basis.points(1e-3) @ [1, 1j]
    radius, angle = np.abs(points), np.degrees(np.angle(points))
    up = np.interp(radius, [radius.min(), radius.max()], [-1, 1])
    radial, tangential, depth, lean = (
        size / 1e3 * np.cos(n * np.radians(angle - at)) for n, _, size, at in rows
    )
    moved = points + np.sign(points) * (radial + up * depth + 1j * (tangential + up * lean))
    ring = mold.cavity_outline.polygon(1e-5).exterior
    assert shapely.distance(ring, shapely.points(moved.real, moved.imag)[::3]).max() < 3e-5


def test_the_tooth_moves_as_its_rows_say_and_keeps_its_symmetry():
    rows = [[-0.5, 0, 0], [0, 10, 0], [0.5, 0, 0], [1, -4, 0]]
    mold = compensate(load_design(STORED, {"form.waves": [], "form.tooth": rows}))
    cavity, basis = mold.cavity_outline, mold.basis
    assert cavity.symmetry == "repeated"
    assert cavity.outer_radius - basis.outer_radius == pytest.approx(0.010, abs=1e-6)
    assert cavity.inner_radius - basis.inner_radius == pytest.approx(-0.004, abs=1e-6)


@pytest.mark.kernel
def test_the_stored_correction_gives_every_file_within_its_tolerance():
    import cadquery as cq

    changes = (
        "--set",
        "edm.wire_diameter=0.25",
        "--set",
        "edm.spark_gap=0.02",
        "--set",
        "edm.electrode_gap=0.05",
    )
    data = run_json("build", STORED, *changes, "--out", ".")
    assert len(data["checks"]) == 7
    assert data["form"]["waves"] == 10 and 0.015 < data["form"]["most_added"] < 0.04
    assert "Form correction" in Path("form-1-report.html").read_text(encoding="utf-8")
    mold = compensate(load_design(STORED))
    polygon, (solid,) = (
        mold.cavity_outline.polygon(1e-5),
        cq.importers.importStep("form-1-insert.step").solids().vals(),
    )
    volume = (np.pi * data["insert"]["outer_diameter"] ** 2 / 4 - polygon.area) * mold.insert_thickness
    assert (solid.isValid(), solid.Volume()) == (True, pytest.approx(volume, rel=1e-5))
    # It turns sharply only at the tip and root corners.
    assert (np.abs(mold.cavity_outline.turning) > 1e-6).sum() == 4 * 14
    assert run_json("recut", "form-1-cavity.dxf", STORED)["max_removed"] < 2e-4


def test_the_size_between_pins_is_that_of_the_corrected_steel():
    mold = compensate(load_design(STORED))
    points, sizes, centers = mold.cavity_outline.points(1e-5), run_json("show", STORED)["cavity"], []
    pin = sizes["pin_diameter"]
    for way in (1, -1):
        near = points[(way * points[:, 0] > 8) & (np.abs(points[:, 1]) < 2)]
        walls = [shapely.multipoints(near[side * near[:, 1] > 0]) for side in (1, -1)]
        start = [way * (sizes["between_pins"] + pin) / 2, 0.001]
        centers.append(
            fsolve(lambda c, w=walls: shapely.distance(w, shapely.Point(c)) - pin / 2, start, epsfcn=1e-6)
        )
    assert sizes["between_pins"] == pytest.approx(np.hypot(*(centers[0] - centers[1])) - pin, abs=4e-4)


def test_steel_cut_as_drawn_inspects_as_perfect():
    points = simulate.along(compensate(load_design(STORED)).cavity_outline, 5000, np.random.default_rng(0))[0]
    deviations = run_json("inspect", STORED, simulate.write_points("steel.txt", points), "--cavity")[
        "deviations"
    ]
    assert max(map(abs, deviations.values())) < 0.001


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ("gear.teeth=15", "another gear"),
        ("form.format_version=2", "newer cavitygeo"),
        ("cavity.test_teeth=2", "whole cavity"),
        ('form.waves=[[2, "radial", 900, 0]]', "no form error"),
        ('form.waves=[[2, "oval", 9, 0]]', '"radial"'),
        ("form.waves=[[2, 9]]", "wrong form"),
        ("form.tooth=[[-1, 0, 0], [1, 1, 0]]", "one place"),
        ("form.tooth=[[0.3, 0, 0], [0.302, 20, 0], [0.304, 0, 0], [0.306, 0, 0]]", "form.tooth"),
    ],
)
def test_a_correction_that_cannot_hold_is_refused(change, words):
    assert words in refusal("show", STORED, "--set", change)


def test_another_tooth_form_is_named():
    assert any("extrapolated" in w for w in run_json("show", STORED, "--set", "gear.root=full")["warnings"])
