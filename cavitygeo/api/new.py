"""`new`: a starter design, or the design of the gear in a drawing or a scan."""

import os
from dataclasses import replace
from importlib import resources
from pathlib import Path
from typing import TYPE_CHECKING

from cavitygeo.api.arguments import as_path, as_units, require_flags, require_number
from cavitygeo.api.result import PathLike, Result
from cavitygeo.design.design import design_from_text
from cavitygeo.design.drawn import checksum
from cavitygeo.errors import InputError, mm
from cavitygeo.files import same_file, write_all
from cavitygeo.mold import make_mold
from cavitygeo.report.identified import Keys, cautions, design_text, design_units, gear_keys, identified_view
from cavitygeo.report.view import View
from cavitygeo.units import Units

if TYPE_CHECKING:
    from cavitygeo.measure.identify import Identified


def new(
    file: PathLike,
    *,
    force: bool = False,
    from_: PathLike | None = None,
    pick: int | None = None,
    units: str | None = None,
    probe_radius: float = 0.0,
) -> Result:
    """Writes a commented design: a starter, or that of the gear in the DXF or scan `from_`.

    It replaces an existing file only with `force`.
    """
    path = as_path("file", file)
    require_flags(force=force)
    require_number("probe_radius", probe_radius, 0, 50)
    if pick is not None:
        require_number("pick", pick, 1, 10**6, whole=True)
    read_in = as_units(units)
    if from_ is None:
        for name, value in {"pick": pick, "units": units, "probe-radius": probe_radius}.items():
            if value:
                raise InputError(f"--{name} tells how to read a file. Add --from DRAWING, or leave it out.")
        content = resources.files("cavitygeo.design").joinpath("starter.toml").read_bytes()
        view = View("New design", {"files": [], "warnings": []}, Units.MM, [])
    else:
        source = as_path("from_", from_)
        if same_file(path, source):
            raise InputError(
                f"{path} is the file to be read. Give the design another name, such as gear.toml."
            )
        text, view = design_from_drawing(source, path, pick, read_in, float(probe_radius))
        content = text.encode()
    write_all({path: content}, protected=[] if force else [path])
    view.data["files"].append(str(path))
    return Result(view)


def design_from_drawing(
    source: Path, path: Path, pick: int | None = None, units: Units | None = None, probe_radius: float = 0.0
) -> tuple[str, View]:
    """The text of a design to be kept at `path`, and what there is to say of it. Nothing is written."""
    from cavitygeo.measure.identify import identify

    found = identify(source, pick, units, probe_radius)
    if found.involute and not found.objection:
        keys, warnings = gear_keys(found, found.involute), [*found.warnings, *cautions(found)]
        text = design_text(found, keys, warnings)
        try:
            make_mold(design_from_text(text, path))
        except InputError as error:
            found = replace(found, objection=f"The nearest involute gear cannot be built: {error}")
        else:
            return text, identified_view(found, keys, warnings, [])
    with design_units(found).in_messages():
        keys = _outline_keys(found, path, pick, units)
    # Tried beside the drawing, since the design's own folder may not exist yet.
    trial = design_text(found, keys | {"outline": source.name}, [])
    design = design_from_text(trial, source.with_name(path.name))
    make_mold(design)
    warnings = list(dict.fromkeys([*found.warnings, *design.warnings]))
    return design_text(found, keys, warnings), identified_view(found, keys, warnings, [])


def _outline_keys(found: "Identified", path: Path, pick: int | None, units: Units | None) -> Keys:
    if not found.drawn:
        size = (
            f" and a tip diameter of {mm(round(found.involute.gear.tip_diameter, 2))}"
            if found.involute
            else ""
        )
        raise InputError(
            f"{found.path} shows {found.teeth} teeth{size}, but no involute gear. {found.objection} Check "
            "--probe-radius and --units. If the teeth have another form, draw them in CAD and give that DXF: a "
            "cavity through scanned points would copy their noise."
        )
    try:
        reference = Path(os.path.relpath(found.path.resolve(), path.resolve().parent)).as_posix()
    except ValueError:  # On another drive.
        reference = found.path.resolve().as_posix()
    if "\\" in reference or any("\ud800" <= c <= "\udfff" for c in reference):
        raise InputError("The drawing's name has a character that a design file cannot hold. Rename it.")
    keys: Keys = {"outline": reference, **({"pick": pick} if pick else {})}
    if units or found.units_assumed:
        keys["outline_units"] = design_units(found).value
    return keys | {"outline_checksum": checksum(found.path)}
