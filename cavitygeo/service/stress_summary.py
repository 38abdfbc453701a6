"""The stress check as plain data and warnings, at the given and the highest temperature."""

import math
from typing import Any

from cavitygeo.errors import InputError
from cavitygeo.findings import Finding, either, named
from cavitygeo.service.drive import ESTIMATE, ROLES
from cavitygeo.service.engagement import runs_at_extremes
from cavitygeo.service.heat import by_vdi
from cavitygeo.service.stress import HOTTEST, OperatingPoint, StressModel

Data = dict[str, Any]


def stress_summary(model: StressModel, point: OperatingPoint) -> Data:
    drive, hot, unsolved = model.drive, None, []
    if (hottest := drive.service.temperature_max) is not None:
        try:
            hot = model.at(point.speed, hottest)
        except InputError as error:
            running = hottest + max(point.rises)
            past = (
                f"The teeth would run at {running:.0f} °C, past the {HOTTEST:.0f} °C where the material data end, "
                "and may have little strength left."
            )
            why = past if running > HOTTEST else error.text
            unsolved.append(
                Finding(
                    "too-hot",
                    f"There is no result at {named('service.temperature_max')} = {hottest:g} °C. {why}",
                )
            )
    points = [hot, point] if hot and hot.ambient != point.ambient else [point]
    order = sorted((0, 1), key=lambda i: _strength(model, points, i))
    data = _figures(model, point) | {
        "weaker": ROLES[order[0]],
        "driver": drive.service.driver,
        "at_temperature_max": hot and _figures(model, hot),
        "friction": model.friction,
        "static_load": model.load,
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
    }
    where = either("See: cavitygeo mesh.", "See the Running tab.")
    binds = Finding("teeth-bind", f"This pair does not run at the extremes of its service. {where}")
    data["findings"] = [
        *([] if runs_at_extremes(drive) else [binds]),
        *(warning for i in order for warning in _overloads(points, i)),
        *unsolved,
        *(warning for i in order for warning in _gaps(model, points, i)),
        *_limits_of_model(model, points),
        *_limits_of_heat(model),
    ]
    return data


def _strength(model: StressModel, points: list[OperatingPoint], i: int) -> list[float]:
    """Sorts the weaker gear first: by its known safeties, then plastic before metal, then by root stress."""
    safeties = sorted(s for p in points for s in (p.root_safety[i], p.contact_safety[i]) if s is not None)
    metal = model.teeth[i].material.metal
    unrated_plastic = metal and not model.teeth[1 - i].material.metal and points[0].root_safety[1 - i] is None
    return [unrated_plastic, *safeties, math.inf, metal, -float(points[0].root_stress[i].max())]


def _figures(model: StressModel, point: OperatingPoint) -> Data:
    gear, mate = (
        {
            "root_stress": float(point.root_stress[i].max()),
            "root_stress_kind": "peak" if tooth.filleted else "nominal",
            "root_safety": point.root_safety[i],
            "contact_safety": point.contact_safety[i],
            "temperature_rise": point.rises[i],
            "running_temperature": point.running[i],
            "paper_root_stress": model.paper_root_stress(point, i),
            "full_fillet_root_stress": model.with_full_fillet(point, i),
        }
        for i, tooth in enumerate(model.teeth)
    )
    return gear | {
        "mate": mate,
        "temperature": point.ambient,
        "peak_load": float(point.load.max()),
        "contact_stress": float(point.contact_stress.max()),
        "hertz_pressure": float(point.pressure.max()),
    }


def _overloads(points: list[OperatingPoint], i: int) -> list[Finding]:
    findings = []
    for kind in ("root", "contact"):
        safeties = [(getattr(p, f"{kind}_safety")[i], p.ambient) for p in points]
        if any(safety is not None and safety < 1 for safety, _ in safeties):
            each = " and ".join(f"{safety:.2f} at {ambient:g} °C" for safety, ambient in safeties)
            findings.append(
                Finding(
                    "overloaded",
                    f"The {ROLES[i]}'s {kind} stress is over its strength: the safety is {each}.",
                    "service.torque",
                )
            )
    return findings


def _gaps(model: StressModel, points: list[OperatingPoint], i: int) -> list[Finding]:
    """What the figures of one gear lack."""
    findings, role, tooth, point = [], ROLES[i], model.teeth[i], points[0]
    material = tooth.material
    if not tooth.filleted:
        findings.append(
            Finding(
                "no-fillet",
                f"The {role}'s root has no fillet, so it has no finite peak stress. Its figure is the nominal bending "
                f"stress, and its real safety is lower. Give {role}.root or {role}.root_radius.",
                f"{role}.root_radius",
            )
        )
    safeties = {"root": point.root_safety[i], "contact": point.contact_safety[i]}
    keys = {"root": "bending_strength", "contact": "contact_strength"}
    findings += [
        material.lacking(keys[kind]).prefixed(f"The {role}'s {kind} safety is left out. ")
        for kind, safety in safeties.items()
        if safety is None
    ]
    own = [f"{material.section}.{key}" for key in keys.values() if key in material.overrides]
    if own and points[1:] and not material.metal:
        findings.append(
            Finding(
                "not-lowered-for-heat",
                f"The design's {' and '.join(own)} is not lowered for heat, so the {role}'s safety at "
                f"{point.ambient:g} °C holds only if it was given for {point.running[i]:.0f} °C.",
                f"{own[0]}",
            )
        )
    return findings


def _limits_of_model(model: StressModel, points: list[OperatingPoint]) -> list[Finding]:
    findings = []
    if min(model.path[0], model.pair.line - model.path[1]) < 0.1 * model.pair.gear.module:
        findings.append(
            Finding(
                "not-modeled",
                "Contact reaches a base circle, where the flank curls so tightly that the Hertz stress has no useful "
                "limit. Give the smaller gear a greater profile_shift.",
            )
        )
    if not model.uses_fit:
        findings.append(
            Finding(
                "not-modeled",
                "The paper's stiffness fit does not suit these teeth, so the finite elements' stiffness is used.",
            )
        )
    if any(tooth.gear.profile_shift for tooth in model.teeth):
        findings.append(
            Finding(
                "not-modeled",
                "The paper's root stress fit seems misprinted for shifted teeth. Go by the finite elements.",
            )
        )
    if beyond := [f"{max(p.running):.0f}" for p in points if min(p.running) < 0 or max(p.running) > 100]:
        findings.append(
            Finding(
                "extrapolated",
                f"At {' and '.join(beyond)} °C the material curves are likely extrapolated; the paper states no range.",
            )
        )
    return findings


def _limits_of_heat(model: StressModel) -> list[Finding]:
    findings, service, pair = [], model.drive.service, model.drive.material("pair")
    if "heat_transfer" not in pair.listed:
        if service.lubrication in ("oil", "grease") and None in (service.friction, service.temperature_rise):
            findings.append(
                Finding(
                    "assumed-value",
                    "The paper has one friction and heating for each pair, so lubrication earns no credit here. Give "
                    f"{named('service.friction')} and service.temperature_rise if you know them.",
                )
            )
        return findings
    if service.friction is None:
        dry = "" if service.lubrication else " Without service.lubrication the pair is taken to run dry."
        findings.append(
            Finding(
                "assumed-value",
                f"The friction is taken as {model.friction:g} ({pair.used['friction']}).{dry} Give "
                f"{named('service.friction')} if you know it.",
            )
        )
    if by_vdi(model.drive):
        findings.append(
            Finding(
                "assumed-value",
                "The temperature rise is the root's in an open drive, by VDI 2736-2 as two sources quote it, with "
                "each plastic gear's own tooth count. Flanks and closed housings run warmer: give "
                f"{named('service.temperature_rise')} if you know it.",
            )
        )
    return findings
