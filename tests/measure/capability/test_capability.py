"""`inspect` of many SIMULATED parts. Python's own statistics module checks the indices."""

import statistics
from pathlib import Path

import numpy as np
import pytest
import shapely
from designs import refusal, run, run_json

import cavitygeo
from cavitygeo.measure.capability.indices import Capability
from cavitygeo.measure.capability.parts import Size

DESIGN = """
[gear]
teeth = 24
module = 1
tip_diameter = [25.95, 26.05]
span = [7.66, 7.70]
span_teeth = 3
root = "full"
[shrinkage]
uniform = "2%"
"""


@pytest.fixture(autouse=True)
def design():
    Path("a.toml").write_text(DESIGN, encoding="utf-8")


def table(tips, cavities=None, name="t.csv"):
    rows = ["part,cavity,tip_diameter" if cavities else "part,tip_diameter"]
    for number, tip in enumerate(tips):
        rows.append(f"{number + 1},{cavities[number]},{tip:.5f}" if cavities else f"{number + 1},{tip:.5f}")
    Path(name).write_text("\n".join(rows), encoding="utf-8")
    return name


def inspected(files, **options):
    return cavitygeo.inspect(cavitygeo.load_design("a.toml"), files, **options)


@pytest.mark.parametrize(
    ("mean", "scatter", "fault", "words"),
    [
        (26, 0.004, None, "Within the limits: 30 of 30 parts. Not measured, so still to be checked: span."),
        (26.04, 0.004, "steel", "The steel is at fault"),
        (26, 0.025, "process", "The process is at fault"),
        (25.95, 0.02, "both", "below the middle"),
    ],
)
def test_the_mean_is_the_steels_and_the_scatter_the_processs(mean, scatter, fault, words):
    tips = np.random.default_rng(1).normal(mean, scatter, 30).round(5).tolist()
    result = inspected(table(tips))
    size = result.data["capability"]["tip_diameter"]
    middle, deviation = statistics.mean(tips), statistics.stdev(tips)
    ppk = min(26.05 - middle, middle - 25.95) / (3 * deviation)
    assert [size[key] for key in ("count", "mean", "deviation", "ppk")] == pytest.approx(
        [30, middle, deviation, ppk]
    )
    assert size["fault"] == fault
    assert size["outside"] == sum(abs(tip - 26) > 0.05005 for tip in tips)
    assert result.data["within_limits"] == (not size["outside"])
    assert words in " ".join(result.view.lines)


def test_two_parts_blame_neither_the_steel_nor_a_process_that_would_do():
    size = inspected(table([25.998, 26.011])).data["capability"]["tip_diameter"]
    assert (size["ppk"] < 1.67 < size["pp"], size["fault"]) == (True, "undetermined")


def test_the_interval_of_ppk_holds_the_truth():
    rng = np.random.default_rng(2)
    samples = rng.normal(0.4, 0.2, (400, 10)).tolist()
    found = [Capability.of([Size(value, (value, value), (-1, 1)) for value in sample]) for sample in samples]
    assert 0.92 < np.mean([abs(each.ppk - 1) < each.ppk_margin for each in found]) < 0.98


def test_cavities_are_kept_apart_and_their_labels_stay_text():
    labels = ["A", "B", "<b>C"] * 10
    tips = np.random.default_rng(3).normal(np.tile([26, 26, 26.04], 10), 0.004)
    data = run_json("inspect", "a.toml", table(tips, labels), "--out", "o")
    assert data["cavity_groups"] == [["A", "B"], ["<b>C"]]
    assert data["cavities"]["A"]["differs_from"] == ["<b>C"]
    faults = {label: each["capability"]["tip_diameter"]["fault"] for label, each in data["cavities"].items()}
    assert faults == {"A": None, "B": None, "<b>C": "steel"}
    page = Path("o/a-first-article.html").read_text(encoding="utf-8")
    assert "Cavity &lt;b&gt;C: Tip diameter. The steel is at fault" in page
    assert "unlabelled-groups" in [each.code for each in inspected(table(tips)).findings]


def test_a_span_over_other_teeth_gets_limits_a_base_pitch_apart():
    Path("t.csv").write_text(
        "part,tooth,span,span_teeth\n1,1,10.60,4\n1,2,10.64,4\n2,1,10.63,4\n", encoding="utf-8"
    )
    data = inspected("t.csv").data
    base_pitch = np.pi * np.cos(np.radians(20))
    assert data["capability"]["span"]["limits"] == pytest.approx([7.66 + base_pitch, 7.70 + base_pitch])
    assert [part["measured"]["span"] for part in data["parts"]] == pytest.approx([10.62, 10.63])
    assert [part["outside"] for part in data["parts"]] == [["span"], []]
    assert run("inspect", "a.toml", "t.csv").exit_code == 1


def test_each_scan_is_one_part():
    part = cavitygeo.compensate(cavitygeo.load_design("a.toml")).part_outline.polygon(1e-3).exterior
    points = shapely.get_coordinates(
        shapely.line_interpolate_point(part, np.arange(2500) / 2500, normalized=True)
    )
    for name, tip in {"1.txt": 25.99, "2.txt": 26.01}.items():
        np.savetxt(name, points * tip / 26)
    data = inspected(["1.txt", "2.txt"], cavities="A,B").data
    assert data["capability"]["tip_diameter"]["deviation"] == pytest.approx(0.02 / 2**0.5, abs=3e-4)
    assert data["cavities"]["B"]["capability"]["tip_diameter"]["mean"] == pytest.approx(26.01, abs=1.5e-3)
    assert data["capability"]["span"]["limits"] == pytest.approx([7.66, 7.70])


@pytest.mark.parametrize(
    ("tips", "arguments", "words"),
    [
        ([26, 26.01], ["t.csv"], "given twice"),
        ([26, 26.01], ["--cavity"], "one scan or DXF of the steel"),
        ([26, 26.01], ["--probe-radius", "0.2"], "does not apply to a table"),
        ([26, 26.01], ["--cavities", "A,B"], "a label for each file"),
        ([26, 26.01, 62], [], "In row 4, tip_diameter is 62 mm"),
        ([1.024, 1.023], [], "--units inch"),
    ],
)
def test_what_cannot_be_pooled_is_refused(tips, arguments, words):
    assert words in refusal("inspect", "a.toml", table(tips), *arguments)
