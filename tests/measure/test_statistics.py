"""Intervals against printed tables, and against how often they hold the truth."""

import numpy as np
import pytest

from cavitygeo.measure.statistics import Estimate, jackknife, mean_of_parts


@pytest.mark.parametrize(("freedom", "printed"), [(1, 12.706), (4, 2.776), (30, 2.042), (np.inf, 1.960)])
def test_the_margin_is_that_of_students_table(freedom, printed):
    assert Estimate(5.0, 0.1, freedom).margin == pytest.approx(0.1 * printed, abs=1e-4)


def test_independent_errors_add_in_squares():
    estimate = Estimate(1.0, 12.0).widened(3.0).widened(4.0).scaled(-2)
    assert (estimate.value, estimate.margin) == pytest.approx((-2.0, 1.96 * 26), rel=1e-4)


def test_more_parts_lessen_scatter_but_not_a_systematic_error():
    mean = mean_of_parts([Estimate(1.0, 0.2, 10, 0.05)] * 4)
    assert (mean.error, mean.freedom, mean.systematic) == pytest.approx((0.1, 40, 0.05))


@pytest.mark.parametrize("between", [0.0, 5.0])
def test_the_mean_of_parts_holds_the_truth_nineteen_times_in_twenty(between):
    shots = np.random.default_rng(1).normal(0, np.hypot(1, between), (400, 5))
    means = [mean_of_parts([Estimate(value, 1.0) for value in row]) for row in shots]
    assert 0.92 < np.mean([not mean.exceeds() for mean in means]) < 0.98


def test_the_jackknife_of_a_mean_is_its_standard_error():
    values = np.array([1.0, 2.0, 4.0, 9.0])
    replicates = np.array([np.delete(values, i).mean() for i in range(4)])
    assert jackknife(4.0, replicates, 4).error == pytest.approx(values.std(ddof=1) / 2)
    assert jackknife(4.0, replicates[:1], 1) is None
