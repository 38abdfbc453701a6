"""The limits of `show` and `build` as tables."""

from cavitygeo.compensation.prediction import PREDICTED
from cavitygeo.geometry.gear import steel_name
from cavitygeo.report.build.tables import pins_name
from cavitygeo.report.common.data import Data
from cavitygeo.report.common.table import Table, label
from cavitygeo.units import Units


def size_name(key: str, gauges: Data, master_teeth: int | None, units: Units, pins: str = "pins") -> str:
    """A size's name, with the gauge that the size holds for, if `gauges` names it."""
    if key.endswith("_pins") and gauges.get("pin_diameter"):
        return f"{label(key).replace('pins', pins)} of {units.text(gauges['pin_diameter'])}"
    if key == "span" and gauges.get("span_teeth"):
        return f"Span over {gauges['span_teeth']} teeth"
    if key == "test_radius" and master_teeth:
        return f"Test radius, master of {master_teeth} teeth"
    return label(key)


def limit_tables(data: Data, units: Units) -> list[Table]:
    if not (limits := data["limits"]):
        return []

    def table(title: str, side: str, note: str) -> Table:
        gauges, master = data.get(side, {}), limits["master_teeth"] if side == "part" else None
        pins = pins_name(data, "part" if side == "mate" else side)
        rows: list[tuple[str, ...]] = [
            (
                size_name(key, gauges, master, units, pins),
                *map(units.number, ends),
                units.fine(ends[1] - ends[0]),
            )
            for key, ends in limits[side].items()
        ]
        header = ("", f"Least, {units.symbol}", f"Greatest, {units.symbol}", f"Width, {units.fine_symbol}")
        return Table(title, header, rows, note)

    tables = [table("Limits of the mate", "mate", "")] if limits["mate"] else []
    if not limits["given"]:
        return tables
    note = f"The design limits {', '.join(limits['given'])}, and the part aims at the middle of each."
    if "chordal_thickness" in limits["part"]:
        height = units.text(data["part"]["chordal_height"])
        note += f" The chordal thickness holds at a height of {height} from the nominal tip."
    steel = (
        "Steel at these limits molds a part at its own, if it shrinks exactly by the given rates. They leave nothing "
        "for scatter in molding, so cut well inside them."
        + " All limits are held at mid-face; the taper comes on top." * bool(data["cavity"]["taper"])
        + f" They are for the recut: this steel-safe {steel_name(data['part']['internal'])} may lie outside them."
        * bool(data["steel_safe"])
    )
    return [
        table("Limits of the part", "part", note),
        table("Matching limits for the steel", "cavity", steel),
        *([_predicted(limits, units, pins_name(data, "part"))] if data["shrinkage"]["uncertainty"] else []),
        *tables,
    ]


def _predicted(limits: Data, units: Units, pins: str) -> Table:
    rows: list[tuple[str, ...]] = [
        (
            label(key).replace("pins", pins),
            " to ".join(map(units.number, limits["part"][key])),
            " to ".join(map(units.number, ends)) if ends else "-",
            {True: "yes", False: "NO", None: "not predicted"}[limits["inside"][key]],
        )
        for key, ends in limits["predicted"].items()
    ]
    header = ("", f"Limits, {units.symbol}", f"Predicted, {units.symbol}", "Stays inside")
    note = f"{PREDICTED} It holds for any rates within shrinkage.uncertainty, and steel that is cut exactly."
    return Table("Predicted range against the limits", header, rows, note)
