"""What the functions return, and where their files go."""

import os
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from cavitygeo.design.design import Design
from cavitygeo.errors import InputError, PlaceError
from cavitygeo.files import write_all
from cavitygeo.findings import Finding
from cavitygeo.report.common.data import plain
from cavitygeo.report.common.view import View

PathLike = str | os.PathLike[str]


@dataclass(frozen=True)
class Result:
    """The result of a command's function."""

    view: View = field(repr=False)

    @cached_property
    def data(self) -> dict[str, Any]:
        """The object that the command prints with `--json`, in mm and degrees."""
        data: dict[str, Any] = plain(self.view.data, self.view.units)
        return data

    @property
    def findings(self) -> tuple[Finding, ...]:
        return tuple(self.view.data["findings"])

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(self.data["warnings"])

    @property
    def files(self) -> tuple[Path, ...]:
        """The files that were written."""
        return tuple(map(Path, self.data.get("files", ())))

    def __repr__(self) -> str:
        return f"<{self.view.title}: {len(self.files)} files, {len(self.warnings)} warnings>"


class BuildResult(Result):
    """The result of `build`."""


def default_folder(design: Design) -> Path:
    return Path("outputs", design.name)


def output_path(name: str, out: PathLike | None, ending: str) -> Path:
    return (Path("outputs", name) if out is None else Path(out)) / f"{name}-{ending}"


def write_result(
    view: View,
    design: Design,
    out: PathLike | None,
    kept: Mapping[Path, bytes] | None = None,
    protected: Collection[Path] = (),
) -> Result:
    """Writes the view's pictures and pages if there is a folder for them, and with them the `kept` files."""
    attachments = {} if out is None else view.attachments()
    contents = {output_path(design.name, out, ending): data for ending, data in attachments.items()}
    contents |= kept or {}
    write_all(contents, protected)
    return Result(replace(view, data=view.data | {"files": list(map(str, contents))}))


def with_picture(error: PlaceError, path: Path) -> InputError:
    """Writes a picture of the place, and names it in the refusal."""
    from cavitygeo.report.build.charts import place_picture
    from cavitygeo.report.common.figures import picture

    write_all({path: picture(place_picture(error.points, error.place), "png")})
    return error.reworded(f"{error.finding.text} The place is circled in {path}.")
