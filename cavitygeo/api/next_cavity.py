"""Whether the trial's insert can be recut into the corrected design that `fit --next` writes."""

from pathlib import Path

from cavitygeo.design.corrected import Corrected
from cavitygeo.design.design import design_from_text
from cavitygeo.errors import CheckError, InputError
from cavitygeo.findings import mm
from cavitygeo.geometry.sweep import Sweep
from cavitygeo.mold import Mold, make_mold
from cavitygeo.report.build.summary import turn_findings
from cavitygeo.report.common.data import Data
from cavitygeo.tooling.recut import SAFE_WITHIN, recut_along

_SLIGHT = 0.001  # Nobody should be told to scrap an insert for less, in mm.


Verdict = tuple[Data | None, list[str], list[str]]
"""The JSON object, closing lines and warnings."""


def recut_corrected(
    trial: Mold, corrected: Corrected, path: Path, within: float = SAFE_WITHIN, sweep: Sweep | None = None
) -> Verdict:
    """The verdict, with a word on a change of method, and on whether that is what stands in the way of a recut.

    `within` is how well the trial's steel is known, and `sweep` how it was measured to run along the axis.
    """
    data, lines, warnings = _recut_into(trial, corrected.content, path, within, sweep)
    if corrected.why_direct is None or corrected.without_direct is None:
        return data, lines, warnings
    if data and not data["steel_safe"]:
        other = _recut_into(trial, corrected.without_direct, path, within, sweep)[0]
        if other and other["steel_safe"]:
            method = trial.design.cavity.next_method
            lines.append(
                f'Or accept that miss: with cavity.method = "{method}" the trial insert can be recut.'
            )
    return data, lines, [corrected.why_direct, *warnings]


def _recut_into(trial: Mold, corrected: bytes, path: Path, within: float, sweep: Sweep | None) -> Verdict:
    """`corrected` holds the bytes of a design file."""
    units = trial.design.units
    steel = trial.cavity_outline
    try:
        mold = make_mold(design_from_text(corrected.decode(), path))
    except (InputError, CheckError) as error:
        return (
            None,
            [],
            [f"The corrected design cannot be built as it stands, so no recut was checked. {error.text}"],
        )
    result = recut_along(
        steel,
        mold.cavity_outline,
        (sweep or trial.sweep, mold.sweep),
        trial.design.teeth_heights,
        [edge for edges in trial.insert.stock for edge in edges],
        within,
    )
    thick, thin = mold.design.insert_thickness, trial.design.insert_thickness
    warnings: list[str] = []
    if result.steel_safe:
        line = (
            f"The trial insert can be recut: that takes off up to {units.text(result.max_removed)} of steel."
        )
        if result.max_missing > SAFE_WITHIN:
            line += (
                f" Up to {units.text(result.max_missing)} may be missing, which is within the scan's noise."
            )
        warnings += turn_findings(result)
        if thick and thin and thick > thin + 0.001:
            warnings.append(
                f"The corrected insert is {mm(thick - thin)} thicker than the trial's, which no recut can add."
            )
    elif result.breaks_out:
        fault = "core breaks into" if steel.internal else "cavity breaks through its outside or"
        line = f"The trial insert cannot be recut: the corrected {fault} a dowel hole."
    else:
        worst = max(result.missing_places(), key=lambda place: float(place["missing"]))
        lack = f"lacks up to {units.text(result.max_missing)} of steel, at the {worst['place']}"
        line = (
            f"The trial insert cannot be recut: it {lack}. Cut a new one."
            if result.max_missing > _SLIGHT
            else f"The trial insert {lack}, which may be too little to matter. A recut takes off up to "
            f"{units.text(result.max_removed)} elsewhere."
        )
    return (
        {key: getattr(result, key) for key in ("steel_safe", "max_removed", "max_missing")},
        [line],
        warnings,
    )
