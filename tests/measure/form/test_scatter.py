"""The weighted correction and what remains after it, on SIMULATED shots that differ."""

from dataclasses import replace

import numpy as np
import pytest
from coefficients import FORM, SCATTER, mean_errors
from plastic import Plastic, part_error, scans

from cavitygeo import compensate, design_from_dict, fit, load_design
from cavitygeo.measure.form.remains import Remains

GEAR = {"teeth": 20, "module": 1, "root": "full", "tip_diameter": [21.95, 22.0]}


@pytest.mark.parametrize("shots", [3, 5])
def test_weights_match_the_plain_mean_and_leave_mere_scatter_alone(shots):
    weighted, plain, _ = mean_errors(FORM, SCATTER, shots, 40)
    assert weighted < 1.1 * plain
    weighted, plain, _ = mean_errors(0 * FORM, SCATTER, shots, 40)
    assert weighted < 0.0005 < 0.004 < plain


class Welded(Plastic):
    """A weld line sinks one tooth by 8 µm, which is no wave."""

    def __call__(self, steel):
        points = super().__call__(steel)
        return points - 0.008 * np.sign(points) * np.exp(-((np.angle(points) / 0.04) ** 2))


def test_what_remains_includes_what_the_model_cannot_hold():
    mold = compensate(design_from_dict({"gear": GEAR, "shrinkage": {"uniform": 0.02}}))
    plastic = Welded(20, 1)
    result = fit(mold, scans(mold.cavity_outline, plastic, 1), form=True, next="next.toml")
    form, truth = result.data["form"], part_error(compensate(load_design("next.toml")), plastic)
    assert form["remaining"] == pytest.approx(truth, rel=0.3)
    assert form["beyond_model"] > 2 * form["uncertainty"]
    assert (form["tolerance"], form["more_parts"], form["recut_gains"]) == (pytest.approx(0.05), 0, True)


def test_more_parts_and_the_gain_of_a_recut():
    sizes = {"uncorrected": 0, "undetermined": 0, "beyond_model": 0.003, "size_error": 0}
    remains = Remains(parts=3, found=0.03, uncertainty=0.009, tolerance=0.025, **sizes)

    def said(**changes):
        return " ".join(map(str, replace(remains, **changes).findings()))

    # Of 5 µm, the model's 3 leave 4 for the uncertainty, and 9 µm falls to that with 3 * 81 / 16 parts.
    assert "13 more parts would bring that under 5.0 µm" in said()
    assert "No number" in said(beyond_model=0.006)
    assert "9 more would halve" in said(tolerance=None)
    assert said(tolerance=0.1) == ""
    assert "gain nothing" in said(found=0.008) and "Nor do the rates" in said(found=0.008)
    assert "20.0 µm off" in said(found=0.008, size_error=0.02)
