"""What the design page draws, as plain data in mm."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from cavitygeo.compensation.cavity import part_outline
from cavitygeo.export.body import Body
from cavitygeo.geometry.numerics import Array
from cavitygeo.geometry.outline import Outline
from cavitygeo.geometry.segments import both_sides
from cavitygeo.mold import Mold, predict
from cavitygeo.report.build.solid_mesh import mesh_of
from cavitygeo.report.common.data import Data
from cavitygeo.units import Units


def flat(values: Array, digits: int = 5) -> Any:
    """Complex numbers as x, y, x, y."""
    return np.ascontiguousarray(values).view(float).round(digits).tolist()


def _line(outline: Outline) -> Data:
    count = int(np.clip(min(20_000 // len(outline.unit), 6000 // outline.repeats), 3, 30))
    return {"points": flat(outline.trace(count)), "repeats": outline.repeats}


def overlay_data(mold: Mold) -> Data:
    """`probe` follows one period of the nominal part, with the predicted deviation and the steel's distance."""
    whole = both_sides if mold.basis.symmetry == "mirrored" else np.asarray
    predicted, part = predict(mold).half, mold.part_outline
    predicted = predicted[:: 1 + len(predicted) // 300]
    deviation, feet, _ = part.project(predicted)
    both = (lambda values: np.append(values[::-1], values)) if whole is both_sides else np.asarray
    outlines = {"part": part, "cavity": mold.cavity_outline, "wire": mold.wire_path}
    return {
        "layers": {name: _line(outline) for name, outline in outlines.items() if outline}
        | {"predicted": {"points": flat(whole(predicted)), "repeats": mold.basis.repeats}},
        "probe": {
            "points": flat(whole(feet)),
            "offsets": flat(whole(predicted - feet), 7),
            "deviation": flat(both(deviation), 7),
            "allowance": flat(both(-mold.basis.distance(feet)), 6),
            "repeats": mold.basis.repeats,
        },
        "edges": [flat(line) for line in mold.bore_and_rim],
        "left_out": [flat(line, 4) for line in mold.left_out],
        "whole": mold.outer_radius,
        "inner": min(part.inner_radius, mold.cavity_outline.inner_radius),
        "outer": max(part.outer_radius, mold.cavity_outline.outer_radius),
        "depth": abs(mold.part.tip_diameter - mold.part.root_diameter) / 2,
        "internal": part.internal,
        "pair": _pair(mold),
    }


def solid_data(bodies: Sequence[Body]) -> Data:
    """`radius` holds the solid, about the point on its axis at the height `middle`."""
    mesh = mesh_of(*bodies)
    middle = float(mesh.vertices[:, 2].max()) / 2
    return {
        "vertices": mesh.vertices.round(4).ravel().tolist(),
        "normals": mesh.normals.round(2).ravel().tolist(),
        "triangles": mesh.triangles.ravel().tolist(),
        "middle": middle,
        "radius": float(np.linalg.norm(mesh.vertices - [0, 0, middle], axis=1).max()),
    }


def headline(data: Data, units: Units) -> list[tuple[str, str]]:
    """The few figures of `show` that stand under the overlay."""
    cavity, steel = data["cavity"], "Core" if data["part"]["internal"] else "Cavity"
    pins = f"{'balls' if cavity['lead'] else 'pins'} of {(cavity['pin_diameter'] or 0) / units.scale:.4g}"
    sizes = {
        f"{steel} tip diameter": cavity["tip_diameter"],
        f"{steel} root diameter": cavity["root_diameter"],
        f"Between {pins}": cavity["between_pins"],
        f"Over {pins}": cavity.get("over_pins"),
        f"{steel} lead": cavity["lead"],
        "Insert thickness": data["insert"]["thickness"],
    }
    errors = {"Predicted flank error": "flank_error", "Predicted outline error": "outline_error"}
    return [
        *((name, units.text(size)) for name, size in sizes.items() if size),
        *(
            (name, f"{units.fine(data['predicted'][key])} {units.fine_symbol}")
            for name, key in errors.items()
        ),
    ]


def _pair(mold: Mold) -> Data | None:
    """When the gear has turned by an angle, the mate has turned by `phase` plus `ratio` times that."""
    if (pair := mold.design.pair) is None:
        return None
    gear, mate = pair.gear, pair.mate
    sense = 1 if gear.internal or mate.internal else -1
    # A gap faces the gear's first tooth, and is turned back until their driving flanks touch.
    radius = pair.center_distance * mate.teeth / abs(gear.teeth - sense * mate.teeth)
    phase = math.pi / mate.teeth + math.pi * (sense < 0) - sense * pair.backlash / 2 / radius
    return {
        "gear": _line(part_outline(gear, "gear")),
        "mate": _line(part_outline(mate, "mate")) | {"internal": mate.internal},
        "center": pair.center_distance * mate.side,
        "ratio": sense * gear.teeth / mate.teeth,
        "phase": phase,
    }
