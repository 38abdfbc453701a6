"""The three checks as data, tables and charts, for the commands and the build report alike."""

from dataclasses import asdict, fields

import numpy as np

from cavitygeo.design.design import Design
from cavitygeo.errors import CavitygeoError
from cavitygeo.findings import Finding, named
from cavitygeo.report.common.data import Data
from cavitygeo.report.common.table import label
from cavitygeo.report.common.view import Captioned, View
from cavitygeo.report.service.tables import capacity_tables, mesh_tables, stress_tables
from cavitygeo.service.capacity import Capacity, ratings
from cavitygeo.service.drive import ESTIMATE, ROLES, Drive
from cavitygeo.service.engagement import check_mesh
from cavitygeo.service.relief import contact_below_relief, left_out


def mesh_result(design: Design) -> View:
    drive = Drive(design)
    mesh = check_mesh(drive)
    assembled, angle = mesh.states[0], mesh.pair.working_angle
    ring, pinion = mesh.pair.internal, int(mesh.pair.gear.internal)
    unloaded, about_relief = contact_below_relief(drive, assembled.contact_ratio)
    data: Data = {
        "center_distance": assembled.center_distance,
        "working_pressure_angle": float(np.degrees(angle)),
        "contact_ratio": assembled.contact_ratio,
        "overlap_ratio": drive.overlap_ratio,
        "total_contact_ratio": assembled.total_contact_ratio,
        "contact_ratio_below_relief": unloaded,
        "backlash": assembled.backlash,
        "normal_backlash": assembled.backlash * float(np.cos(angle)) * mesh.pair.gear.base_cosine,
        "tip_clearance": assembled.tip_clearance,
        "least_backlash": min(state.backlash for state in mesh.states),
        "greatest_backlash": max(state.backlash for state in mesh.states),
        "least_contact_ratio": min(state.contact_ratio for state in mesh.states),
        "least_tip_clearance": min(state.tip_clearance for state in mesh.states),
        "interference": max(max(state.depths) for state in mesh.states),
        "involute_interference": max(s.interference[pinion] for s in mesh.states) if ring else None,
        "tip_interference": max(s.tip_interference for s in mesh.states) if ring else None,
        "radial_assembly": mesh.radial,
        "thinning_needed": mesh.thinning_needed,
        "center_distance_needed": mesh.center_distance_needed,
        "conditions": [asdict(state) for state in mesh.states],
        "runs": not mesh.faults,
        "sources": drive.sources(),
        "findings": [*mesh.faults, *mesh.findings, *about_relief],
    }

    def charts() -> Captioned:
        from cavitygeo.report.service.charts import mesh_picture

        return {
            "mesh.png": (mesh_picture(drive), "The real outlines as assembled, touching on the driving side.")
        }

    return View("Mesh", data, design.units, mesh_tables(data, mesh.pair, design.units), charts=charts)


def capacity_result(design: Design) -> View:
    drive = Drive(design)
    rated, unrated = ratings(drive)
    order = sorted(rated, key=lambda role: rated[role].power)
    findings = [
        Finding(
            "overloaded",
            f"The {role}'s safe torque of {rated[role].torque:.3g} N·m is only {margin:.2f} of what "
            f"{named('service.torque')} puts on it.",
        )
        for role in order
        if (margin := rated[role].margin) and margin < 1
    ] + unrated
    if (hottest := max(drive.service.temperature or 0, drive.service.temperature_max or 0)) > 50:
        hot = f"The teeth see {hottest:g} °C, but the tests ran at 49 °C and the result is not lowered for heat."
        findings.append(
            Finding(
                "not-lowered-for-heat",
                f"{hot} The real safe load is lower, and may be far lower.",
                "service.temperature",
            )
        )
    outside = dict.fromkeys(remark for role in order for remark in rated[role].outside)
    findings.append(
        Finding(
            "extrapolated", f"This is extrapolated beyond the tests of Chen and Juarbe. {' '.join(outside)}"
        )
    )
    own = {role: asdict(capacity) for role, capacity in rated.items()}
    data = own.get("gear", dict.fromkeys(field.name for field in fields(Capacity))) | {
        "mate": own.get("mate"),
        "weaker": order[0],
        "note": ESTIMATE,
        "sources": drive.sources(),
        "findings": findings,
    }
    return View("Load capacity", data, design.units, capacity_tables(data, design.units))


def stress_result(design: Design) -> View:
    from cavitygeo.service.stress import StressModel, require_external_spur
    from cavitygeo.service.stress_summary import stress_summary

    require_external_spur(design)
    drive = Drive(design)
    speed, ambient = drive.duty("speed"), drive.duty("temperature")
    model = StressModel(drive.without_relief())
    point = model.at(speed, ambient)
    summary = stress_summary(model, point)
    data = summary | {"findings": [*summary["findings"], *left_out(drive)]}

    def charts() -> Captioned:
        from cavitygeo.report.service.charts import path_chart, sweep_chart

        return {
            "stress.png": (path_chart(model, point), "One pair of teeth along the path of contact."),
            "sweeps.png": (
                sweep_chart(model, point, ROLES.index(data["weaker"])),
                f"The {data['weaker']} at the given torque, over speed and ambient temperature.",
            ),
        }

    return View("Stress", data, design.units, stress_tables(data), charts=charts)


CHECKS = {"mesh": mesh_result, "capacity": capacity_result, "stress": stress_result}


def build_results(design: Design, for_report: bool) -> dict[str, View]:
    """The checks that a design's sections ask for; one that cannot be made says why.

    The mesh is quick to check, and a gear that binds scraps its insert, so every build does that.
    """
    loaded = for_report and design.service
    wanted = {"mesh": design.pair, "capacity": loaded, "stress": loaded and design.pair}
    results = {}
    for name in filter(wanted.get, wanted):
        try:
            results[name] = CHECKS[name](design)
        except CavitygeoError as error:
            data = {"findings": [error.finding.prefixed(f"The {name} check is left out. ")]}
            results[name] = View(label(name), data, design.units, [])
    return results
