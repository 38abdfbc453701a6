"""What there is to say of a compound gear: its JSON object, tables and lines."""

import cmath
import math
from collections.abc import Mapping
from dataclasses import replace

from cavitygeo.compound import CompoundMold
from cavitygeo.findings import Finding, mm
from cavitygeo.geometry.segments import Arc
from cavitygeo.report.build.limit_tables import limit_tables
from cavitygeo.report.build.tables import mold_tables
from cavitygeo.report.common.data import Data
from cavitygeo.report.common.table import Table, lengths_table
from cavitygeo.tooling.release import Half, Release, parting_place
from cavitygeo.units import Units
from cavitygeo.version import __version__


def compound_data(mold: CompoundMold, stages: Mapping[str, Data]) -> Data:
    """`stages` holds each stage's own object."""
    release, levels, plates = mold.release, mold.levels, list(mold.plates.values())
    places = zip(mold.stages.items(), mold.part_levels, levels, strict=False)
    holes = [edge.center for (edge,) in plates[0].dowels if isinstance(edge, Arc)]
    walls = {key: min(plate.sizes[key] for plate in plates) for key in ("wall", "dowel_wall")}
    return {
        "name": mold.design.name,
        "version": __version__,
        "stages": [
            {"stage": name, "angle": round(math.degrees(stage.design.turn), 9), "z": z, "plate_z": plate_z}
            | stages[name]
            for (name, stage), z, plate_z in places
        ],
        "height": mold.part_levels[-1],
        "insert": plates[0].sizes | walls | {"thickness": levels[-1]},
        "dowels": [
            {"x": hole.real, "y": hole.imag, "angle": round(math.degrees(cmath.phase(hole)), 9) % 360}
            for hole in holes
        ],
        "release": {
            "parting_z": levels[release.partings[0]],
            "other_parting_z": [levels[parting] for parting in sorted(release.partings[1:])],
            "lower": _half(release.lower),
            "upper": _half(release.upper),
            "steps": _steps(release, levels),
        },
        "findings": [*mold.findings, *_later_findings(mold, stages)],
    }


def _later_findings(mold: CompoundMold, stages: Mapping[str, Data]) -> list[Finding]:
    """Those of the stages' limits and files. One that all stages have is said once."""
    later = {
        name: [warning for warning in stages[name]["findings"] if warning not in stage.findings]
        for name, stage in mold.stages.items()
    }
    named = (
        warning if all(warning in others for others in later.values()) else warning.prefixed(f"{name}: ")
        for name, own in later.items()
        for warning in own
    )
    return list(dict.fromkeys(named))


def _half(half: Half) -> Data:
    order = 1 if half.lower else -1
    return {
        "plates": [steel.stage for steel in half.plates[::order]],
        "cores": [steel.stage for steel in half.cores[::order] if steel.outline],
        "direction": "+z" if half.lower else "-z",
        "stroke": half.stroke,
        "turn": math.degrees(half.turn) + 0.0,
    }


def _steps(release: Release, levels: list[float]) -> list[str]:
    """The release in words. The part stays in a half that it must be unscrewed from, so that comes last."""
    plates = [*release.lower.plates, *release.upper.plates[::-1]]
    chosen, *others = (
        f"{parting_place(plates, at)}, at z = {mm(levels[at]) if at else 0}" for at in release.partings
    )
    steps = [f"The parting line lies {chosen}." + f" It could also lie {' or '.join(others)}." * bool(others)]
    for half in sorted((release.lower, release.upper), key=lambda half: (bool(half.twist), len(half.plates))):
        if held := _held(half):
            sense = "counterclockwise" if half.turn > 0 else "clockwise"
            how = f", unscrewing {abs(math.degrees(half.turn)):.2f}° {sense} as seen from +Z over {mm(half.stroke)}"
            steps.append(
                f"The {half.name} half holds {held}. The part leaves it {half.way}"
                f"{how if half.twist else ', without turning'}."
            )
    return steps


def _held(half: Half) -> str:
    kinds: dict[str, list[str]] = {}
    for steel in (*half.plates, *half.cores):
        if steel.outline:
            kinds.setdefault(steel.kind, []).append(steel.stage)
    return ", and ".join(
        f"the {kind}{'s' * (len(of) > 1)} of {' and '.join(of)}" for kind, of in kinds.items()
    )


def compound_tables(data: Data, units: Units) -> list[Table]:
    lower, unit = data["release"]["lower"]["plates"], units.symbol
    stages: list[tuple[str, ...]] = [
        (
            stage["stage"],
            str(stage["part"]["teeth"]),
            f"{stage['angle']:z.4f}",
            *map(units.number, (stage["z"], stage["plate_z"], stage["cavity"]["face_width"])),
            "lower" if stage["stage"] in lower else "upper",
        )
        for stage in data["stages"]
    ]
    dowels: list[tuple[str, ...]] = [
        (f"{hole['angle']:g}", units.number(hole["x"]), units.number(hole["y"])) for hole in data["dowels"]
    ]
    header = ("Stage", "Teeth", "Angle, deg", f"Part z, {unit}", f"Plate z, {unit}", f"Thick, {unit}", "Half")
    note = (
        "Each stage's files start at its own z = 0, where its first tooth lies at its angle, counterclockwise from +X. "
        "The plates are cut right through, so a plain plate must close each end."
    )
    return [
        Table(f"{data['name']}: stages from z = 0 up", header, stages, note),
        lengths_table(
            "Plates", data["insert"], units, "The thickness is that of the stack, and a wall the thinnest."
        ),
        Table("Dowel holes in every plate", ("Angle, deg", f"X, {unit}", f"Y, {unit}"), dowels),
    ]


def stage_tables(stage: Data, units: Units) -> list[Table]:
    """A plate's sizes are in the shared table; only a ring's core has its own."""
    first, *others = mold_tables(stage, units) + limit_tables(stage, units)
    return [
        first,
        *(
            replace(table, title=f"{stage['stage']}: {table.title}")
            for table in others
            if table.title != "Insert" or stage["part"]["internal"]
        ),
    ]
