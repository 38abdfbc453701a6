"""How the steel as cut differs from its drawing, as data and as tables."""

import math

import numpy as np

from cavitygeo.geometry.gear import Gear
from cavitygeo.geometry.numerics import Array
from cavitygeo.geometry.outline import Outline
from cavitygeo.measure.steel.as_cut import Steel
from cavitygeo.mold import Mold
from cavitygeo.report.common.data import Data
from cavitygeo.report.common.table import Table, label
from cavitygeo.units import Units

_ZONES = {"tip": ("tip", "tip_round"), "flank": ("relief", "flank", "radial"), "root": ("fillet", "root")}


def steel_data(mold: Mold, steel: Steel) -> Data:
    """`mold` is the design's own. Oversize is normal to the outline, and positive where more steel is gone."""
    oversize, _, roles = oversize_around(mold.cavity_outline, steel.outline)
    zones = {
        name: oversize[np.isin(roles, own)]
        for name, own in _ZONES.items()
        if name not in steel.reach.unreached
    }
    unknown = dict.fromkeys(f"{land}_diameter" for land in steel.reach.unreached)

    def sizes(gear: Gear) -> Data:
        if not (cavity := mold.cavity.involute):
            return {"tip_diameter": gear.tip_diameter, "root_diameter": gear.root_diameter}
        radius = cavity.pitch_diameter / 2
        return {key: getattr(gear, key) for key in ("tip_diameter", "root_diameter", "base_diameter")} | {
            "tooth_thickness": 2 * radius * float(gear.half_angle(radius)) / cavity.transverse_factor
        }

    return {
        "file": str(steel.path),
        "center": [steel.pose.center.real, steel.pose.center.imag],
        "rotation": math.degrees(steel.pose.rotation),
        "points": len(steel.points),
        "stray_points": len(steel.deviations.points) - len(steel.points),
        "noise": steel.deviations.noise,
        "drawn": sizes(mold.cavity),
        "measured": sizes(steel.gear) | unknown,
        "unmeasured": steel.unmeasured.places,
        "oversize": {
            name: {"mean": float(own.mean()), "least": float(own.min()), "most": float(own.max())}
            for name, own in zones.items()
            if len(own)
        },
    }


def steel_tables(data: Data, units: Units) -> list[Table]:
    sizes: list[tuple[str, ...]] = [
        (label(key), units.number(drawn), units.number(cut := data["measured"][key]), units.fine(cut - drawn))
        if data["measured"][key] is not None
        else (label(key), units.number(drawn), "not measured", "-")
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


def oversize_around(nominal: Outline, steel: Outline) -> tuple[Array, Array, Array]:
    """At even steps around the steel: its oversize, the drawing's nearest point over its own, and the role there."""
    whole = steel.unmirrored()
    ends = np.cumsum(whole.chain.lengths)
    count = min(240 * steel.teeth, 24_000) // whole.repeats
    along = (np.arange(count) + 0.5) / count * ends[-1]
    index = np.searchsorted(ends, along)
    period = whole.chain.at(index, 1 - (ends[index] - along) / whole.chain.lengths[index])
    points = np.outer(whole.turns, period).ravel()
    oversize, feet, segments = nominal.project(points)
    return oversize, np.stack([feet, points]), np.array([segment.role for segment in nominal.unit])[segments]
