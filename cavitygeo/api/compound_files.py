"""The files of a compound gear's build: each stage's, and those of the whole."""

from collections.abc import Callable, Iterable
from dataclasses import asdict
from pathlib import Path

from cavitygeo.api.mold_files import FILES, NOTHING_WANTED, MoldFiles, chosen, self_checked, stale_files
from cavitygeo.api.result import BuildResult, PathLike
from cavitygeo.compound import CompoundMold, part_bodies, plate_body
from cavitygeo.design.compound import in_stage
from cavitygeo.errors import InputError
from cavitygeo.export.kernel import require_kernel
from cavitygeo.mold import insert_body
from cavitygeo.report.build.compound import compound_data, compound_view
from cavitygeo.report.build.tables import checks_table
from cavitygeo.report.common.data import Data, plain, to_json
from cavitygeo.report.common.view import View


class _StageFiles(MoldFiles):
    """A stage has no report of its own, and a ring has a plate around its core."""

    may_be_empty = True

    def __init__(self, whole: CompoundMold, name: str, out: Path, only: Iterable[str] | None) -> None:
        self._whole, self._name = whole, name
        super().__init__(whole.stages[name], out, only)
        self.wanted.pop("report.html", None)

    @property
    def data(self) -> Data:
        return self._data()

    @property
    def service(self) -> list[View]:
        return list(self._service.values())

    def _makers(self) -> dict[str, Callable[[], bytes]]:
        makers = super()._makers()
        if self._mold.part.internal:
            body, stock = plate_body(self._whole, self._name), self._whole.plates[self._name].stock
            makers["plate.dxf"] = lambda: self._dxf("plate", body.teeth, {"STOCK": stock}, 1)
            makers["plate.step"] = lambda: self._step("plate", body)
        return makers


class CompoundFiles:
    """One build in the making. It answers as `MoldFiles` does."""

    def __init__(self, mold: CompoundMold, out: PathLike | None, only: Iterable[str] | None) -> None:
        self._mold, self._name, self._units = mold, mold.design.name, mold.design.units
        self._out = Path("outputs", self._name) if out is None else Path(out)
        only = only if only is None or isinstance(only, str) else list(only)
        self._checks: Data = {}
        self._stages: dict[str, _StageFiles] = {}
        for name in mold.stages:
            with in_stage(name):
                self._stages[name] = _StageFiles(mold, name, self._out, only)
        makers = {
            "part.step": self._part,
            "assembly.step": self._assembly,
            "cavity.json": lambda: (to_json(plain(self._data(), self._units)) + "\n").encode("ascii"),
            "report.html": self._report,
        }
        self._own, self._warnings = chosen(makers, only)
        self._of_stages = {
            f"{name}-{ending}": (files, ending)
            for name, files in self._stages.items()
            for ending in files.wanted
        }
        self.wanted = [*self._of_stages, *self._own]
        if not self.wanted:
            raise InputError(NOTHING_WANTED)

    def path(self, ending: str) -> Path:
        return self._out / f"{self._name}-{ending}"

    def make(self, ending: str) -> bytes:
        """To be called in the order of `wanted`."""
        if ending in self._own:
            with self_checked(self.path(ending), self._units):
                return self._own[ending]()
        files, own = self._of_stages[ending]
        return files.make(own)

    def result(self) -> BuildResult:
        starts = ["", *(f"{name}-" for name in self._stages)]
        others = [self.path(start + e) for start in starts for e in FILES if start + e not in self.wanted]
        data = self._data()
        data["warnings"] += stale_files(others)
        data["files"] = [str(self.path(ending)) for ending in self.wanted]
        checks = [checks_table(data["checks"], self._units)] if data["checks"] else []
        return BuildResult(compound_view("Build", data, self._units, *checks))

    def _data(self) -> Data:
        stages = {name: files.data for name, files in self._stages.items()}
        data = compound_data(self._mold, stages)
        checks = {f"{name}-{e}": check for name, own in stages.items() for e, check in own["checks"].items()}
        return data | {
            "checks": checks | self._checks,
            "inputs": dict(self._mold.design.inputs),
            "warnings": list(dict.fromkeys([*data["warnings"], *self._warnings])),
        }

    def _part(self) -> bytes:
        require_kernel()
        from cavitygeo.export.solid_check import check_bodies, short_edge_warnings
        from cavitygeo.export.stack import stacked_solid
        from cavitygeo.export.step import step_bytes

        bodies = part_bodies(self._mold)
        solid = stacked_solid(bodies)
        check = check_bodies(solid, bodies)
        self._checks["part.step"] = asdict(check)
        self._warnings += short_edge_warnings(check, self.path("part.step").name)
        return step_bytes(solid, f"{self._name}-part", self._units)

    def _assembly(self) -> bytes:
        require_kernel()
        from cavitygeo.export.stack import assembly_bytes

        parts, checks = [], []
        for (name, stage), z in zip(self._mold.stages.items(), self._mold.levels, strict=False):
            bodies = {"insert": (insert_body(stage), z)}
            if stage.part.internal:
                core = insert_body(stage), z - stage.design.foot
                bodies = {"plate": (plate_body(self._mold, name), z), "insert": core}
            for kind, (body, level) in bodies.items():
                solid, check = self._stages[name].solid(kind, body)
                parts.append((f"{stage.design.name}-{kind}", solid, level))
                checks.append(check)
        self._checks["assembly.step"] = asdict(max(checks, key=lambda check: check.max_deviation))
        return assembly_bytes(parts, f"{self._name}-assembly", self._units)

    def _report(self) -> bytes:
        from cavitygeo.report.build.compound_page import compound_page

        service = {name: files.service for name, files in self._stages.items()}
        return compound_page(self._mold, self._data(), service)
