"""Several bodies on one axis, as one solid or as an assembly. Import this only after `require_kernel`."""

from collections.abc import Sequence

from OCP.BOPAlgo import BOPAlgo_GlueEnum
from OCP.BRep import BRep_Builder
from OCP.BRepAlgoAPI import BRepAlgoAPI_Fuse
from OCP.BRepBuilderAPI import BRepBuilderAPI_Copy
from OCP.gp import gp_Trsf, gp_Vec
from OCP.TopLoc import TopLoc_Location
from OCP.TopoDS import TopoDS_Compound
from OCP.TopTools import TopTools_ListOfShape

from cavitygeo.errors import CheckError
from cavitygeo.export.body import Body, stacked_walls
from cavitygeo.export.levels import levels_of
from cavitygeo.export.shapes import Shape, children
from cavitygeo.export.solids import solid_of, walled_solid
from cavitygeo.export.step import named_step
from cavitygeo.units import Units


def stacked_solid(bodies: Sequence[Body]) -> Shape:
    """One solid from z = 0 up, each body standing on the last. `check_bodies` checks it.

    Each body's sweep counts z from its own bottom. A body may be plain, such as the web under a ring.
    """
    walls = stacked_walls(bodies)
    levels = levels_of(walls)
    return _fused(bodies) if levels is None else walled_solid(walls, levels)


def assembly_bytes(parts: Sequence[tuple[str, Shape, float]], name: str, units: Units) -> bytes:
    """A STEP assembly of solids, each with its name and the height that it is raised by."""
    builder, compound = BRep_Builder(), TopoDS_Compound()
    builder.MakeCompound(compound)
    for i, (_, solid, z) in enumerate(parts):
        twin = any(solid.IsPartner(other) for _, other, _ in parts[:i])  # Twins would share one name.
        builder.Add(compound, _raised(BRepBuilderAPI_Copy(solid).Shape() if twin else solid, z))
    return named_step(compound, name, [label for label, _, _ in parts], units)


def _raised(solid: Shape, z: float) -> Shape:
    move = gp_Trsf()
    move.SetTranslation(gp_Vec(0, 0, z))
    return solid.Moved(TopLoc_Location(move))


def _fused(bodies: Sequence[Body]) -> Shape:
    """Joins bodies by a boolean, for contours that cross.

    The bodies only touch, so the kernel need not intersect their walls.
    """
    first, others, z = TopTools_ListOfShape(), TopTools_ListOfShape(), 0.0
    for body in bodies:
        (others if z else first).Append(_raised(solid_of(body), z))
        z += body.height
    fuse = BRepAlgoAPI_Fuse()
    fuse.SetArguments(first)
    fuse.SetTools(others)
    fuse.SetGlue(BOPAlgo_GlueEnum.BOPAlgo_GlueShift)
    fuse.SetToFillHistory(False)
    fuse.Build()
    solids = list(children(fuse.Shape())) if fuse.IsDone() else []
    if len(solids) != 1:
        raise CheckError("the stages do not join into one solid")
    return solids[0]
