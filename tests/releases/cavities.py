"""The steel of a stored design: its contour, and the sizes that make a solid of it."""

import json

import numpy as np
import shapely

import cavitygeo
from releases import STORED, command

CHORD_SAG = 1e-5  # mm. The least that Outline.points allows.
GRID = 1e-6  # mm. Contours are stored in whole nanometers.
# Keys of `show` that the contour does not hold. Those that a release lacks are left out.
SIZES = {
    "cavity": ("internal", "hand", "lead", "taper", "face_width", "core_pin_diameter", "outer_diameter"),
    "outline": ("center", "rotation", "core_pin"),
}
STAGE_SIZES = ("angle", "z", "plate_z")


def contours_of(name):
    """The cavity of a stored design as complex points, by the design's name; or each stage's, as `name#stage`."""
    mold = cavitygeo.compensate(cavitygeo.load_design(STORED / name))
    stages = {f"{name}#{stage}": each for stage, each in getattr(mold, "stages", {}).items()}
    molds = stages or {name: mold}
    return {key: each.cavity_outline.points(CHORD_SAG) @ [1, 1j] for key, each in molds.items()}


def sizes_of(name, shown):
    """The sizes in the JSON of `show`, under the same names as the contours."""
    stages = {f"{name}#{stage['stage']}": stage for stage in shown.get("stages", [])}
    sizes = {}
    for key, stage in (stages or {name: shown}).items():
        sizes[key] = {size: stage[size] for size in STAGE_SIZES if size in stage}
        for section, wanted in SIZES.items():
            given = stage.get(section) or {}
            sizes[key] |= {f"{section}.{size}": given[size] for size in wanted if size in given}
    return sizes


def turned(period, repeats):
    return np.outer(np.exp(2j * np.pi * np.arange(repeats) / repeats), period).ravel()


def packed(points):
    """How often a contour repeats, and one period as second differences, which are small and so compress well."""
    for repeats in range(len(points), 0, -1):
        period = points[: len(points) // repeats]
        if len(points) % repeats == 0 and np.abs(turned(period, repeats) - points).max() < GRID / 10:
            break
    steps = np.round(np.array([period.real, period.imag]) / GRID).astype(np.int64)
    return repeats, np.diff(steps, 2, prepend=np.zeros((2, 2), np.int64)).astype(np.int32)


def unpacked(repeats, differences):
    x, y = differences.astype(np.int64).cumsum(axis=1).cumsum(axis=1) * GRID
    return turned(x + 1j * y, repeats)


def record(release):
    """Writes the cavities of the release's designs, as the cavitygeo that is imported computes them."""
    cavities, contours = {}, {}
    for name in release.design_names():
        sizes = sizes_of(name, json.loads(command("show", STORED / name, "--json")[1]))
        for key, points in contours_of(name).items():
            array = f"contour-{len(contours)}"
            repeats, contours[array] = packed(points)
            cavities[key] = {"contour": array, "repeats": repeats, "sizes": sizes[key]}
    lines = ",\n".join(f"{json.dumps(key)}: {json.dumps(cavity)}" for key, cavity in cavities.items())
    with (release.folder / "cavities.json").open("xb") as file:
        file.write(f"{{\n{lines}\n}}\n".encode("ascii"))
    with (release.folder / "contours.npz").open("xb") as file:
        np.savez_compressed(file, **contours)


def recorded(release, name):
    """The contours and the sizes that were recorded for one design."""
    cavities = json.loads((release.folder / "cavities.json").read_bytes())
    cavities = {key: cavity for key, cavity in cavities.items() if key.partition("#")[0] == name}
    with np.load(release.folder / "contours.npz") as arrays:
        contours = {key: unpacked(each["repeats"], arrays[each["contour"]]) for key, each in cavities.items()}
    return contours, {key: cavity["sizes"] for key, cavity in cavities.items()}


def distance(one, other):
    """An upper bound on how far a corner of either closed contour lies from the other, exact unless it is tiny."""
    if len(one) == len(other) and (apart := np.abs(one - other).max()) < 2 * GRID:
        return apart
    return max(_farthest(one, other), _farthest(other, one))


def _farthest(points, contour):
    corners = np.column_stack([contour.real, contour.imag])
    chords = shapely.STRtree(shapely.linestrings(np.stack([corners, np.roll(corners, -1, axis=0)], axis=1)))
    return chords.query_nearest(shapely.points(points.real, points.imag), return_distance=True)[1].max()
