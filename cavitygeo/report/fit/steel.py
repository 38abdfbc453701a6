"""How the steel as cut differs from its drawing: as data, as tables and as a magnified picture."""

import math
from typing import TYPE_CHECKING

import numpy as np

from cavitygeo.geometry.gear import Gear
from cavitygeo.geometry.numerics import Array
from cavitygeo.geometry.outline import Outline
from cavitygeo.mold import Mold
from cavitygeo.report.common.data import Data
from cavitygeo.report.common.table import Table, label
from cavitygeo.units import Units

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from cavitygeo.measure.steel.as_cut import Steel

_ZONES = {"tip": ("tip", "tip_round"), "flank": ("relief", "flank", "radial"), "root": ("fillet", "root")}


def steel_data(mold: Mold, steel: "Steel") -> Data:
    """`mold` is the design's own. Oversize is normal to the outline, and positive where more steel is gone."""
    oversize, _, roles = _against(mold.cavity_outline, steel.outline)
    zones = {name: oversize[np.isin(roles, own)] for name, own in _ZONES.items()}

    def sizes(gear: Gear) -> Data:
        if not (cavity := mold.cavity.involute):
            return {"tip_diameter": gear.tip_diameter, "root_diameter": gear.root_diameter}
        radius = cavity.pitch_diameter / 2
        return {key: getattr(gear, key) for key in ("tip_diameter", "root_diameter", "base_diameter")} | {
            "tooth_thickness": 2 * radius * float(gear.half_angle(radius)) / cavity.stretch
        }

    return {
        "file": str(steel.path),
        "center": [steel.pose.center.real, steel.pose.center.imag],
        "rotation": math.degrees(steel.pose.rotation),
        "points": len(steel.points),
        "stray_points": steel.strays,
        "noise": steel.noise,
        "drawn": sizes(mold.cavity),
        "measured": sizes(steel.gear),
        "oversize": {
            name: {"mean": float(own.mean()), "least": float(own.min()), "most": float(own.max())}
            for name, own in zones.items()
            if len(own)
        },
    }


def steel_tables(data: Data, units: Units) -> list[Table]:
    sizes: list[tuple[str, ...]] = [
        (label(key), units.number(drawn), units.number(cut := data["measured"][key]), units.fine(cut - drawn))
        for key, drawn in data["drawn"].items()
    ]
    zones: list[tuple[str, ...]] = [
        (label(name), *map(units.fine, zone.values())) for name, zone in data["oversize"].items()
    ]
    fine = units.fine_symbol
    return [
        Table(
            "The steel as cut",
            ("", f"Drawn, {units.symbol}", f"Cut, {units.symbol}", f"Difference, {fine}"),
            sizes,
            f"From {data['points']} points with {units.fine(data['noise'])} {fine} of noise; {data['stray_points']} "
            "strays were left out. The rates are measured from this steel.",
        ),
        Table(
            f"The cavity's oversize a side, {fine}",
            ("At the plastic tooth's", "Mean", "Least", "Most"),
            zones,
            "The next cavity is drawn without it. If your machine repeats it, mend that in the machine's offset.",
        ),
    ]


def _against(drawn: Outline, steel: Outline) -> tuple[Array, Array, Array]:
    """At even steps around the steel: its oversize, the drawing's nearest point over its own, and the role there."""
    whole = steel.unmirrored()
    ends = np.cumsum(whole.chain.lengths)
    count = min(240 * steel.teeth, 24_000) // whole.repeats
    along = (np.arange(count) + 0.5) / count * ends[-1]
    index = np.searchsorted(ends, along)
    period = whole.chain.at(index, 1 - (ends[index] - along) / whole.chain.lengths[index])
    points = np.outer(whole.turns, period).ravel()
    oversize, feet, segments = drawn.project(points)
    return oversize, np.stack([feet, points]), np.array([segment.role for segment in drawn.unit])[segments]


def steel_chart(mold: Mold, steel: "Steel") -> "Figure":
    from cavitygeo.report.common.figures import CAVITY, FAINT, closed_ring, sheet, styled, xy

    drawn, units = mold.cavity_outline, mold.design.units
    oversize, (feet, points), _ = _against(drawn, steel.outline)
    steps = np.outer([1, 10, 100], [1, 2, 5]).ravel()
    times = steps[steps <= max(0.15 * drawn.depth / max(np.abs(oversize).max(), 1e-9), 1)].max()
    magnified, turns = feet + times * (points - feet), np.angle(feet) * drawn.teeth / (2 * np.pi)
    # In a corner the magnified sides cross, and what lies beyond is left out.
    clear = np.abs(drawn.distance(magnified)) >= 0.9 * times * np.abs(oversize) - 0.002 * drawn.depth
    magnified, tooth = magnified[clear], np.round(turns[clear])
    folded = magnified * np.exp(-2j * np.pi * tooth / drawn.teeth)
    folded[np.diff(tooth, prepend=tooth[0]) != 0] = np.nan * 1j
    around = (turns + 0.5) % drawn.teeth + 0.5
    around[np.abs(np.diff(around, prepend=around[0])) > 1] = np.nan
    with styled():
        figure = sheet(240, 165)
        panels = figure.subplot_mosaic("AB;CC", height_ratios=[2.2, 1])
        panels["A"].plot(*xy(closed_ring(mold.basis), units), color=FAINT, linewidth=0.8, label="Drawn")
        panels["A"].plot(*xy(magnified, units), color=CAVITY, linewidth=0.8, label="As cut")
        panels["A"].annotate("1", (0.8 * drawn.inner_radius / units.scale, 0), ha="center", va="center")
        panels["B"].plot(*xy(mold.basis.trace(60), units), color=FAINT, linewidth=1)
        panels["B"].plot(*xy(folded, units), color=CAVITY, linewidth=0.6)
        panels["C"].plot(around, oversize / units.fine_scale, color=CAVITY, linewidth=0.7)
        panels["A"].set(title=f"Difference magnified {times:g} times", aspect=1, xlabel=units.symbol)
        panels["B"].set(title="All teeth, laid on the first", aspect=1, xlabel=units.symbol)
        panels["C"].set(xlabel="Around the cavity, by tooth", ylabel=f"{units.fine_symbol} (+ is oversize)")
        panels["C"].axhline(0, color=FAINT, linewidth=0.8)
        panels["C"].grid()
        figure.suptitle(
            f"{mold.design.name}: the steel in {steel.path.name} against its drawing", weight="bold"
        )
        figure.legend(loc="outside lower center", ncols=2)
    return figure
