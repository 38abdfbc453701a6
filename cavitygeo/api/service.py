"""Whether the gear will run: `mesh`, `capacity` and `stress`. Their results are estimates."""

from dataclasses import replace

from cavitygeo.api.arguments import refusals, require_design, require_paths
from cavitygeo.api.result import PathLike, Result, write_result
from cavitygeo.design.design import Design
from cavitygeo.report.common.view import View


def mesh(design: Design, *, out: PathLike | None = None) -> Result:
    """Estimates backlash, contact ratio and interference of a `design` with its mate. `out` is a folder for pictures.

    Returns them in mm and degrees, with the verdict in `mesh(design).data["runs"]`. Raises InputError if the design
    has no mate, or its gear is no involute.
    """
    require_paths(out=out)
    return write_result(_check("mesh", design), design, out)


def capacity(design: Design) -> Result:
    """Estimates the safe load of each plastic gear of a `design`.

    Returns it in N, N·m and W, as in `capacity(design).data["torque"]`. Raises InputError if the design lacks a
    material or a condition of service, or its gear is no involute.
    """
    return Result(_check("capacity", design))


def stress(design: Design, *, out: PathLike | None = None) -> Result:
    """Estimates the root and contact stress of a `design` and its mate. `out` is a folder for the charts.

    Returns them in MPa with their safety factors, as in `stress(design).data["root_safety"]`. Raises InputError if
    the design lacks a mate, a material or a load, or its gear is no involute.
    """
    require_paths(out=out)
    return write_result(_check("stress", design), design, out)


def _check(name: str, design: Design) -> View:
    from cavitygeo.report.service.results import CHECKS

    require_design(design)
    design.part.require_involute(f"The {name} check")
    with refusals(design):
        view = CHECKS[name](design)
    return replace(view, data=view.data | {"findings": [*design.examples.findings, *view.data["findings"]]})
