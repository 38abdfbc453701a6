"""Prints the table on stress in docs/figures.md, from the comparisons that the tests hold to their limits.

Usage: python benchmarks/stress.py
"""

import sys
from pathlib import Path

from cavitygeo.service.drive import Drive
from cavitygeo.service.stress import StressModel

TESTS = Path(__file__).parent.parent / "tests"
sys.path[:0] = [str(TESTS), str(TESTS / "service")]
import test_stress as checks  # noqa: E402

nylon = StressModel(Drive(checks.pair()))
print(
    f"Periodic loads against the integrator: {max(checks.off_the_integrator(nylon, *run) for run in checks.RUNS):.2%}"
)
print(f"Root stress on halving every element: {max(map(checks.change_on_halving, checks.ROOTS)):.1%}")
for teeth, shift in checks.SHAPES:
    print(
        f"Root stress against ISO 6336-3, {teeth} teeth, shift {shift}: "
        f"{checks.over_iso_root_stress(teeth, shift) - 1:+.0%}"
    )
print(f"Stiffness of a steel pair against ISO 6336-1: {checks.over_iso_stiffness() - 1:+.0%}")
print(f"The paper's root stress against the finite elements: {checks.paper_over_elements(nylon) - 1:+.1%}")
print("The paper's mesh stiffness over the finite elements': {:.2f} to {:.2f}".format(*nylon.fit_over_model))
for rpm in (0.001, 3500):
    point = nylon.at(rpm, 20)
    past = point.rolls[point.root_stress[0].argmax()] - nylon.marks()["HPSTC"]
    print(
        f"Peak of root stress past single contact at {rpm:g} rpm: {past / nylon.pair.base_pitch:z.0%} of a base pitch"
    )
