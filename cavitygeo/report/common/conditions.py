"""What a result says of the parts' temperature, and of the errors of measuring that no interval covers."""

from dataclasses import replace

from cavitygeo.design.design import Design
from cavitygeo.design.materials import ROOM
from cavitygeo.findings import Finding, microns, named
from cavitygeo.measure.temperature import reference_factor, thermal_expansion
from cavitygeo.report.common.data import Data
from cavitygeo.report.common.table import Table

_SWELL = 0.001  # The least swell by moisture to expect, where the design gives none.
_BIAS = 0.001  # In mm on each surface. An example, which the reader can scale.
_FAHRENHEIT = (60, 95)  # A room's temperatures in °F. Few parts are measured so hot in °C.


def conditions_data(design: Design, celsius: float | None) -> Data:
    """The keys `measured_at`, `thermal_expansion` and `note`, for parts that were measured at this temperature."""
    size = design.part.tip_diameter
    heat = f"The parts are taken to have been at {ROOM:g} °C; if not, give {named('--measured-at')}."
    if celsius is not None:
        change = size * (reference_factor(design, celsius) - 1)
        heat = (
            f"The parts were corrected from {celsius:g} °C to {ROOM:g} °C, which makes the tip diameter "
            f"{microns(abs(change))} {'larger' if change > 0 else 'smaller'}."
        )
    swell = design.body.properties.get("moisture_swell") or _SWELL
    uncovered = (
        f"No interval covers moisture or an instrument's bias. A swell of {swell * 100:.2g}% adds "
        f"{microns(size * swell)} to the tip diameter. An instrument that reads each surface {microns(_BIAS, 0)} "
        f"outside the plastic adds {microns(2 * _BIAS, 0)} to the tooth thickness, and moves each diameter as far. "
        "A cavity that is corrected from such parts is off by as much the other way."
    )
    expansion = None if celsius is None else thermal_expansion(design)
    return {"measured_at": celsius, "thermal_expansion": expansion, "note": f"{heat} {uncovered}"}


def with_conditions(
    data: Data, tables: list[Table], design: Design, celsius: float | None
) -> tuple[Data, list[Table]]:
    """An inspection's data with those keys, and its tables with the note under the first. Steel gets neither."""
    if data["against"] != "part":
        return data, tables
    conditions = conditions_data(design, celsius)
    findings = tuple(dict.fromkeys((*temperature_findings(celsius), *data["findings"])))
    noted = [replace(table, note=f"{table.note} {conditions['note']}".strip()) for table in tables[:1]]
    return data | conditions | {"findings": findings}, noted + tables[1:]


def temperature_findings(celsius: float | None) -> list[Finding]:
    """A warning if the temperature looks like one in °F."""
    if celsius is None or not _FAHRENHEIT[0] < celsius <= _FAHRENHEIT[1]:
        return []
    text = (
        f"{named('--measured-at')} is in °C, so the parts were taken to be hot. If you meant {celsius:g} °F, "
        f"give {(celsius - 32) / 1.8:.1f}."
    )
    return [Finding("hot-parts", text)]
