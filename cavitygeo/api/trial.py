"""From trial parts to the next cavity: `fit`, and the `records` that keep its rates."""

import os
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from cavitygeo.api import arguments
from cavitygeo.api.result import PathLike, Result, write_result
from cavitygeo.api.scans import ScanArguments, steel_of, with_temperature
from cavitygeo.design import record
from cavitygeo.design.design import Design
from cavitygeo.design.sections.trial import new_checksums
from cavitygeo.errors import refusal
from cavitygeo.files import same_file
from cavitygeo.findings import Finding, fixed, named
from cavitygeo.mold import Mold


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
    stylus: float | None = None,
    pick: int | None = None,
    first_tooth: float | Sequence[float] | None = None,
    cavities: str | Sequence[str] | None = None,
    measured_at: float | None = None,
    steel: PathLike | None = None,
    steel_units: str | None = None,
    steel_probe_radius: float | None = None,
    steel_stylus: float | None = None,
    steel_pick: int | None = None,
    steel_first_tooth: float | None = None,
    out: PathLike | None = None,
) -> Result:
    """Finds the shrinkage rates from parts that were molded in a trial cavity.

    Args:
        mold: The trial cavity, from `compensate`.
        files: Filled-in measuring sheets, or one scan or gear tester's file for each part.
        next: Where to write the corrected design. The result then says whether the trial insert can be recut.
            Cavities that differ from the most get designs beside it, with their labels added to the name.
        form: Also finds the ovality, lobes and tooth form that the rates leave. It needs scans.
        table: Keeps the thickness rate of each height, where otherwise a straight line is fitted.
        save: The name or path of a record to keep the rates in, with its `material` and `conditions`.
        force: Lets `next` and `save` replace files, though never those of the trial itself.
        keep_ends: Fits a table's lowest and highest thickness too.
        drop_outliers: Leaves out a table's readings that lie far from their like.
        caliper: A table's diameters were taken straight across an odd number of teeth.
        units: "mm" or "inch", in place of the units that the files state, or else the design's.
        probe_radius: The probe's radius in mm, if the scans hold the places of its center.
        stylus: The ball's diameter in mm, if the machine has corrected the points for it; 0 if no ball was used.
        pick: Which gear to take from a DXF or mesh that holds several, counted from 1.
        first_tooth: Where the marked tooth lies, in degrees counterclockwise from +X: once, or for each scan.
        cavities: The cavity that each file came from, as a list or like "A,A,B,B". A table may have a column instead.
        measured_at: The parts' temperature in °C, from which they are corrected to 20 °C.
        steel: A scan or DXF of the cavity as it was cut, to measure the rates from. It is read with
            `steel_units`, `steel_probe_radius` or `steel_stylus` (mm), `steel_pick` and `steel_first_tooth` (degrees).
        out: A folder for the charts. Without it, none are drawn.

    Returns:
        A result whose `data` has the rates as fractions under "shrinkage", and their 95% "intervals".
        "cavities" has the same for each labelled cavity.

    Raises:
        InputError: A file cannot be read or does not suit this cavity, the options conflict, the rates are
            none that a plastic has, the design was already corrected from a file, or a file would be replaced.
        MachineError: A file cannot be written.

    Example:
        >>> trial = compensate(load_design("profiles/test-cavity.toml"))
        >>> rates = fit(trial, "docs/simulated-measurements.csv", next="corrected.toml").data["shrinkage"]
    """
    from cavitygeo.api.next_designs import Trial, design_paths
    from cavitygeo.measure.cavities import cavity_labels
    from cavitygeo.measure.each_cavity import fit_cavities
    from cavitygeo.measure.rates.result import name_outliers
    from cavitygeo.report.fit.rates import rates_data
    from cavitygeo.report.fit.view import fit_view

    arguments.require_mold(mold)
    arguments.require_paths(next=next, save=save, steel=steel, out=out)
    arguments.require_texts(material=material, conditions=conditions)
    flags = {"keep_ends": keep_ends, "drop_outliers": drop_outliers, "caliper": caliper, "form": form}
    arguments.require_flags(table=table, force=force, **flags)
    if form and table:
        raise refusal(
            "conflicting-options",
            f"{named('--form')} corrects all that {named('--table')} would, and more. Leave {named('--table')} out.",
        )
    design, paths = mold.design, arguments.as_paths("files", files)
    for_steel = ScanArguments(steel_units, steel_probe_radius, steel_pick, steel_first_tooth, steel_stylus)
    with arguments.refusals(design):
        options = ScanArguments(units, probe_radius, pick, first_tooth, stylus).checked(design, len(paths))
        options = replace(options, **flags)  # type: ignore[arg-type]
        options = replace(options, cavities=cavity_labels(cavities, len(paths)))
        options = with_temperature(options, design, measured_at)
        checksums = new_checksums(paths, design.fitted_from)
        cut = steel_of(mold, steel, options, for_steel)
        fits = fit_cavities(mold, paths, options, cut)
    trial = Trial(mold, cut, paths, checksums, options)
    rates_of = partial(rates_data, trial.as_cut, probe_radius=options.probe_radius, with_table=table)
    rates = rates_of(fits.pooled)
    blunders = [outlier for outlier in fits.pooled.outliers if outlier.blunder]
    if blunders and (next or save):
        raise refusal(
            "outliers",
            "These readings are too far off to be scatter, and would spoil the next cavity: "
            f"{name_outliers(blunders)}. Mend them, or add {fixed('--drop-outliers', True)}.",
        )

    source = trial.source()
    given = [design.path, *paths, cut.path if cut else None]
    kept, findings, designs = {}, [], []
    if save is not None:
        material = material or design.body.material or ""
        path = _apart("--save", record.record_path(os.fspath(save)), *given)
        kept[path] = record.record_bytes(design.part, rates, material, conditions, source)
        if not material or not conditions:
            text = f"The record lacks {named('--material')} or {named('--conditions')}. Add them to its file."
            findings.append(Finding("incomplete-record", text))
    if next:
        names = design_paths(Path(next), list(fits.groups))
        for (group, fitted), name in zip(fits.groups.items(), names, strict=True):
            path = _apart("--next", name, *given, *kept)
            designs.append(trial.next_design(group, fitted, rates_of(fitted)["shrinkage"], path))
            kept[path] = designs[-1].content
    view = fit_view(mold, cut, fits, rates_of, source, designs, options.measured_at, findings)
    return write_result(view, design, out, kept, [] if force else list(kept))


def _apart(option: str, path: Path, *trial: Path | None) -> Path:
    """Returns `path`, unless it is one of the trial's own files, which not even --force replaces."""
    if any(other and same_file(path, other) for other in trial):
        raise refusal(
            "file-exists", f"{named(option)} {path} would replace a file of this trial. Choose another name."
        )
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
    """Lists the saved shrinkage rates that match all the given filters.

    Args:
        material: Part of the material's name.
        search: Text to look for in the name, the conditions and the source.
        module: The measured gear's module, in mm.
        teeth: Its number of teeth.
        near: A design. The records that were measured on the most similar gears come first.
        folder: Where to look, in place of the shop's records folder. The shipped records are always listed.

    Returns:
        A result whose `data` has the "records", and with `near` the name of the "nearest". A record that cannot
        be read is left out with a warning.

    Raises:
        InputError: An argument is of the wrong kind.

    Example:
        >>> records(material="pom", teeth=32).data["records"][0]["name"]
        'lee-1996-pom-cd'
    """
    from cavitygeo.report.fit.records import records_view

    arguments.require_texts(material=material, search=search)
    arguments.require_paths(folder=folder)
    if near is not None:
        arguments.require_design(near, "near")
    for name, value in (("module", module), ("teeth", teeth)):
        if value is not None:
            arguments.require_number(name, value, 0, 10**6, whole=name == "teeth")
    found, findings = record.list_records(Path(folder) if folder else None)
    matching = [each for each in found if each.matches(material, search, module, teeth)]
    return Result(records_view(matching, near, Path(folder or record.shop_folder()), findings))
