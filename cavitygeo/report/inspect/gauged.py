"""The part of `inspect` that a shop would gauge: span, pins and the roll test."""

from cavitygeo.findings import mm
from cavitygeo.geometry.sizes import master_radius
from cavitygeo.measure.inspect import iso1328
from cavitygeo.measure.inspect.gauging import GAUGED, Gauged
from cavitygeo.measure.inspect.nominal import Nominal
from cavitygeo.report.build.limit_tables import size_name
from cavitygeo.report.common.data import Data
from cavitygeo.report.common.table import Table, label, plus_minus
from cavitygeo.units import Units

_ERRORS = ("total", "tooth_to_tooth")


def composite_data(gauged: Gauged, nominal: Nominal, withheld: bool) -> Data | None:
    roll, gear = gauged.roll, nominal.gear.involute
    if roll is None or gear is None:
        return None
    master_teeth = nominal.design.inspection.master_teeth
    errors = {key: getattr(roll, key) for key in _ERRORS}
    return errors | {
        **roll.sizes,
        "nominal_test_radius": master_radius(gear, master_teeth),
        "master_teeth": master_teeth,
        "margins": _composite_margins(gauged),
        "from_noise": {key: gauged.noise_roll and getattr(gauged.noise_roll, key) for key in _ERRORS},
        "standard": iso1328.COMPOSITE_STANDARD,
        "classes": {k: None if withheld else iso1328.composite_class(gear, k, v) for k, v in errors.items()},
        "classes_extrapolated": iso1328.composite_extrapolated(gear),
    }


def _composite_margins(gauged: Gauged) -> Data:
    """Each end of the test radius has its margin, and noise alone is all that can falsify one pitch."""
    ends = gauged.ends["test_radius"]
    return {
        "total": ends.width[1] - (ends.found[1] - ends.found[0]),
        "tooth_to_tooth": gauged.noise_roll.tooth_to_tooth if gauged.noise_roll else 0.0,
        "test_radius": gauged.margins["test_radius"],
    }


def gauged_tables(data: Data, units: Units) -> list[Table]:
    measured, nominal, composite = data["measured"], data["nominal"], data["composite"]

    def row(name: str, wanted: float, mean: float, around: list[float], margin: float) -> tuple[str, ...]:
        numbers = map(units.number, (wanted, mean, *around))
        return name, *numbers, units.fine(mean - wanted, True), plus_minus(margin, units)

    pins = "balls" if data["helical"] else "pins"
    rows = [
        row(
            size_name(key, measured, None, units, pins),
            nominal[key],
            measured[key],
            measured[f"{key}_range"],
            data["margins"][key],
        )
        for key in filter(measured.get, GAUGED)
    ]
    if composite:
        wanted, mean, around = (
            composite[key] for key in ("nominal_test_radius", "test_radius", "test_radius_range")
        )
        rows.append(row("Test radius", wanted, mean, around, composite["margins"]["test_radius"]))
    header = ("", "Nominal", "Mean", "Least", "Greatest", f"Off by, {units.fine_symbol}", "95%")
    note = "Computed from the scan, at every place around the gear that it covers."
    tables = [Table(f"As gauges would read it, {units.symbol}", header, rows, note)] if rows else []
    return [*tables, _composite_table(data, units)] if composite else tables


def _composite_table(data: Data, units: Units) -> Table:
    composite = data["composite"]
    unmet = "none given" if data["classes_withheld"] else f"over {iso1328.COMPOSITE_CLASSES[-1]}"
    rows: list[tuple[str, ...]] = [
        (
            label(key),
            units.fine(composite[key]),
            plus_minus(composite["margins"][key], units),
            str(composite["classes"][key] or unmet),
            units.fine(composite["from_noise"][key] or 0),
        )
        for key in _ERRORS
    ]
    classes = f"{composite['standard']} class" + (
        ", extrapolated" if composite["classes_extrapolated"] else ""
    )
    note = (
        f"The scanned section, rolled by computation in tight mesh with a perfect master of "
        f"{composite['master_teeth']} teeth. A tester also feels the rest of the face. The classes run from 4 to 12, "
        f"for module 0.2 to 10 and pitch diameters of {mm(5)} to {mm(1000)}; the 2020 edition has others."
    )
    return Table(
        "Radial composite error",
        ("", units.fine_symbol, "95%", classes, "Noise alone would read"),
        rows,
        note,
    )
