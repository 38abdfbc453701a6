"""cavitygeo beside py_gearworks, cutting cavity U from a round blank at 32 and 320 teeth.

Usage: python benchmarks/speed.py [PYTHON]
PYTHON is an interpreter that has py-gearworks. Without it, one is set up in .venv-gearworks.
"""

import json
import math
import os
import subprocess
import sys
import tempfile
import venv
from pathlib import Path

import cadquery as cq
import numpy as np
from timing import cavitygeo_command, machine, median_time, verdict, whole_process

import cavitygeo

HERE = Path(__file__).parent
DESIGN = HERE.parent / "profiles" / "kim-cavity-u.toml"


def gearworks_python():
    if sys.argv[1:]:
        return sys.argv[1]
    folder = HERE.parent / ".venv-gearworks"
    python = folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    if not python.exists():
        venv.create(folder, with_pip=True)
    subprocess.run([python, "-m", "pip", "install", "--quiet", "py-gearworks"], check=True)
    return python


def mold_of(teeth):
    return cavitygeo.compensate(cavitygeo.load_design(DESIGN, {"gear.teeth": teeth}))


def same_job(mold):
    gear = mold.cavity
    middle = gear.pitch_diameter / gear.module / 2 + gear.profile_shift
    arguments = {
        "number_of_teeth": gear.teeth,
        "module": gear.module,
        "pressure_angle": math.radians(gear.pressure_angle),
        "profile_shift": gear.profile_shift,
        "addendum_coefficient": gear.tip_diameter / 2 / gear.module - middle,
        "dedendum_coefficient": middle - gear.root_diameter / 2 / gear.module,
        "height": mold.insert_thickness,
    }
    return json.dumps({"gear": arguments, "blank": mold.insert.sizes["outer_diameter"]})


def flank_error(path, gear):
    """Half the spread, in µm, of the file's flanks about an involute of the gear's base circle.

    Each flank finds its own start angle, so neither program's way of thinning a tooth counts against it.
    """
    base, worst = gear.base_diameter / 2, 0.0
    edges = cq.importers.importStep(str(path)).faces("<Z").edges().vals()
    for edge in edges[:60]:
        points = np.array([complex(p.x, p.y) for p in edge.positions(np.linspace(0, 1, 101))])
        radius = np.abs(points)
        if np.ptp(radius) > gear.module:
            roll = np.sqrt(np.maximum((radius / base) ** 2 - 1, 0))
            angle, unwound = np.angle(points / points[0]), roll - np.arctan(roll)
            worst = max(worst, min(np.ptp(angle + unwound), np.ptp(angle - unwound)) * base / 2)
    return worst * 1e3


def main():
    other, folder = [gearworks_python(), HERE / "gearworks_insert.py"], Path(tempfile.mkdtemp())
    print(machine())
    inside = {}
    for teeth in (32, 320):
        mold, theirs, ours = mold_of(teeth), folder / "gearworks.step", folder / f"{DESIGN.stem}-insert.step"
        job = [*other, same_job(mold), theirs]
        inside[teeth] = median_time(
            lambda z=teeth: cavitygeo.build(mold_of(z), folder, only=["insert.step"]), 5
        )
        their_time = float(subprocess.check_output([*job, "3"]).split()[-1])
        print(f"\n{teeth} teeth, design to insert STEP: {inside[teeth]:.3f} s against {their_time:.3f} s")
        verdict("  times faster", their_time / inside[teeth], 4)
        for name, path in (("cavitygeo", ours), ("py_gearworks", theirs)):
            size = path.stat().st_size / 1e6
            print(f"  {name}: flank error {flank_error(path, mold.cavity):.4f} µm, STEP {size:.2f} MB")

        only, target = ("dxf", 3) if teeth == 32 else ("dxf,step", 2)
        command = cavitygeo_command(
            "build", DESIGN, "--set", f"gear.teeth={teeth}", "--out", folder, "--only", only
        )
        (time, memory), (their_time, their_memory) = whole_process(command), whole_process([*job, "0"])
        print(
            f"  whole process, --only {only}: {time:.2f} s, {memory:.0f} MB "
            f"against {their_time:.2f} s, {their_memory:.0f} MB"
        )
        verdict("  times faster", their_time / time, target)
        verdict("  their memory over ours", their_memory / memory, 1)
        print(f"  cavity DXF: {(folder / f'{DESIGN.stem}-cavity.dxf').stat().st_size / 1e6:.2f} MB")
    verdict("\nTime for ten times the teeth", inside[320] / inside[32], 15, at_least=False)
    command = cavitygeo_command("build", DESIGN, "--out", folder)
    (full, _), (plain, _) = whole_process(command), whole_process([*command, "--only", "dxf,step"])
    verdict(f"Full build, {full:.2f} s, over --only dxf,step, {plain:.2f} s", full / plain, 2, at_least=False)


if __name__ == "__main__":
    main()
