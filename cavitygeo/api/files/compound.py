"""The files that a compound gear has besides those of its stages."""

from collections.abc import Mapping
from dataclasses import asdict

from cavitygeo.api.files.checked import CheckedFiles
from cavitygeo.api.files.kinds import Makers
from cavitygeo.compound import CompoundMold, part_bodies, plate_body
from cavitygeo.mold import insert_body


def plate_files(mold: CompoundMold, name: str, files: CheckedFiles) -> Makers:
    """A ring has a plate around its core. Any other stage's plate is its insert."""
    if not mold.stages[name].part.internal:
        return {}
    body, stock = plate_body(mold, name), mold.plates[name].stock
    return {
        "plate.dxf": lambda: files.dxf("plate", body.teeth, {"STOCK": stock}, 1),
        "plate.step": lambda: files.step("plate", body),
    }


def whole_files(mold: CompoundMold, files: CheckedFiles, of_stages: Mapping[str, CheckedFiles]) -> Makers:
    def assembly() -> bytes:
        parts, checks = [], []
        for (name, stage), z in zip(mold.stages.items(), mold.levels, strict=False):
            bodies = {"plate": (plate_body(mold, name), z)} if stage.part.internal else {}
            bodies["insert"] = insert_body(stage), z - stage.design.foot
            for kind, (body, level) in bodies.items():
                solid, check = of_stages[name].solid(kind, body)
                parts.append((f"{stage.design.name}-{kind}", solid, level))
                checks.append(check)
        from cavitygeo.export.stack import assembly_bytes

        files.checks["assembly.step"] = asdict(max(checks, key=lambda check: check.max_deviation))
        return assembly_bytes(parts, f"{files.name}-assembly", files.settings.units)

    return {"part.step": lambda: files.step("part", *part_bodies(mold)), "assembly.step": assembly}
