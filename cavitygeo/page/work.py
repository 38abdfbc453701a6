"""The page's jobs: a build, a blank sheet, a trial, and a design from a drawing."""

from pathlib import Path

import cavitygeo
from cavitygeo.api.arguments import require_number
from cavitygeo.api.cavity import build_all
from cavitygeo.api.new import LARGEST_PROBE, design_from_drawing, drawing_options
from cavitygeo.api.result import Result
from cavitygeo.api.scans import tester_files
from cavitygeo.design.design import Design
from cavitygeo.design.text.editing import edited
from cavitygeo.findings import Finding
from cavitygeo.page.answers import presented
from cavitygeo.page.inspections import Inspected, all_parts, one_part
from cavitygeo.page.jobs import Progress
from cavitygeo.page.wording import worded
from cavitygeo.page.workspace import Draft, Sent, Workspace, document

Done = tuple[Sent, list[Path]]

_TRIAL_OPTIONS = {"form", "caliper", "drop_outliers", "keep_ends", "table", "cavities", "measured_at"}
_SCAN_OPTIONS = {"units", "probe_radius", "stylus", "first_tooth", "pick"}
_TRIAL_OPTIONS |= _SCAN_OPTIONS | {f"steel_{option}" for option in _SCAN_OPTIONS}
_LENGTHS = ("probe_radius", "steel_probe_radius", "stylus", "steel_stylus")
_NO_LIMITS = "The design has no limits to judge the parts by."


def outputs(workspace: Workspace, draft: Draft) -> Path:
    return workspace.folder / "outputs" / draft.path.stem


def _if_unsaved(draft: Draft, text: str) -> list[Finding]:
    return [] if draft.saved else [Finding("unsaved-design", text)]


def build(workspace: Workspace, progress: Progress, draft: Draft, dxf_only: bool) -> Done:
    out, mold = outputs(workspace, draft), cavitygeo.compensate(draft.loaded())
    (result,) = build_all([mold], out, ["dxf"] if dxf_only else None, progress)
    unsaved = (
        f"{draft.path.name} was not saved as it was built. Save it: a trial is measured against this design."
    )
    answer = presented(result, *_if_unsaved(draft, unsaved)) | {
        "folder": str(out),
        "zip": f"{draft.path.stem}.zip",
    }
    # The warnings go wherever the files go. A report holds them; without one, the zip gets them as text.
    if not any(file.name.endswith("report.html") for file in result.files):
        answer["zip_warnings"] = presented(result)["warnings"]
    return answer, list(result.files)


def sheet(workspace: Workspace, progress: Progress, draft: Draft, gauges: bool) -> Done:
    """Writes a blank measuring sheet under a new name, since an earlier one may have been filled in where it lies."""
    progress(0, 1, "Making the sheet")
    name = f"{draft.path.stem}-{'gauges' if gauges else 'projector'}.xlsx"
    path = workspace.free(workspace.name(outputs(workspace, draft) / name))
    result = cavitygeo.sheet(cavitygeo.compensate(draft.design()), path, gauges=gauges)
    return presented(result), list(result.files)


def trial(
    workspace: Workspace, progress: Progress, draft: Draft, parts: list[Path], steel: Path | None, sent: Sent
) -> Done:
    """The fit with its corrected designs, the inspection of the first scan, and all parts against the limits."""
    design, out = draft.design(), outputs(workspace, draft) / "trial"
    options = {key: value for key, value in sent.items() if key in _TRIAL_OPTIONS and value not in (None, "")}
    for key in _LENGTHS:
        if isinstance(length := options.get(key), int | float):
            options[key] = length * design.units.scale
    progress(0, 3, "Fitting the rates")
    following = out / f"{draft.path.stem}-next.toml"
    fitted = cavitygeo.fit(
        cavitygeo.compensate(design), parts, steel=steel, next=following, force=True, out=out, **options
    )
    unsaved = (
        f"The parts were fitted against unsaved values of {draft.path.name}. "
        "The rates hold only if the trial cavity was cut from exactly those."
    )
    own = {key: options[key] for key in options.keys() & {*_SCAN_OPTIONS, "measured_at"}}
    single_parts = parts if fitted.data["scans"] else tester_files(parts)
    first = every = Inspected()
    if single_parts:
        progress(1, 3, f"Inspecting {single_parts[0].name}")
        first = one_part(design, single_parts[0], own, out)
    if design.limits and (parts[1:] or not single_parts):
        progress(2, 3, "Holding all parts against the limits")
        every = all_parts(design, parts, own | {"cavities": options.get("cavities")}, out)
    answer = presented(fitted, *_if_unsaved(draft, unsaved))
    answer |= {
        "warnings": [*answer["warnings"], *first.warnings, *every.warnings],
        "verdicts": (every.verdicts or first.verdicts) if design.limits else [_NO_LIMITS],
        "designs": [_offer(workspace, draft, design, fitted, each) for each in fitted.view.data["designs"]],
        # The rates come first, after two tables that compare the cavities if there are several.
        "leading": 3 if len(fitted.data["cavities"]) > 1 else 1,
        "inspection": first.shown,
        "capability": every.shown,
    }
    return answer, [*(file for file in fitted.files if file.suffix != ".toml"), *first.files, *every.files]


def _offer(workspace: Workspace, draft: Draft, design: Design, fitted: Result, corrected: Sent) -> Sent:
    """One of the `corrected` designs of a fit, as an unsaved file beside the trial's design."""
    path = Path(corrected["file"])
    content = path.read_bytes()
    if drawing := design.drawing:
        content = edited(content, [(f"gear.{drawing.key}", drawing.reference_from(draft.path.parent))], path)
    stem = workspace.name(draft.path.with_suffix("")).removesuffix("-corrected")
    labels = path.stem.removeprefix(f"{draft.path.stem}-next")
    several = len(fitted.data["designs"]) > 1
    lines = [corrected["verdict"]] if several else fitted.view.lines[:-1]
    return {
        "document": workspace.fresh(f"{stem}-corrected{labels}", content),
        "cavities": corrected["title"] if several else None,
        "steel_safe": corrected["recut"] and corrected["recut"]["steel_safe"],
        "lines": [worded(line, design.units) for line in lines],
    }


def from_drawing(workspace: Workspace, progress: Progress, drawing: Path, sent: Sent) -> Done:
    """A design with the gear's numbers, or with the contour as it is."""
    progress(0, 1, f"Reading {drawing.name}")
    path = workspace.free(f"{drawing.stem}.toml")
    internal = {"ring": True, "external": False}.get(str(sent.get("internal")))
    options = drawing_options(sent.get("pick"), sent.get("units"), sent.get("scale"), internal)
    radius = sent.get("probe_radius", 0)
    require_number("probe_radius", radius, 0, LARGEST_PROBE)
    radius *= options.units.scale if options.units else 1
    text, view = design_from_drawing(drawing, path, options, radius, as_drawn=bool(sent.get("as_drawn")))
    return presented(Result(view)) | {"document": document(workspace.name(path), text.encode())}, []
