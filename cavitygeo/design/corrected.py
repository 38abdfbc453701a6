"""The design file that follows a trial."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from cavitygeo.compensation.form import Form
from cavitygeo.compensation.method_choice import reason_for_direct
from cavitygeo.design.design import Design, design_from_text
from cavitygeo.design.schema.rate_notation import rate_range
from cavitygeo.design.sections.form import check_size, form_text
from cavitygeo.design.text.examples import with_marks
from cavitygeo.errors import InputError
from cavitygeo.files import printable
from cavitygeo.findings import Wording, named


class Corrected(NamedTuple):
    """`content` is the design file's.

    Where the trial's method had to give way to `direct`, `why_direct` says so, and `without_direct` is the file
    as it would otherwise have been.
    """

    content: bytes
    why_direct: str | None = None
    without_direct: bytes | None = None


def corrected_design(
    trial: Design,
    rates: Mapping[str, Any],
    source: str,
    path: Path,
    form: Form | None = None,
    insert: Mapping[str, float] | None = None,
    taper: float | None = None,
    assumed: Collection[str] = (),
    checksums: Sequence[str] = (),
) -> Corrected:
    """A design file like `trial`, for the whole gear, with measured rates and a method that uses them all.

    Without a new `form` it keeps the trial's. `insert` holds the trial insert's sizes, of which those that
    would follow the cavity are written down. The rates are now known, so it is no longer steel safe.
    `path` is where the file will lie. A `taper` replaces the trial's. The `assumed` rates were not measured.
    The `checksums` of the parts' files join those of earlier trials.
    """
    data = {key: value for key, value in trial.inputs.items() if key != "form"}
    exact, form = form is not None or "thickness_table" in rates, trial.form if form is None else form
    check_size(
        form,
        trial.part,
        f"Check that the parts came from this cavity, or give the steel with {named('--steel')}.",
    )
    kept = {key: v for key, v in data["shrinkage"].items() if key in ("axial", "lead")}
    if rate_range(kept.get("axial")):
        kept["axial"] = trial.shrinkage.axial  # A range would bring the uncertainty back.
    if trial.shrinkage.axial != trial.shrinkage.diameter:
        kept.setdefault("axial", trial.shrinkage.axial)  # It came from a record.
    if trial.shrinkage.lead is not None and trial.part.lead:
        kept.setdefault("lead", trial.shrinkage.lead)
    data["shrinkage"] = dict(rates) | {key: v for key, v in kept.items() if key not in rates}
    if trial.drawing:
        data["gear"] = data["gear"] | trial.drawing.keys_from(path.parent)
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
    if fitted_from := [*trial.fitted_from, *checksums]:
        data["trial"] = {"fitted_from": list(dict.fromkeys(fitted_from))}
    heading = f"{trial.name}, with measured rates. {source}."
    unmeasured = [f"shrinkage.{key}" for key in kept if key not in rates]
    examples = [key for key in trial.examples.values if key.startswith("gear.") or key in unmeasured]
    ending = form_text(form, trial.part) if form else ""

    data["cavity"]["method"] = "direct" if exact or trial.drawn else trial.cavity.next_method
    text = _text([heading], data, examples) + ending
    reason = None if data["cavity"]["method"] == "direct" else _reason_for_direct(trial, text, path, assumed)
    if reason is None:
        return Corrected(text.encode())
    why = f'The corrected design has cavity.method = "direct", since {reason}.'
    data["cavity"] = {key: v for key, v in data["cavity"].items() if key == "taper"} | {"method": "direct"}
    return Corrected((_text([heading, why], data, examples) + ending).encode(), why, text.encode())


def _reason_for_direct(trial: Design, text: str, path: Path, assumed: Collection[str]) -> str | None:
    """Judges the trial's method on the design that `text` holds."""
    try:
        design = design_from_text(text, path)
    except InputError:
        return None  # The recut check reports a design that cannot be built.
    settings = replace(trial.cavity, test_teeth=None, steel_safe=False)
    thickness_assumed = "thickness_root" in assumed or "thickness_tip" in assumed
    return reason_for_direct(design.part, design.shrinkage, settings, thickness_assumed)


def _text(comments: list[str], data: Mapping[str, Any], examples: list[str]) -> str:
    """`examples` are the dotted keys whose values are still an example's."""
    import tomli_w

    lines = (printable(Wording().of(comment), " ") for comment in comments)
    return "".join(f"# {line}\n" for line in lines) + "\n" + with_marks(tomli_w.dumps(data), examples)
