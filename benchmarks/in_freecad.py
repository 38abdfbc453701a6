"""Opens the STEP files of some profiles in FreeCAD, and prints what it makes of them.

Usage: python benchmarks/in_freecad.py
It needs FreeCAD's console program, `freecadcmd`, on the path. Ends with status 1 if a solid is not valid.
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import cavitygeo

PROFILES = Path(__file__).parent.parent / "profiles"
CORE = {"gear.helix_angle": 45, "gear.hand": "right", "cavity.taper": -0.05}
CORE |= {"insert.head_diameter": 150, "insert.head_height": 3, "gear.outer_diameter": 120}
DESIGNS = {
    "shop-insert": {"edm.electrode_gap": 0.05},
    "inch-gear": {},
    "helical": {},
    "tapered": {},
    "ring": CORE,
    "compound": {},
}

# Runs inside FreeCAD. Without a display its `Import` crashes on any assembly, so that is read without its names.
READER = """
import json, os
import FreeCAD, Import, Part
rows = {"version": ".".join(FreeCAD.Version()[:2])}
folder = os.environ["CAVITYGEO_STEP_FOLDER"]
for name in sorted(name for name in os.listdir(folder) if name.endswith(".step")):
    path, labels = os.path.join(folder, name), []
    if "assembly" not in name:
        document = FreeCAD.newDocument()
        Import.insert(path, document.Name)
        labels = [each.Label for each in document.Objects]
    solids = Part.read(path).Solids
    rows[name] = labels, [(solid.isValid(), solid.BoundBox.ZMin) for solid in solids]
with open(os.path.join(folder, "read.json"), "w") as file:
    json.dump(rows, file)
"""


def main():
    program = (
        shutil.which("freecadcmd") or shutil.which("FreeCADCmd") or sys.exit("freecadcmd is not on the path.")
    )
    with tempfile.TemporaryDirectory() as folder:
        for name, changes in DESIGNS.items():
            design = cavitygeo.load_design(PROFILES / f"{name}.toml", changes)
            cavitygeo.build(cavitygeo.compensate(design), folder, only=["step"])
        Path(folder, "read.py").write_text(READER, encoding="ascii")
        environment = {key: value for key, value in os.environ.items() if key != "PYTHONPATH"}
        environment["CAVITYGEO_STEP_FOLDER"] = folder
        subprocess.run([program, Path(folder, "read.py")], env=environment, capture_output=True, check=True)
        rows = json.loads(Path(folder, "read.json").read_text(encoding="ascii"))
    print(f"FreeCAD {rows.pop('version')}")
    for name, (labels, solids) in rows.items():
        states = ", ".join(f"{'valid' if valid else 'NOT VALID'} from z = {z:z.2f}" for valid, z in solids)
        print(f"{name}: {states}; named {', '.join(labels) or '(not read)'}")
    sys.exit(0 if all(solids and all(valid for valid, _ in solids) for _, solids in rows.values()) else 1)


if __name__ == "__main__":
    main()
