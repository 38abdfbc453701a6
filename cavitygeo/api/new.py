"""`new`: a starter design, or the design of the gear in a drawing, a scan or a mesh."""

from contextlib import suppress
from dataclasses import replace
from numbers import Real
from pathlib import Path
from typing import TYPE_CHECKING

from cavitygeo.api.arguments import as_path, as_units, require_flags, require_number
from cavitygeo.api.result import PathLike, Result
from cavitygeo.design.design import design_from_text
from cavitygeo.design.sections.drawing import checksum, reference_to
from cavitygeo.design.text.examples import starter_text
from cavitygeo.errors import InputError, in_units, refusal, require_type
from cavitygeo.files import same_file, write_all
from cavitygeo.findings import Finding, mm, named
from cavitygeo.mold import make_mold
from cavitygeo.reading.drawing.options import DrawingOptions
from cavitygeo.report.common.view import View
from cavitygeo.report.new.design_file import design_text, gear_keys
from cavitygeo.report.new.view import Keys, cautions, design_units, identified_view
from cavitygeo.units import Units, parse_scale, scale_text

if TYPE_CHECKING:
    from cavitygeo.measure.identify.gear import Identified

LARGEST_PROBE = 50  # Its radius, in mm.


def new(
    file: PathLike,
    *,
    force: bool = False,
    from_: PathLike | None = None,
    pick: int | None = None,
    units: str | None = None,
    scale: str | float | None = None,
    internal: bool | None = None,
    probe_radius: float = 0.0,
) -> Result:
    """Writes a commented design: a starter, or that of the gear in the DXF, scan or mesh `from_`.

    Args:
        file: The design file to write.
        force: Whether to replace a file that exists.
        from_: A DXF, a scan, or an STL or PLY mesh of the gear. The other arguments tell how to read it.
        pick: The number of the gear to take from a DXF or mesh that holds several, from 1.
        units: "mm" or "inch", in place of what the file states.
        scale: How many times its size the gear is drawn, as "2:1" or 2.
        internal: Whether the gear is a ring. None leaves that to the drawing.
        probe_radius: In mm, if a scan's points are the probe's center.

    Returns:
        A Result whose `files` hold the design, and whose `data` tell what was found, in mm and degrees.

    Raises:
        InputError: `file` exists, or `from_` cannot be read or shows no one gear.
        MachineError: The file cannot be written.

    Example:
        new("gear.toml", from_="customer.dxf", scale="2:1").warnings
    """
    path = as_path("file", file)
    require_flags(force=force)
    require_number("probe_radius", probe_radius, 0, LARGEST_PROBE)
    options = drawing_options(pick, units, scale, internal)
    if from_ is None:
        given = {"pick": pick, "units": units, "scale": scale, "probe-radius": probe_radius or None}
        for name, value in (given | {"internal" if internal else "external": internal}).items():
            if value is not None:
                text = f"{named(f'--{name}')} tells how to read a file. Add --from DRAWING, or leave it out."
                raise refusal("conflicting-options", text)
        text = starter_text()
        examples = design_from_text(text, path).examples
        view = View("New design", {"files": [], "findings": examples.findings}, Units.MM, [])
    else:
        source = as_path("from_", from_)
        if same_file(path, source):
            raise refusal(
                "bad-file-name",
                f"{path} is the file to be read. Give the design another name, such as {named('gear.toml')}.",
            )
        text, view = design_from_drawing(source, path, options, float(probe_radius))
    write_all({path: text.encode()}, protected=[] if force else [path])
    return Result(replace(view, data=view.data | {"files": [str(path)]}))


def drawing_options(pick: int | None, units: object, scale: object, internal: bool | None) -> DrawingOptions:
    """The arguments that tell how to read a drawing, checked."""
    if pick is not None:
        require_number("pick", pick, 1, 10**6, whole=True)
    require_type("internal", internal, bool | None, "True or False, or leave it out")
    require_type("scale", scale, str | Real | None, 'a scale such as "2:1"')
    if scale is not None and not parse_scale(scale):
        raise refusal(
            "wrong-argument",
            f"{named('--scale', str(scale))} is not a scale. Write it like 2:1 for a part drawn at twice its size.",
        )
    return DrawingOptions(pick=pick, units=as_units(units), scale=parse_scale(scale), internal=internal)


def design_from_drawing(
    source: Path, path: Path, options: DrawingOptions, probe_radius: float = 0.0, as_drawn: bool = False
) -> tuple[str, View]:
    """The text of a design to be kept at `path`, and what there is to say of it. Nothing is written.

    With `as_drawn` it takes the contour as it is, even if that is an involute.
    """
    from cavitygeo.measure.identify.gear import identify

    found = identify(source, options, probe_radius, as_drawn)
    if found.involute and not found.objection:
        try:
            return _by_numbers(found, gear_keys(found, found.involute), path, options)
        except InputError as error:
            found = replace(found, objection=f"The nearest involute gear cannot be built: {error.text}")
    if not found.has_contour:
        with in_units(design_units(found)):
            raise _no_involute(found)
    keys = _file_keys("outline", found, path, options)
    if found.internal is not None:
        keys["internal"] = found.internal
    return _written(found, keys, path, list(found.findings))


def _by_numbers(found: "Identified", keys: Keys, path: Path, options: DrawingOptions) -> tuple[str, View]:
    findings = [*found.findings, *cautions(found)]
    if found.shaped_bore and found.has_contour and found.whole:
        with_bore = {key: value for key, value in keys.items() if key != "bore_diameter"}
        with suppress(InputError):  # The drawing's teeth may not close, and its bore is then named below.
            return _written(
                found, with_bore | _file_keys("bore_outline", found, path, options), path, findings
            )
    if found.shaped_bore:
        taken = "gives only its diameter" if found.bore_diameter else "leaves it out"
        text = f"The bore is not round, and the design {taken}. Draw the core pin in CAD."
        findings.append(Finding("bore-not-round", text))
    return _written(found, keys, path, [*findings, *found.about_body])


def _written(found: "Identified", keys: Keys, path: Path, findings: list[Finding]) -> tuple[str, View]:
    """The design with these keys, once it is known to give a mold, with all that its drawing has to say."""
    # Tried beside the drawing, since the design's own folder may not exist yet.
    beside = dict.fromkeys(keys.keys() & {"outline", "bore_outline"}, found.path.name)
    design = design_from_text(design_text(found, keys | beside, []), found.path.with_name(path.name))
    make_mold(design)
    if design.drawing:
        of_design = design.findings if design.drawn else design.drawing.findings
        own = [finding for finding in of_design if finding not in design.examples.findings]
        findings = list(dict.fromkeys([*findings, *own]))
    return design_text(found, keys, findings), identified_view(found, keys, findings)


def _no_involute(found: "Identified") -> InputError:
    size = (
        f" and a tip diameter of {mm(round(found.involute.gear.tip_diameter, 2))}" if found.involute else ""
    )
    suspects = named("--units") if found.face_width else f"{named('--probe-radius')} and {named('--units')}"
    return refusal(
        "no-involute",
        f"{found.path} shows {found.teeth} teeth{size}, but no involute gear. {found.objection} Check "
        f"{suspects}. If the teeth have another form, draw them in CAD and "
        "give that DXF: a cavity through scanned points would copy their noise.",
    )


def _file_keys(key: str, found: "Identified", path: Path, options: DrawingOptions) -> Keys:
    """The keys by which the design at `path` reads the drawing as it was read here."""
    reference = reference_to(found.path.resolve(), path.resolve().parent)
    if "\\" in reference or any("\ud800" <= c <= "\udfff" for c in reference):
        raise refusal(
            "bad-file-name", "The drawing's name has a character that a design file cannot hold. Rename it."
        )
    keys: Keys = {key: reference}
    if options.pick:
        keys["pick"] = options.pick
    if options.units or found.size.unit_assumed:
        keys["outline_units"] = "inch" if found.size.unit == Units.INCH.scale else "mm"
    if options.scale or found.size.scale != 1:
        keys["outline_scale"] = scale_text(found.size.scale)
    return keys | {"outline_checksum": checksum(found.path)}
