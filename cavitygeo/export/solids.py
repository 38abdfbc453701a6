"""Bodies as OpenCascade solids. Import this only after `require_kernel`."""

from collections.abc import Iterable, Sequence

from OCP.BRep import BRep_Builder
from OCP.BRepAlgoAPI import BRepAlgoAPI_Fuse
from OCP.BRepBuilderAPI import BRepBuilderAPI_MakeFace
from OCP.BRepPrimAPI import BRepPrimAPI_MakePrism
from OCP.gp import gp_Dir, gp_Pln, gp_Pnt, gp_Vec
from OCP.ShapeUpgrade import ShapeUpgrade_UnifySameDomain
from OCP.TopoDS import TopoDS, TopoDS_Shell, TopoDS_Solid

from cavitygeo.errors import CheckError
from cavitygeo.export.body import Body, Head, Wall
from cavitygeo.export.levels import Level, levels_of
from cavitygeo.export.shapes import Shape, faces, level
from cavitygeo.export.walls import faces_of, first_wire
from cavitygeo.geometry.outline import Outline


def solid_of(body: Body) -> Shape:
    """The body as one solid. No boolean meets the teeth, which keeps it fast."""
    if body.head and not isinstance(body.outer, Outline):
        return _on_head(body, body.head)
    if body.head or not body.sweep.straight:
        if (levels := levels_of(body.walls)) is None:
            raise CheckError("the teeth reach the edge of the head or a hole")
        return walled_solid(body.walls, levels)
    outer, *holes = map(first_wire, body.walls)
    face = BRepBuilderAPI_MakeFace(gp_Pln(), outer)
    for hole in holes:
        face.Add(hole)
    return BRepPrimAPI_MakePrism(face.Face(), gp_Vec(0, 0, body.height)).Shape()


def walled_solid(walls: Sequence[Wall], levels: Sequence[Level]) -> Shape:
    sides, flat = list(map(faces_of, walls)), []
    for each in levels:
        face = BRepBuilderAPI_MakeFace(gp_Pln(gp_Pnt(0, 0, each.z), gp_Dir(0, 0, each.up)))
        for i in each.walls:
            face.Add(TopoDS.Wire(sides[i].top if walls[i].top == each.z else sides[i].bottom.Reversed()))
        flat.append(face.Face())
    return _enclosed([*(face for side in sides for face in side.faces), *flat])


def _on_head(body: Body, head: Head) -> Shape:
    """Joins a body to its head. Only the plain stock needs a boolean; the holes' walls are set into it."""
    blocks = Body(head.outer, (), head.height), Body(body.outer, (), body.height)
    stock = ShapeUpgrade_UnifySameDomain(BRepAlgoAPI_Fuse(*map(solid_of, blocks)).Shape(), True, True, True)
    stock.Build()
    first, *sides, last = sorted(
        faces(stock.Shape()), key=lambda face: head.height if (z := level(face)) is None else z
    )
    bottom, top = BRepBuilderAPI_MakeFace(first), BRepBuilderAPI_MakeFace(last)
    holes = [faces_of(wall) for wall in body.walls if wall.hole]
    for hole in holes:
        bottom.Add(TopoDS.Wire(hole.bottom.Reversed()))
        top.Add(TopoDS.Wire(hole.top))
    return _enclosed([*(face for hole in holes for face in hole.faces), bottom.Face(), top.Face(), *sides])


def _enclosed(members: Iterable[Shape]) -> Shape:
    builder, shell, solid = BRep_Builder(), TopoDS_Shell(), TopoDS_Solid()
    builder.MakeShell(shell)
    for face in members:
        builder.Add(shell, face)
    shell.Closed(True)
    builder.MakeSolid(solid)
    builder.Add(solid, shell)
    return solid
