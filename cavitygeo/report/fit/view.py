"""All that `fit` shows: its JSON object, tables, closing lines and charts."""

from collections.abc import Sequence
from pathlib import Path

from cavitygeo.findings import Finding, named
from cavitygeo.measure.fit import TrialFit
from cavitygeo.measure.steel.as_cut import Steel
from cavitygeo.mold import Mold
from cavitygeo.report.common.data import Data
from cavitygeo.report.common.view import Captioned, View
from cavitygeo.report.fit.form import form_data, form_table
from cavitygeo.report.fit.rates import rates_tables
from cavitygeo.report.fit.recut import RecutVerdict
from cavitygeo.report.fit.steel import steel_data, steel_tables
from cavitygeo.report.fit.taper import taper_data, taper_table


def fit_view(
    mold: Mold,
    steel: Steel | None,
    fit: TrialFit,
    rates: Data,
    source: str,
    recut: RecutVerdict,
    corrected: Path | None,
    findings: Sequence[Finding],
) -> View:
    """`mold` is the design's own, and `rates` come from `rates_data`. `source` names the measured files.

    `corrected` is where the next design is written, and `findings` are further ones about the files.
    """
    design, units = mold.design, mold.design.units
    data: Data = rates | {
        "form": fit.form and form_data(fit.form),
        "face": fit.taper_and_lead and taper_data(fit.taper_and_lead),
        "steel": steel and steel_data(mold, steel),
        "recut": recut.data,
        "findings": (*design.examples.trial_findings, *fit.findings, *findings, *recut.findings),
    }
    tables = rates_tables(data, units)
    if data["form"]:
        tables.append(form_table(data["form"], units))
    if data["face"]:
        tables.append(taper_table(data["face"], units))
    if data["steel"]:
        tables += steel_tables(data["steel"], units)
    step = f"Add {named('--next', 'FILE')} to write the corrected design."
    if corrected:
        step = f"Next: cavitygeo build {corrected}"
    return View("Fit", data, units, tables, [*recut.lines, step], lambda: _charts(mold, steel, fit, source))


def _charts(mold: Mold, steel: Steel | None, fit: TrialFit, source: str) -> Captioned:
    from cavitygeo.report.fit.charts import form_chart, rates_chart, steel_chart
    from cavitygeo.report.inspect.levels_chart import CAPTION, levels_chart

    design = mold.design
    charts = {"fit.png": (rates_chart(design, fit, source), "Thickness shrinkage over tooth height.")}
    if fit.form:
        charts["form.png"] = form_chart(fit.form, design.name, design.units), "The form error, magnified."
    if fit.taper_and_lead:
        charts["face.png"] = levels_chart(fit.taper_and_lead.scans, design.units), CAPTION
    if steel:
        charts["steel.png"] = steel_chart(mold, steel), "The steel against its drawing, magnified."
    return charts
