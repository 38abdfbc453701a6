"""One build, of a single gear or a compound one. Its files are made and checked in memory."""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from cavitygeo.api.files.checked import CheckedFiles
from cavitygeo.api.files.gear import gear_files
from cavitygeo.api.files.kinds import FILES, Makers, asked_for
from cavitygeo.api.result import BuildResult, PathLike, output_path
from cavitygeo.errors import CheckError, in_units, refusal
from cavitygeo.export.kernel import why_no_kernel
from cavitygeo.findings import Finding, named
from cavitygeo.mold import Mold
from cavitygeo.report.build.summary import summary
from cavitygeo.report.build.view import WHOLE, gears_of, mold_data, mold_page, mold_view
from cavitygeo.report.common.data import Data, plain, to_json
from cavitygeo.report.common.view import View

if TYPE_CHECKING:  # A single gear starts sooner without it.
    from cavitygeo.compound import CompoundMold


class Build:
    """A gear's files belong to its stage, and the others to `WHOLE`. A single gear is its own only stage.

    `wanted` has the path of each file that is asked for. They must be made in that order, since the JSON and the
    report tell of the checks of those before them.
    """

    def __init__(self, mold: Mold | CompoundMold, out: PathLike | None, only: Iterable[str] | None) -> None:
        self._mold, self._out, self._units = mold, out, mold.design.units
        gears = gears_of(mold)
        self._files = {
            stage: CheckedFiles(gear.design.name, gear.design.export) for stage, gear in gears.items()
        }
        self._files.setdefault(
            WHOLE, CheckedFiles(mold.design.name, next(iter(self._files.values())).settings)
        )
        endings, names_step = asked_for(only)
        self.wanted = {
            self._path(stage, ending): makers[ending]
            for stage, makers in self._makers().items()
            for ending in endings
            if ending in makers
        }
        if not self.wanted:
            raise refusal(
                "no-file-asked-for",
                f"{named('--only')} asks for no file of this design. Add edm.wire_diameter or edm.electrode_gap. A "
                "wire path also needs straight teeth, and cavity-top.dxf a cavity.taper.",
            )
        self._findings = []
        solids = [path for path in self.wanted if path.suffix == ".step"]
        if solids and not names_step and (reason := why_no_kernel()):
            self.wanted = {path: make for path, make in self.wanted.items() if path not in solids}
            self._findings.append(Finding("no-cad-kernel", f"No STEP file was written. {reason}"))
        self._writes_dxf = any(path.suffix == ".dxf" for path in self.wanted)
        self._summaries = {stage: summary(gear) for stage, gear in gears.items()}
        self._service = {stage: _in_service(gear, "report.html" in endings) for stage, gear in gears.items()}

    def make(self, path: Path) -> bytes:
        with in_units(self._units):
            try:
                return self.wanted[path]()
            except CheckError as error:
                raise error.reworded(
                    f"{path.name} failed its self-check: {error.text}. No file was written. "
                    "Try a larger export.tolerance or larger radii; if that fails, please report the design."
                ) from None

    def result(self) -> BuildResult:
        """What there is to say once the files are written."""
        data = self._data()
        others = (self._path(stage, ending) for stage in self._files for ending in FILES)
        if stale := ", ".join(path.name for path in others if path not in self.wanted and path.exists()):
            text = f"These files are left from an earlier build and may not match this one: {stale}."
            data |= {"findings": [*data["findings"], Finding("stale-files", text)]}
        return BuildResult(mold_view("Build", data | {"files": list(map(str, self.wanted))}, self._units))

    def _path(self, stage: str, ending: str) -> Path:
        return output_path(self._mold.design.name, self._out, _staged(stage, ending))

    def _makers(self) -> dict[str, Makers]:
        mold, files = self._mold, self._files
        makers = {stage: gear_files(gear, files[stage]) for stage, gear in gears_of(mold).items()}
        if not isinstance(mold, Mold):
            from cavitygeo.api.files.compound import plate_files, whole_files

            for stage in mold.stages:
                makers[stage] |= plate_files(mold, stage, files[stage])
            makers[WHOLE] = whole_files(mold, files[WHOLE], files)
        for stage in makers:
            makers[stage]["cavity.json"] = partial(self._json, stage)
        makers[WHOLE]["report.html"] = lambda: mold_page(mold, self._data(), self._service)
        return makers

    def _json(self, stage: str) -> bytes:
        data = self._data() if stage == WHOLE else self._stage_data(stage)
        return (to_json(plain(data, self._units)) + "\n").encode("ascii")

    def _stage_data(self, stage: str) -> Data:
        data, files = self._summaries[stage], self._files[stage]
        service = {name: view.data for name, view in self._service[stage].items()}
        findings = list(data["findings"])
        if files.settings.dxf_version == "R12" and self._writes_dxf:
            unit = self._units.value
            text = f"DXF R12 has no place for units. These files are in {unit}: say so when importing them."
            findings.append(Finding("dxf-without-units", text, "export.dxf_version"))
        findings += [finding for check in service.values() for finding in check["findings"]]
        inputs = dict(gears_of(self._mold)[stage].design.inputs)
        return data | {
            "service": service,
            "checks": files.checks,
            "inputs": inputs,
            "findings": findings + files.findings,
        }

    def _data(self) -> Data:
        data = mold_data(self._mold, {stage: self._stage_data(stage) for stage in self._summaries})
        checks = {
            _staged(stage, e): check
            for stage, files in self._files.items()
            for e, check in files.checks.items()
        }
        findings = dict.fromkeys([*data["findings"], *self._findings, *self._files[WHOLE].findings])
        return data | {"checks": checks, "inputs": dict(self._mold.design.inputs), "findings": list(findings)}


def _staged(stage: str, ending: str) -> str:
    return ending if stage == WHOLE else f"{stage}-{ending}"


def _in_service(gear: Mold, for_report: bool) -> dict[str, View]:
    if not (gear.design.pair or gear.design.service):
        return {}
    from cavitygeo.report.service.results import build_results

    return build_results(gear.design, for_report)
