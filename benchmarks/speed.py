"""cavitygeo beside py_gearworks, cutting cavity U from a round blank at 32 and 320 teeth, and alone at 2,000.

Usage: python benchmarks/speed.py [PYTHON]
PYTHON is an interpreter that has py-gearworks. Without it, one is set up in .venv-gearworks.
"""

import compileall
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
from timing import cavitygeo_command, cost_of_call, cost_of_process, in_turn, machine, verdict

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
    subprocess.run([python, "-m", "pip", "install", "--quiet", "py-gearworks==0.0.24"], check=True)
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


def compare(slow, quick, target, at_least=True):
    verdict("  ratio on the clock", slow.wall / quick.wall, target, at_least)
    verdict("  ratio of processor time", slow.processor / quick.processor, target, at_least)


def build_command(teeth, folder):
    return cavitygeo_command("build", DESIGN, "--set", f"gear.teeth={teeth}", "--out", folder)


def beside_gearworks(python, teeth, target, repeats, folder):
    mold, theirs, ours = mold_of(teeth), folder / "gearworks.step", folder / f"{DESIGN.stem}-insert.step"
    jobs = (
        [*build_command(teeth, folder), "--only", "dxf,step"],
        [python, HERE / "gearworks_insert.py", same_job(mold), theirs],
    )
    our_cost, their_cost = in_turn(cost_of_process, jobs, repeats)
    print(f"\n{teeth} teeth, whole process, --only dxf,step")
    for name, cost, path in (("cavitygeo", our_cost, ours), ("py_gearworks", their_cost, theirs)):
        error, size = flank_error(path, mold.cavity), path.stat().st_size / 1e6
        print(f"  {name}: {cost}, flank error {error:.4f} µm, insert STEP {size:.2f} MB")
    compare(their_cost, our_cost, target)


def growth(folder):
    def cost(teeth):
        return cost_of_call(lambda: cavitygeo.build(mold_of(teeth), folder, only=["dxf", "step"]))

    cost(32)
    few, many = in_turn(cost, (200, 2000))
    print(f"\nAfter imports, --only dxf,step\n  200 teeth: {few}\n  2,000 teeth: {many}")
    compare(many, few, 12, at_least=False)


def main():
    python = gearworks_python()
    compileall.compile_dir(
        Path(cavitygeo.__file__).parent, quiet=1
    )  # As install.py does, and pip for the other.
    print(machine())
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        beside_gearworks(python, 32, 2.2, 5, folder)
        beside_gearworks(python, 320, 3.5, 3, folder)
        growth(folder)
        full = build_command(32, folder)
        for title, command in (("--only dxf", [*full, "--only", "dxf"]), ("every file", full)):
            print(f"32 teeth, whole process, {title}: {in_turn(cost_of_process, [command])[0]}")


if __name__ == "__main__":
    main()
