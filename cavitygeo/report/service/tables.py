"""The data of the three checks as tables, with the weaker gear first."""

from cavitygeo.geometry.pair import Pair
from cavitygeo.report.common.data import Data
from cavitygeo.report.common.table import Table, label
from cavitygeo.service.drive import ESTIMATE, ROLES
from cavitygeo.units import Units

Rows = list[tuple[str, ...]]

_NEWTONS_PER_POUND = 4.4482216152605
_INCH_MEASURES = {
    "tangential_force": ("Tangential force, lbf", _NEWTONS_PER_POUND),
    "torque": ("Torque, lbf·in", _NEWTONS_PER_POUND * 0.0254),
    "pitch_line_speed": ("Pitch line speed, ft/min", 0.00508),
}


def _sources(data: Data) -> list[Table]:
    """One row for each work. The JSON names the place in it for each value."""
    works: dict[str, dict[str, None]] = {}
    for key, source in data["sources"].items():
        works.setdefault(source.split(",")[0], {})[key.split(".")[1].replace("_", " ")] = None
    rows: Rows = [(work, ", ".join(values)) for work, values in works.items()]
    return [Table("Material values used", ("Source", "Values"), rows, words=True)] if rows else []


def _order(data: Data) -> tuple[str, ...]:
    return ROLES[::-1] if data["weaker"] == "mate" else ROLES


def _own(data: Data, role: str) -> Data:
    return data["mate"] if role == "mate" else data


def _figure(value: float | None, digits: int = 3) -> str:
    return "-" if value is None else f"{float(f'{value:.{digits}g}'):g}"


def mesh_tables(data: Data, pair: Pair, units: Units) -> list[Table]:
    helical = bool(pair.gear.helix_angle)

    def length(name: str, key: str) -> tuple[str, str]:
        return f"{name}, {units.symbol}", units.number(data[key])

    teeth = (f"{gear.teeth}{' (ring)' * gear.internal}" for gear in (pair.gear, pair.mate))
    rows: Rows = [
        ("Teeth", " and ".join(teeth)),
        length("Center distance", "center_distance"),
        ("Working pressure angle, deg", f"{data['working_pressure_angle']:.4f}"),
    ]
    if helical:
        rows += [
            ("Helix angle, deg", f"{pair.gear.helix_angle:.4f}"),
            ("Hands", f"{pair.gear.hand} and {pair.mate.hand}"),
            ("Overlap ratio", "-" if data["overlap_ratio"] is None else f"{data['overlap_ratio']:.3f}"),
            length("Normal backlash as assembled", "normal_backlash"),
        ]
    if (unloaded := data["contact_ratio_below_relief"]) is not None:
        rows.append(("Contact ratio below the tip relief", f"{unloaded:.3f}"))
    rows.append(length("Deepest interference", "interference"))
    if pair.internal:
        rows += [
            length("Involute interference", "involute_interference"),
            length("Tip interference", "tip_interference"),
            ("Assembly", "radial or axial" if data["radial_assembly"] else "axial only"),
        ]
    rows.append(("Runs", "yes" if data["runs"] else "no"))
    ratios = {"contact_ratio": "Contact ratio"} | ({"total_contact_ratio": "With overlap"} if helical else {})
    states: Rows = [
        (
            label(s["condition"]),
            units.number(s["backlash"]),
            units.number(s["tip_clearance"]),
            *(f"{s[key]:.3f}" for key in ratios),
        )
        for s in data["conditions"]
    ]
    header = ("", f"Backlash, {units.symbol}", f"Tip clearance, {units.symbol}", *ratios.values())
    section = "Pressure angle, contact ratio, backlash and interference are transverse. " * helical
    return [
        Table("The pair", ("", "Value"), rows),
        Table(
            "In service", header, states, f"{section}Backlash is along the working pitch circles. {ESTIMATE}"
        ),
        *_sources(data),
    ]


def capacity_tables(data: Data, units: Units) -> list[Table]:
    rated = {role: own for role in _order(data) if (own := _own(data, role)) and own["factors"]}
    both, gears = len(rated) > 1, list(rated.values())
    header = ("", *(label(role) + " (weaker)" * (both and role == data["weaker"]) for role in rated))
    rows: Rows = []
    for key, name in (
        ("tangential_force", "Tangential force, N"),
        ("torque", "Torque, N·m"),
        ("power", "Power, W"),
        ("pitch_line_speed", "Pitch line speed, m/s"),
    ):
        rows.append((name, *(_figure(gear[key], 4) for gear in gears)))
        if units is Units.INCH and key in _INCH_MEASURES:
            inch_name, size = _INCH_MEASURES[key]
            rows.append((inch_name, *(_figure(gear[key] / size, 4) for gear in gears)))
    margins = (f"{gear['margin']:.2f}" if gear["margin"] else "no service.torque" for gear in gears)
    rows.append(("Safe over given torque", *margins))
    factors: Rows = [
        (
            label(name) + ", MPa" * (name == "fatigue_stress"),
            *(f"{gear['factors'][name]:.3f}" for gear in gears),
        )
        for name in gears[0]["factors"]
    ]
    shafts = "A torque is on that gear's own shaft. " * ("mate" in rated)
    return [
        Table("Safe load", header, rows, f"{shafts}After Chen and Juarbe. {ESTIMATE}"),
        Table("Factors", header, factors, "Their product, times module and face width, is the force."),
        *_sources(data),
    ]


def stress_tables(data: Data) -> list[Table]:
    hot = data["at_temperature_max"]
    cases = [data, hot] if hot and hot["temperature"] != data["temperature"] else [data]
    ambients = [f"{case['temperature']:g} °C" for case in cases]
    header = ("", *(f"{label(role)}, {ambient}" for role in _order(data) for ambient in ambients))
    columns = [_own(case, role) for role in _order(data) for case in cases]

    def row(name: str, key: str, of: list[Data], digits: int = 3) -> tuple[str, ...]:
        return name, *(_figure(each[key], digits) for each in of)

    gears: Rows = [
        row("Root safety", "root_safety", columns),
        row("Contact safety", "contact_safety", columns),
        (
            "Root stress, MPa",
            *(
                _figure(g["root_stress"]) + " (nominal)" * (g["root_stress_kind"] == "nominal")
                for g in columns
            ),
        ),
        row("The same by the paper's fit, no friction", "paper_root_stress", columns),
        row("The same with a full fillet", "full_fillet_root_stress", columns),
        ("Temperature rise, K", *(f"{g['temperature_rise']:.1f}" for g in columns)),
        ("Running temperature, °C", *(f"{g['running_temperature']:.1f}" for g in columns)),
    ]
    pair: Rows = [
        row("Friction", "friction", [data] * len(cases)),
        row("Static tooth load, N", "static_load", [data] * len(cases), 4),
        row("Peak tooth load, N", "peak_load", cases, 4),
        row("Hertz pressure, MPa", "hertz_pressure", cases),
        row("Contact stress with friction, MPa", "contact_stress", cases),
    ]
    low, high = data["stiffness"]["fit_over_model"]
    stiffness = f"The paper's mesh stiffness is {low:.2f} to {high:.2f} times that of the finite elements."
    safety = "Safety is short-term strength over stress, not fatigue."
    return [
        Table(
            "Root and safety",
            header,
            gears,
            f"The weaker gear is first, at each ambient temperature. {safety} {ESTIMATE}",
        ),
        Table(
            "Load and contact",
            ("", *ambients),
            pair,
            f"The {data['driver']} drives. After Lin and Kuang. {stiffness}",
        ),
        *_sources(data),
    ]
