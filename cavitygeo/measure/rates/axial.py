"""The rates along the axis, from a table's face widths and leads."""

import math

import numpy as np
from scipy import stats

from cavitygeo.compensation.shrinkage import LARGEST_RATE
from cavitygeo.errors import InputError
from cavitygeo.findings import mm
from cavitygeo.geometry.numerics import Array
from cavitygeo.measure.rates.readings import Outliers, check_units, mean_moves
from cavitygeo.measure.rates.result import Axial
from cavitygeo.mold import Mold


def fit_axial(
    mold: Mold, widths: Array, groups: Array, outliers: Outliers, warnings: list[str]
) -> Axial | None:
    if np.isnan(widths).all():
        return None
    steel, plate = mold.design.cavity_width, mold.design.insert.thickness
    if steel is None:
        raise InputError(
            "The table has face_width, but the design has no gear.face_width, so the cavity's length is not "
            "known. Add it under [gear], or delete the column."
        )
    if plate and abs(plate / steel - 1) < 0.05:
        steel = plate
        warnings.append(
            f"The face width was held against insert.thickness = {mm(plate)}. That key stays as it is in the "
            "corrected design: delete it there, so that the axial rate sets the thickness."
        )
    elif plate:
        warnings.append(
            f"The face width was held against a cavity {mm(steel)} long, not against insert.thickness = {mm(plate)}."
        )
    check_units("face_width", widths, steel)
    widths = np.where(outliers.screen("face_width", widths, widths - np.nanmedian(widths)), np.nan, widths)
    if np.isnan(widths).all():
        return None
    mean = float(np.nanmean(widths))
    rate = 1 - mean / steel
    against = f"A face_width of {mm(mean)} from a cavity {mm(steel)} long gives an axial rate of {rate:z.2%}"
    if abs(rate) >= LARGEST_RATE:
        raise InputError(f"{against}, which no plastic has. Measure across the teeth, not the hub.")
    if rate < 0 or abs(rate - mold.design.shrinkage.axial) > 0.02:
        warnings.append(f"{against}, far from the design's. Look for flash, sinks, or a mold that breathes.")
    moves, count = mean_moves(widths, groups)
    margin = stats.t.ppf(0.975, count - 1) * np.linalg.norm(moves) / steel if count > 1 else math.nan
    return Axial(rate, float(margin), int((widths > 0).sum()))


def fit_lead(mold: Mold, leads: Array, groups: Array, outliers: Outliers) -> Axial | None:
    if np.isnan(leads).all():
        return None
    steel = mold.cavity.lead
    if steel is None:
        raise InputError(
            "The table has lead, but the design is a spur gear. Add gear.helix_angle, or delete the column."
        )
    check_units("lead", leads, steel)
    leads = np.where(outliers.screen("lead", leads, leads - np.nanmedian(leads)), np.nan, leads)
    if np.isnan(leads).all():
        return None
    mean = float(np.nanmean(leads))
    rate = 1 - mean / steel
    if abs(rate) >= LARGEST_RATE:
        raise InputError(
            f"A lead of {mm(mean)} from a cavity's {mm(steel)} gives a rate of {rate:z.2%}, which no plastic has. "
            "Give the length along the axis in which a tooth would go once around, not its deviation."
        )
    moves, count = mean_moves(leads, groups)
    margin = stats.t.ppf(0.975, count - 1) * np.linalg.norm(moves) / steel if count > 1 else math.nan
    return Axial(rate, float(margin), int((leads > 0).sum()))
