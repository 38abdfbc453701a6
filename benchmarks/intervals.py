"""How often the 95% intervals hold the truth, over seeded SIMULATED trials with a real shop's defects.

The plastic is the finite-element one of tests/molding.py. Each trial has three shots that differ, a ball, a tilt, and
scans of all teeth, of half the gear, of four places or of three teeth. Every other gear is helical.

Usage: python benchmarks/intervals.py [TRIALS]
"""

import sys
import tempfile
from collections import defaultdict
from pathlib import Path

import numpy as np

import cavitygeo

sys.path.insert(0, str(Path(__file__).parent.parent / "tests"))
import molding

FOLDER = Path(tempfile.mkdtemp())

held, widths = defaultdict(list), defaultdict(list)
trials = int(sys.argv[1]) if sys.argv[1:] else 48
for seed in range(trials):
    trial = molding.Trial.random(seed)
    files = [FOLDER / f"{number}.txt" for number in range(3)]
    parts = [trial.write_shot(file) for file in files]
    fit = cavitygeo.fit(trial.mold, files, stylus=trial.ball).data
    for key, truth in trial.true_rates().items():
        if key not in fit["assumed"]:
            held[f"{key} rate"].append(abs(fit["shrinkage"][key] - truth) <= fit["margins"][key])
    inspected = cavitygeo.inspect(trial.mold.design, files[0], stylus=trial.ball).data
    for key, truth in trial.true_sizes(parts[0]).items():
        if inspected["measured"][key] is not None:
            held[key].append(abs(inspected["measured"][key] - truth) <= inspected["margins"][key])
            widths[key].append(inspected["margins"][key])
for key, hits in held.items():
    width = f", median ±{1e3 * np.median(widths[key]):.1f} µm" if widths[key] else ""
    print(f"{key}: given in {len(hits)} of {trials} trials, and held the truth in {np.mean(hits):.0%}{width}")
