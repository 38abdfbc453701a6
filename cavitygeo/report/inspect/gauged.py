"""The part of `inspect` that a shop would gauge: span, pins and the roll test."""

from cavitygeo.geometry.gear import InvoluteGear
from cavitygeo.geometry.sizes import master_radius
from cavitygeo.measure.inspect import iso1328
from cavitygeo.measure.inspect.gauging import GAUGED, Gauged
from cavitygeo.measure.rates.gauges import Gauge
from cavitygeo.report.common.data import Data
from cavitygeo.report.common.table import Table, label
from cavitygeo.units import Units

_ERRORS = ("total", "tooth_to_tooth")


def gauged_sizes(gauged: Gauged) -> Data:
    """The mean of each size, and its least and greatest around the gear; and how they were gauged."""
    data: Data = {key: gauged.nominal[key] for key in ("span_teeth", "pin_diameter")}
    for key in GAUGED:
        around = gauged.sizes.get(key)
        data[key] = None if around is None else float(around.mean())
        data[f"{key}_range"] = None if around is None else [float(around.min()), float(around.max())]
    return data


def composite_data(gauged: Gauged, gear: InvoluteGear, withheld: bool) -> Data | None:
    roll = gauged.roll
    if roll is None:
        return None
    errors = {key: getattr(roll, key) for key in _ERRORS}
    return errors | {
        "test_radius": float(roll.radii.mean()),
        "test_radius_range": [float(roll.radii.min()), float(roll.radii.max())],
        "nominal_test_radius": master_radius(gear, gauged.master_teeth),
        "master_teeth": gauged.master_teeth,
        "from_noise": {key: gauged.noise_roll and getattr(gauged.noise_roll, key) for key in _ERRORS},
        "standard": iso1328.COMPOSITE_STANDARD,
        "classes": {k: None if withheld else iso1328.composite_class(gear, k, v) for k, v in errors.items()},
        "classes_extrapolated": iso1328.composite_extrapolated(gear),
    }


def gauged_tables(data: Data, units: Units) -> list[Table]:
    measured, nominal, composite = data["measured"], data["nominal"], data["composite"]

    def row(name: str, wanted: float, mean: float, around: list[float]) -> tuple[str, ...]:
        return name, *map(units.number, (wanted, mean, *around)), units.fine(mean - wanted, True)

    names = {"span": label(str(Gauge("span", measured["span_teeth"] or 0)))}
    pins = "balls" if data["helical"] else "pins"
    names |= {
        key: f"{label(key).replace('pins', pins)} of {units.text(measured['pin_diameter'] or 0)}"
        for key in GAUGED[1:]
    }
    rows = [row(names[k], nominal[k], measured[k], measured[f"{k}_range"]) for k in GAUGED if measured[k]]
    if composite:
        radii = (composite[key] for key in ("nominal_test_radius", "test_radius", "test_radius_range"))
        rows.append(row("Test radius", *radii))
    header = ("", "Nominal", "Mean", "Least", "Greatest", f"Off by, {units.fine_symbol}")
    note = "Computed from the scan, at every place around the gear that it covers."
    tables = [Table(f"As gauges would read it, {units.symbol}", header, rows, note)] if rows else []
    return [*tables, _composite_table(data, units)] if composite else tables


def _composite_table(data: Data, units: Units) -> Table:
    composite, unmet = data["composite"], "none given" if data["classes_withheld"] else "over 12"
    rows: list[tuple[str, ...]] = [
        (
            label(key),
            units.fine(composite[key]),
            str(composite["classes"][key] or unmet),
            units.fine(composite["from_noise"][key] or 0),
        )
        for key in _ERRORS
    ]
    classes = f"{composite['standard']} class" + ", extrapolated" * composite["classes_extrapolated"]
    note = (
        f"The scanned section, rolled by computation in tight mesh with a perfect master of "
        f"{composite['master_teeth']} teeth. A tester also feels the rest of the face. The classes run from 4 to 12, "
        "for module 0.2 to 10 and pitch diameters of 5 to 1,000 mm; the 2020 edition has others."
    )
    return Table(
        "Radial composite error", ("", units.fine_symbol, classes, "Noise alone would read"), rows, note
    )
