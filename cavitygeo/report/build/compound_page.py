"""The report of a compound gear's build."""

from collections.abc import Mapping, Sequence

from cavitygeo.compound import CompoundMold, part_bodies
from cavitygeo.report.build.compound import compound_tables, stage_tables
from cavitygeo.report.build.page import check_chapter, inputs_table, service_chapters, solids_chart
from cavitygeo.report.build.solid_picture import PLASTIC, solids_figure
from cavitygeo.report.common.data import Data
from cavitygeo.report.common.page import Chapter, Chart, page
from cavitygeo.report.common.view import View


def compound_page(mold: CompoundMold, data: Data, service: Mapping[str, Sequence[View]]) -> bytes:
    design, units = mold.design, mold.design.units
    part = solids_figure({"Part": (part_bodies(mold), PLASTIC)}, (1040, 380))
    chapters = [
        Chapter("Stages and plates", compound_tables(data, units), [Chart(part, "The part from above.")]),
        Chapter("Leaving the mold", text=" ".join(data["release"]["steps"])),
    ]
    for (name, stage), own in zip(mold.stages.items(), data["stages"], strict=True):
        chapters.append(Chapter(f"Stage {name}", stage_tables(own, units), solids_chart(stage)))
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
    return page(design.name, "Compound gear report", data["findings"], chapters, units)
