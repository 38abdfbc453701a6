"""From a design to its cavity and files: `compensate`, `show` and `build`."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, overload

from cavitygeo.api.arguments import refusals, require_paths
from cavitygeo.api.mold_files import MoldFiles
from cavitygeo.api.result import BuildResult, PathLike, Result
from cavitygeo.design.design import Design
from cavitygeo.errors import InputError, require_type
from cavitygeo.files import folded, write_all
from cavitygeo.mold import Mold, make_mold
from cavitygeo.report.build.limit_tables import limit_tables
from cavitygeo.report.build.summary import summary
from cavitygeo.report.build.tables import mold_tables
from cavitygeo.report.common.view import View

if TYPE_CHECKING:  # A single gear starts sooner without these.
    from cavitygeo.api.compound_files import CompoundFiles
    from cavitygeo.compound import CompoundMold
    from cavitygeo.design.compound import CompoundDesign


@overload
def compensate(design: Design) -> Mold: ...
@overload
def compensate(design: CompoundDesign) -> CompoundMold: ...
def compensate(design: Design | CompoundDesign) -> Mold | CompoundMold:
    """Computes the cavity of a design. Raises InputError, with the limit, for one that cannot be made."""
    if not isinstance(design, Design):
        from cavitygeo.api.compound import compensated

        return compensated(design, compensate)
    with refusals(design):
        return make_mold(design)


def show(design: Design | CompoundDesign) -> Result:
    """The part and its cavity side by side."""
    return shown(compensate(design))


def shown(mold: Mold | CompoundMold) -> Result:
    if not isinstance(mold, Mold):
        from cavitygeo.api import compound

        return compound.shown(mold)
    data, units = summary(mold), mold.design.units
    return Result(
        View("Part and cavity", data, units, [*mold_tables(data, units), *limit_tables(data, units)])
    )


def build(
    mold: Mold | CompoundMold, out: PathLike | None = None, *, only: Iterable[str] | None = None
) -> BuildResult:
    """Writes a mold's files into `out` (default `outputs/<name>`), or none of them if a check fails.

    `only` takes the words of `--only`, such as `["dxf", "step"]`.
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
    if isinstance(mold, Mold):
        return MoldFiles(mold, out, only)
    from cavitygeo.api.compound_files import CompoundFiles

    return CompoundFiles(mold, out, only)
