"""`fit` from SIMULATED micrometer and pin readings, and `sheet --gauges`."""

import csv
import tomllib
from pathlib import Path

import gauged
import numpy as np
import openpyxl
import pytest
import simulate
from designs import GEAR, PROFILES, ROOT, make, refusal, run, run_json
from plastic import Plastic
from simulate import TRUE, write_rows

from cavitygeo import InputError, compensate, fit, load_design
from cavitygeo.measure.rates.gauges import Gauge, Molded, design_rates

FILLET = PROFILES / "full-fillet.toml"
MOLD = make({"root": "full"}, shrinkage={"uniform": 0.02})
CORNERS = gauged.molded(MOLD)
SIZES = gauged.sizes(CORNERS, 32) | {"face_width": 8 / 0.98 * (1 - 0.015)}
TIP, ROOT_, SPAN, PINS = (
    ["tip_diameter"],
    ["root_diameter"],
    ["span", "span_teeth"],
    ["over_pins", "pin_diameter"],
)
THICKNESS = ["thickness_root", "thickness_tip"]


def exact(columns, sizes=SIZES):
    return gauged.table({name: sizes[name] for name in columns}, noise=0, parts=3, digits=7)


def fitted(rows, mold=MOLD, **options):
    return fit(mold, write_rows("t.csv", rows), **options).data


def two_spans(**options):
    low, high = (
        gauged.table(SIZES | {"span": gauged.span(CORNERS, 32, count), "span_teeth": count}, **options | seed)
        for count, seed in ((3, {}), (5, {"places": (3, 8)}))
    )
    return low + high[1:]


@pytest.mark.parametrize("teeth", [15, 32])
def test_readings_agree_with_the_closed_formulas(teeth):
    mold = make({"teeth": teeth}, shrinkage={"uniform": 0.02}, cavity={"method": "module"})
    part, sizes = Molded(mold, design_rates(mold)), mold.part_sizes
    assert part.reads(Gauge("span", sizes["span_teeth"])) == pytest.approx(sizes["span"], abs=1e-5)
    assert part.reads(Gauge("over_pins", sizes["pin_diameter"])) == pytest.approx(
        sizes["over_pins"], abs=1e-5
    )


def test_two_spans_and_the_diameters_give_every_rate():
    data = fitted(two_spans(noise=0, digits=7))
    assert data["assumed"] == {}
    assert data["shrinkage"] == pytest.approx(TRUE | {"axial": 0.015}, abs=1e-4)


@pytest.mark.parametrize(
    ("columns", "assumed"),
    [
        (TIP, ["depth", *THICKNESS]),
        (TIP + ROOT_, THICKNESS),
        (TIP + SPAN, ["depth", *THICKNESS]),
        (TIP + ROOT_ + PINS, THICKNESS),
        (TIP + ROOT_ + SPAN + PINS, THICKNESS),
        (ROOT_ + SPAN, list(TRUE)),
        (PINS, list(TRUE)),
    ],
)
def test_the_second_part_has_the_gauged_sizes_whatever_was_assumed(columns, assumed):
    plastic = Plastic(32, 1.5, waves=(), barrel=0, lean=0)
    data = fitted(exact(columns, gauged.sizes(gauged.molded(MOLD, plastic), 32)), next="next.toml")
    assert list(data["assumed"]) == [*assumed, "axial"]
    assert ", ".join(assumed) in Path("next.toml").read_text(encoding="utf-8").splitlines()[0]
    second = gauged.sizes(gauged.molded(compensate(load_design("next.toml")), plastic), 32)
    nominal = gauged.sizes(MOLD.part_outline.points(2e-5) @ [1, 1j], 32)
    assert [second[name] for name in columns] == pytest.approx([nominal[name] for name in columns], abs=0.002)


def test_the_intervals_cover_the_truth():
    truth, covered = TRUE | {"axial": 0.015}, []
    for seed in range(20):
        data = fitted(two_spans(seed=seed, digits=4))
        covered += [low < truth[name] < high for name, (low, high) in data["intervals"].items()]
        assert data["cavity_margins"]["diameter"] < 0.003
    assert np.mean(covered) > 0.85


def test_projector_columns_mix_with_gauges():
    mold = make(shrinkage={"uniform": 0.02})
    rows, span = simulate.table(mold.cavity, 0, noise=0, parts=3), gauged.span(gauged.molded(mold), 32, 4)
    mixed = [
        [*rows[0], *SPAN, "face_width"],
        *([*row, span, 4, SIZES["face_width"]] for row in rows[1:]),
    ]
    for table in (mixed, [[*row[:6], row[8]] for row in mixed], [[*row[:3], *row[4:]] for row in mixed]):
        data = fitted(table, mold)
        assert data["shrinkage"]["axial"] == pytest.approx(0.015)
        assert list(data["assumed"]) == ["depth"] * ("depth" not in table[0])
        if not data["assumed"]:
            assert data["shrinkage"] == pytest.approx(TRUE | {"axial": 0.015}, abs=2e-4)


def test_a_caliper_across_an_odd_gear():
    mold = make({"teeth": 15, "root": "full"})
    corners = gauged.molded(mold)
    sizes = gauged.sizes(corners, 15, 2)
    gaps = np.abs(corners).min() * np.exp(2j * np.pi * np.array([0, 7]) / 15)
    sizes |= {"tip_diameter": np.ptp(corners.real), "root_diameter": abs(gaps[0] - gaps[1])}
    rows = exact(TIP + ROOT_ + PINS, sizes)
    assert fitted(rows, mold, caliper=True)["shrinkage"] == pytest.approx(TRUE, abs=2e-4)
    assert any("--caliper" in warning for warning in fitted([row[:3] for row in rows], mold)["warnings"])


def test_a_missing_setting_is_the_designs_with_a_word():
    data, full = fitted(exact([*TIP, "span"])), fitted(exact(TIP + SPAN))
    assert data["shrinkage"] == full["shrinkage"]
    assert [any("no span_teeth" in w for w in each["warnings"]) for each in (data, full)] == [True, False]


def test_one_reading_gives_rates_and_no_intervals():
    data = fitted([TIP, [SIZES["tip_diameter"]]])
    assert data["shrinkage"]["diameter"] == pytest.approx(TRUE["diameter"], abs=1e-6)
    assert set(data["margins"].values()) == {None}
    assert fitted(exact(["face_width"]))["shrinkage"] == dict.fromkeys(TRUE, 0.02) | {"axial": 0.015}


def test_rows_without_labels_are_not_taken_for_averages():
    rows = gauged.table(SIZES, noise=0.0005)
    assert fitted([row[2:] for row in rows])["samples"]["readings"] == 150


def test_an_outlier_stops_the_next_design_until_it_is_dropped():
    rows = gauged.table(SIZES)
    clean, rows[4][4] = fitted(rows), f"{float(rows[4][4]) + 0.5:.3f}"
    with pytest.raises(InputError, match="row 5, span"):
        fitted(rows, next="next.toml")
    assert fitted(rows, drop_outliers=True)["shrinkage"] == pytest.approx(clean["shrinkage"], abs=1e-4)


def test_gauges_that_disagree_are_named():
    rows = exact(TIP + ROOT_ + SPAN + PINS, SIZES | {"span": SIZES["span"] + 0.015})
    assert any("The gauges disagree" in warning for warning in fitted(rows)["warnings"])


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"span_teeth": 5}, "suits 4 teeth, not 5"),
        ({"span_teeth": 4.5}, "no count"),
        ({"span_teeth": 8, "span": 33.6}, "touches the tips"),
        ({"pin_diameter": 1.2}, "touches the roots"),
        ({"pin_diameter": 9}, "touches the tips"),
        ({"pin_diameter": 2.9}, "Check pin_diameter"),
        ({"face_width": 12}, "not the hub"),
        ({"tip_diameter": 2.0}, "--units inch"),
        ({"root_diameter": 40}, "no gear plastic"),
    ],
)
def test_bad_tables(change, words):
    with pytest.raises(InputError, match=words):
        fitted(exact(SIZES, SIZES | change))


def test_what_does_not_apply_is_refused():
    path = write_rows("t.csv", exact(TIP + SPAN))
    assert "--table" in refusal("fit", FILLET, path, "--table")
    assert "--keep-ends" in refusal("fit", FILLET, path, "--keep-ends")
    assert "no neighbors" in refusal("fit", PROFILES / "test-cavity.toml", path)
    assert '"root_diamter"' in refusal("fit", FILLET, write_rows("t.csv", [["part", *TIP, "root_diamter"]]))
    with pytest.raises(InputError, match=r"gear\.face_width"):
        fitted(exact(["face_width"]), make({"face_width": None}))
    with pytest.raises(InputError, match="Measure between_pins"):
        fitted(exact(SPAN), make({"internal": True, "teeth": 60}))


def test_the_record_and_the_next_design_keep_the_axial_rate_and_the_assumptions():
    table = ROOT / "docs" / "simulated" / "gauges.csv"
    trial = PROFILES / "steel-safe.toml"
    shown = run("fit", trial, table, "--save", "kept", "--next", "next.toml").stdout
    assert "Assumed, not measured" in shown
    assert load_design("next.toml").shrinkage.axial == pytest.approx(0.018, abs=2e-4)
    assert list(tomllib.loads(Path("records/kept.toml").read_text(encoding="utf-8"))["assumed"]) == THICKNESS
    assert "* Assumed" in run("records").stdout
    later = make(GEAR, shrinkage={"record": "kept"})
    assert later.design.shrinkage.axial == load_design("next.toml").shrinkage.axial
    assert any("were assumed" in warning for warning in later.warnings)
    assert make(shrinkage={"record": "kept", "axial": 0.01}).design.shrinkage.axial == 0.01
    fitted(exact(TIP), later, next="third.toml")
    assert load_design("third.toml").shrinkage.axial == later.design.shrinkage.axial


@pytest.mark.parametrize(
    ("name", "kind"), [("full-fillet", "xlsx"), ("inch-gear", "csv"), ("test-cavity", "csv")]
)
@pytest.mark.pictures
def test_a_sheet_filled_with_its_expected_readings_gives_the_designs_rates(name, kind):
    design, path = PROFILES / f"{name}.toml", Path(f"sheet.{kind}")
    run_json("sheet", design, "--gauges", "--out", path, "--parts", 3)
    assert "no measurements" in refusal("fit", design, path)
    if kind == "xlsx":
        book = openpyxl.load_workbook(path)
        rows = [list(row) for row in book.active.values]
    else:
        rows = list(csv.reader(path.read_text(encoding="ascii").splitlines()))
    for row in rows[1:]:
        for i, column in enumerate(rows[0]):
            row[i] = row[i] or row[rows[0].index(f"expected_{column}")]
    if kind == "xlsx":
        book.active.delete_rows(1, len(rows))
        for row in rows:
            book.active.append(row)
        book.save(path)
    else:
        write_rows(path, rows)
    data, rates = run_json("fit", design, path), load_design(design).shrinkage
    assert data["shrinkage"] == pytest.approx(
        {key: getattr(rates, key) for key in data["shrinkage"]}, abs=2e-4
    )
    assert not any("passed over" in warning for warning in data["warnings"])
