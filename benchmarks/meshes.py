"""Time and memory of `inspect` on meshes of 200,000 and 2 million triangles, beside trimesh's own loading.

    python benchmarks/meshes.py [--largest]

Each job runs once, in a process of its own, and is timed after its imports. `--largest` adds 5 million triangles.
"""

import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psutil
from timing import cost_of_call, machine, verdict

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

DESIGN = {"gear": {"teeth": 24, "module": 1, "root_radius": 0, "face_width": 6, "bore_diameter": 5}}
# For each count of triangles: the points' distance along the contour in mm, and the layers across the face.
MESHES = {200_000: (0.1, 57), 2_000_000: (0.032, 206), 5_000_000: (0.02, 326)}


def job(name, path):
    """Runs in the child, and prints its processor time and what it found."""
    import scipy.sparse.csgraph
    import scipy.spatial  # noqa: F401
    import trimesh

    import cavitygeo.measure.inspect.inspection
    import cavitygeo.report.inspect.view
    from cavitygeo.reading.mesh.levels import read_mesh

    design, found = cavitygeo.design_from_dict(DESIGN), []
    calls = {
        "inspect": lambda: cavitygeo.inspect(design, path).data["measured"]["tip_diameter"],
        "levels": lambda: read_mesh(path, None).face_width,
        "trimesh": lambda: len(trimesh.load_mesh(path).faces),
        "trimesh, unmerged": lambda: len(trimesh.load_mesh(path, process=False).faces),
    }
    cost = cost_of_call(lambda: found.append(calls[name]()))
    print(json.dumps([cost.processor, found[0]]))


def measured(name, path):
    """Processor seconds, and the whole process's greatest memory in MB, which is sampled every 10 ms."""
    process, peak = psutil.Popen([sys.executable, __file__, name, str(path)], stdout=subprocess.PIPE), 0
    while process.poll() is None:
        peak = max(peak, process.memory_info().rss)
        time.sleep(0.01)
    seconds, found = json.loads(process.stdout.read())
    print(f"  {name}: {seconds:.2f} s of processor, {peak / 1e6:.0f} MB, found {found:.7g}", flush=True)
    return seconds, peak


def main():
    import meshed

    print(machine())
    costs = {}
    with tempfile.TemporaryDirectory() as folder:
        for count in list(MESHES)[: None if "--largest" in sys.argv else 2]:
            step, layers = MESHES[count]
            triangles = meshed.anywhere(meshed.wheel(step=step, layers=layers, noise=0.001), 1)
            path = meshed.saved(triangles, Path(folder, "part.stl"))
            print(f"{len(triangles):,} triangles; the tip diameter is 26 and the face width 6")
            del triangles
            others = ["levels", "trimesh", "trimesh, unmerged"] if count == 2_000_000 else []
            for name in ("inspect", *others):
                costs[name, count] = measured(name, path)
    small, large = costs["inspect", 200_000], costs["inspect", 2_000_000]
    verdict("Time for ten times the triangles", large[0] / small[0], 12, at_least=False)
    verdict("Memory for ten times the triangles", large[1] / small[1], 12, at_least=False)
    verdict("inspect over trimesh's loading", large[0] / costs["trimesh", 2_000_000][0], 5, at_least=False)


if __name__ == "__main__":
    if len(sys.argv) == 3:
        job(sys.argv[1], Path(sys.argv[2]))
    else:
        main()
