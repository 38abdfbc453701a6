"""From a design to its cavity and files: `compensate`, `show` and `build`."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, overload

from cavitygeo.api.arguments import refusals, require_paths
from cavitygeo.api.files.build import Build
from cavitygeo.api.result import BuildResult, PathLike, Result
from cavitygeo.design.design import Design
from cavitygeo.errors import in_units, refusal, require_type
from cavitygeo.files import folded, write_all
from cavitygeo.mold import Mold, make_mold
from cavitygeo.report.build.summary import summary
from cavitygeo.report.build.view import gears_of, mold_data, mold_view

if TYPE_CHECKING:  # A single gear starts sooner without these.
    from cavitygeo.compound import CompoundMold
    from cavitygeo.design.compound import CompoundDesign


@overload
def compensate(design: Design) -> Mold: ...
@overload
def compensate(design: CompoundDesign) -> CompoundMold: ...
def compensate(design: Design | CompoundDesign) -> Mold | CompoundMold:
    """Computes the cavity of a design from `load_design` or `design_from_dict`.

    Returns a Mold, or a CompoundMold for a file of stages: `compensate(design).cavity.tip_diameter` is in mm.
    Raises InputError, with the limit that must be met, for a gear, insert or wire that cannot be made.
    """
    if isinstance(design, Design):
        with refusals(design):
            return make_mold(design)
    from cavitygeo.compound import make_compound
    from cavitygeo.design.compound import CompoundDesign

    require_type("design", design, CompoundDesign, "a Design from load_design or design_from_dict")
    with in_units(design.units):
        return make_compound(design, compensate)


def show(design: Design | CompoundDesign) -> Result:
    """Sets the part of a design beside its cavity, and writes nothing.

    Returns the sizes of both in mm, as in `show(design).data["cavity"]["tip_diameter"]`. Raises InputError as
    `compensate` does.
    """
    return shown(compensate(design))


def shown(mold: Mold | CompoundMold) -> Result:
    data = mold_data(mold, {stage: summary(gear) for stage, gear in gears_of(mold).items()})
    return Result(mold_view("Part and cavity", data, mold.design.units))


def build(
    mold: Mold | CompoundMold, out: PathLike | None = None, *, only: Iterable[str] | None = None
) -> BuildResult:
    """Writes the files of a `mold` from `compensate` into the folder `out`, by default `outputs/<name>`.

    `only` takes the words of `--only`, as in `build(mold, "steel", only=["dxf", "step"])`. Returns the data of `show`
    with the `files` and their `checks`. Raises CheckError if a file fails its self-check, MachineError if one cannot
    be written, and InputError if the design lacks a size that one needs. No file is written then.
    """
    if not isinstance(mold, Mold):
        from cavitygeo.compound import CompoundMold

        require_type("mold", mold, CompoundMold, "the Mold that compensate(design) returns")
    require_paths(out=out)
    require_type("only", only, Iterable | None, 'a list of words such as ["dxf", "step"]')
    return build_all([mold], out, only)[0]


def build_all(
    molds: Sequence[Mold | CompoundMold],
    out: PathLike | None,
    only: Iterable[str] | None,
    progress: Callable[[int, int, str], None] = lambda *_: None,
) -> list[BuildResult]:
    """Writes all files or none. Of several molds each gets a folder in `out`.

    `progress` is told how many files are done of how many, and the name of the next.
    """
    names = [mold.design.name for mold in molds]
    for name in names:
        if list(map(folded, names)).count(folded(name)) > 1:
            raise refusal(
                "same-name", f"Two designs are named {name}, so their files would collide. Rename one."
            )
    builds = [Build(mold, Path(out, mold.design.name) if out and molds[1:] else out, only) for mold in molds]
    jobs = [(each, path) for each in builds for path in each.wanted]
    contents = {}
    for done, (each, path) in enumerate(jobs):
        progress(done, len(jobs), path.name)
        contents[path] = each.make(path)
    write_all(contents)
    return [each.result() for each in builds]
