"""The SIMULATED trial of docs/trial.md. Running this file rewrites docs/simulated."""

from dataclasses import replace

import gauged
import numpy as np
import shapely
import simulate
from designs import PROFILES, ROOT
from plastic import Plastic

import cavitygeo

PLASTIC = Plastic(32, 1.5, barrel=0.004, lean=0.004)
ROUND_PLASTIC = replace(PLASTIC, waves=(), lean=0)
OVERSIZE = 0.005


class Steel:
    """A cavity that was cut oversize."""

    def __init__(self, mold):
        self.shape = mold.cavity_outline.polygon(2e-5).buffer(OVERSIZE)

    def points(self, _):
        return shapely.get_coordinates(self.shape)[:-1]


if __name__ == "__main__":
    folder, rng = ROOT / "docs" / "simulated", np.random.default_rng(0)
    folder.mkdir(exist_ok=True)
    trial = cavitygeo.compensate(cavitygeo.load_design(PROFILES / "steel-safe.toml"))
    title = "SIMULATED with 0.002 mm of noise. Nothing real was measured."
    sizes = gauged.sizes(gauged.molded(trial, ROUND_PLASTIC), 32)
    rows = gauged.table(sizes | {"face_width": trial.design.cavity_width * (1 - 0.018)})
    simulate.write_rows(folder / "gauges.csv", [[title], *rows], lineterminator="\n")
    for name in ("steel", "part-1", "part-2", "part-3"):
        points = simulate.along(Steel(trial), 4000, rng)[0]
        points = points if name == "steel" else PLASTIC(points)
        points = simulate.as_scanned(points, rng, center=complex(*rng.normal(0, 0.3, 2)), rotation=0.02)
        rows = [[title], ["x (mm)", "y (mm)"], *([f"{p.real:.4f}", f"{p.imag:.4f}"] for p in points)]
        simulate.write_rows(folder / f"{name}.csv", rows, lineterminator="\n")
