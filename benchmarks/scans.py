"""`fit` and `inspect` on SIMULATED scans of 20,000 and 200,000 points.

Usage: python benchmarks/scans.py
"""

import sys
import tempfile
from pathlib import Path

from timing import cavitygeo_command, machine, median_time, verdict, whole_process

import cavitygeo
from cavitygeo.measure.fit import fit_files
from cavitygeo.measure.inspect.inspection import inspect_scan
from cavitygeo.measure.options import MeasuringOptions
from cavitygeo.reading.measured import read_measured

ROOT = Path(__file__).parent.parent
DESIGN = ROOT / "profiles" / "full-fillet.toml"


def main():
    sys.path.insert(0, str(ROOT / "tests"))
    import simulate

    print(machine())
    mold, folder = cavitygeo.compensate(cavitygeo.load_design(DESIGN)), Path(tempfile.mkdtemp())
    paths = [simulate.write_points(folder / f"{n}.txt", simulate.scan(mold, 1, n)) for n in (20_000, 200_000)]
    for name, call in {
        "fit": lambda path: fit_files(mold, [path], MeasuringOptions()),
        "inspect": lambda path: inspect_scan(
            mold.design, read_measured(path, None), MeasuringOptions(), False, "auto"
        ),
    }.items():
        times = []
        for path in paths:
            times.append(median_time(lambda call=call, path=path: call(path), 3))
            whole, memory = whole_process(cavitygeo_command(name, DESIGN, path, "--out", folder))
            print(
                f"{name}, {path.stem} points: {times[-1]:.2f} s after imports; process {whole:.2f} s, {memory:.0f} MB"
            )
        verdict("  time for ten times the points", times[1] / times[0], 12, at_least=False)
        verdict("  memory in GB", memory / 1000, 1, at_least=False)


if __name__ == "__main__":
    main()
