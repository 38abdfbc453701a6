"""What `compensate` and `show` do with a compound gear."""

from collections.abc import Callable

from cavitygeo.api.result import Result
from cavitygeo.compound import CompoundMold, make_compound
from cavitygeo.design.compound import CompoundDesign
from cavitygeo.design.design import Design
from cavitygeo.errors import in_units, require_type
from cavitygeo.mold import Mold
from cavitygeo.report.build.compound import compound_data, compound_view
from cavitygeo.report.build.summary import summary


def compensated(design: CompoundDesign, each: Callable[[Design], Mold]) -> CompoundMold:
    require_type("design", design, CompoundDesign, "a Design from load_design or design_from_dict")
    with in_units(design.units):
        return make_compound(design, each)


def shown(mold: CompoundMold) -> Result:
    data = compound_data(mold, {name: summary(stage) for name, stage in mold.stages.items()})
    return Result(compound_view("Part and cavity", data, mold.design.units))
