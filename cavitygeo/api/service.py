"""Whether the gear will run: `mesh`, `capacity` and `stress`. Their results are estimates."""

from dataclasses import replace

from cavitygeo.api.arguments import refusals, require_design, require_paths
from cavitygeo.api.result import PathLike, Result, delivered
from cavitygeo.design.design import Design
from cavitygeo.report.common.view import View


def mesh(design: Design, *, out: PathLike | None = None) -> Result:
    """Backlash, contact ratio and interference with the mate. `data["runs"]` is the verdict."""
    require_paths(out=out)
    return delivered(_check("mesh", design), design, out)


def capacity(design: Design) -> Result:
    """The safe force, torque and power of each plastic gear."""
    return Result(_check("capacity", design))


def stress(design: Design, *, out: PathLike | None = None) -> Result:
    """Root and contact stress, and the safety factors."""
    require_paths(out=out)
    return delivered(_check("stress", design), design, out)


def _check(name: str, design: Design) -> View:
    from cavitygeo.report.service.results import CHECKS

    require_design(design)
    design.part.require_involute(f"The {name} check")
    with refusals(design):
        view = CHECKS[name](design)
    return replace(view, data=view.data | {"findings": [*design.examples.findings, *view.data["findings"]]})
