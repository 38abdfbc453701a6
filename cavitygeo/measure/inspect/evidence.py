"""What an inspection's deviations do not show: runs that they leave out, strays, and other tip or root forms."""

import numpy as np

from cavitygeo.geometry.numerics import Array
from cavitygeo.measure.inspect.profile import Flank
from cavitygeo.measure.scan.runs import Run, described
from cavitygeo.measure.inspect.old_survey import Survey


def sort_runs(
    survey: Survey, runs: list[Run], lone: Array, flanks: list[Flank]
) -> tuple[list[Run], list[Run], Array]:
    """The runs that the flanks' deviations leave out, those that they take in, and a mask of the strays.

    A tooth that is out of place takes its fillets and corners along, and its pitch deviation stands for them.
    """
    offset, strays = np.abs(survey.offset), lone.copy()
    seen = np.zeros(survey.outline.teeth)
    for flank in flanks:
        used = np.append(flank.indices, flank.above)
        seen[flank.tooth] = max(seen[flank.tooth], offset[used[~lone[used]]].max(initial=0))
        strays[flank.strays], strays[used] = offset[flank.strays] > 0.001, False
    left_out: list[Run] = []
    counted: list[Run] = []
    for run in runs:
        known = seen[survey.tooth[run.indices]]
        beyond = offset[run.indices] > np.where(known > survey.limit / 2, 1.2 * known + survey.limit, 0)
        (left_out if beyond.any() else counted).append(run)
        strays[run.indices] = False
    return left_out, counted, strays


def other_forms(survey: Survey, tip: float | None, root: float | None) -> list[str]:
    """A wrong size or thickness moves a land and the flanks. The zones whose form goes beyond both."""
    lands = {"tip": (tip, survey.outline.tip_radius), "root": (root, survey.outline.root_radius)}
    return [
        zone
        for zone, (radius, nominal) in lands.items()
        if abs(survey.shared(zone))
        > 1.5 * (abs(survey.shared("flank")) + abs((radius or nominal) - nominal)) + 2 * survey.limit
    ]


def run_remarks(name: str, left_out: list[Run], counted: list[Run]) -> list[str]:
    remarks = []
    if left_out:
        remarks.append(
            f"{name} has points off the outline that no deviation takes in, so no class is given: "
            f"{described(left_out)}. Look there for flash, dirt or damage."
        )
    if counted:
        remarks.append(
            f"{name} has points off the outline, which the deviations include: {described(counted)}."
        )
    return remarks
