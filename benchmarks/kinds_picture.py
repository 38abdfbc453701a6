"""Draws docs/kinds.png from the profiles.

Usage: python benchmarks/kinds_picture.py
"""

from pathlib import Path

import cavitygeo
from cavitygeo.compound import part_bodies
from cavitygeo.mold import insert_body, part_body
from cavitygeo.report.build.solid_picture import PLASTIC, STEEL, solids_figure
from cavitygeo.report.common.figures import picture

ROOT = Path(__file__).parent.parent


def mold(name, settings=None):
    return cavitygeo.compensate(cavitygeo.load_design(ROOT / "profiles" / f"{name}.toml", settings))


def main():
    tapered = mold(
        "ring", {"gear.teeth": 36, "gear.outer_diameter": 46, "gear.face_width": 10, "cavity.taper": -1.6}
    )
    solids = {
        "Helical": ([part_body(mold("helical"))], PLASTIC),
        "Ring": ([part_body(mold("ring"))], PLASTIC),
        "Tapered core": ([insert_body(tapered)], STEEL),
        "Compound": (part_bodies(mold("compound")), PLASTIC),
    }
    (ROOT / "docs" / "kinds.png").write_bytes(picture(solids_figure(solids, (400, 310), 203.2), "png"))


if __name__ == "__main__":
    main()
