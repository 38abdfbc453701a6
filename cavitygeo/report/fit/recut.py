"""What `fit --next` says about recutting the trial's insert into the corrected design."""

from dataclasses import dataclass

from cavitygeo.findings import Finding, mm
from cavitygeo.mold import Mold
from cavitygeo.report.build.summary import turn_findings
from cavitygeo.report.common.data import Data
from cavitygeo.tooling.recut import SAFE_WITHIN, Recut

_SLIGHT = 0.001  # Nobody should be told to scrap an insert for less, in mm.


@dataclass(frozen=True)
class RecutVerdict:
    """`data` is the key `recut` of `fit`, which is None if no recut was checked. `lines` close the report."""

    data: Data | None = None
    lines: tuple[str, ...] = ()
    findings: tuple[Finding, ...] = ()


def recut_verdict(recut: Recut, trial: Mold, corrected: Mold) -> RecutVerdict:
    findings = list(turn_findings(recut))
    thick, thin = corrected.design.insert_thickness, trial.design.insert_thickness
    if recut.fits and thick and thin and thick - thin > _SLIGHT:
        text = f"The corrected insert is {mm(thick - thin)} thicker than the trial's, which no recut can add."
        findings.append(Finding("insert-too-thin", text))
    data = {key: getattr(recut, key) for key in ("steel_safe", "max_removed", "max_missing")}
    data["unmeasured"] = recut.unmeasured.places
    return RecutVerdict(data, (_line(recut, trial.part.internal),), tuple(findings))


def _line(recut: Recut, core: bool) -> str:
    removed, missing = mm(recut.max_removed), mm(recut.max_missing)
    if recut.fits:
        line = f"The trial insert can be recut: that takes off up to {removed} of steel."
        if recut.unmeasured.places:
            line = (
                f"Where it was measured, the trial insert has the steel for a recut, which takes off up to {removed}. "
                f"Its {recut.unmeasured.words} were not measured, and steel may be missing there."
            )
        if recut.max_missing > SAFE_WITHIN:
            line += f" Up to {missing} may be missing, which is within the scan's noise."
        return line
    if recut.breaks_out:
        fault = "core breaks into" if core else "cavity breaks through its outside or"
        return f"The trial insert cannot be recut: the corrected {fault} a dowel hole."
    worst = max(recut.missing_places(), key=lambda place: float(place["missing"]))
    lack = f"lacks up to {missing} of steel, at the {worst['place']}"
    if recut.max_missing > _SLIGHT:
        return f"The trial insert cannot be recut: it {lack}. Cut a new one."
    return f"The trial insert {lack}, which may be too little to matter. A recut takes off up to {removed} elsewhere."
