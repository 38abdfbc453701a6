"""Circles among the points of a PC-DMIS XYZ file."""

from pathlib import Path

import numpy as np
import pytest
from designs import REFERENCE, make, run_json

from cavitygeo.reading.measured import read_measured


def write(rows, head="XYZIJK METRIC"):
    lines = [",".join(f"{value:.6f}" for value in row) for row in rows]
    Path("part.xyz").write_text("\n".join([head, *lines]), encoding="utf-8")
    return Path("part.xyz")


@pytest.mark.parametrize("axis", range(3))
def test_a_circle_is_turned_with_the_points_and_a_cross_hole_is_left_out(axis):
    def placed(*vector):
        return np.roll(vector, axis).tolist()

    points = [placed(10 * np.cos(angle), 10 * np.sin(angle), 2) for angle in np.arange(50) / 8]
    bore, hub = [*placed(0.1, 0.2, 7), *placed(0, 0, -1), 4], [*placed(0.3, 0, 0), 6]
    cross_hole = [*placed(0, 0, 5), *placed(1, 0, 0), 1]
    scan = read_measured(write([bore, *points, hub, cross_hole]), None)
    assert len(scan.points) == 50
    assert np.array(scan.circles) == pytest.approx(np.array([(0.1 + 0.2j, 2), (0.3, 3)]))
    assert "row 54 is no circle" in str(*scan.findings)


def test_a_bore_that_is_given_as_a_circle_is_the_datum_in_inches_too():
    teeth = make({"root": "full"}).part_outline.polyline(2e-4) + 0.04
    rows = [*([point.real, point.imag, 0] for point in teeth), [0, 0, 0, 8]]
    data = run_json("inspect", REFERENCE, write([np.divide(row, 25.4) for row in rows], "XYZIJK"))
    assert (data["datum"], data["measured"]["bore_diameter"]) == ("bore", pytest.approx(8, abs=1e-4))
    assert data["deviations"]["runout"] == pytest.approx(0.08, abs=0.002)
