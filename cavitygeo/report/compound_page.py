"""The report of a compound gear's build."""

from collections.abc import Mapping, Sequence

from cavitygeo.compound import CompoundMold
from cavitygeo.report.build_page import check_chapter, inputs_table, service_chapters
from cavitygeo.report.compound import compound_tables, stage_tables
from cavitygeo.report.page import Chapter, page
from cavitygeo.report.summary import Data
from cavitygeo.report.view import View


def compound_page(mold: CompoundMold, data: Data, service: Mapping[str, Sequence[View]]) -> bytes:
    design, units = mold.design, mold.design.units
    chapters = [
        Chapter("Stages and plates", compound_tables(data, units)),
        Chapter("Leaving the mold", text=" ".join(data["release"]["steps"])),
    ]
    for name, own in zip(mold.stages, data["stages"], strict=True):
        chapters.append(Chapter(f"Stage {name}", stage_tables(own, units)))
        chapters += service_chapters(service[name], f"{name}: ")
    rows = {str(number): row for number, row in enumerate(design.inputs["stage"], 1)}
    inputs = [
        inputs_table(f"{design.name}, with lengths in {units.value}", {**design.inputs, "stage": rows}),
        *(
            inputs_table(f"{name}, with lengths in {stage.inputs.get('units', 'mm')}", stage.inputs)
            for name, stage in design.stages.items()
        ),
    ]
    chapters += [check_chapter(data["checks"], units), Chapter("Inputs", inputs)]
    return page(design.name, "Compound gear report", data["warnings"], chapters, units)
