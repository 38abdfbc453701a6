"""Summaries as tables of text in the design's units, for the console and the page alike."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from cavitygeo.design.units import MM_PER_INCH, Units
from cavitygeo.report.summary import Data


@dataclass(frozen=True)
class Table:
    """The first column is words; the others are figures unless `words` is set."""

    title: str
    header: tuple[str, ...]
    rows: list[tuple[str, ...]]
    note: str = ""
    words: bool = False


def label(key: str) -> str:
    return key.replace("_", " ").capitalize()


def microns(length: float, signed: bool = False) -> str:
    return f"{length * 1e3:{'+' if signed else ''}z.2f}"


def gear_table(data: Data, units: Units) -> Table:
    def row(name: str, key: str, write: Callable[[Any], str]) -> tuple[str, ...]:
        values = [data[side].get(key) for side in ("part", "cavity")]
        return name, *("-" if value is None else write(value) for value in values)

    four = "{:z.4f}".format
    rows = [row("Teeth", "teeth", str), row("Module, mm", "module", "{:.5f}".format)]
    if units is Units.INCH:
        rows.append(row("Diametral pitch, 1/in", "module", lambda module: four(MM_PER_INCH / module)))
    rows += [row("Pressure angle, deg", "pressure_angle", four), row("Profile shift", "profile_shift", four)]
    lengths = ["thinning", "tooth_thickness", "clearance"]
    lengths += [f"{circle}_diameter" for circle in ("tip", "pitch", "form", "base", "root")]
    lengths += [key for key in ("root_radius", "tip_radius", "face_width") if data["part"][key]]
    rows += [row(f"{label(key)}, {units.symbol}", key, units.number) for key in lengths]
    rows.append(row("Root form", "root", str))
    rates = ", ".join(f"{label(key).lower()} {rate:.3%}" for key, rate in data["shrinkage"].items())
    return Table(
        f"{data['name']}: method {data['method']}", ("", "Part", "Cavity"), rows, f"Shrinkage: {rates}."
    )


def lengths_table(title: str, sizes: Data, units: Units, note: str = "") -> Table:
    rows: list[tuple[str, ...]] = [
        (label(key), units.number(size) if isinstance(size, float) else str(size))
        for key, size in sizes.items()
        if size is not None
    ]
    return Table(title, ("", units.symbol), rows, note)


def mold_tables(data: Data, units: Units) -> list[Table]:
    return [gear_table(data, units), lengths_table("Insert", data["insert"], units)]


def checks_table(checks: Data) -> Table:
    rows: list[tuple[str, ...]] = [
        (
            name,
            f"{check['max_deviation'] * 1e3:.4f}",
            f"{check['tolerance'] * 1e3:.4f}",
            f"closed, no crossing, {check['entities']} entities" if "entities" in check else "valid solid",
        )
        for name, check in checks.items()
    ]
    return Table("Self-check passed", ("File", "Deviation, µm", "Allowed, µm", "Result"), rows)
