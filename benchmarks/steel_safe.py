"""How closely steel-safe cavities follow the true intersection, as Shapely finds it, on random gears and ranges."""

import sys
import tempfile
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).parent.parent / "tests"))
sys.path.insert(0, str(Path(__file__).parent.parent / "tests" / "compensation"))

from designs import random_gear
from test_steel_safe import judged

import cavitygeo

results = []
for seed in range(40):
    rng = np.random.default_rng(100 + seed)
    gear = random_gear(rng) | ({"teeth": int(rng.integers(10, 20))} if seed % 2 else {})
    method = str(rng.choice(["unified", "direct", "parameters", "module"]))
    try:
        mold, _, beyond, spare = judged(gear, rng.uniform(0.001, 0.01, 4), method, rng, inner=24)
    except cavitygeo.InputError as error:
        print(f"{seed}: refused. {error}")
        continue
    with tempfile.TemporaryDirectory() as folder:
        cavitygeo.build(mold, folder, only=["cavity.dxf"])
    results.append((beyond, spare))
beyond, spare = 1e3 * np.array(results).T
print(f"{len(results)} gears: at most {beyond.max():.3f} µm outside")
print(f"mean spare: median {np.median(spare):.2f} µm, worst {spare.max():.2f} µm")
