"""The rates' intervals, where a scan shows only some teeth of a SIMULATED part that is out of round."""

import molding
import numpy as np
import pytest

import cavitygeo


def test_the_finite_elements_scale_a_gear_that_shrinks_evenly():
    cavity = molding.Trial.random(0).cavity
    part = cavity.part([0.02, 0, 0, 0])
    assert part - part.mean() == pytest.approx(0.98 * (cavity.edge - cavity.edge.mean()), abs=1e-9)


def test_four_teeth_at_right_angles_cannot_rule_out_four_lobes():
    trial = molding.Trial.random(0)
    steel = trial.cavity.edge
    part = steel * 0.99 * (1 + 4e-4 * np.cos(4 * np.angle(steel)))
    found = {}
    for name, arcs in {
        "four": [(a - 0.14, a + 0.14) for a in np.arange(4) * np.pi / 2],
        "all": [(0, 7)],
    }.items():
        np.savetxt(
            "a.txt", molding.pairs(molding.scan(part, np.random.default_rng(1), 6000, arcs=arcs, noise=5e-4))
        )
        data = cavitygeo.fit(trial.mold, "a.txt").data
        found[name] = abs(data["shrinkage"]["diameter"] - 0.01), data["margins"]["diameter"]
    assert 3e-4 < found["four"][0] < found["four"][1] < 1e-3
    assert max(found["all"]) < 5e-5
