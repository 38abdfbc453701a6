"""How often `new --from` recovers seeded random standard gears: python benchmarks/identify.py [COUNT]"""

import sys
import tempfile
import time
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).parent.parent / "tests"))

import unknown

import cavitygeo


def main(count):
    results = {"DXF": [], "Simulated scan": []}
    for seed in range(count):
        with tempfile.TemporaryDirectory() as name:
            folder, mold = Path(name), unknown.standard_gear(seed)
            files = unknown.drawn(mold, folder), unknown.scanned(mold, seed, folder / "scan.txt")
            for kind, file, within in zip(results, files, (0.0005, 0.003), strict=True):
                started = time.perf_counter()
                try:
                    cavitygeo.new(folder / "found.toml", from_=file, units="mm", force=True)
                    wrong, off = unknown.misses(mold, folder / "found.toml", within)
                except cavitygeo.InputError as error:
                    wrong, off = [str(error)], np.nan
                results[kind].append((not wrong, off * 1e3, time.perf_counter() - started))
                if wrong:
                    print(
                        f"{kind}, seed {seed}: {', '.join(wrong)}; outline off by {off * 1e3:.2f} um",
                        flush=True,
                    )
    for kind, rows in results.items():
        right, off, seconds = np.array(rows).T
        print(
            f"{kind}: {right.sum():.0f} of {count} recovered; outline off by {np.nanmedian(off):.2f} um (median) "
            f"and {np.nanmax(off):.2f} um (worst); {np.median(seconds):.1f} s each"
        )


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 40)
