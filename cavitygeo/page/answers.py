"""What the page is told about a design: each answer is one of the functions' results, in the design's units."""

from dataclasses import asdict
from functools import cache

import cavitygeo
from cavitygeo.api import preview
from cavitygeo.api.cavity import shown
from cavitygeo.api.result import Result
from cavitygeo.design.catalog import catalog
from cavitygeo.design.record import list_records
from cavitygeo.errors import CavitygeoError
from cavitygeo.findings import Finding
from cavitygeo.page.wording import worded
from cavitygeo.page.workspace import Draft, Sent


@cache
def _keys() -> set[str]:
    return {key["key"] for section in catalog() for key in section["keys"]}


def form() -> list[Sent]:
    """The catalog, with the records to choose from."""
    sections, names = catalog(), [record.name for record in list_records(None)[0]]
    for key in (key for section in sections for key in section["keys"] if key["key"] == "shrinkage.record"):
        key["suggestions"] = names
    return sections


def presented(result: Result, *first: Finding) -> Sent:
    """`first` are warnings to put before the result's own."""
    view, units = result.view, result.view.units
    return {
        "tables": [asdict(table) | {"note": worded(table.note, units)} for table in view.tables],
        "lines": [worded(line, units) for line in view.lines],
        "warnings": [worded(finding.text, units) for finding in (*first, *result.findings)],
        "units": {key: getattr(units, key) for key in ("scale", "symbol", "fine_scale", "fine_symbol")},
    }


def live(draft: Draft, stage: object) -> Sent:
    """The overlay and figures, or else the `fault`; and either way the values for the form."""
    values = draft.values
    try:
        mold = cavitygeo.compensate(draft.loaded())
        result, gear = shown(mold), preview.gear_of(mold, stage)
        overlay = preview.overlay(gear, result if gear is mold else shown(gear))
        return {"values": values, "overlay": overlay, "stages": preview.stages(mold), **presented(result)}
    except CavitygeoError as error:
        return {
            "values": values,
            "fault": {"message": worded(error.text, error.units), **preview.fault(error, _keys(), values)},
        }


def running(draft: Draft, stage: object) -> Sent:
    return presented(cavitygeo.mesh(preview.gear_of(cavitygeo.compensate(draft.loaded()), stage).design))


def solid(draft: Draft, stage: object, which: object) -> Sent:
    return preview.solid(cavitygeo.compensate(draft.loaded()), stage, str(which))
