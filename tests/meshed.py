"""Meshes of gears for tests and benchmarks, from the involute's own formula and with no code of the product."""

import struct
from pathlib import Path

import numpy as np
from scipy.spatial.transform import Rotation


def toothed(teeth, module=1.0, helix=0.0, step=0.08, ring=False):
    """The transverse contour of a standard 20° gear, counterclockwise, with points about `step` modules apart."""
    cosine = np.cos(np.radians(helix))
    alpha, pitch = np.arctan(np.tan(np.radians(20)) / cosine), module * teeth / 2 / cosine
    low, high = (pitch - module, pitch + 1.25 * module) if ring else (pitch - 1.25 * module, pitch + module)
    radii = np.linspace(low, high, round(2.4 / step) + 1)
    pressure = np.arccos(np.minimum(pitch * np.cos(alpha) / radii, 1))
    half = np.pi / 2 / teeth + np.tan(alpha) - alpha - np.tan(pressure) + pressure
    on_land = max(round(0.7 / step), 1) + 1
    tip = high * np.exp(1j * np.linspace(-half[-1], half[-1], on_land)[1:-1])
    root = low * np.exp(1j * np.linspace(half[0], 2 * np.pi / teeth - half[0], on_land)[1:-1])
    tooth = np.concatenate([radii * np.exp(-1j * half), tip, (radii * np.exp(1j * half))[::-1], root])
    contour = np.concatenate([tooth * np.exp(2j * np.pi * number / teeth) for number in range(teeth)])
    return contour * np.exp(1j * np.pi / teeth) if ring else contour


def lofted(loops):
    """Triangles between each loop and the next, and from the last to the first. A loop is its points and height."""
    corners = np.array([np.column_stack([loop.real, loop.imag, np.full(len(loop), z)]) for loop, z in loops])
    ahead, above = np.roll(corners, -1, axis=1), np.roll(corners, -1, axis=0)
    across = np.roll(ahead, -1, axis=0)
    halves = [np.stack([corners, ahead, across], axis=2), np.stack([corners, across, above], axis=2)]
    return np.concatenate(halves).reshape(-1, 3, 3)


def circle(like, radius):
    """A circle with as many points as a contour, and starting where that does."""
    return radius * np.exp(1j * (np.angle(like[0]) + np.linspace(0, 2 * np.pi, len(like), endpoint=False)))


def wheel(teeth=24, helix=0.0, width=6.0, step=0.08, layers=2, chamfer=0.0, taper=0.0, noise=0.0, size=1.0):
    """A gear of module 1 on a web, with a bore of 5 and a hub that stands 4 above its upper face.

    A positive `helix` is right-handed. `chamfer` cuts the tips back at 45°. `taper` is the share by which the
    teeth are larger at the top than at the bottom.
    """
    contour = toothed(teeth, helix=helix, step=step)
    twist, tip = 2 * np.sin(np.radians(helix)) / teeth, np.abs(contour).max()
    random, walls = np.random.default_rng(1), []
    for z in np.unique([*np.linspace(0, width, layers), chamfer, width - chamfer]):
        radii = np.minimum(np.abs(contour), tip - chamfer + min(z, width - z)) * (
            1 + taper * (z / width - 0.5)
        )
        scatter = noise * (random.normal(size=len(contour)) + 1j * random.normal(size=len(contour)))
        walls.append((radii * np.sign(contour) * np.exp(1j * twist * z) + scatter, z))
    rim = tip - 4
    upper = [(rim, width), (rim, 0.6 * width), (4, 0.6 * width), (4, width + 4), (2.5, width + 4)]
    lower = [(2.5, 0), (4, 0), (4, 0.3 * width), (rim, 0.3 * width), (rim, 0)]
    body = [(circle(walls[-1][0], radius), z) for radius, z in upper + lower]
    return size * lofted(walls + body)


def ring(teeth=48, helix=0.0, width=5.0, rim=30.0, layers=2):
    contour, twist = toothed(teeth, helix=helix, step=0.12, ring=True), 2 * np.sin(np.radians(helix)) / teeth
    walls = [(contour * np.exp(1j * twist * z), z) for z in np.linspace(width, 0, layers)]
    return lofted([*walls, (circle(contour, rim), 0), (circle(contour, rim), width)])


def compound():
    """A wheel of 36 teeth and a face of 3, under a pinion of 12 teeth and a face of 7. The bore is 3."""
    large, small = toothed(36, step=0.12), toothed(12, step=0.03)
    small = small[np.linspace(0, len(small), len(large), endpoint=False).astype(int)]
    bore = circle(large, 1.5)
    return lofted([(large, 0), (large, 3), (small, 3), (small, 10), (bore, 10), (bore, 0)])


def block(center, sizes):
    square = np.array([1 + 1j, -1 + 1j, -1 - 1j, 1 - 1j]) / 2
    loops = [(square, -0.5), (square, 0.5), (0 * square, 0.5), (0 * square, -0.5)]
    return lofted(loops) * sizes + center


def anywhere(triangles, seed):
    """The mesh turned and moved at random."""
    random = np.random.default_rng(seed)
    return triangles @ Rotation.random(random_state=random).as_matrix().T + random.uniform(-80, 80, 3)


def binary_stl(triangles, header=b"solid, as some programs start a binary file"):
    rows = np.zeros(len(triangles), [("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("spare", "<u2")])
    rows["corners"] = triangles
    return header.ljust(80) + struct.pack("<I", len(rows)) + rows.tobytes()


def text_stl(triangles, name="gear"):
    facet = "facet normal 0 0 0\n outer loop\n" + "  vertex %.7e %.7e %.7e\n" * 3 + " endloop\nendfacet\n"
    facets = "".join(facet % tuple(each) for each in triangles.reshape(-1, 9).tolist())
    return f"solid {name}\n{facets}endsolid {name}\n".encode()


def ply(triangles, form="binary_little_endian"):
    vertices, numbers = np.unique(triangles.reshape(-1, 3), axis=0, return_inverse=True)
    header = (
        f"ply\nformat {form} 1.0\ncomment Ma\xdfe in mm\nelement vertex {len(vertices)}\nproperty float x\n"
        f"property float y\nproperty float z\nelement face {len(triangles)}\n"
        "property list uchar int vertex_indices\nend_header\n"
    ).encode("latin-1")
    if form == "ascii":
        rows = [*vertices.tolist(), *([3, *face] for face in numbers.reshape(-1, 3).tolist())]
        return header + "".join(" ".join(map(str, row)) + "\n" for row in rows).encode()
    order = ">" if "big" in form else "<"
    faces = np.zeros(len(triangles), [("count", "u1"), ("corners", f"{order}i4", 3)])
    faces["count"], faces["corners"] = 3, numbers.reshape(-1, 3)
    return header + vertices.astype(f"{order}f4").tobytes() + faces.tobytes()


def saved(triangles, name="part.stl"):
    Path(name).write_bytes(binary_stl(triangles))
    return Path(name)
