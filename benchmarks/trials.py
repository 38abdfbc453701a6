"""Many SIMULATED trials: how near the second cavity comes, and how often the intervals hold the truth.

Usage: python benchmarks/trials.py
"""

import sys
import tempfile
from pathlib import Path

import numpy as np

from cavitygeo.measure.fit import fit_files
from cavitygeo.measure.options import MeasuringOptions

sys.path.insert(0, str(Path(__file__).parent.parent / "tests"))
import simulate
from designs import make, shape_distance

FILE = Path(tempfile.mkdtemp()) / "trial.csv"
GEAR, GUESS = {"root": "full"}, {"uniform": 0.0214}


def report(name, mold, write, count):
    fits = [fit_files(mold, [write(seed)], MeasuringOptions()) for seed in range(count)]
    wanted = make(GEAR, shrinkage=simulate.TRUE).cavity_outline
    seconds = (
        make(GEAR, shrinkage=dict(zip(simulate.TRUE, fit.rates.tolist(), strict=True))) for fit in fits
    )
    errors = 1e3 * np.array([shape_distance(second.cavity_outline, wanted) for second in seconds])
    covered = np.mean(
        [np.abs(fit.rates - list(simulate.TRUE.values())) < fit.margins for fit in fits], axis=0
    )
    print(
        f"{name}, {count} trials: second cavity off by {np.median(errors):.2f} µm (median), {errors.max():.2f} µm "
        f"(worst); intervals cover {', '.join(f'{share:.0%}' for share in covered)}"
    )


def tooth_shrunk_on_circles(mold):
    """The readings of a tooth that shrinks as a scan's model has it, not at equal relative height."""
    side = np.concatenate([segment.sample(2000) for segment in mold.cavity_outline.find("flank", "radial")])
    side, tip = simulate.shrunk(mold, side)[::-1], mold.cavity.tip_diameter * (1 - simulate.TRUE["diameter"])
    return tip, tip / 2 - side[0].real, 2 * np.interp(simulate.HEIGHTS, side.real - side[0].real, side.imag)


disc, whole = make(GEAR, shrinkage=GUESS, cavity={"test_teeth": 4}), make(GEAR, shrinkage=GUESS)
for name, tooth in {
    "Table": simulate.true_tooth(disc.cavity, simulate.HEIGHTS),
    "Table of a tooth shrunk on circles": tooth_shrunk_on_circles(disc),
}.items():
    report(
        name,
        disc,
        lambda seed, t=tooth: simulate.write_rows(FILE, simulate.table(disc.cavity, seed, tooth=t)),
        500,
    )
report("Scan", whole, lambda seed: simulate.write_points(FILE, simulate.scan(whole, seed, bore=10)), 200)
