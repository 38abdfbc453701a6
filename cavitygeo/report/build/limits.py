"""A design's limits as data and tables: for the part, for the steel, and against the prediction."""

from collections.abc import Mapping
from typing import Any

from cavitygeo.compensation.prediction import Prediction
from cavitygeo.design.sections.limits import Range
from cavitygeo.findings import Finding, mm
from cavitygeo.limits import inside, part_limits, predicted_sizes, steel_limits
from cavitygeo.mold import Mold

Data = dict[str, Any]


def listed(ranges: Mapping[str, Range | None]) -> Data:
    return {key: ends and list(ends) for key, ends in ranges.items()}


def limits_data(mold: Mold, prediction: Prediction) -> tuple[Data | None, list[Finding]]:
    """The JSON object, and warnings."""
    design, master = mold.design, mold.design.inspection.master_teeth
    own, mate = design.limits, design.mate and design.mate.limits
    if not own and not mate:
        return None, []
    part = part_limits(own, mold.part_sizes, master) if own else {}
    predicted = predicted_sizes(design, mold.basis, prediction)
    verdicts = {key: ends and inside(ends, part[key]) for key, ends in predicted.items()}
    judged = design.shrinkage.uncertainty is not None and bool(verdicts)
    outside = [key for key, verdict in verdicts.items() if verdict is False]
    data = {
        "given": list(own.given) if own else [],
        "master_teeth": master,
        "part": listed(part),
        "cavity": listed(steel_limits(design, mold.cavity, mold.basis, mold.cavity_sizes)),
        "predicted": listed(predicted),
        "inside": verdicts,
        "stays_inside": False if outside else True if judged and all(verdicts.values()) else None,
        "mate": listed(part_limits(mate, {}, None) | dict(mate.given)) if mate else None,
    }
    if not outside:
        return data, []
    by = {key: max(part[key][0] - ends[0], ends[1] - part[key][1]) for key, ends in predicted.items() if ends}
    cause = (
        "A steel-safe cavity does that on purpose, until it is recut."
        if design.cavity.steel_safe
        else "Narrow shrinkage.uncertainty by a trial, and cut the first cavity with cavity.steel_safe = true."
        if judged
        else 'Use cavity.method = "direct", which follows all the rates.'
    )
    sizes = ", ".join(f"{key.replace('_', ' ')} by {mm(by[key])}" for key in outside)
    return data, [
        Finding(
            "outside-limits",
            f"The predicted part {('can leave' if judged else 'leaves')} its limits: {sizes}. {cause}",
            f"gear.{outside[0]}",
        )
    ]
