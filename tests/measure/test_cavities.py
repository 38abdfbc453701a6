"""Cavities' labels, which cavities differ, and groups among unlabelled parts."""

from pathlib import Path

import numpy as np
import pytest
from scipy import stats

from cavitygeo import InputError
from cavitygeo.measure.cavities import agreeing_groups, cavity_labels, compare_cavities, unlabelled_groups
from cavitygeo.reading.tables.table import read_tables
from cavitygeo.reading.text.cells import read_source


def table(text, labels=()):
    Path("parts.csv").write_text(text, encoding="utf-8")
    return read_tables([read_source(Path("parts.csv"))], None, 1, labels)


def test_a_table_names_cavities_in_a_column_that_may_be_merged():
    rows = "A,1,25.1\n,2,25.2\n,Mean,25.15\nB,1,\n,2,25.4\n,3,25.5\n"
    read = table("Cavity No.,part,tip_diameter\n" + rows)
    assert read.cavity_parts == [("A", "1"), ("A", "2"), ("B", "2"), ("B", "3")]
    assert read.of_cavities(["B"]).lengths["tip_diameter"].tolist() == [25.4, 25.5]
    assert table("part,tip_diameter\n1,25.1\n").cavities == []
    assert table("part,Cavity (mm),tip_diameter\n1,25.6,25.1\n").cavities == []
    assert table("part,tip_diameter\n1,25.1\n", ["left"]).cavities == ["left"]


def test_a_forgotten_or_doubled_label_is_refused():
    with pytest.raises(InputError, match="row 4 names no cavity"):
        table("part,cavity,tip_diameter\n1,A,25.1\n1,B,25.2\n2,,25.1\n2,B,25.2\n")
    with pytest.raises(InputError, match="200 different labels"):
        table("cavity,tip_diameter\n" + "".join(f"{number},25.1\n" for number in range(200)))
    with pytest.raises(InputError, match="in a column"):
        table("part,cavity,tip_diameter\n1,A,25.1\n", ["B"])


def test_each_file_needs_a_label():
    assert cavity_labels("A, A ,left 2", 3) == ("A", "A", "left 2")
    assert cavity_labels([1, "a,b"], 2) == ("1", "a,b")
    for wrong in ("A,B", "A,,B", "", 3):
        with pytest.raises(InputError, match="cavities"):
            cavity_labels(wrong, 3)


def test_the_detectable_difference_is_tukeys():
    parts = np.random.default_rng(1).normal([[0], [0.004], [0.03]], 0.005, (3, 6))
    found = compare_cavities(parts.ravel(), np.repeat(list("ABC"), 6))
    interval = stats.tukey_hsd(*parts).confidence_interval()
    assert found.detectable == pytest.approx((interval.high - interval.low)[0, 1] / 2)
    assert agreeing_groups("ABC", [found]) == [("A", "B"), ("C",)]


def test_what_a_shot_shares_hides_no_difference():
    random = np.random.default_rng(2)
    values = (random.normal(26, 0.017, (8, 1)) + random.normal([-0.01, 0, 0, 0.01], 0.001, (8, 4))).ravel()
    cavities, shots = list("1234") * 8, np.repeat(list("abcdefgh"), 4)
    assert not compare_cavities(values, cavities).differing
    found = compare_cavities(values, cavities, shots)
    assert agreeing_groups(cavities, [found]) == [("2", "3"), ("1",), ("4",)]
    assert [each.value for each in found.offsets.values()] == pytest.approx([-0.01, 0, 0, 0.01], abs=0.001)


def test_one_part_of_each_cavity_decides_nothing():
    found = compare_cavities(np.array([26.0, 26.1]), "AB")
    assert found.detectable is None and not found.differing


def test_groups_are_found_in_any_order_and_seldom_in_plain_scatter():
    random = np.random.default_rng(3)
    in_turn = random.normal(26, 0.003, (8, 1)) + random.normal([-0.01, 0, 0, 0.01], 0.001, (8, 4))
    shuffled = random.permutation(random.normal([26, 26.03], 0.003, (8, 2)).ravel())
    for values in (in_turn.ravel(), in_turn.T.ravel(), shuffled):
        assert [each.code for each in unlabelled_groups(values, "tip diameter")] == ["unlabelled-groups"]
    plain = [random.normal(26, 0.008, count).round(digits) for count in range(1, 41) for digits in (2, 3)]
    assert sum(bool(unlabelled_groups(values, "span")) for values in plain) <= 2
