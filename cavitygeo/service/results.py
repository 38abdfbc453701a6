"""The three checks as data, tables and charts, for the commands and the build report alike."""

from collections.abc import Callable
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING

import numpy as np

from cavitygeo.design.design import Design
from cavitygeo.errors import CavitygeoError
from cavitygeo.report.summary import Data
from cavitygeo.report.tables import Table, label
from cavitygeo.service.capacity import safe_load
from cavitygeo.service.drive import ESTIMATE, Drive
from cavitygeo.service.mesh import check_mesh

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from cavitygeo.service.stress import OperatingPoint, StressModel


@dataclass(frozen=True)
class Result:
    """`charts` draws the figures when they are wanted: each by its file's ending, with a caption."""

    title: str
    data: Data
    tables: list[Table]
    charts: Callable[[], dict[str, tuple["Figure", str]]] = dict


def _sources(drive: Drive) -> Table:
    """One row for each work. The JSON names the place in it for each value."""
    works: dict[str, dict[str, None]] = {}
    for key, source in drive.sources().items():
        works.setdefault(source.split(",")[0], {})[key.split(".")[1].replace("_", " ")] = None
    rows: list[tuple[str, ...]] = [(work, ", ".join(values)) for work, values in works.items()]
    return Table("Material values used", ("Source", "Values"), rows, words=True)


def mesh_result(design: Design) -> Result:
    drive, units = Drive(design), design.units
    mesh = check_mesh(drive)
    assembled, angle = mesh.states[0], mesh.pair.working_angle
    data: Data = {
        "center_distance": assembled.center_distance,
        "working_pressure_angle": float(np.degrees(angle)),
        "contact_ratio": assembled.contact_ratio,
        "backlash": assembled.backlash,
        "normal_backlash": assembled.backlash * float(np.cos(angle)),
        "tip_clearance": assembled.tip_clearance,
        "least_backlash": min(state.backlash for state in mesh.states),
        "greatest_backlash": max(state.backlash for state in mesh.states),
        "interference": max(max(state.interference) for state in mesh.states),
        "thinning_needed": mesh.thinning_needed,
        "center_distance_needed": mesh.center_distance_needed,
        "conditions": [asdict(state) for state in mesh.states],
        "runs": not mesh.faults,
        "sources": drive.sources(),
        "warnings": [*mesh.faults, *mesh.warnings],
    }
    rows: list[tuple[str, ...]] = [
        ("Teeth", f"{mesh.pair.gear.teeth} and {mesh.pair.mate.teeth}"),
        (f"Center distance, {units.symbol}", units.number(assembled.center_distance)),
        ("Working pressure angle, deg", f"{data['working_pressure_angle']:.4f}"),
        (f"Deepest interference, {units.symbol}", units.number(data["interference"])),
        ("Runs", "no" if mesh.faults else "yes"),
    ]
    states: list[tuple[str, ...]] = [
        (
            label(s.condition),
            units.number(s.backlash),
            units.number(s.tip_clearance),
            f"{s.contact_ratio:.3f}",
        )
        for s in mesh.states
    ]
    header = ("", f"Backlash, {units.symbol}", f"Tip clearance, {units.symbol}", "Contact ratio")
    tables = [
        Table("The pair", ("", "Value"), rows),
        Table("In service", header, states, f"Backlash is along the working pitch circles. {ESTIMATE}"),
    ]

    def charts() -> dict[str, tuple["Figure", str]]:
        from cavitygeo.service.charts import mesh_picture

        return {
            "mesh.png": (mesh_picture(drive), "The real outlines as assembled, touching on the driving side.")
        }

    return Result("Mesh", data, tables + [_sources(drive)] * bool(data["sources"]), charts)


def capacity_result(design: Design) -> Result:
    drive = Drive(design)
    capacity = safe_load(drive)
    warnings = [f"This is extrapolated beyond the tests of Chen and Juarbe. {' '.join(capacity.outside)}"]
    if (hottest := max(drive.service.temperature or 0, drive.service.temperature_max or 0)) > 50:
        hot = f"This gear sees {hottest:g} °C, but the tests ran at 49 °C and the result is not lowered for heat."
        warnings.insert(0, f"{hot} The real safe load is lower, and may be far lower.")
    if capacity.margin and capacity.margin < 1:
        warnings.insert(0, f"The safe torque of {capacity.torque:.3g} N·m is less than service.torque.")
    data = asdict(capacity) | {"note": ESTIMATE, "sources": drive.sources(), "warnings": warnings}
    rows: list[tuple[str, ...]] = [
        ("Tangential force, N", f"{capacity.tangential_force:.4g}"),
        ("Torque, N·m", f"{capacity.torque:.4g}"),
        ("Power, W", f"{capacity.power:.4g}"),
        ("Pitch line speed, m/s", f"{capacity.pitch_line_speed:.3g}"),
        ("Safe over given torque", f"{capacity.margin:.2f}" if capacity.margin else "no service.torque"),
    ]
    factors: list[tuple[str, ...]] = [
        (label(name) + (", MPa" if name == "fatigue_stress" else ""), f"{value:.3f}")
        for name, value in capacity.factors.items()
    ]
    tables = [
        Table("Safe load", ("", "Estimate"), rows, f"After Chen and Juarbe. {ESTIMATE}"),
        Table("Factors", ("", "Value"), factors, "Their product, times module and face width, is the force."),
    ]
    return Result("Load capacity", data, [*tables, _sources(drive)])


def stress_result(design: Design) -> Result:
    from cavitygeo.service.stress import StressModel

    drive = Drive(design)
    speed, ambient = drive.duty("speed"), drive.duty("temperature")
    model = StressModel(drive)
    point = model.at(speed, ambient)
    gear, mate = (
        {
            "root_stress": float(point.root_stress[i].max()),
            "root_stress_kind": "peak" if tooth.filleted else "nominal",
            "root_safety": point.root_safety[i],
            "contact_safety": point.contact_safety[i],
        }
        for i, tooth in enumerate(model.teeth)
    )
    data: Data = gear | {
        "mate": mate,
        "temperature_rise": point.temperature_rise,
        "running_temperature": ambient + point.temperature_rise,
        "static_load": model.load,
        "peak_load": float(point.load.max()),
        "contact_stress": float(point.contact_stress.max()),
        "hertz_pressure": float(point.pressure.max()),
        "paper_root_stress": model.paper_root_stress(point),
        "full_fillet_root_stress": model.with_full_fillet(point),
        "stiffness": {
            "source": "paper" if model.uses_fit else "finite elements",
            "fit_over_model": model.fit_over_model,
        },
        "marks": {name: roll - model.pair.pitch_point for name, roll in model.marks().items()},
        "path": {
            "position": (point.rolls - model.pair.pitch_point).tolist(),
            "load": point.load.tolist(),
            "root_stress": point.root_stress[0].tolist(),
            "mate_root_stress": point.root_stress[1].tolist(),
            "contact_stress": point.contact_stress.tolist(),
        },
        "note": ESTIMATE,
        "sources": drive.sources(),
        "warnings": _stress_warnings(model, point),
    }

    def charts() -> dict[str, tuple["Figure", str]]:
        from cavitygeo.service.charts import path_chart, sweep_chart

        return {
            "stress.png": (path_chart(model, point), "One pair of teeth along the path of contact."),
            "sweeps.png": (
                sweep_chart(model, point),
                "The gear at the given torque, over speed and ambient temperature.",
            ),
        }

    return Result("Stress", data, [*_stress_tables(data), _sources(drive)], charts)


def _stress_tables(data: Data) -> list[Table]:
    def figure(value: float | None) -> str:
        return "-" if value is None else f"{value:.3g}"

    both = (data, data["mate"])
    gears: list[tuple[str, ...]] = [
        (
            "Root stress, MPa",
            *(figure(g["root_stress"]) + " (nominal)" * (g["root_stress_kind"] == "nominal") for g in both),
        ),
        ("The same by the paper's fit, no friction", figure(data["paper_root_stress"]), "-"),
        ("The same with a full fillet", figure(data["full_fillet_root_stress"]), "-"),
        ("Root safety", *(figure(g["root_safety"]) for g in both)),
        ("Contact safety", *(figure(g["contact_safety"]) for g in both)),
    ]
    low, high = data["stiffness"]["fit_over_model"]
    pair: list[tuple[str, ...]] = [
        ("Temperature rise, K", f"{data['temperature_rise']:.1f}"),
        ("Running temperature, °C", f"{data['running_temperature']:.1f}"),
        ("Static tooth load, N", f"{data['static_load']:.4g}"),
        ("Peak tooth load, N", f"{data['peak_load']:.4g}"),
        ("Hertz pressure, MPa", figure(data["hertz_pressure"])),
        ("Contact stress with friction, MPa", figure(data["contact_stress"])),
    ]
    stiffness = f"The paper's mesh stiffness is {low:.2f} to {high:.2f} times that of the finite elements."
    return [
        Table(
            "Root and safety",
            ("", "Gear", "Mate"),
            gears,
            f"Safety is short-term strength over stress, not fatigue. {ESTIMATE}",
        ),
        Table("Load and contact", ("", "Estimate"), pair, f"After Lin and Kuang. {stiffness}"),
    ]


def _stress_warnings(model: "StressModel", point: "OperatingPoint") -> list[str]:
    warnings, service = [], model.drive.service
    for i, (role, tooth) in enumerate(zip(("gear", "mate"), model.teeth, strict=True)):
        if not tooth.filleted:
            warnings.append(
                f"The {role}'s root has no fillet, so it has no finite peak stress. Its figure is the nominal "
                f"bending stress, and its real safety is lower. Give {role}.root or {role}.root_radius."
            )
        for kind, key, safety in (
            ("root", "bending_strength", point.root_safety[i]),
            ("contact", "contact_strength", point.contact_safety[i]),
        ):
            if safety is None:
                warnings.append(f"The {role}'s {kind} safety is left out. {tooth.material.lacking(key)}")
            elif safety and safety < 1:
                warnings.append(
                    f"The {role}'s {kind} stress is over its strength: the safety is {safety:.2f}."
                )
    if min(model.path[0], model.pair.line - model.path[1]) < 0.1 * model.pair.gear.module:
        warnings.append(
            "Contact reaches a base circle, where the flank curls so tightly that the Hertz stress has no "
            "useful limit. Give the smaller gear a greater profile_shift."
        )
    if check_mesh(Drive(model.drive.design)).faults:
        warnings.insert(0, "This pair does not run at the extremes of its service. See: cavitygeo mesh.")
    if not model.uses_fit:
        warnings.append(
            "The paper's stiffness fit does not suit these teeth, so the finite elements' stiffness is used."
        )
    if model.pair.gear.profile_shift:
        warnings.append(
            "The paper's root stress fit seems misprinted for shifted teeth. Go by the finite elements."
        )
    if not 0 <= (celsius := point.ambient + point.temperature_rise) <= 100:
        warnings.append(
            f"At {celsius:.0f} °C the material curves are likely extrapolated; the paper states no range."
        )
    if service.lubrication in ("oil", "grease") and None in (service.friction, service.temperature_rise):
        warnings.append(
            "The paper has one friction and heating for each pair, so lubrication earns no credit here. "
            "Give service.friction and service.temperature_rise if you know them."
        )
    return warnings


CHECKS = {"mesh": mesh_result, "capacity": capacity_result, "stress": stress_result}


def build_results(design: Design, for_report: bool) -> dict[str, Result]:
    """The checks that a design's sections ask for; one that cannot be made says why.

    The mesh is quick to check, and a gear that binds scraps its insert, so every build does that.
    """
    loaded = for_report and design.keys.service
    wanted = {"mesh": design.pair, "capacity": loaded, "stress": loaded and design.pair}
    results = {}
    for name in filter(wanted.get, wanted):
        try:
            results[name] = CHECKS[name](design)
        except CavitygeoError as error:
            results[name] = Result(label(name), {"warnings": [f"The {name} check is left out. {error}"]}, [])
    return results
