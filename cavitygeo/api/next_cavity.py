"""Whether the trial's insert can be recut into the corrected design that `fit --next` writes."""

from dataclasses import replace
from pathlib import Path

from cavitygeo.design.corrected import Corrected
from cavitygeo.design.design import design_from_text
from cavitygeo.errors import CheckError, InputError
from cavitygeo.findings import Finding, named
from cavitygeo.measure.steel.as_cut import Steel
from cavitygeo.mold import Mold, make_mold
from cavitygeo.report.fit.recut import RecutVerdict, recut_verdict
from cavitygeo.tooling.recut import ALL_MEASURED, SAFE_WITHIN, recut_along


def recut_corrected(trial: Mold, steel: Steel | None, corrected: Corrected, path: Path) -> RecutVerdict:
    """The verdict, with a word on a change of method, and on whether that is what stands in the way of a recut.

    If the trial's `steel` was measured, `trial` has it in place of the design's cavity.
    """
    verdict = _recut_into(trial, steel, corrected.content, path)
    if corrected.why_direct is None or corrected.without_direct is None:
        return verdict
    lines = verdict.lines
    if verdict.data and not verdict.data["steel_safe"]:
        other = _recut_into(trial, steel, corrected.without_direct, path).data
        if other and other["steel_safe"]:
            method = named("cavity.method", trial.design.cavity.next_method)
            lines += (f"Or accept that miss: with {method} the trial insert can be recut.",)
    changed = Finding("method-changed", corrected.why_direct, "cavity.method")
    return replace(verdict, lines=lines, findings=(changed, *verdict.findings))


def _recut_into(trial: Mold, steel: Steel | None, corrected: bytes, path: Path) -> RecutVerdict:
    """`corrected` holds the bytes of a design file."""
    try:
        mold = make_mold(design_from_text(corrected.decode(), path))
    except (InputError, CheckError) as error:
        text = f"The corrected design cannot be built as it stands, so no recut was checked. {error.text}"
        return RecutVerdict(findings=(Finding("recut-not-checked", text),))
    measured_sweep = steel.sweep(trial.sweep) if steel else None
    recut = recut_along(
        trial.cavity_outline,
        mold.cavity_outline,
        (measured_sweep or trial.sweep, mold.sweep),
        trial.design.teeth_heights,
        [edge for edges in trial.insert.stock for edge in edges],
        steel.uncertainty if steel else SAFE_WITHIN,
        steel.unmeasured if steel else ALL_MEASURED,
    )
    return recut_verdict(recut, trial, mold)
