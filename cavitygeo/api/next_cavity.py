"""Whether the trial's insert can be recut into the corrected design that `fit --next` writes."""

from pathlib import Path

from cavitygeo.design.design import design_from_text
from cavitygeo.errors import CheckError, InputError, mm
from cavitygeo.geometry.outline import Outline
from cavitygeo.geometry.sweep import Sweep
from cavitygeo.mold import Mold, make_mold
from cavitygeo.report.summary import Data, turn_warnings
from cavitygeo.tooling.recut import SAFE_WITHIN, recut_along

_SLIGHT = 0.001  # Nobody should be told to scrap an insert for less, in mm.


def recut_into(
    trial: Mold,
    steel: Outline,
    corrected: bytes,
    path: Path,
    within: float = SAFE_WITHIN,
    sweep: Sweep | None = None,
) -> tuple[Data | None, list[str], list[str]]:
    """The JSON object, closing lines and warnings, for the trial's cavity `steel` and the bytes of a design file.

    `within` is how well `steel` is known, and `sweep` how it was measured to run along the axis.
    """
    units = trial.design.units
    try:
        mold = make_mold(design_from_text(corrected.decode(), path))
    except (InputError, CheckError) as error:
        return (
            None,
            [],
            [f"The corrected design cannot be built as it stands, so no recut was checked. {error}"],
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
        warnings += turn_warnings(result)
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
