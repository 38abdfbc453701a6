"""Random standard gears as DXF and SIMULATED scans, and whether `new --from` names them again."""

import numpy as np
import pytest
import simulate

import cavitygeo

PITCHES = [("module", m) for m in (0.5, 0.8, 1, 1.5, 2, 3)] + [
    ("diametral_pitch", p) for p in (12, 24, 32, 48)
]


def standard_gear(seed):
    """Its mold. The four root forms come in turn."""
    rng = np.random.default_rng(seed)
    key, value = PITCHES[rng.integers(len(PITCHES))]
    module = value if key == "module" else 25.4 / value
    roots = [{}, {"root": "full"}, {"root_radius": 0.2 * module}, {"root": "trochoid"}]
    gear = {
        "teeth": int(rng.integers(12, 90)),
        key: value,
        "pressure_angle": float(rng.choice([14.5, 20, 20, 25])),
        "profile_shift": float(rng.choice([0, 0, -0.2, 0.15, 0.3])),
        "thinning": rng.uniform(0, 0.08) * module,
        "tip_radius": float(rng.choice([0, 0.12])) * module,
        "bore_diameter": 4 * module,
    } | roots[seed % 4]
    design = cavitygeo.design_from_dict({"gear": gear, "shrinkage": {"uniform": 0.02}}, name="true")
    return cavitygeo.compensate(design)


def drawn(mold, folder):
    return next(
        path for path in cavitygeo.build(mold, folder, only=["part.dxf"]).files if path.suffix == ".dxf"
    )


def scanned(mold, seed, path, probe=0.0, share=1.0):
    """With 2 µm of noise and 0.5% strays, off center, turned and shuffled."""
    rng = np.random.default_rng(seed)
    points, normals = simulate.along(mold.part_outline, 8000, rng)
    points = (points + probe * normals)[np.abs(np.angle(points)) <= share * np.pi]
    bore = (mold.design.body.bore_diameter - 2 * probe) * (share == 1)
    return simulate.write_points(
        path, simulate.as_scanned(points, rng, bore=bore, rotation=rng.uniform(0, 6))
    )


def misses(mold, path, within):
    """What the design at `path` has wrong, and its outline's greatest distance from the true one."""
    found, true = cavitygeo.compensate(cavitygeo.load_design(path)), mold.design.part
    if found.design.drawn:
        return ["outline"], np.nan
    limits = {"teeth": 0, "module": 1e-9, "pressure_angle": 1e-9, "profile_shift": 0.006, "root": 0}
    limits |= dict.fromkeys(("tooth_thickness", "tip_diameter", "root_diameter"), within)
    wrong = [
        key
        for key, limit in limits.items()
        if getattr(found.design.part, key) != pytest.approx(getattr(true, key), abs=limit)
    ]
    if found.design.body.bore_diameter != pytest.approx(mold.design.body.bore_diameter, abs=within):
        wrong.append("bore_diameter")
    points = np.concatenate([segment.sample(60) for segment in mold.part_outline.half])
    return wrong, float(np.abs(found.part_outline.distance(points)).max())
