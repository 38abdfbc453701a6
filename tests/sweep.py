"""Seeded random designs, far past the usual ranges: each must give valid files or a clear refusal.

Run `python tests/sweep.py 5000` for the long sweep. A second number is the seed to start from.
The test suite runs its first part.
"""

import json
import os
import re
import sys
import tempfile
from collections import Counter
from typing import get_args

import numpy as np
from compounds import outcome as compound_outcome
from compounds import random_compound
from shapes import random_drawing, random_flat_teeth

from cavitygeo import InputError, compensate, design_from_dict, new, predict, show
from cavitygeo.api.files.build import Build
from cavitygeo.compensation.methods import Method
from cavitygeo.design.schema.racks import RACKS
from cavitygeo.export.dxf import contour
from cavitygeo.tooling.contour_check import check_contour


def random_design(seed):
    rng = np.random.default_rng(seed)

    def pick(*options):
        return options[rng.integers(len(options))]

    def spread(low, high):
        return float(np.exp(rng.uniform(np.log(low), np.log(high))))

    module, teeth, angle = spread(0.1, 10), int(spread(5, pick(60, 60, 1000))), pick(20, rng.uniform(12, 36))
    shift = pick(0, rng.uniform(-0.6, 0.9))
    gear = {
        "teeth": teeth,
        "module": module,
        "pressure_angle": angle,
        "profile_shift": shift,
        "thinning": rng.uniform(-0.05, 0.15) * module,
        "addendum": pick(1, rng.uniform(0.6, 1.35)),
        "face_width": 5 * module,
        "tip_radius": pick(0, max(0.005, spread(0.02, 0.45) * module)),
    }
    on_the_base_circle = module * teeth * np.cos(np.radians(angle)) + rng.uniform(-0.004, 0.004)
    gear |= pick({}, {}, {"dedendum": rng.uniform(0.9, 1.6)}, {"root_diameter": on_the_base_circle})
    gear |= pick(
        {}, {"root": "full"}, {"root_radius": max(0.005, spread(0.02, 0.7) * module)}, {"root": "trochoid"}
    )
    rate = rng.uniform(0, 0.035)
    rates = {key: rate * rng.uniform(-0.1, 1.2) for key in ("depth", "thickness_root", "thickness_tip")}
    if rng.random() < 0.2:
        rates["thickness_table"] = [[height, rate * rng.uniform(0.3, 1.2)] for height in (0.1, 0.5, 0.8, 1)]
    wire = {"wire_diameter": max(0.01, spread(0.03, 1) * module), "spark_gap": 0.01 * module}
    return {
        "edm": pick({}, wire, wire | {"electrode_gap": max(0.002, spread(0.01, 0.4) * module)}),
        "gear": gear,
        "shrinkage": {"diameter": rate} | rates,
        "cavity": {"method": pick(*get_args(Method))},
        "export": {"dxf_curves": pick("arcs", "arcs", "arcs", "polyline", "spline", "points")},
    }


def with_rack_and_relief(seed):
    """The same design, with a rack in a third of the cases and relief in a third, from a stream of their own."""
    data, rng = random_design(seed), np.random.default_rng([seed, 1])
    gear = data["gear"]
    module = gear["module"]
    if rng.random() < 1 / 3:
        gear["rack"] = str(rng.choice(list(RACKS)))
        if rng.random() < 0.7:
            for key in ("addendum", "dedendum", "root_diameter", "root", "root_radius"):
                gear.pop(key, None)
    if rng.random() < 1 / 3:
        tip = module * (gear["teeth"] + 2 * gear["profile_shift"] + 2 * gear.get("addendum", 1))
        gear["tip_relief"] = max(0.0005, module * 10 ** rng.uniform(-2.7, -0.7))
        gear["tip_relief_diameter"] = tip - 2 * module * 10 ** rng.uniform(-1.3, 0.2)
        gear["tip_relief_form"] = str(rng.choice(["parabolic", "linear"]))
    return data


def drawn(seed, draw=random_drawing):
    """A part from a DXF, which is written to the current folder."""
    data, rng = random_design(seed), np.random.default_rng([seed, 7])
    module = draw(rng, f"sweep-{os.getpid()}.dxf")
    edm = {key: max(size * module / data["gear"]["module"] / 2, 0.01) for key, size in data["edm"].items()}
    rates = data["shrinkage"] if rng.random() < 0.5 else {"uniform": data["shrinkage"]["diameter"]}
    gear = {"outline": f"sweep-{os.getpid()}.dxf", "face_width": 5 * module}
    return data | {"gear": gear, "edm": edm, "shrinkage": rates, "cavity": {}}


def flat_teeth(seed):
    """A drawn part whose flanks are lines. Its DXF must also give `new` a design or a refusal."""
    data = drawn(seed, random_flat_teeth)
    new(f"sweep-{os.getpid()}.toml", from_=data["gear"]["outline"], force=True)
    return data


def of_another_kind(seed):
    """The same design as a helical gear or a ring, or tapered, or several of these."""
    data, rng = with_rack_and_relief(seed), np.random.default_rng([seed, 8])
    gear, kinds = data["gear"], rng.integers(1, 8)
    module = gear["module"]
    for key in ("root_diameter", "tip_relief_diameter"):
        if key in gear and kinds & 1:
            gear[key] += module * gear["teeth"] * (1 / np.cos(np.radians(5 + seed % 41)) - 1)
    if kinds & 1:
        gear |= {"helix_angle": 5 + seed % 41, "hand": str(rng.choice(["left", "right"]))}
    if kinds & 2:
        for key in ("root_diameter", "tip_relief", "tip_relief_diameter", "tip_relief_form"):
            gear.pop(key, None)
        gear |= {"internal": True, "teeth": gear["teeth"] + int(rng.integers(30))}
        gear |= {"outer_diameter": module * (1.5 * gear["teeth"] + 9)} | (
            {"root": "full"} if "root" in gear else {}
        )
    if kinds & 4:
        data["cavity"]["taper"] = module * rng.uniform(-0.1, 0.1)
    return data


HARD_CASES = (
    {"module": 2, "teeth": 150, "root": "trochoid"},
    {"module": 2, "teeth": 40, "root": "trochoid"},
    {"teeth": 15, "tip_radius": 0.1},
    {"teeth": 15, "pressure_angle": 45},
    {"teeth": 8, "profile_shift": 0.9},
    {"module": 0.8, "teeth": 40, "pressure_angle": 32},
    {"module": 0.5, "teeth": 6},
    {"teeth": 41, "on_base_circle": -0.001},
    {"teeth": 42, "on_base_circle": 0.001, "root_radius": 0.2},
    {"teeth": 33, "on_base_circle": 0.0, "tip_radius": 0.1},
    {"teeth": 37, "pressure_angle": 14.5, "dedendum": 1.157, "root_radius": 0},
    {"teeth": 45, "thinning": 0.2, "root": "full"},
    {"module": 0.1, "teeth": 5},
    {"module": 0.1, "teeth": 1000, "root": "full"},
    {"module": 10, "teeth": 5, "root": "full"},
    {"module": 10, "teeth": 1000},
    {"teeth": 40, "root_radius": 0.9},
)


def hard_case(seed):
    """Inputs that break other gear generators, in turn as a helical gear, a ring and a helical ring.

    `on_base_circle` puts the innermost diameter that far outside the base circle's.
    """
    rng, (kinds, case) = np.random.default_rng([seed, 12]), divmod(seed, len(HARD_CASES))
    helix, ring = rng.uniform(5, 45) * (kinds % 3 != 1), kinds % 3 > 0
    gear = {"module": 1, "pressure_angle": 20} | HARD_CASES[case]
    module, stretch = gear["module"], 1 / np.cos(np.radians(helix))
    pitch = module * gear["teeth"] * stretch
    if helix:
        gear |= {"helix_angle": helix, "hand": str(rng.choice(["left", "right"]))}
    if ring:
        gear |= {"internal": True, "outer_diameter": pitch + 9 * module}
        gear |= {"root": "full"} if "root" in gear else {}
    if (off := gear.pop("on_base_circle", None)) is not None:
        base = pitch * np.cos(np.arctan(np.tan(np.radians(20)) * stretch))
        gear["profile_shift"] = (base + off - pitch) / 2 / module + (1 if ring else 1.25)
    return {
        "gear": gear | {"face_width": 5 * module},
        "shrinkage": {"diameter": 0.0223, "depth": 0.0112, "thickness_root": 0.0187, "thickness_tip": 0.0078},
        "cavity": {"method": str(rng.choice(["unified", "direct"])), "taper": module * rng.choice([0, 0.05])},
        "edm": {"wire_diameter": 0.2 * module, "electrode_gap": 0.04 * module},
    }


def with_limits(seed):
    """The same design, of any kind, with limits in every notation, from a stream of their own."""
    rng = np.random.default_rng([seed, 11])
    data = (of_another_kind if rng.random() < 0.4 else with_rack_and_relief)(seed)
    gear, module = data["gear"], data["gear"]["module"]

    def written(middle):
        off = module * 10 ** rng.uniform(-2.5, -1)
        low, high = f"{middle - off:.6f}", f"{middle + off:.6f}"
        forms = [
            f"{middle:.6f} ±{off:.6f}",
            f"{high} 0/-{2 * off:.6f}",
            f"{high}/{low}",
            [float(low), float(high)],
        ]
        return forms[rng.integers(4)]

    try:
        part = show(design_from_dict(data)).data["part"]
    except InputError:
        return data
    key = str(
        rng.choice(
            [k for k in ("thinning", "tooth_thickness", "span", "over_pins", "between_pins") if part.get(k)]
        )
    )
    for rival in ("thinning", "addendum"):
        gear.pop(rival, None)
    gear |= {k: written(part[k]) for k in (key, "tip_diameter", "face_width")}
    gear |= {k: part[k] for k in ("span_teeth", "pin_diameter") if part[k]}
    if rng.random() < 0.5:
        gear.pop("dedendum", None)
        gear["root_diameter"] = written(part["root_diameter"])
    if rng.random() < 0.5:
        data["shrinkage"]["uncertainty"] = rng.uniform(0, 0.003)
    return data


def check_limits(design):
    """The part lies within its limits by every gauge, and so does the steel of the exact method."""
    data = show(design).data
    json.dumps(data, allow_nan=False)
    for side in ("part", "cavity") if design.cavity.method == "direct" else ("part",):
        for key, (low, high) in data["limits"][side].items():
            assert low < (data[side].get(key) or (low + high) / 2) < high, (side, key)


def outcome(seed, make=random_design):
    """Says whether the design was built or refused; anything else raises."""
    if make is random_compound:
        return compound_outcome(seed)
    try:
        mold = compensate(design_from_dict(make(seed)))
        settings = mold.design.export
        error = predict(mold).flank_error
        assert error < (
            0.002 if mold.design.drawn else 1e-4 if mold.design.cavity.method == "direct" else np.inf
        )
        for outline in filter(
            None, (mold.part_outline, mold.cavity_outline, mold.wire and mold.wire.path, mold.electrode)
        ):
            assert outline.polygon(0.002).is_valid
            check_contour(contour(outline, settings), outline, settings.tolerance)
        if mold.design.limits:
            check_limits(mold.design)
        if seed % 10 == 0 and mold.part.teeth < 100:
            files = Build(mold, None, ["dxf", "step"])
            assert all(map(files.make, files.wanted))
    except InputError as error:
        assert re.search(r"\b(gear|cavity|shrinkage|export|edm)\.[a-z_]+", str(error)), error
        return "refused"
    return "built"


def makers(seed):
    """The plain design, and its variant if that differs."""
    differs = with_rack_and_relief(seed) != random_design(seed)
    return [
        random_design,
        *[with_rack_and_relief] * differs,
        of_another_kind,
        *[drawn] * (seed % 5 == 0),
        *[flat_teeth] * (seed % 5 == 3),
        *[hard_case] * (seed < 3 * len(HARD_CASES) or seed % 7 == 0),
        *[with_limits] * (seed % 2),
        *[random_compound] * (seed % 5 == 2),
    ]


if __name__ == "__main__":
    counts = Counter()
    os.chdir(tempfile.mkdtemp())
    for seed in range(int(sys.argv[2]) if sys.argv[2:] else 0, int(sys.argv[1])):
        for make in makers(seed):
            try:
                counts[make.__name__, outcome(seed, make)] += 1
            except Exception as error:
                counts["failed"] += 1
                print(f"seed {seed}, {make.__name__}: {error!r}", flush=True)
    print(dict(counts))
    sys.exit(counts["failed"] > 0)
