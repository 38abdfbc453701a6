"""The taper and waist that `fit` finds, as data and as a table."""

from cavitygeo.findings import Wording
from cavitygeo.measure.rates.taper_and_lead import TaperAndLead
from cavitygeo.measure.scan import level_sizes
from cavitygeo.measure.scan.levels import Levels
from cavitygeo.report.common.data import Data
from cavitygeo.report.common.table import Table
from cavitygeo.report.inspect.levels import with_margins
from cavitygeo.units import Units


def taper_data(fit: TaperAndLead) -> Data:
    """The key `face` of `fit`."""
    return with_margins(part_taper=fit.taper, waist=fit.waist, needed_taper=fit.needed) | {
        "trial_taper": fit.trial_taper,
        "taper": fit.next_taper,
        "scans": [_scan_data(levels) for levels in fit.scans],
    }


def _scan_data(levels: Levels) -> Data:
    return {
        "file": str(levels.scan.path),
        "heights": [section.height for section in levels.sections],
        "middle": levels.middle,
        "origin": levels.origin,
        "placing": level_sizes.placing(levels),
        "taper": level_sizes.taper(levels).value,
    }


def taper_table(face: Data, units: Units) -> Table:
    names = {
        "part_taper": "Taper of the parts",
        "waist": "Waist of the parts",
        "trial_taper": "Taper of the trial cavity",
        "needed_taper": "Taper that makes them straight",
        "taper": "cavity.taper for the next cavity",
    }
    margins = {key: f"±{units.fine(margin)}" for key, margin in face["margins"].items() if margin is not None}
    rows: list[tuple[str, ...]] = [
        (name, units.fine(face[key], True), margins.get(key, ""))
        for key, name in names.items()
        if face[key] is not None
    ]
    placings = " ".join(dict.fromkeys(Wording(units).of(scan["placing"]) for scan in face["scans"]))
    note = (
        f"A taper is how much larger the tip diameter is at the top. The rates hold at mid-face. {placings}"
    )
    return Table("Across the face", ("", units.fine_symbol, "95% interval"), rows, note)
