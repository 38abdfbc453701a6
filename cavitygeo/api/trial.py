"""From trial parts to the next cavity: `fit`, and the `records` that keep its rates."""

import os
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from cavitygeo.api import arguments
from cavitygeo.api.next_cavity import recut_corrected
from cavitygeo.api.result import PathLike, Result, delivered
from cavitygeo.api.scans import options_of, steel_of
from cavitygeo.design import record
from cavitygeo.design.corrected import corrected_design
from cavitygeo.design.design import Design
from cavitygeo.errors import InputError
from cavitygeo.files import same_file
from cavitygeo.mold import Mold
from cavitygeo.report.common.view import Captioned, View
from cavitygeo.report.fit.form import form_chart, form_data, form_table
from cavitygeo.report.fit.steel import steel_chart, steel_data, steel_tables
from cavitygeo.tooling.recut import SAFE_WITHIN
from cavitygeo.units import Units


def fit(
    mold: Mold,
    files: PathLike | Iterable[PathLike],
    *,
    next: PathLike | None = None,
    form: bool = False,
    table: bool = False,
    save: PathLike | None = None,
    material: str = "",
    conditions: str = "",
    force: bool = False,
    keep_ends: bool = False,
    drop_outliers: bool = False,
    caliper: bool = False,
    units: str | None = None,
    probe_radius: float = 0.0,
    pick: int | None = None,
    first_tooth: float | Sequence[float] | None = None,
    steel: PathLike | None = None,
    steel_units: str | None = None,
    steel_probe_radius: float | None = None,
    steel_pick: int | None = None,
    steel_first_tooth: float | None = None,
    out: PathLike | None = None,
) -> Result:
    """Finds the shrinkage rates from parts molded in `mold`: a filled-in sheet, or one scan for each part."""
    from cavitygeo.measure.fit import fit_files
    from cavitygeo.measure.steel.fit import fit_to_steel
    from cavitygeo.report.fit.rates import fit_data, fit_tables
    from cavitygeo.report.inspect.levels import face_data, face_table

    arguments.require_mold(mold)
    arguments.require_paths(next=next, save=save, steel=steel, out=out)
    arguments.require_texts(material=material, conditions=conditions)
    options = {"keep_ends": keep_ends, "drop_outliers": drop_outliers, "caliper": caliper, "form": form}
    arguments.require_flags(table=table, force=force, **options)
    if form and table:
        raise InputError("--form corrects all that --table would, and more. Leave --table out.")
    design, paths = mold.design, arguments.as_paths("files", files)
    with arguments.refusals(design):
        reading = replace(options_of(design, units, probe_radius, pick, first_tooth, len(paths)), **options)  # type: ignore[arg-type]
        drawn, cut = (
            mold,
            steel_of(mold, steel, reading, steel_units, steel_probe_radius, steel_pick, steel_first_tooth),
        )
        result = fit_to_steel(drawn, cut, paths, reading) if cut else fit_files(mold, paths, reading)
    mold, given = (cut.in_place_of(drawn), [*paths, cut.path]) if cut else (drawn, paths)
    data = fit_data(mold, result, reading.probe_radius, table)
    data["form"] = result.form and form_data(result.form)
    tables = fit_tables(data, design.units) + (
        [form_table(data["form"], design.units)] if result.form else []
    )
    data["face"] = result.taper_and_lead and face_data(result.taper_and_lead)
    if result.taper_and_lead:
        tables.append(face_table(data["face"], design.units))
    data["steel"] = cut and steel_data(drawn, cut)
    if cut:
        tables += steel_tables(data["steel"], design.units)
    if result.blunders and (next or save):
        raise InputError(
            f"These readings are too far off to be scatter, and would spoil the next cavity: {result.blunders}. "
            "Mend them, or add --drop-outliers."
        )

    source = "Fitted to " + ", ".join(path.name for path in paths)
    source += f", against the steel in {cut.path.name}" if cut else ""
    kept, material = {}, material or design.body.material or ""
    if save is not None:
        path = _apart("--save", record.record_path(os.fspath(save)), design.path, *given)
        kept[path] = record.record_bytes(design.part, data, material, conditions, source)
        if not material or not conditions:
            data["warnings"].append("The record lacks --material or --conditions. Add them to its file.")
    data["recut"] = None
    verdict: list[str] = []
    if next:
        path = _apart("--next", Path(next), design.path, *given, *kept)
        assumed = f". Assumed, not measured: {', '.join(result.assumed)}" if result.assumed else ""
        corrected = corrected_design(
            design,
            data["shrinkage"],
            source + assumed,
            path,
            result.form.correction if result.form else None,
            mold.insert.sizes,
            result.taper_and_lead.next_taper if result.taper_and_lead else None,
            result.assumed,
        )
        kept[path] = corrected.content
        data["recut"], verdict, doubts = recut_corrected(
            mold,
            corrected,
            path,
            cut.doubt if cut else SAFE_WITHIN,
            cut.sweep(mold.sweep) if cut else None,
        )
        data["warnings"] += doubts

    def charts() -> Captioned:
        from cavitygeo.report.fit.chart import fit_chart
        from cavitygeo.report.inspect.levels_chart import CAPTION, face_chart

        figures = {"fit.png": (fit_chart(design, result, source), "Thickness shrinkage over tooth height.")}
        if result.form:
            figures["form.png"] = (
                form_chart(result.form, design.name, design.units),
                "The form error, magnified.",
            )
        if result.taper_and_lead:
            figures["face.png"] = (face_chart(result.taper_and_lead.scans, design.units), CAPTION)
        if cut:
            figures["steel.png"] = (steel_chart(drawn, cut), "The steel against its drawing, magnified.")
        return figures

    step = f"Next: cavitygeo build {next}" if next else "Add --next FILE to write the corrected design."
    view = View("Fit", data, design.units, tables, [*verdict, step], charts)
    return delivered(view, design, out, kept, [] if force else list(kept))


def _apart(option: str, path: Path, *trial: Path | None) -> Path:
    """`path`, unless it is one of the trial's own files, which not even --force replaces."""
    if any(other and same_file(path, other) for other in trial):
        raise InputError(f"{option} {path} would replace a file of this trial. Choose another name.")
    return path


def records(
    *,
    material: str = "",
    search: str = "",
    module: float | None = None,
    teeth: int | None = None,
    near: Design | None = None,
    folder: PathLike | None = None,
) -> Result:
    """Lists the saved shrinkage rates that match, with those nearest to the design `near` first."""
    from cavitygeo.report.fit.records import records_data, records_tables

    arguments.require_texts(material=material, search=search)
    arguments.require_paths(folder=folder)
    if near is not None:
        arguments.require_design(near, "near")
    for name, value in (("module", module), ("teeth", teeth)):
        if value is not None:
            arguments.require_number(name, value, 0, 10**6, whole=name == "teeth")
    found, warnings = record.list_records(Path(folder) if folder else None)
    data = records_data(
        [each for each in found if each.matches(material, search, module, teeth)], near, warnings
    )
    lines = [f"Your records are kept in {folder or record.shop_folder()}"]
    tables = records_tables(data) if data["records"] else []
    return Result(
        View("Records", data, Units.MM, tables, lines if tables else ["No record matches.", *lines])
    )
