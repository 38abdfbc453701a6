"""From a design to its cavity and files: `compensate`, `show` and `build`."""

from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import overload

from cavitygeo.api.arguments import (
    refusals,
    require_design,
    require_mold,
    require_paths,
)
from cavitygeo.api.compound_files import CompoundFiles
from cavitygeo.api.mold_files import MoldFiles
from cavitygeo.api.result import BuildResult, PathLike, Result
from cavitygeo.compound import CompoundMold, make_compound
from cavitygeo.design.compound import CompoundDesign
from cavitygeo.design.design import Design
from cavitygeo.errors import InputError, require_type
from cavitygeo.files import folded, write_all
from cavitygeo.mold import Mold, make_mold
from cavitygeo.report.compound import compound_data, compound_view
from cavitygeo.report.limit_tables import limit_tables
from cavitygeo.report.summary import summary
from cavitygeo.report.tables import mold_tables
from cavitygeo.report.view import View


@overload
def compensate(design: Design) -> Mold: ...
@overload
def compensate(design: CompoundDesign) -> CompoundMold: ...
def compensate(design: Design | CompoundDesign) -> Mold | CompoundMold:
    """Computes the cavity of a design. Raises InputError, with the limit, for one that cannot be made."""
    if isinstance(design, CompoundDesign):
        with design.units.in_messages():
            return make_compound(design, compensate)
    require_design(design)
    with refusals(design):
        return make_mold(design)


def show(design: Design | CompoundDesign) -> Result:
    """The part and its cavity side by side."""
    if isinstance(design, CompoundDesign):
        mold = compensate(design)
        data = compound_data(mold, {name: summary(stage) for name, stage in mold.stages.items()})
        return Result(compound_view("Part and cavity", data, design.units))
    data = summary(compensate(design))
    tables = [*mold_tables(data, design.units), *limit_tables(data, design.units)]
    return Result(View("Part and cavity", data, design.units, tables))


def build(
    mold: Mold | CompoundMold, out: PathLike | None = None, *, only: Iterable[str] | None = None
) -> BuildResult:
    """Writes a mold's files into `out` (default `outputs/<name>`), or none of them if a check fails.

    `only` takes the words of `--only`, such as `["dxf", "step"]`.
    """
    if not isinstance(mold, CompoundMold):
        require_mold(mold)
    require_paths(out=out)
    require_type("only", only, Iterable | None, 'a list of words such as ["dxf", "step"]')
    return build_all([mold], out, only)[0]


def build_all(
    molds: Sequence[Mold | CompoundMold],
    out: PathLike | None,
    only: Iterable[str] | None,
    progress: Callable[[int, int, str], None] = lambda *_: None,
) -> list[BuildResult]:
    """All or nothing. Of several molds each gets a folder in `out`.

    `progress` is told how many files are done of how many, and the name of the next.
    """
    names = [mold.design.name for mold in molds]
    for name in names:
        if list(map(folded, names)).count(folded(name)) > 1:
            raise InputError(f"Two designs are named {name}, so their files would collide. Rename one.")
    builds = [_files(mold, Path(out, mold.design.name) if out and molds[1:] else out, only) for mold in molds]
    jobs = [(files, ending) for files in builds for ending in files.wanted]
    contents = {}
    for done, (files, ending) in enumerate(jobs):
        progress(done, len(jobs), files.path(ending).name)
        contents[files.path(ending)] = files.make(ending)
    write_all(contents)
    return [files.result() for files in builds]


def _files(
    mold: Mold | CompoundMold, out: PathLike | None, only: Iterable[str] | None
) -> MoldFiles | CompoundFiles:
    return CompoundFiles(mold, out, only) if isinstance(mold, CompoundMold) else MoldFiles(mold, out, only)
