"""Rates from a measuring table, which holds a profile projector's readings or those of ordinary gauges."""

from dataclasses import replace

from cavitygeo.findings import Finding
from cavitygeo.measure.rates.axial import fit_axial
from cavitygeo.measure.rates.from_gauges import fit_gauges
from cavitygeo.measure.rates.from_projector import fit_projector
from cavitygeo.measure.rates.readings import Readings
from cavitygeo.measure.rates.result import Fit
from cavitygeo.mold import Mold
from cavitygeo.reading.tables.table import SETTINGS, Measurements


def fit_table(mold: Mold, table: Measurements, keep_ends: bool, drop_outliers: bool, caliper: bool) -> Fit:
    """Fits the four rates and those along the axis. The flags are the options of `fit`."""
    readings = Readings(mold, table, drop_outliers, caliper)
    axial, lead = fit_axial(readings)
    if table.has("thickness") and not any(map(table.has, ("root_diameter", *SETTINGS))):
        fit = fit_projector(readings, keep_ends)
    else:
        fit = fit_gauges(readings, keep_ends, axial, lead)
    findings = [*table.findings]
    if table.unread:
        columns = ", ".join(table.unread)
        findings.append(
            Finding("unknown-column", f"These columns are not known, and were passed over: {columns}.")
        )
    return replace(
        fit,
        counts={"parts": len(set(table.cavity_parts)), **fit.counts, "readings": readings.count},
        findings=(*findings, *readings.findings(), *fit.findings),
        outliers=tuple(readings.outliers),
        axial=axial,
        lead=lead,
        table=readings.sound_table,
    )
