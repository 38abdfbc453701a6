"""The self-check of a solid. Import this only after `require_kernel`.

The kernel's whole check takes time with the square of the edges on a face, and an end face has those of every
tooth. So the kernel checks the walls, which are small, and the shell; the end faces go to it only when in doubt.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from OCP.BRep import BRep_Builder
from OCP.BRepCheck import BRepCheck_Analyzer, BRepCheck_NoError, BRepCheck_Shell
from OCP.ShapeAnalysis import ShapeAnalysis_Shell
from OCP.TopAbs import TopAbs_EDGE, TopAbs_SHELL, TopAbs_SOLID
from OCP.TopExp import TopExp
from OCP.TopoDS import TopoDS, TopoDS_Compound
from OCP.TopTools import TopTools_IndexedMapOfShape

from cavitygeo.errors import CheckError
from cavitygeo.export.body import SOLID_TOLERANCE, Body, stacked_walls
from cavitygeo.export.level_faces import LevelFace, read_level
from cavitygeo.export.shapes import Shape, children, faces, level
from cavitygeo.export.wall_check import wall_deviation
from cavitygeo.findings import Finding, microns, mm
from cavitygeo.geometry.outline import Outline

SHORT_EDGE = 0.01
"""CAD may merge an edge that is shorter, in mm."""


@dataclass(frozen=True)
class SolidCheck:
    """What was measured on a solid that passed, in mm."""

    max_deviation: float
    tolerance: float
    shortest_edge: float


def check_bodies(solid: Shape, bodies: Sequence[Body]) -> SolidCheck:
    """Raises CheckError unless the solid is valid and is these bodies, each standing on the last."""
    body, *others = bodies
    if not others and body.sweep.straight and not (body.head and body.outer is body.teeth):
        return check_solid(solid, body.teeth.moved(complex(body.sweep.factor(0))))
    levels = _valid_levels(solid)
    return _measured(wall_deviation(solid, levels, stacked_walls(bodies)), levels)


def check_solid(solid: Shape, exact: Outline) -> SolidCheck:
    """Raises CheckError unless a prism is valid, with every tooth on `exact` at both ends."""
    levels = _valid_levels(solid)
    teeth = []
    for end in (levels[0], levels[-1]):
        starts = np.array([loop.pieces[0, 0] for loop in end.loops])
        teeth.append(end.loops[np.abs(exact.distance(starts)).argmin()])
    points = np.concatenate([loop.points for loop in teeth[: 1 if teeth[0] is teeth[1] else 2]])
    return _measured(float(np.abs(exact.distance(points)).max()), levels)


def _measured(deviation: float, levels: list[LevelFace]) -> SolidCheck:
    if not deviation <= SOLID_TOLERANCE:
        raise CheckError(f"a face lies {microns(deviation, 4)} from the exact outline")
    rises = np.diff([face.z for face in levels])
    lengths = [rises[rises > 1e-9], *(loop.edge_lengths for face in levels for loop in face.loops)]
    return SolidCheck(deviation, SOLID_TOLERANCE, float(np.concatenate(lengths).min()))


def short_edge_findings(check: SolidCheck, file: str) -> list[Finding]:
    if check.shortest_edge >= SHORT_EDGE * (1 - 1e-9):
        return []
    return [
        Finding(
            "short-edges",
            f"{file} has edges as short as {mm(check.shortest_edge)}. CAD may merge those under {mm(SHORT_EDGE)}, so "
            "look at the solid after importing it. Tiny radii and lands cause them: enlarge or remove those.",
        )
    ]


def _valid_levels(solid: Shape) -> list[LevelFace]:
    """The faces square to the axis from the bottom up, or CheckError if the solid is not valid."""
    _require(_is_one_closed_shell(solid), "its faces do not close around it")
    builder, walls, flat = BRep_Builder(), TopoDS_Compound(), []
    builder.MakeCompound(walls)
    for face in faces(solid):
        if (z := level(face)) is None:
            _require(_kernel_accepts(face), "a wall is faulty")
            builder.Add(walls, face)
        else:
            flat.append((face, z))
    # With the walls, the kernel has then checked every edge and vertex.
    _require(_edge_count(walls) == _edge_count(solid), "an edge lies on no wall")
    levels: list[LevelFace] = []
    for face, z in sorted(flat, key=lambda pair: pair[1]):
        read = (levels[0].moved_to(face, z) if levels else None) or read_level(face, z)
        _require(read.sound or _kernel_accepts(face), "an end face is faulty")
        levels.append(read)
    _require(len(levels) > 1 and (levels[0].up, levels[-1].up) == (-1, 1), "it is inside out")
    return levels


def _require(condition: bool, fault: str) -> None:
    if not condition:
        raise CheckError(f"the solid is not valid: {fault}")


def _is_one_closed_shell(solid: Shape) -> bool:
    """Whether the faces hang together, and each edge is used once in each direction."""
    shells = list(children(solid))
    if solid.ShapeType() != TopAbs_SOLID or [shell.ShapeType() for shell in shells] != [TopAbs_SHELL]:
        return False
    uses = ShapeAnalysis_Shell()
    if uses.CheckOrientedShells(solid, alsofree=True) or uses.HasFreeEdges():
        return False
    return bool(BRepCheck_Shell(TopoDS.Shell(shells[0])).Closed() == BRepCheck_NoError)


def _edge_count(shape: Shape) -> int:
    edges = TopTools_IndexedMapOfShape()
    TopExp.MapShapes_s(shape, TopAbs_EDGE, edges)
    return int(edges.Extent())


def _kernel_accepts(shape: Shape) -> bool:
    return bool(BRepCheck_Analyzer(shape).IsValid())
