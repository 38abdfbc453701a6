"""cavitygeo beside py_gearworks, cutting a 20° helical cavity from a round blank at 32 and 120 teeth.

Usage: python benchmarks/helical.py [PYTHON [ROUNDS]]
PYTHON is as for speed.py. Each program writes the insert's STEP, and cavitygeo also checks it.
"""

import json
import math
import sys
import tempfile
from pathlib import Path

import cadquery as cq
import numpy as np
from OCP.BRep import BRep_Tool
from speed import HERE, compare, gearworks_python
from timing import Cost, cavitygeo_command, cost_of_call, cost_of_process, in_turn, machine

import cavitygeo

DESIGN = HERE.parent / "profiles" / "helical.toml"


def same_job(mold):
    gear = mold.cavity
    radius = gear.pitch_diameter / 2
    helix = math.atan(radius * mold.sweep.twist)
    module = 2 * radius / gear.teeth * math.cos(helix)
    transverse = math.acos(gear.base_diameter / gear.pitch_diameter)
    arguments = {
        "number_of_teeth": gear.teeth,
        "module": module,
        "helix_angle": helix,
        "pressure_angle": math.atan(math.tan(transverse) * math.cos(helix)),
        "addendum_coefficient": (gear.tip_diameter / 2 - radius) / module,
        "dedendum_coefficient": (radius - gear.root_diameter / 2) / module,
        "height": mold.insert_thickness,
    }
    return json.dumps({"gear": arguments, "blank": mold.insert.sizes["outer_diameter"]})


def flank_error(path, mold):
    """Half the spread in µm of the file's first flanks about an involute helicoid, each at its own start angle."""
    base, errors, grid = mold.cavity.base_diameter / 2, [], np.linspace(0, 1, 31)
    for face in cq.importers.importStep(str(path)).faces("%BSPLINE").vals()[:24]:
        surface, (u0, u1, v0, v1) = BRep_Tool.Surface_s(face.wrapped), face.uvBounds()
        x, y, z = np.array(
            [surface.Value(u0 + (u1 - u0) * u, v0 + (v1 - v0) * v).Coord() for u in grid for v in grid]
        ).T
        points = (x + 1j * y) * np.exp(-1j * mold.sweep.twist * z)
        if np.ptp(radius := np.abs(points)) > mold.cavity.module:
            roll = np.sqrt(np.maximum((radius / base) ** 2 - 1, 0))
            angle, unwound = np.angle(points / points[0]), roll - np.arctan(roll)
            errors.append(min(np.ptp(angle + unwound), np.ptp(angle - unwound)) * base / 2)
    return max(errors) * 1e3


def beside_gearworks(python, teeth, rounds, folder):
    settings = {"gear.teeth": teeth, "gear.root": "none"}

    def build():
        mold = cavitygeo.compensate(cavitygeo.load_design(DESIGN, settings))
        return mold, cavitygeo.build(mold, folder, only=["insert.step"]).files[0]

    (mold, ours), theirs = build(), folder / "gearworks.step"
    options = [word for key, value in settings.items() for word in ("--set", f"{key}={value}")]
    our_command = cavitygeo_command("build", DESIGN, *options, "--out", folder, "--only", "insert.step")
    jobs = (
        lambda: cost_of_process(our_command),
        lambda: cost_of_process([python, HERE / "gearworks_insert.py", same_job(mold), theirs]),
        lambda: cost_of_call(build),
        lambda: Cost(*json.loads(theirs.with_suffix(".json").read_text(encoding="ascii"))),
    )
    costs = in_turn(lambda job: job(), jobs, rounds)
    for title, (our_cost, their_cost), target in (
        ("whole process", costs[:2], 1.5),
        ("after imports", costs[2:], 2),
    ):
        print(f"\n{teeth} teeth, {title}\n  cavitygeo: {our_cost}\n  py_gearworks: {their_cost}")
        compare(their_cost, our_cost, target)
    for name, path in (("cavitygeo", ours), ("py_gearworks", theirs)):
        print(
            f"{name}: flank error {flank_error(path, mold):.4f} µm, {path.stat().st_size / 1e6:.2f} MB",
            flush=True,
        )


def main():
    python, rounds = gearworks_python(), int(sys.argv[2]) if sys.argv[2:] else 3
    print(machine())
    with tempfile.TemporaryDirectory() as folder:
        for teeth in (32, 120):
            beside_gearworks(python, teeth, rounds, Path(folder))


if __name__ == "__main__":
    main()
