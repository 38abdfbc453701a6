"""The pair in mesh, and stresses along the path of contact and over speed and temperature."""

import math
from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.figure import Figure

from cavitygeo.design.sections.body import Body
from cavitygeo.geometry.gear import InvoluteGear
from cavitygeo.geometry.numerics import Array
from cavitygeo.report.common.figures import CAVITY, FAINT, MOLDED, PART, closed_polyline, sheet, styled, xy
from cavitygeo.service.drive import ROLES, Drive

if TYPE_CHECKING:
    from cavitygeo.service.stress import OperatingPoint, StressModel


def placed(drive: Drive) -> tuple[Array, Array]:
    """Both outlines, touching at the pitch point on the flanks that bear when the gear drives counterclockwise."""
    pair, (gear, mate) = drive.pair, map(closed_polyline, drive.outlines)
    return gear * np.exp(1j * pair.gear_turn()), pair.mate_placed(mate)


def _with_rim(teeth: Array, axis: float, gear: InvoluteGear, body: Body) -> Array:
    """What to fill: for a ring, all between its teeth and its rim, or two modules past its root."""
    if not gear.internal:
        return teeth
    radius = max(body.outer_diameter or gear.root_diameter + 4 * gear.module, gear.root_diameter) / 2
    around = np.unwrap(np.angle(teeth - axis))
    return np.concatenate([teeth, axis + radius * np.exp(1j * np.linspace(around[-1], around[0], 361))])


def mesh_picture(drive: Drive) -> Figure:
    pair, design, units = drive.pair, drive.design, drive.design.units
    first, last = drive.path_of_contact(pair)
    path = pair.on_line(np.array([first, max(first, last)]))
    pitch_point, size = pair.gear.base_diameter / 2 / math.cos(pair.working_angle), 4 * pair.gear.module
    polylines, bodies = placed(drive), (design.body, design.mate.body if design.mate else design.body)
    areas = list(map(_with_rim, polylines, (0, pair.mate_axis), (pair.gear, pair.mate), bodies))
    way = "clockwise" if pair.internal and drive.mate_drives else "counterclockwise"
    names = [role.title() + f", driving {way}" * (role == drive.service.driver) for role in ROLES]
    with styled():
        figure = sheet(180, 95)
        whole, close = figure.subplots(1, 2, width_ratios=(1.5, 1))
        for axes in (whole, close):
            for name, polyline, area, color in zip(names, polylines, areas, (PART, MOLDED), strict=True):
                label = name if axes is whole else None
                axes.fill(*xy(area, units), facecolor=(color, 0.25), linewidth=0, label=label)
                axes.plot(*xy(polyline, units), color=color, linewidth=0.8)
            axes.set(aspect=1, xlabel=units.symbol)
        whole.plot([0, pair.mate_axis / units.scale], [0, 0], "+", color="black")
        close.plot(*xy(path, units), ".-", color=CAVITY, linewidth=1, label="Path of contact")
        close.set(
            xlim=(pitch_point + 0.7 * size * np.array([-1, 1])) / units.scale,
            ylim=size * np.array([-1, 1]) / units.scale,
        )
        figure.legend(loc="outside lower center", ncols=3)
    return figure


def path_chart(model: "StressModel", point: "OperatingPoint") -> Figure:
    units, origin = model.drive.design.units, model.pair.pitch_point
    along = (point.rolls - origin) / units.scale
    with styled():
        figure = sheet(180, 140)
        load, root, contact = figure.subplots(3, 1, sharex=True)
        load.plot(along, point.load, color=PART, label=f"At {point.speed:g} rpm")
        slow = model.vibration(point.running).static_loads()
        load.plot(along, slow, "--", color=FAINT, linewidth=1, label="Static")
        for name, tooth, stress, color in zip(
            ("Gear", "Mate"), model.teeth, point.root_stress, (PART, MOLDED), strict=True
        ):
            root.plot(along, stress, color=color, label=name + ", nominal" * (not tooth.filleted))
        contact.plot(along, point.contact_stress, color=CAVITY, label="With friction")
        contact.plot(along, point.pressure, "--", color=FAINT, linewidth=1, label="Hertz pressure")
        marks = {name: (roll - origin) / units.scale for name, roll in model.marks().items()}
        for axes, name in (
            (load, "Tooth load, N"),
            (root, "Root stress, MPa"),
            (contact, "Contact stress, MPa"),
        ):
            axes.set(ylabel=name, ylim=(0, None))
            axes.legend(loc="upper left", bbox_to_anchor=(1, 1))
            for place in marks.values():
                axes.axvline(place, color=FAINT, linewidth=0.5)
        load.secondary_xaxis("top").set_xticks(list(marks.values()), list(marks))
        load.set_title(
            f"Estimated along the path of contact at {point.ambient:g} °C; the {model.drive.service.driver} drives"
        )
        contact.set_xlabel(
            f"Distance from the pitch point, {units.symbol}\n"
            "IP, FP: first and last contact. LPSTC, HPSTC: lowest and highest single contact on the driver."
        )
    return figure


def sweep_chart(model: "StressModel", point: "OperatingPoint", which: int) -> Figure:
    """The chart over the range of speeds, of the gear (0) or the mate (1)."""
    quantities: dict[str, Callable[[OperatingPoint], float | None]] = {
        "Root stress, MPa": lambda p: p.root_stress[which].max(),
        "Contact stress, MPa": lambda p: p.contact_stress.max(),
        "Root safety": lambda p: p.root_safety[which],
        "Contact safety": lambda p: p.contact_safety[which],
    }
    known = {name: get for name, get in quantities.items() if get(point) is not None}
    over_speed = model.sweep(np.linspace(0.05, 2.5, 25) * point.speed, point.ambient)
    hottest = max(80, point.ambient + 20, model.drive.service.temperature_max or 0)
    ambients = np.linspace(min(0, point.ambient), hottest, 12).tolist()
    over_heat = [p for ambient in ambients for p in model.sweep(np.array([point.speed]), ambient)]
    with styled():
        figure = sheet(180, 25 + 30 * len(known))
        grid = figure.subplots(len(known), 2, sharex="col", sharey="row", squeeze=False)
        for (name, get), row in zip(known.items(), grid, strict=True):
            for axes, points, key in zip(row, (over_speed, over_heat), ("speed", "ambient"), strict=True):
                axes.plot([getattr(p, key) for p in points], [get(p) for p in points], color=PART)
                axes.plot(getattr(point, key), get(point), "o", color=CAVITY)
                axes.grid()
            row[0].set(ylabel=name.replace(", ", ",\n"), ylim=(0, 1.1 * row[0].get_ylim()[1]))
        grid[0, 0].set_title(f"{ROLES[which].title()}, estimated at {point.ambient:g} °C ambient")
        grid[0, 1].set_title(f"{ROLES[which].title()}, estimated at the given speed")
        grid[-1, 0].set_xlabel("Speed of the gear, rpm")
        grid[-1, 1].set_xlabel("Ambient temperature, °C")
    return figure
