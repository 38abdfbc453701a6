"""`fit` from simulated scans, in every file form."""

from pathlib import Path

import ezdxf
import numpy as np
import pytest
import simulate
from designs import REFERENCE, make, refusal, run_json, sentences, shape_distance
from simulate import TRUE, write_points

from cavitygeo import InputError
from cavitygeo.compensation.shrinkage import FOUR_RATES
from cavitygeo.measure.fit import fit_files
from cavitygeo.measure.options import MeasuringOptions
from cavitygeo.reading.measured import read_measured

GUESS = {"uniform": 0.018}
TRUTH = np.array(list(TRUE.values()))


def fitted(mold, *scans, **options):
    paths = [Path(write_points(f"{i}.txt", points)) for i, points in enumerate(scans)]
    return fit_files(mold, paths, MeasuringOptions(**options))


@pytest.mark.parametrize(
    ("gear", "cavity"),
    [
        ({}, {}),
        ({"root": "full", "tip_radius": 0.2}, {}),
        ({}, {"test_teeth": 4}),
        ({"teeth": 11, "root": "trochoid"}, {}),
        ({"teeth": 151, "module": 0.8, "thinning": 0.05, "root_radius": 0.2}, {}),
    ],
)
def test_the_second_cavity_lies_within_a_micron_and_a_half(gear, cavity):
    mold = make(gear, shrinkage=GUESS, cavity=cavity)
    fit = fitted(mold, simulate.scan(mold, 3, 12000, bore=6))
    assert fit.scans[0]["center"] == pytest.approx([12.3, -45.6], abs=5e-4)
    second = make(gear, shrinkage=dict(zip(FOUR_RATES, fit.rates.tolist(), strict=True)))
    assert shape_distance(second.cavity_outline, make(gear, shrinkage=TRUE).cavity_outline) < 0.0015


def test_the_intervals_cover_the_truth():
    mold = make({"root": "full"}, shrinkage=GUESS)
    fits = [fitted(mold, simulate.scan(mold, seed, 2500)) for seed in range(25)]
    shares = np.array([(fit.rates - TRUTH) / fit.margins for fit in fits])
    assert (np.abs(shares) < 1).mean() > 0.87
    assert 0.35 < shares.std() < 0.65  # About 0.5 for honest intervals, and less for wide ones.


@pytest.mark.parametrize("teeth", [3, 8, 20])
def test_only_some_teeth(teeth):
    mold, rng = make(shrinkage=GUESS), np.random.default_rng(teeth)
    points = simulate.shrunk(mold, simulate.along(mold.cavity_outline, 30000, rng)[0])
    points = points[np.angle(points) % (2 * np.pi) < 2 * np.pi * teeth / 32]
    fit = fitted(mold, simulate.as_scanned(points, rng, bore=8 * (teeth == 8)))
    assert (np.abs(fit.rates - TRUTH) < 1.5 * fit.margins).all()
    assert fit.margins.max() < 0.002
    assert any("less than half" in str(finding) for finding in fit.findings) == (teeth < 16)


def test_parts_that_differ_widen_the_interval():
    mold = make(shrinkage=GUESS)
    scans = [
        simulate.scan(mold, i, 3000, TRUE | {"diameter": d}) for i, d in enumerate((0.021, 0.022, 0.023))
    ]
    fit = fitted(mold, *scans)
    assert (fit.rates[0], fit.margins[0]) == pytest.approx((0.022, 4.303 * 0.001 / 3**0.5), rel=0.02)


def test_probe_centers():
    mold, rng = make({"root": "full"}, shrinkage=GUESS), np.random.default_rng(0)
    steel, normals = simulate.along(mold.cavity_outline, 6000, rng)
    points = simulate.shrunk(mold, steel)
    normals = -1j * np.sign(simulate.shrunk(mold, steel + 1e-6j * normals) - points)
    centers = simulate.as_scanned(points + 0.25 * normals, rng)
    fit = fitted(mold, centers, probe_radius=0.25)
    assert (np.abs(fit.rates - TRUTH) < 2 * fit.margins).all()
    with pytest.raises(InputError):
        fitted(mold, centers)


@pytest.mark.parametrize(
    ("gear", "scale", "words"),
    [
        ({}, 1 / 25.4, "--units inch"),
        ({"teeth": 33}, 1, "shows 33 teeth"),
        ({"teeth": 48, "module": 1}, 1, "shows 48 teeth"),
        ({"teeth": 20}, 1, "shows 20 teeth"),
        ({}, 1.04, "no gear plastic"),
    ],
)
def test_a_scan_of_something_else_is_named(gear, scale, words):
    assert words in refusal(
        "fit", REFERENCE, write_points("s.txt", scale * simulate.scan(make(gear), 0, bore=9))
    )


def test_noise_and_two_parts_in_one_file_are_refused():
    noise = np.random.default_rng(0).uniform(-26, 26, (3000, 2)) @ [1, 1j]
    assert "do not fit" in refusal("fit", REFERENCE, write_points("s.txt", noise))
    points = simulate.scan(make(), 0)
    assert "several parts" in refusal("fit", REFERENCE, write_points("s.txt", np.append(points, points + 70)))


POINTS = simulate.scan(make(), 0, 100).round(4)
TEXTS = {
    "header": ("Scan 7, part A\nX (mm);Y (mm);Z (mm)\n", "{x};{y};0", 1),
    "decimal comma": ("", "{comma}", None),
    "comma and space": ("# x, y\n", "{x}, {y}", None),
    "numbered": ("", "{i},{x},{y}", None),
    "named": ("name\ty\tx\n", "P{i}\t{y}\t{x}", None),
    "nominal too": ("Point,Nominal X,Nominal Y,X meas,Y meas\n", "P{i},1,2,{x},{y}", None),
    "standing": ("", "5.0 {x} {y}", None),
    "gws": ("#01: Part\n#04: XY\n#05: Closed\n#06: MM\n", "#03: {x} {y} -1.0", 1),
    "gws inch": ("#04: XY\n#06: Inch\n", "#12: {x} {y} 0 0 0 1", 25.4),
    "pcdmis": ("XYZIJK\n", "{x},{y},0,0,0,1", 25.4),
    "pcdmis metric": ("XYZIJK METRIC\n", "{x} {y} 0 0 0 1 2.0", 1),
}


@pytest.mark.parametrize("form", TEXTS)
def test_text_forms(form):
    head, row, stated = TEXTS[form]
    rows = [
        row.format(x=p.real, y=p.imag, i=i + 1, comma=f"{p.real} {p.imag}".replace(".", ","))
        for i, p in enumerate(POINTS)
    ]
    Path("s.txt").write_text(head + "\n".join(rows) + "\n\n", encoding="utf-16")
    scan = read_measured(Path("s.txt"), None)
    assert (scan.points.tolist(), scan.stated, sentences(scan)) == (POINTS.tolist(), stated, ())


def test_a_dxf_in_the_wrong_units_or_with_two_gears():
    (path,) = run_json("build", REFERENCE, "--only", "part.dxf")["files"]
    assert run_json("fit", REFERENCE, path, "--set", "cavity.method=direct")["shrinkage"] == pytest.approx(
        TRUE, abs=2e-5
    )
    document = ezdxf.readfile(path)
    document.units = ezdxf.units.M
    document.saveas("meters.dxf")
    assert "--units mm" in refusal("fit", REFERENCE, "meters.dxf")
    for entity in list(document.modelspace()):
        document.modelspace().add_entity(entity.copy().translate(60, 0, 0))
    document.saveas("two.dxf")
    assert "2 gears" in refusal("inspect", REFERENCE, "two.dxf")
    data = run_json("inspect", REFERENCE, "two.dxf", "--pick", 2, "--units", "mm")
    assert data["measured"]["center"] == pytest.approx([60, 0], abs=1e-4)
    Path("x.dxf").write_text("no drawing\n", encoding="ascii")
    assert "x.dxf" in refusal("inspect", REFERENCE, "x.dxf")


@pytest.mark.parametrize("command", ["fit", "inspect"])
def test_only_a_drawing_has_gears_to_pick(command):
    run_json("build", REFERENCE, "--only", "csv", "--out", ".")
    (points,) = Path().rglob("*-cavity.csv")
    assert "--pick" in refusal(command, REFERENCE, points, "--pick", 2)


def test_columns_that_are_not_measured_x_and_y_and_copies():
    points = simulate.scan(make(), 0)
    np.savetxt("both.txt", np.column_stack([points.real, points.imag, points.real + 0.01, points.imag]))
    assert "nominal and measured" in refusal("fit", REFERENCE, "both.txt")
    assert "count double" in refusal(
        "fit", REFERENCE, write_points("a.txt", points), write_points("b.txt", points)
    )
