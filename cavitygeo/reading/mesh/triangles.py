"""The triangles of an STL or PLY file. trimesh reads them, and they are checked here for what it lets pass."""

import codecs
import io
import re
import warnings
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from cavitygeo.errors import InputError, refusal
from cavitygeo.files import decode, read_bytes, too_large
from cavitygeo.geometry.numerics import Array
from cavitygeo.reading.file_kinds import is_binary_stl

MOST_TRIANGLES = 10_000_000
LARGEST_MESH_MB = 2000  # A text STL takes up to 300 bytes for a triangle, and a binary one 50.

_FARTHEST = 1e9  # In the file's units. A larger coordinate is no part's.
_TEXT_PIECE = 8_000_000  # In bytes. A text STL is parsed in pieces, since that takes ten times their memory.
_END_OF_FACET = re.compile(rb"endfacet", re.IGNORECASE)
_NAME_OF_SOLID = re.compile(rb"solid[^\n]*")


def read_triangles(path: Path) -> Array:
    """The corners of every triangle, with the shape (triangles, 3, 3), in the file's units."""
    data = read_bytes(path, LARGEST_MESH_MB, "mesh")
    try:
        with warnings.catch_warnings():
            # Older releases of NumPy only warn of a word among numbers, and drop the rest.
            warnings.filterwarnings("error", "string or file could not be read")
            triangles = _parsed(path, data)
    except InputError:
        raise
    except (ValueError, LookupError, TypeError, UnboundLocalError, DeprecationWarning):
        raise _damaged(path, "it is cut short, or holds something other than triangles") from None
    _require_few_enough(path, len(triangles))
    if not len(triangles):
        raise _damaged(path, "it holds no triangles")
    if not -_FARTHEST < triangles.min() <= triangles.max() < _FARTHEST:
        raise _damaged(path, "some of its coordinates are not numbers, or are far too large")
    return triangles


def _parsed(path: Path, data: bytes) -> Array:
    from trimesh.exchange.stl import load_stl_binary

    if not data:
        raise _damaged(path, "it is empty")
    if is_binary_stl(data, len(data)):
        return np.asarray(load_stl_binary(io.BytesIO(data))["vertices"]).reshape(-1, 3, 3)
    data = data.removeprefix(codecs.BOM_UTF8)
    if data.startswith(b"ply"):
        return _ply(path, data)
    start = decode(data[:1000]).lstrip().lower()
    if start.startswith("solid") and "\0" not in start:
        return _text_stl(path, data)
    raise _damaged(path, "it is neither text nor as long as its count of triangles says")


def _text_stl(path: Path, data: bytes) -> Array:
    from trimesh.exchange.stl import load_stl_ascii

    if b"\0" in data[:100]:  # UTF-16.
        data = decode(data).encode()
    if b"endsolid" not in data[-1000:].lower():
        raise _damaged(path, "it is cut short")
    found = [np.zeros((0, 3))]
    for piece in _pieces(data):
        # The names of solids go, since trimesh would take a word in them for a keyword.
        text = _NAME_OF_SOLID.sub(b"", piece.lower().replace(b"\r", b"\n")).decode("ascii", "ignore")
        loaded = load_stl_ascii(io.BytesIO(f"solid\n{text}\nendsolid".encode()))
        found.append(loaded.get("vertices", found[0]))
        if len(found[-1]) != 3 * text.count("endfacet"):
            raise _damaged(path, "some of its facets do not have three corners")
    return np.concatenate(found).reshape(-1, 3, 3)


def _pieces(data: bytes) -> Iterator[bytes]:
    """A text STL in pieces of whole facets."""
    start = 0
    while start < len(data):
        mark = _END_OF_FACET.search(data, start + _TEXT_PIECE)
        end = mark.end() if mark else len(data)
        yield data[start:end]
        start = end


def _ply(path: Path, data: bytes) -> Array:
    from trimesh.exchange.ply import load_ply
    from trimesh.geometry import triangulate_quads

    end = data.index(b"\n", data.index(b"end_header")) + 1
    # Comments go, since they may be in any code page.
    lines = [line.strip() for line in data[:end].split(b"\n")]
    header = b"\n".join(line for line in lines if line and not line.startswith((b"comment", b"obj_info")))
    counts = {name: int(count) for name, count in re.findall(rb"element\s+(\w+)\s+(\d+)", header)}
    if not counts.get(b"face"):
        raise refusal(
            "no-triangles",
            f"{path} holds points but no triangles. Export it as a mesh, or export sections through the teeth as "
            "a list of x, y and z.",
        )
    _require_few_enough(path, counts[b"face"])
    if b"ascii" in header and data.count(b"\n", end) + 1 - data.endswith(b"\n") < sum(counts.values()):
        raise _damaged(path, "it is cut short")
    loaded = load_ply(io.BytesIO(header + b"\n" + data[end:]), fix_texture=False, skip_materials=True)
    faces = np.asarray(loaded["faces"])
    if faces.shape[1] != 3:
        faces = triangulate_quads(faces)
    if len(faces) < counts[b"face"] or faces.min() < 0:
        raise _damaged(path, "some of its faces lack a corner")
    return np.asarray(loaded["vertices"][faces])


def _require_few_enough(path: Path, triangles: int) -> None:
    if triangles > MOST_TRIANGLES:
        raise too_large(path, f"{MOST_TRIANGLES:,} triangles", "Thin it out in the scanner's program.")


def _damaged(path: Path, cause: str) -> InputError:
    return refusal("damaged-mesh", f"{path} is a damaged mesh: {cause}. Export it again, as binary STL.")
