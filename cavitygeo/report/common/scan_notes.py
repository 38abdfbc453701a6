"""What `fit` and `inspect` both say about a scan."""

from cavitygeo.findings import either, named
from cavitygeo.report.common.data import Data
from cavitygeo.report.common.table import Table, label
from cavitygeo.units import Units

_LISTED_RUNS = 20


def probe_note(radius: float, units: Units) -> str:
    if radius:
        return f"The points were taken as probe centers, and corrected for a radius of {units.text(radius)}."
    return "The points were taken as lying on the surface, with no probe radius left to correct."


def stray_note(data: Data, source: str, units: Units) -> str:
    if not data["stray_points"]:
        return ""
    median, farthest = (units.text(data[key]) for key in ("stray_median", "stray_farthest"))
    return f"Lone strays{source} left out: {data['stray_points']:,}, typically {median} off and at most {farthest}. "


def _where(run: Data) -> str:
    if run["tooth"] is None:
        return f"{label(run['place'])} at {run['angle']:.0f}°"
    return f"{label(run['place'])} {'after' if run['place'] == 'gap' else 'of'} tooth {run['tooth']}"


def run_tables(runs: list[Data], source: str, units: Units) -> list[Table]:
    rows: list[tuple[str, ...]] = [
        (
            _where(run),
            f"{run['points']:,}",
            *(units.number(run[key]) for key in ("diameter", "extent")),
            units.fine(run["offset"], True),
        )
        for run in runs[:_LISTED_RUNS]
    ]
    lengths = (f"At diameter, {units.symbol}", f"Extent, {units.symbol}", f"Off by, {units.fine_symbol}")
    note = (
        f"Plus is more plastic. Tooth 1 is the nearest to the scan's +X or to {named('--first-tooth')}, "
        "and the numbers run counterclockwise."
    )
    if len(runs) > len(rows):
        note += either(f" --json lists all {len(runs)} runs.", f" There are {len(runs)} runs in all.")
    return [Table(f"Points off the outline{source}", ("", "Points", *lengths), rows, note)] if runs else []
