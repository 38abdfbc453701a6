"""Draws docs/drawing.png: the overlay of a customer's drawing that shows more than the part."""

import shutil
import tempfile
from pathlib import Path

import ezdxf

import cavitygeo

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        gear = {"teeth": 30, "module": 1, "root": "full", "bore_diameter": 8}
        mold = cavitygeo.compensate(
            cavitygeo.design_from_dict({"gear": gear, "shrinkage": {"uniform": 0.02}})
        )
        drawing = ezdxf.readfile(cavitygeo.build(mold, folder, only=["part.dxf"]).files[0])
        space, dashed = drawing.modelspace(), {"layer": "CENTER"}
        space.add_lwpolyline([(-1, 3), (-1, 5), (1, 5), (1, 3)])
        for x, y in ((9, 0), (-4.5, 7.794), (-4.5, -7.794)):
            space.add_circle((x, y), 1.5)
        for radius in (9, 15):
            space.add_circle((0, 0), radius, dashed)
        space.add_line((-18, 0), (18, 0), dashed)
        space.add_line((0, -18), (0, 18), dashed)
        drawing.saveas(Path(folder, "customer.dxf"))
        keys = {"gear": {"outline": str(Path(folder, "customer.dxf"))}, "shrinkage": {"uniform": 0.02}}
        mold = cavitygeo.compensate(cavitygeo.design_from_dict(keys, name="customer"))
        picture = cavitygeo.build(mold, folder, only=["overlay.png"]).files[0]
        shutil.copy(picture, Path(__file__).parent.parent / "docs" / "drawing.png")
