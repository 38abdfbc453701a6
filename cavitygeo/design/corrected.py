"""The design file that follows a trial."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from cavitygeo.compensation.form import Form
from cavitygeo.design.design import Design
from cavitygeo.design.form import check_size, form_text


def corrected_design(
    trial: Design,
    rates: Mapping[str, Any],
    source: str,
    form: Form | None = None,
    insert: Mapping[str, float] | None = None,
    folder: Path = Path(),
    taper: float | None = None,
) -> bytes:
    """A design file like `trial`, for the whole gear, with measured rates and a method that uses them all.

    Without a new `form` it keeps the trial's. `insert` holds the trial insert's sizes, of which those that
    would follow the cavity are written down. The rates are now known, so it is no longer steel safe.
    `folder` is where the file will lie. A `taper` replaces the trial's.
    """
    import tomli_w

    data = {key: value for key, value in trial.inputs.items() if key != "form"}
    exact, form = form is not None or "thickness_table" in rates, trial.form if form is None else form
    check_size(
        form, trial.part, "Check that the parts came from this cavity, or give the steel with --steel."
    )
    kept = {key: v for key, v in data["shrinkage"].items() if key in ("axial", "lead")}
    if trial.shrinkage.axial != trial.shrinkage.diameter:
        kept.setdefault("axial", trial.shrinkage.axial)  # It came from a record.
    if trial.shrinkage.lead is not None and trial.part.lead:
        kept.setdefault("lead", trial.shrinkage.lead)
    data["shrinkage"] = dict(rates) | {key: v for key, v in kept.items() if key not in rates}
    if drawn := trial.drawn:
        data["gear"] = data["gear"] | {
            "outline": drawn.reference_from(folder),
            "outline_checksum": drawn.checksum,
        }
    for key, size in (insert or {}).items():
        if key in ("outer_diameter", "dowel_circle"):
            data["insert"] = {key: round(size / trial.units.scale, 6)} | data.get("insert", {})
    data["cavity"] = {
        key: v
        for key, v in data.get("cavity", {}).items()
        if key == "taper" or (key == "fit_diameters" and not exact)
    }
    if taper is not None and taper != trial.cavity.taper:
        data["cavity"]["taper"] = round(taper / trial.units.scale, 6)
    data["cavity"]["method"] = "direct" if exact or trial.drawn else trial.cavity.next_method
    heading = "".join(
        c if c.isprintable() else " " for c in f"# {trial.name}, with measured rates. {source}."
    )
    return f"{heading}\n\n{tomli_w.dumps(data)}{form_text(form, trial.part) if form else ''}".encode()
