"""The rates along the axis, from a table's face widths and leads."""

import numpy as np

from cavitygeo.compensation.shrinkage import LARGEST_RATE
from cavitygeo.errors import refusal
from cavitygeo.findings import add_under, mm, named
from cavitygeo.measure.rates.readings import Readings, check_units, count_of
from cavitygeo.measure.rates.result import Axial
from cavitygeo.measure.statistics import Estimate, jackknife_shifts

_SAME_LENGTH = 0.05  # An insert within this share of the cavity's length is taken to be the cavity.
_UNUSUAL = 0.02  # An axial rate this far from the design's is worth a warning.


def fit_axial(readings: Readings) -> tuple[Axial | None, Axial | None]:
    """The rates of the face width and of the lead, each None if the table does not give it."""
    has = readings.table.has
    return _fit_width(readings) if has("face_width") else None, _fit_lead(readings) if has("lead") else None


def _rate(readings: Readings, column: str, steel: float) -> Axial | None:
    """The rate at which a column's mean has shrunk from the length `steel`. None if every reading is left out."""
    check_units(column, readings.table.lengths[column], steel)
    values = readings.screened(column, readings.table.lengths[column])
    if not count_of(values):
        return None
    shifts, groups = jackknife_shifts(values, readings.groups)
    rate = Estimate(1 - float(np.nanmean(values)) / steel, float(np.linalg.norm(shifts)) / steel, groups - 1)
    return Axial(rate.value, rate.margin if groups > 1 else None)


def _fit_width(readings: Readings) -> Axial | None:
    design = readings.mold.design
    steel, plate = design.cavity_width, design.insert.thickness
    if steel is None:
        raise refusal(
            "missing-key",
            f"The table has face_width, but the design has no {named('gear.face_width')}, so the cavity's length is "
            f"not known. {add_under('gear')}, or delete the column.",
        )
    if plate:
        insert = f"{named('insert.thickness')} = {mm(plate)}"
        text = f"The face width was held against a cavity {mm(steel)} long, not against {insert}."
        if abs(plate / steel - 1) < _SAME_LENGTH:
            steel = plate
            text = (
                f"The face width was held against {insert}. That key stays as it is in the corrected design: "
                "delete it there, so that the axial rate sets the thickness."
            )
        readings.warn("cavity-length", text)
    axial = _rate(readings, "face_width", steel)
    if axial is None:
        return None
    against = (
        f"A face_width of {mm(steel * (1 - axial.rate))} from a cavity {mm(steel)} long gives an axial rate of "
        f"{axial.rate:z.2%}"
    )
    if abs(axial.rate) >= LARGEST_RATE:
        raise refusal(
            "implausible-rate", f"{against}, which no plastic has. Measure across the teeth, not the hub."
        )
    if axial.rate < 0 or abs(axial.rate - design.shrinkage.axial) > _UNUSUAL:
        readings.warn(
            "unusual-rate",
            f"{against}, far from the design's. Look for flash, sinks, or a mold that breathes.",
        )
    return axial


def _fit_lead(readings: Readings) -> Axial | None:
    steel = readings.mold.cavity.lead
    if steel is None:
        raise refusal(
            "missing-key",
            f"The table has lead, but the design is a spur gear. Add {named('gear.helix_angle')}, or delete the "
            "column.",
        )
    lead = _rate(readings, "lead", steel)
    if lead and abs(lead.rate) >= LARGEST_RATE:
        raise refusal(
            "implausible-rate",
            f"A lead of {mm(steel * (1 - lead.rate))} from a cavity's {mm(steel)} gives a rate of {lead.rate:z.2%}, "
            "which no plastic has. Give the length along the axis in which a tooth would go once around, not its "
            "deviation.",
        )
    return lead
