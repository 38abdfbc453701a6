"""`sheet`, and `fit` from simulated tables."""

import csv
import re
import shutil
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pytest
import simulate
from designs import PROFILES, make, refusal, run, run_json, shape_distance
from simulate import TRUE, write_rows

from cavitygeo import compensate, load_design
from cavitygeo.compensation.shrinkage import FOUR_RATES
from cavitygeo.measure.fit import fit_files
from cavitygeo.measure.options import MeasuringOptions
from cavitygeo.reading.tables.table import read_tables
from cavitygeo.reading.text.cells import read_source

TRIAL = PROFILES / "test-cavity.toml"
MOLD = compensate(load_design(TRIAL))
ROWS = simulate.table(MOLD.cavity, 7, parts=5)


def fitted(rows, mold=MOLD, name="t.csv", **options):
    reading = MeasuringOptions(
        **{key: options.pop(key) for key in ("keep_ends", "drop_outliers", "caliper") if key in options}
    )
    return fit_files(mold, [Path(write_rows(name, rows, **options))], reading)


def changed(row, column, text):
    rows = [list(cells) for cells in ROWS]
    rows[row - 1][column] = text
    return rows


def lengths(change):
    return [ROWS[0], *([*row[:2], *(cell and change(cell) for cell in row[2:])] for row in ROWS[1:])]


def test_exact_readings_give_the_true_rates():
    tooth = simulate.true_tooth(MOLD.cavity, simulate.HEIGHTS)
    rows = [
        ROWS[0],
        *([1, 1, tooth[0], tooth[1], h, t] for h, t in zip(simulate.HEIGHTS, tooth[2], strict=True)),
    ]
    assert fitted(rows).rates == pytest.approx(list(TRUE.values()), abs=1e-6)


def test_the_second_cavity_is_close_and_the_intervals_cover_the_truth():
    tooth = simulate.true_tooth(MOLD.cavity, simulate.HEIGHTS)
    fits = [fitted(simulate.table(MOLD.cavity, seed, tooth=tooth)) for seed in range(120)]
    covered = np.mean([np.abs(fit.rates - list(TRUE.values())) < fit.margins for fit in fits], axis=0)
    assert covered.min() > 0.89
    assert covered.mean() < 0.985
    wanted = make({"root": "full"}, shrinkage=TRUE).cavity_outline
    for fit in fits[:30]:
        second = make({"root": "full"}, shrinkage=dict(zip(FOUR_RATES, fit.rates.tolist(), strict=True)))
        assert shape_distance(second.cavity_outline, wanted) < 0.0015


def test_the_end_heights_are_left_out_unless_asked():
    rows = [[*row[:5], f"{float(row[5]) - 0.02:.4f}"] if row[4] == "3.16" else row for row in ROWS]
    assert fitted(rows).rates == pytest.approx(fitted(ROWS).rates)
    assert fitted(rows, keep_ends=True).rates[3] > fitted(ROWS).rates[3] + 0.003


def test_an_outlier_is_named_and_dropped_only_on_request():
    rows, clean = changed(5, 5, "2.65"), fitted(ROWS)
    flagged = fitted(rows)
    assert (list(clean.outliers), [(o.row, o.column) for o in flagged.outliers]) == (
        [],
        [("row 5", "thickness")],
    )
    assert abs(flagged.rates[2] - clean.rates[2]) > 1e-4
    assert fitted(rows, drop_outliers=True).rates == pytest.approx(clean.rates, abs=5e-5)


def test_a_micrometer_across_an_odd_gear():
    mold = make({"teeth": 15})
    diameter, *rest = simulate.true_tooth(mold.cavity, simulate.HEIGHTS)
    corner = simulate.half_angle(mold.cavity, mold.cavity.tip_diameter / 2)
    reading = diameter / 2 * (1 + np.cos(np.pi / 15 - corner))
    rows = simulate.table(mold.cavity, 0, noise=0, parts=3, tooth=(reading, *rest))
    assert any(finding.fix == {"--caliper": True} for finding in fitted(rows, mold).findings)
    assert fitted(rows, mold, caliper=True).rates[0] == pytest.approx(TRUE["diameter"], abs=1e-5)


AVERAGES = [f"{np.mean([float(row[i]) for row in ROWS[1:] if row[i]]):.4f}" for i in range(2, 6)]
SAVED = {
    "semicolons": (lengths(lambda cell: cell.replace(".", ",")), {"delimiter": ";"}),
    "quoted commas": (lengths(lambda cell: cell.replace(".", ",")), {}),
    "unicode text": (ROWS, {"delimiter": "\t", "encoding": "utf-16"}),
    "title": (
        [["Prüfung; tooth depth, part 1"], [], *ROWS[:9], [], [""] * 6, *ROWS[9:]],
        {"encoding": "cp1252"},
    ),
    "header": (
        [["Part No.", "TOOTH", "Tip Diameter (mm)", "depth [mm]", "Height, mm", "thickness_mm"], *ROWS[1:]],
        {},
    ),
    "order": ([row[::-1] for row in ROWS], {}),
    "average": ([*ROWS, ["Average", "", *AVERAGES]], {}),
    "foreign average": ([*ROWS, ["Gemiddelde", "", *AVERAGES]], {}),
    "merged labels": ([row if row[2] else ["", "", *row[2:]] for row in ROWS], {}),
    "inch cells": (lengths(lambda cell: f"{float(cell) / 25.4:.10f} in"), {}),
}


@pytest.mark.parametrize("form", SAVED)
def test_every_saved_form_gives_the_clean_result(form):
    rows, options = SAVED[form]
    result, clean = fitted(rows, **options), fitted(ROWS)
    assert (*result.rates, *result.margins) == pytest.approx((*clean.rates, *clean.margins), abs=1e-8)


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        (lengths(lambda cell: f"{float(cell) / 25.4:.5f}"), "add --units inch"),
        ([row for row in ROWS if row[4] in ("height", "0.2", "0.94", "2.05")], "too few heights"),
        (changed(4, 5, "2.x"), 'row 4: thickness "2.x"'),
        (changed(4, 4, ""), "row 4 has a thickness but no height"),
        (changed(4, 4, "9.4"), "row 4 the height"),
        (changed(4, 5, "26.5"), "row 4, thickness"),
        (changed(1, 5, "thicknes"), 'Is "thicknes" meant?'),
        ([[*row[:2], row[2] and "52.45", *row[3:]] if i else row for i, row in enumerate(ROWS)], "33 teeth"),
        (
            [
                [*row[:3], row[3] and "2.9", *row[4:]] if i else row
                for i, row in enumerate(ROWS)
                if row[4] != "3.16"
            ],
            "no gear plastic",
        ),
        ([ROWS[0], ["1", "1", "50", "95", "3", "4", "0", "2", "2", "7"]], "semicolons"),
        (ROWS[:1], "no measurements"),
        ([["nothing"]], "neither"),
    ],
    ids=range(12),
)
def test_bad_tables(rows, words):
    assert words in refusal("fit", TRIAL, write_rows("t.csv", rows))
    assert not Path("outputs").exists()


def test_files_past_the_limit_or_of_the_wrong_kind():
    with Path("big.csv").open("wb") as file:
        file.truncate(41_000_000)
    assert "40 MB" in refusal("fit", TRIAL, "big.csv")
    Path("old.xls").write_bytes(b"\xd0\xcf\x11\xe0" + bytes(range(256)))
    assert ".xlsx" in refusal("fit", TRIAL, "old.xls")


@pytest.mark.parametrize("design", ["test-cavity", "inch-gear"])
@pytest.mark.parametrize("kind", ["csv", "xlsx"])
@pytest.mark.pictures
def test_a_filled_in_sheet_gives_its_rates(design, kind):
    shutil.copy(PROFILES / f"{design}.toml", "=1+1.toml")
    mold, path = compensate(load_design("=1+1.toml")), Path(f"sheet.{kind}")
    heights = run_json("sheet", "=1+1.toml", "--out", path, "--parts", 3)["heights"]
    assert "--force" in refusal("sheet", "=1+1.toml", "--out", path)
    assert "no measurements" in refusal("fit", "=1+1.toml", path)
    scale = mold.design.units.scale
    diameter, depth, thicknesses = simulate.true_tooth(mold.cavity, heights)
    steel = simulate.true_tooth(mold.cavity, heights, dict.fromkeys(TRUE, 0))[2]
    if kind == "xlsx":
        book = openpyxl.load_workbook(path)
        assert (book["How to measure"]["A1"].value, book["How to measure"]["A1"].data_type) == ("=1+1", "s")
        assert len(book["How to measure"]._images) == 1
        rows = [list(row) for row in book.active.values]
    else:
        assert Path("sheet.png").exists()
        rows = list(csv.reader(path.read_text(encoding="ascii").splitlines()))
    assert [float(row[6]) * scale for row in rows[1:10]] == pytest.approx(steel, abs=2e-4)
    for i, row in enumerate(rows[1:]):
        row[2], row[3], row[5] = diameter / scale, depth / scale, thicknesses[i % 9] / scale
    if kind == "xlsx":
        book.active.delete_rows(1, len(rows))
        for row in rows:
            book.active.append(row)
        book.save(path)
    else:
        write_rows(path, rows)
    assert run_json("fit", "=1+1.toml", path)["shrinkage"] == pytest.approx(TRUE, abs=3e-6)


def test_an_uncomputed_formula_is_not_taken_for_a_blank():
    book = openpyxl.Workbook()
    for row in changed(3, 5, "=1+1"):
        book.active.append(row)
    book.save("t.xlsx")
    assert "row 3" in refusal("fit", TRIAL, "t.xlsx")


def test_the_rate_table_leads_to_a_direct_cavity():
    result = run("fit", TRIAL, write_rows("t.csv", ROWS), "--table", "--next", "next.toml")
    assert "µm tip diameter" in result.stdout
    mold = compensate(load_design("next.toml"))
    assert (mold.design.cavity.method, mold.cavity_outline.teeth) == ("direct", 32)
    assert len(mold.design.shrinkage.thickness_table) == 9
    assert (
        shape_distance(
            mold.cavity_outline, make({"root": "full"}, cavity={"method": "direct"}).cavity_outline
        )
        < 0.003
    )


def test_a_blunder_or_a_copy_never_reaches_the_next_cavity():
    path = write_rows("t.csv", changed(2, 2, "51.9569"))
    assert "row 2, tip_diameter" in refusal("fit", TRIAL, path, "--next", "next.toml")
    assert run("fit", TRIAL, path, "--next", "next.toml", "--drop-outliers").exit_code == 0
    assert "count double" in refusal("fit", TRIAL, path, shutil.copy(path, "copy.csv"))


def workbook(rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append([cell or None for cell in row])
    return book


def read(book=None, name="t.xlsx"):
    if book:
        book.save(name)
    return read_tables([read_source(Path(name))], None, 1)


def assert_reads_as(table, rows):
    """The readings of these rows, and their division into parts and teeth."""
    assert table.lengths["thickness"].tolist() == [float(row[5]) for row in rows]
    found, wanted = list(zip(table.parts, table.teeth, strict=True)), [tuple(row[:2]) for row in rows]
    assert [found.index(label) for label in found] == [wanted.index(label) for label in wanted]


@pytest.mark.parametrize("state", ["hidden", "veryHidden"])
def test_a_hidden_worksheet_is_left_out_and_named(state):
    book = workbook(ROWS)
    old = book.copy_worksheet(book.active)
    old.title, old.sheet_state, old["C2"] = "old trial", state, 51.2
    table = read(book)
    assert_reads_as(table, ROWS[1:])
    assert 'hidden worksheet "old trial" was left out' in str(table.findings[0])
    book.active.delete_rows(1, len(ROWS))
    book.save("t.xlsx")
    assert "old trial" in refusal("fit", TRIAL, "t.xlsx")


def test_hidden_rows_are_left_out_but_their_labels_hold():
    book = workbook(SAVED["merged labels"][0])
    first = next(number for number, row in enumerate(ROWS, 1) if str(row[0]) == "2")
    for number in (first, first + 1):
        book.active.row_dimensions[number].hidden = True
    book.active[f"F{first}"] = "broken"
    table = read(book)
    assert_reads_as(table, ROWS[1 : first - 1] + ROWS[first + 1 :])
    assert f"row {first}, {first + 1} (2 rows) is hidden" in str(table.findings[0])


def test_a_hidden_column_yields_only_to_a_visible_one():
    book = workbook([[*row, "9" if i else "thickness"] for i, row in enumerate(ROWS)])
    book.active.column_dimensions["A"].hidden = book.active.column_dimensions["G"].hidden = True
    table = read(book)
    assert_reads_as(table, ROWS[1:])
    assert "column part was read" in str(table.findings[0])
    assert "column thickness was left out" in str(table.findings[1])


def rewritten(book, *changes):
    book.save("first.xlsx")
    with zipfile.ZipFile("first.xlsx") as old, zipfile.ZipFile("t.xlsx", "w") as new:
        parts = {name: old.read(name) for name in old.namelist()}
        for pattern, text in changes:
            assert any(re.search(pattern, part) for part in parts.values())
            parts = {name: re.sub(pattern, text, part) for name, part in parts.items()}
        for name, part in parts.items():
            new.writestr(name, part)
    return read()


def test_a_formula_whose_result_is_empty_text_is_a_blank():
    table = rewritten(workbook(changed(3, 2, '=IF(H3="","",H3)')), (rb'<c r="C3"', b'<c r="C3" t="str"'))
    assert_reads_as(table, ROWS[1:])
    assert np.isnan(table.lengths["tip_diameter"][1])


def test_strict_open_xml():
    table = rewritten(
        workbook(ROWS),
        (
            rb"schemas.openxmlformats.org/(spreadsheetml|officeDocument|drawingml)/2006",
            rb"purl.oclc.org/ooxml/\1",
        ),
        (rb"<workbook ", b'<workbook conformance="strict" '),
    )
    assert_reads_as(table, ROWS[1:])


@pytest.mark.parametrize("delimiter", [",", "|", "\t"])
@pytest.mark.parametrize(
    ("encoding", "names", "average"),
    [
        ("cp949", "가나다라마", "평균"),
        ("cp932", "ポソ表鋼ｱ", "平均"),  # Second bytes that are | and \ in ASCII.
        ("cp950", "四會院功許", "平均"),
        ("cp1252", "äöüéà", "Mittel"),
        ("cp866", "абвЕж", "mean"),  # Bytes that are spaces in Latin-1.
    ],
)
def test_labels_that_differ_stay_different_in_any_code_page(encoding, names, average, delimiter):
    rows = [ROWS[0], [average, "1", *AVERAGES], *([names[int(row[0]) - 1], *row[1:]] for row in ROWS[1:])]
    Path("t.csv").write_text("\n".join(delimiter.join(map(str, row)) for row in rows), encoding)
    table = read(name="t.csv")
    assert_reads_as(table, ROWS[1:])
    assert list(map(str, table.findings)) == ["t.csv: row 2 is a summary, and was left out."]


def test_digits_in_an_unknown_code_page_are_not_guessed():
    path = write_rows("t.csv", changed(4, 5, "2.\uff16"), encoding="cp932")
    assert 'row 4: thickness "2.\\x82' in refusal("fit", TRIAL, path)
