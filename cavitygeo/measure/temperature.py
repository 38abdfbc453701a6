"""Parts that were measured warm or cold, brought to the 20 °C at which a drawing's sizes hold.

Gauges, pins and probes are taken to have their true size.
"""

from dataclasses import replace

import numpy as np

from cavitygeo.design.design import Design
from cavitygeo.design.materials import ROOM, Material
from cavitygeo.errors import refusal
from cavitygeo.findings import Finding, named
from cavitygeo.geometry.gear import InvoluteGear
from cavitygeo.geometry.involute import inv
from cavitygeo.geometry.numerics import Array, bisect
from cavitygeo.geometry.sizes import across
from cavitygeo.reading.points.scan import Scan
from cavitygeo.reading.tables.table import MEASURED, Measurements
from cavitygeo.reading.tester.record import Size, TesterRecord

_USUAL_PIN = (
    1.7  # In modules. It stands in where no pin is named, and sets only a small part of the correction.
)
_FLATTEST_CONTACT = 0.99  # The cosine of a pressure angle of 8°. A pin that lies deeper is off the flanks.


def thermal_expansion(design: Design) -> float:
    """The plastic's growth for each kelvin: the design's own value, or else that of its material."""
    name = design.body.material
    expansion = Material.named(name or "", "gear_material", dict(design.body.properties)).get(
        "thermal_expansion"
    )
    if expansion is None:
        lack = f'none is listed for "{name}"' if name else "the design names no material"
        other = "" if name else f", or name the plastic in {named('gear.material')}"
        raise refusal(
            "missing-material-value",
            f"{named('--measured-at')} needs the plastic's thermal expansion, and {lack}. Give the data sheet's as "
            f"{named('gear_material.thermal_expansion')}, such as 0.00011 for each kelvin{other}.",
            "gear_material.thermal_expansion",
        )
    return expansion


def reference_factor(design: Design, celsius: float | None) -> float:
    """What a part's length at this temperature is multiplied by to give that at 20 °C. Without one it is 1."""
    return 1.0 if celsius is None else 1 / (1 + thermal_expansion(design) * (celsius - ROOM))


def scan_at_reference(scan: Scan, factor: float) -> Scan:
    """The scan times `factor`. If it holds a probe's centers, multiply that probe's radius too."""
    if factor == 1:
        return scan
    return replace(
        scan,
        points=scan.points * factor,
        circles=[(center * factor, radius * factor) for center, radius in scan.circles],
        shape=None if scan.shape is None else scan.shape * factor,
        heights=None if scan.heights is None else scan.heights * factor,
        radius=scan.radius and scan.radius * factor,
    )


def table_at_reference(table: Measurements, factor: float, design: Design) -> Measurements:
    """The table as the same gauges and pins would have read at 20 °C."""
    if factor == 1:
        return table
    lengths = table.lengths | {name: table.lengths[name] * factor for name in (*MEASURED, "height")}
    if gear := design.part.involute:
        pins = table.lengths["pin_diameter"]
        usual = design.inspection.pin_diameter or _USUAL_PIN * gear.module
        pins = np.where(np.isnan(pins), np.nanmedian(pins) if table.has("pin_diameter") else usual, pins)
        for name in ("over_pins", "between_pins"):
            lengths[name] = pin_size_at_reference(table.lengths[name], pins, factor, gear)
    return replace(table, lengths=lengths)


def record_at_reference(record: TesterRecord, factor: float, design: Design) -> TesterRecord:
    """A tester's record with its sizes at 20 °C. Its deviations stay as the tester found them."""
    gear, ball = design.part.involute, record.header.ball_diameter
    if factor == 1:
        return record

    def corrected(key: str, length: float) -> float:
        if key == "balls" and gear and ball:
            return float(pin_size_at_reference(np.array([length]), np.array([ball]), factor, gear)[0])
        return length * factor

    sizes = {
        key: Size(corrected(key, mean), ends and (corrected(key, ends[0]), corrected(key, ends[1])))
        for key, (mean, ends) in record.sizes.items()
    }
    text = (
        f"{named('--measured-at')} corrects a tester's sizes, but not its deviations. The slopes of profile and helix "
        "change with temperature too, so judge those on parts at 20 °C."
    )
    return replace(record, sizes=sizes, findings=(*record.findings, Finding("warm-deviations", text)))


def pin_size_at_reference(size: Array, pin: Array, factor: float, gear: InvoluteGear) -> Array:
    """The size over or between pins at 20 °C. Scaling alone would shrink the pins with the part."""
    side, share = gear.side, across(gear.teeth)
    centers = factor * (size - side * pin) / share
    # The pressure angle at the pins' centers: first of pins that shrank, then of true ones.
    shrunk = np.arccos(np.clip(gear.base_diameter / centers, 0, _FLATTEST_CONTACT))
    unwound = inv(shrunk) + side * (1 - factor) * pin / (gear.base_diameter * gear.base_cosine)
    true = bisect(lambda angle: inv(angle) - unwound, 0, 1.55)
    return np.asarray(share * centers * np.cos(shrunk) / np.cos(true) + side * pin)
