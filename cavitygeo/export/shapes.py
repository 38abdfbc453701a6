"""Walks over OpenCascade's shapes. Import this only after `require_kernel`."""

from collections.abc import Iterator
from typing import Any

from OCP.BRep import BRep_Tool
from OCP.BRepTools import BRepTools_WireExplorer
from OCP.Geom import Geom_Plane
from OCP.TopAbs import TopAbs_FACE
from OCP.TopExp import TopExp_Explorer
from OCP.TopoDS import TopoDS, TopoDS_Iterator

Shape = Any
"""A `TopoDS_Shape`. The kernel has no type hints."""


def children(shape: Shape) -> Iterator[Shape]:
    """The shapes directly below `shape`, placed and oriented as it uses them."""
    walk = TopoDS_Iterator(shape)
    while walk.More():
        yield walk.Value()
        walk.Next()


def faces(shape: Shape) -> Iterator[Shape]:
    walk = TopExp_Explorer(shape, TopAbs_FACE)
    while walk.More():
        yield TopoDS.Face(walk.Current())
        walk.Next()


def in_order(wire: Shape) -> list[Shape]:
    """The wire's edges, each starting at the vertex where the last one ends, as far as they do."""
    walk, edges = BRepTools_WireExplorer(TopoDS.Wire(wire)), []
    while walk.More():
        edges.append(walk.Current())
        walk.Next()
    return edges


def level(face: Shape) -> float | None:
    """The z of a plane face that is square to the axis; None for any other."""
    surface = BRep_Tool.Surface_s(face)
    if not isinstance(surface, Geom_Plane):
        return None
    x, y, _ = surface.Axis().Direction().Coord()
    return float(surface.Location().Z()) if abs(x) + abs(y) < 1e-12 else None
