"""Warnings about keys that are valid, but probably not what was meant."""

from collections.abc import Iterator, Sequence

from cavitygeo.compensation.methods import CavitySettings
from cavitygeo.compensation.shrinkage import FOUR_RATES
from cavitygeo.design.schema import keys as schema
from cavitygeo.findings import Finding, either, fixed, mm, named
from cavitygeo.geometry.gear import Gear

_THINNEST_WIRE = 0.02  # In mm, of those that are sold.


def doubtful_sizes(keys: schema.DesignFile, part: Gear, slips: Sequence[Finding]) -> Iterator[Finding]:
    """Values that are possible, but more often inches taken for mm, unless the `slips` already speak of them."""
    width = keys.gear.face_width
    signs = {}
    if keys.gear.diametral_pitch and "units" not in keys.model_fields_set:
        signs["gear.diametral_pitch"] = "is given but units is not, so every length is read in mm."
    if width and width < part.tooth_size:
        signs["gear.face_width"] = f"= {mm(width)} is less than the module."
    if keys.edm and keys.edm.wire_diameter and keys.edm.wire_diameter < _THINNEST_WIRE:
        signs["edm.wire_diameter"] = f"= {mm(keys.edm.wire_diameter)} is thinner than EDM wire is sold."
    if found := [f"{key} {sign}" for key, sign in signs.items() if all(slip.key != key for slip in slips)]:
        check = either(
            'Check the first line of the file: units = "mm" or "inch".', "Check Units, at the top."
        )
        yield Finding("doubtful-units", " ".join([*found, check]), "units")
    thickness = keys.insert.thickness if keys.insert else None
    if width and thickness and thickness < width:
        yield Finding(
            "thin-insert",
            f"{named('insert.thickness')} = {mm(thickness)} is less than gear.face_width, so it molds a narrower gear.",
        )


def unused_keys(keys: schema.DesignFile, cavity: CavitySettings) -> Iterator[Finding]:
    if keys.edm and not keys.edm.wire_diameter and (keys.edm.spark_gap or keys.edm.start_hole_diameter):
        yield Finding(
            "unused-key", f"Without {named('edm.wire_diameter')} there is no wire path, and no wire check."
        )
    if keys.shrinkage and keys.shrinkage.thickness_table and cavity.method != "direct":
        direct = fixed("cavity.method", "direct")
        text = f"Only {direct} follows shrinkage.thickness_table; here it serves the prediction."
        yield Finding("unused-key", text, "shrinkage.thickness_table")
    widths = keys.shrinkage.uncertainty if keys.shrinkage else None
    if widths and (exact := [key for key in FOUR_RATES if getattr(widths, key) is None]):
        yield Finding(
            "partial-uncertainty",
            f"{named('shrinkage.uncertainty')} has no value for {', '.join(exact)}, so each is taken as exact. "
            "Give a value for each, or 0.",
        )
    unused = {
        "cavity.fit_diameters": cavity.fit_diameters and cavity.method not in ("unified", "parameters"),
        "cavity.scale_thinning": not cavity.scale_thinning and cavity.method != "module",
    }
    for key in filter(unused.get, unused):
        yield Finding(
            "unused-key", f'{key} has no effect with cavity.method = "{cavity.method}".', key, {key: None}
        )
