"""What `show` and `build` say of a mold, be it a single gear's or a compound one's."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

from cavitygeo.mold import Mold
from cavitygeo.report.build.limit_tables import limit_tables
from cavitygeo.report.build.tables import checks_table, mold_tables
from cavitygeo.report.common.data import Data
from cavitygeo.report.common.view import View
from cavitygeo.units import Units

if TYPE_CHECKING:  # A single gear starts sooner without the code for stages.
    from cavitygeo.compound import CompoundMold

WHOLE = ""
"""Stands for the whole gear where a stage's name might."""


def gears_of(mold: Mold | CompoundMold) -> Mapping[str, Mold]:
    """Each stage's mold by its name. A single gear is its own only stage."""
    return {WHOLE: mold} if isinstance(mold, Mold) else mold.stages


def mold_data(mold: Mold | CompoundMold, stages: Mapping[str, Data]) -> Data:
    """The JSON object of the whole, from those of `gears_of` it."""
    if isinstance(mold, Mold):
        return stages[WHOLE]
    from cavitygeo.report.build.compound import compound_data

    return compound_data(mold, stages)


def mold_view(title: str, data: Data, units: Units) -> View:
    checks = [checks_table(data["checks"], units)] if data.get("checks") else []
    if "stages" not in data:
        return View(title, data, units, [*mold_tables(data, units), *limit_tables(data, units), *checks])
    from cavitygeo.report.build.compound import compound_tables, stage_tables

    stages = [table for stage in data["stages"] for table in stage_tables(stage, units)]
    return View(
        title, data, units, [*stages, *compound_tables(data, units), *checks], data["release"]["steps"]
    )


def mold_page(mold: Mold | CompoundMold, data: Data, service: Mapping[str, Mapping[str, View]]) -> bytes:
    """The report. `service` has the checks in service of each stage."""
    from cavitygeo.report.build import compound_page, page

    if isinstance(mold, Mold):
        return page.build_page(mold, data, list(service[WHOLE].values()))
    return compound_page.compound_page(
        mold, data, {stage: list(views.values()) for stage, views in service.items()}
    )
