"""Point lists as measuring machines and spreadsheets write them."""

from pathlib import Path

import numpy as np
import openpyxl
import pytest
from designs import sentences

from cavitygeo import InputError
from cavitygeo.reading.points.formats import read_points
from cavitygeo.reading.text.cells import read_source

TURN = np.linspace(-np.pi, np.pi, 120, endpoint=False) + 0.01
POINTS = (10 + np.cos(12 * TURN)) * np.exp(1j * TURN)


def read(head, row, points=POINTS, encoding="utf-8"):
    def line(i, p):
        x, y, a = p.real, p.imag, np.angle(p)
        values = {"x": x, "y": y, "X": 0.999 * x, "Y": 0.999 * y, "r": abs(p), "rad": a, "deg": np.degrees(a)}
        texts = {key: f"{value:.7f}" for key, value in (values | {"gon": a * 200 / np.pi}).items()}
        return row.format(i=i, cx=texts["x"].replace(".", ","), cy=texts["y"].replace(".", ","), **texts)

    Path("s.txt").write_text("\n".join([head, *(line(*each) for each in enumerate(points, 1))]), encoding)
    return read_points(read_source(Path("s.txt")))


@pytest.mark.parametrize(
    ("head", "row", "stated"),
    [
        ("#04: XY", "#03: {x} {y} 5", 1),
        ("Actual X    Actual Y    Nominal X    Nominal Y", "{x} {y} {X} {Y}", None),
        ("Nominal X Nominal Y Actual X Actual Y", "{X} {Y} {x} {y}", None),
        ("Point No X nom X meas Y nom Y meas", "{i} {X} {x} {Y} {y}", None),
        ("Name Nom X (in) Nom Y (in) Act X (in) Act Y (in) Dev", "P{i} {X} {Y} {x} {y} 0.01", 25.4),
        ("Pt # Nominal X Nominal Y X Y", "{i} {X} {Y} {x} {y}", None),
        ("Nominal X\tNominal Y\tActual X\tActual Y", "{X}\t{Y}\t{x}\t{y}", None),
        ("Nominal X Nominal Y Actual X Actual Y\n-------- --------", "{X} {Y} {x} {y}", None),
        ("Dev X,Dev Y,X,Y\nmm,mm,mm,mm", "0.1,0.2,{x},{y}", 1),
        ("Part A radius 5 angle 20", "{x} {y}", None),
        ("X,Y,R,A", "{x},{y},1,2", None),
        ("Scan 7", "{i}, X={x}, Y={y}, Z=0", None),
        ("", "P{i} y: {cy} mm; x: {cx} mm", 1),
        ("", "X = {x} Y = {y} Z = 0 I = 0 J = 0 K = 1", None),
        ("", "Nom X={X} Nom Y={Y} Act X={x} Act Y={y}", None),
        ("", "{i} R={r} A={deg}°", None),
        ("R,A", "{r},{deg}", None),
        ("Angle (deg);Radius (mm);Z", "{deg};{r};2", 1),
        ("No Polar Radius [in] Polar Angle [rad]", "{i} {r} {rad}", 25.4),
        ("Rad Ang", "{r} {deg}", None),
        ("r,θ\nmm,rad", "{r},{rad}", 1),
        ("Point,PR,PA", "P{i},{r},{deg}", None),
        ("rho\tphi [gon]", "{r}\t{gon}", None),
        ("R,A\n# section 1", "{r},{deg}", None),
        ("A,R,Z", "{deg},{r},0", None),
        ("Nominal R,Actual R,A", "9,{r},{deg}", None),
    ],
)
def test_the_measured_points_are_read(head, row, stated):
    scan = read(head, row)
    assert scan.points == pytest.approx(POINTS, abs=1e-6)
    assert (scan.stated, sentences(scan), scan.rows[0]) == (stated, (), head.count("\n") + 2)


@pytest.mark.parametrize(
    ("head", "encoding"), [("R,θ", "cp932"), ("반경,각도", "cp949"), ("R,Winkel [°]", "cp1252")]
)
def test_polar_headers_in_code_pages(head, encoding):
    assert read(head, "{r},{deg}", encoding=encoding).points == pytest.approx(POINTS, abs=1e-6)


@pytest.mark.parametrize(
    ("row", "count", "unit"), [("{r},{rad}", 120, "radians"), ("{r},{deg}", 40, "degrees")]
)
def test_an_angle_unit_that_is_inferred_is_named(row, count, unit):
    scan = read("Radius,Angle", row, POINTS[:count])
    assert scan.points == pytest.approx(POINTS[:count], abs=1e-6)
    assert f"read as {unit}" in sentences(scan)[0]


@pytest.mark.parametrize(
    ("head", "row", "words"),
    [
        ("Nominal X Nominal Y", "{X} {Y}", "which column is the measured x"),
        ("Probe hit list Actual X Actual Y Nominal X Nominal Y", "{x} {y} {X} {Y}", "cannot be matched"),
        ("", "X={X} Y={Y} X={x} Y={y}", "which column"),
        ("Size,Angle", "{r},{deg}", "none of radii"),
        ("R,A", "{x},{y}", "negative radius"),
    ],
)
def test_doubtful_columns_are_refused(head, row, words):
    with pytest.raises(InputError, match=words):
        read(head, row)


def test_a_named_row_that_lacks_a_coordinate_is_reported():
    read("", "X={x} Y={y}")
    Path("s.txt").write_text(Path("s.txt").read_text("utf-8") + "\nX=1.0 Y=2.x", "utf-8")
    scan = read_points(read_source(Path("s.txt")))
    assert (len(scan.points), "row 122" in sentences(scan)[0]) == (120, True)


def test_a_spreadsheet_error_is_no_comment():
    scan = read("R,A\n#DIV/0!,12.5", "{r},{deg}")
    assert scan.points == pytest.approx(POINTS, abs=1e-6)
    assert "row 2 is not a point" in sentences(scan)[0]


def test_what_a_workbook_hides_is_left_out_and_named():
    book = openpyxl.Workbook()
    shown, old = book.active, book.create_sheet("old")
    for point in POINTS:
        shown.append([point.real + 1, point.real, point.imag])
        old.append([point.imag, point.real])
    old.sheet_state = "veryHidden"
    shown.column_dimensions["A"].hidden = shown.row_dimensions[1].hidden = True
    book.save("s.xlsx")
    scan = read_points(read_source(Path("s.xlsx")))
    assert scan.points == pytest.approx(POINTS[1:])
    for words, warning in zip(
        ('worksheet "old"', "row 1 is hidden", "column 1 is hidden"), sentences(scan), strict=True
    ):
        assert words in warning
    shown.column_dimensions["B"].hidden = True
    book.save("s.xlsx")
    with pytest.raises(InputError, match="column 1, 2 is hidden"):
        read_points(read_source(Path("s.xlsx")))
