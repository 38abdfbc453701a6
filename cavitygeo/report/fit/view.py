"""All that `fit` shows: its JSON object, tables, closing lines and charts."""

from collections.abc import Callable, Sequence

from cavitygeo.findings import Finding, named
from cavitygeo.measure.each_cavity import CavityFits
from cavitygeo.measure.fit import TrialFit
from cavitygeo.measure.steel.as_cut import Steel
from cavitygeo.mold import Mold
from cavitygeo.report.common.conditions import conditions_data, temperature_findings
from cavitygeo.report.common.data import Data
from cavitygeo.report.common.view import Captioned, View
from cavitygeo.report.fit.cavities import (
    NextDesign,
    cavities_tables,
    cavity_data,
    design_lines,
    recut_findings,
)
from cavitygeo.report.fit.form import form_data, form_table
from cavitygeo.report.fit.rates import rates_tables
from cavitygeo.report.fit.steel import steel_data, steel_tables
from cavitygeo.report.fit.taper import taper_data, taper_table


def fit_view(
    mold: Mold,
    steel: Steel | None,
    fits: CavityFits,
    rates_of: Callable[[TrialFit], Data],
    source: str,
    designs: Sequence[NextDesign],
    measured_at: float | None,
    findings: Sequence[Finding],
) -> View:
    """`mold` is the design's own, and `rates_of` gives a fit's `rates_data`. `source` names the measured files.

    `designs` are the corrected ones that are written, and `findings` are further ones about the files.
    """

    def data_of(fit: TrialFit) -> Data:
        return rates_of(fit) | {
            "form": fit.form and form_data(fit.form),
            "face": fit.taper_and_lead and taper_data(fit.taper_and_lead),
            "findings": fit.findings,
        }

    design, units, fit = mold.design, mold.design.units, fits.pooled
    data = data_of(fit) | conditions_data(design, measured_at)
    data |= {
        "steel": steel and steel_data(mold, steel),
        "recut": designs[0].recut.data if designs else None,
        "cavities": {
            name: data_of(own) | cavity_data(name, fits, designs) for name, own in fits.each.items()
        },
        "cavity_groups": [list(group) for group in fits.groups if group],
        "designs": [each.data for each in designs],
        "findings": (
            *design.examples.trial_findings,
            *temperature_findings(measured_at),
            *fit.findings,
            *fits.findings,
            *findings,
            *recut_findings(designs),
        ),
    }
    tables = [*cavities_tables(data["cavities"], fits, units), *rates_tables(data, units)]
    if data["form"]:
        tables.append(form_table(data["form"], units))
    if data["face"]:
        tables.append(taper_table(data["face"], units))
    if data["steel"]:
        tables += steel_tables(data["steel"], units)
    step = f"Add {named('--next', 'FILE')} to write the corrected design."
    if designs:
        step = f"Next: cavitygeo build {designs[0].path}" + (
            ", and each of the others" if designs[1:] else ""
        )
    lines = [*design_lines(fits, designs), step]
    return View("Fit", data, units, tables, lines, lambda: _charts(mold, steel, fit, source))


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
