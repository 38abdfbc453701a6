"""Warnings about keys that are valid, but probably not what was meant."""

from cavitygeo.compensation.methods import CavitySettings
from cavitygeo.compensation.shrinkage import FOUR_RATES
from cavitygeo.design.diagnostics.slips import SLIP
from cavitygeo.design.schema import keys as schema
from cavitygeo.design.schema.racks import rack_warnings
from cavitygeo.findings import mm
from cavitygeo.geometry.gear import Gear, InvoluteGear


def likely_slips(keys: schema.DesignFile, part: Gear, named: str) -> list[str]:
    """Values that are possible, but more often inches taken for mm, unless `named` already speaks of them."""
    width, wire = keys.gear.face_width, keys.edm.wire_diameter if keys.edm else None
    thickness = keys.insert.thickness if keys.insert else None
    slips = {
        "gear.diametral_pitch is given but units is not, so every length is read in mm.": keys.gear.diametral_pitch
        and "units" not in keys.model_fields_set,
        f"gear.face_width = {mm(width or 0)} is less than the module.": width and width < part.tooth_size,
        f"edm.wire_diameter = {mm(wire or 0)} is thinner than EDM wire is sold.": wire and wire < 0.02,
    }
    warnings = []
    if found := [slip for slip in slips if slips[slip] and f"{SLIP}{slip.split()[0]} " not in named]:
        warnings.append(f'{" ".join(found)} Check the first line of the file: units = "mm" or "inch".')
    if width and thickness and thickness < width:
        warnings.append(
            f"insert.thickness = {mm(thickness)} is less than gear.face_width, so it molds a narrower gear."
        )
    return warnings


def doubtful_rack(keys: schema.GearSection, gear: InvoluteGear, section: str) -> list[str]:
    return rack_warnings(keys.rack, gear, section, keys.rack_tip_radius is not None)


def unused_keys(keys: schema.DesignFile, cavity: CavitySettings) -> list[str]:
    warnings = []
    if keys.edm and not keys.edm.wire_diameter and (keys.edm.spark_gap or keys.edm.start_hole_diameter):
        warnings.append("Without edm.wire_diameter there is no wire path, and no wire check.")
    if keys.shrinkage and keys.shrinkage.thickness_table and cavity.method != "direct":
        warnings.append(
            'Only cavity.method = "direct" follows shrinkage.thickness_table; here it serves the prediction.'
        )
    widths = keys.shrinkage.uncertainty if keys.shrinkage else None
    if widths and (exact := [key for key in FOUR_RATES if getattr(widths, key) is None]):
        warnings.append(
            f"shrinkage.uncertainty has no value for {', '.join(exact)}, so each is taken as exact. "
            "Give a value for each, or 0."
        )
    unused = {
        "cavity.fit_diameters": cavity.fit_diameters and cavity.method not in ("unified", "parameters"),
        "cavity.scale_thinning": not cavity.scale_thinning and cavity.method != "module",
    }
    return warnings + [
        f'{key} has no effect with cavity.method = "{cavity.method}".' for key in unused if unused[key]
    ]
