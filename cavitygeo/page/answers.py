"""What the page is told about a design: each answer is one of the functions' results, in the design's units."""

from dataclasses import asdict
from functools import cache

import cavitygeo
from cavitygeo.api import preview
from cavitygeo.api.cavity import shown
from cavitygeo.api.result import Result
from cavitygeo.design.catalog import catalog
from cavitygeo.errors import CavitygeoError
from cavitygeo.page.workspace import Draft, Sent


@cache
def _keys() -> set[str]:
    return {key["key"] for section in catalog() for key in section["keys"]}


def presented(result: Result) -> Sent:
    view, units = result.view, result.view.units
    return {
        "tables": [asdict(table) | {"note": units.annotate(table.note)} for table in view.tables],
        "lines": list(map(units.annotate, view.lines)),
        "warnings": list(map(units.annotate, result.warnings)),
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
        return {"values": values, "fault": preview.fault(error, _keys(), values)}


def running(draft: Draft, stage: object) -> Sent:
    return presented(cavitygeo.mesh(preview.gear_of(cavitygeo.compensate(draft.loaded()), stage).design))


def solid(draft: Draft, stage: object, which: object) -> Sent:
    return preview.solid(cavitygeo.compensate(draft.loaded()), stage, str(which))
