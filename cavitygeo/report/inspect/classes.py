"""The ISO 1328-1 classes that an inspection gives, and those that its scan leaves open."""

from collections.abc import Iterator

from cavitygeo.findings import Finding
from cavitygeo.geometry.gear import InvoluteGear
from cavitygeo.measure.inspect import iso1328
from cavitygeo.measure.inspect.inspection import Inspection
from cavitygeo.measure.inspect.level import InspectedLevel
from cavitygeo.report.common.data import Data


def classes_data(level: InspectedLevel, gear: InvoluteGear | None) -> Data:
    """The keys `classes`, `class_ranges` and `classes_undetermined`. Without a `gear`, no class is given."""
    classes: Data = dict.fromkeys(level.deviations)
    ranges: Data = dict.fromkeys(level.deviations)
    undetermined = []
    # Noise alone makes a deviation read high, so that the gear still meets the class that is found.
    only_noise = not _lacks_flanks(level) and not (
        level.lines and level.lines.readings.tilt * level.lines.readings.twist
    )
    for key, deviation in level.deviations.items():
        if gear is None or deviation.value is None:
            continue
        ranges[key] = iso1328.class_range(gear, key, level.intervals[key])
        if only_noise or iso1328.is_determined(ranges[key]):
            classes[key] = iso1328.best_class(gear, key, deviation.value)
        else:
            undetermined.append(key)
    return {"classes": classes, "class_ranges": ranges, "classes_undetermined": undetermined}


def _lacks_flanks(level: InspectedLevel) -> bool:
    return level.flanks is not None and len(level.flanks.each) < 2 * level.measured["teeth"]


def open_classes(classes: Data, inspection: Inspection) -> Iterator[Finding]:
    """Names the classes that are not given, and the scan that would give them."""
    if not classes["classes_undetermined"]:
        return
    level, names = inspection.central, ", ".join(classes["classes_undetermined"]).replace("_", " ")
    remedy = "Scan with less noise, or with more points a flank."
    if _lacks_flanks(level):
        remedy = "Scan every tooth."
    elif inspection.nominal.gear.twist and not inspection.levels.several:
        remedy = (
            "A helical gear that lay tilted shows errors that it does not have, so scan two levels or more."
        )
    text = (
        f"{level.scan.name} leaves these open by more than two classes, so they get none: {names}. {remedy}"
    )
    yield Finding("class-undetermined", text)


def class_cell(data: Data, key: str) -> str:
    """A class for a table, with its range if that holds others too."""
    if data["classes_withheld"] or not data["class_ranges"][key]:
        return "none given"
    finest, coarsest = map(_written, data["class_ranges"][key])
    if key in data["classes_undetermined"]:
        return f"open: {finest} to {coarsest}"
    given = _written(data["classes"][key])
    return given if finest == coarsest else f"{given} ({finest} to {coarsest})"


def _written(grade: int | None) -> str:
    return str(grade or f"over {iso1328.CLASSES[-1]}")
