"""A blank measuring sheet: `sheet`."""

from dataclasses import replace

from cavitygeo.api.arguments import as_path, require_flags, require_mold, require_number
from cavitygeo.api.result import PathLike, Result, write_result
from cavitygeo.errors import refusal
from cavitygeo.findings import named
from cavitygeo.mold import Mold

_HEIGHTS = 9


def sheet(
    mold: Mold,
    out: PathLike,
    *,
    gauges: bool = False,
    parts: int = 20,
    teeth: int = 3,
    heights: int = _HEIGHTS,
    force: bool = False,
) -> Result:
    """Writes a blank measuring sheet for the parts of a trial cavity, which `fit` reads once it is filled in.

    Args:
        mold: The trial cavity, from `compensate`.
        out: The file to write: .xlsx, or .csv with a picture beside it.
        gauges: Makes it a sheet for a micrometer and pins. Otherwise it is for a profile projector.
        parts: How many parts to measure, from 1 to 100.
        teeth: How many teeth or places on each part, from 1 to 20.
        heights: At how many heights a projector takes the thickness, from 5 to 20.
        force: Lets it replace files.

    Returns:
        A result whose `data` has the "heights" or the gauges' "expected" readings, in mm.

    Raises:
        InputError: An argument is out of range, the teeth have unlike flanks, or a file would be replaced.
        MachineError: A file cannot be written.

    Example:
        >>> trial = compensate(load_design("profiles/steel-safe.toml"))
        >>> span = sheet(trial, "gauges.xlsx", gauges=True, parts=10).data["expected"]["span"]
    """
    from cavitygeo.report.sheet.gauges import gauge_sheet
    from cavitygeo.report.sheet.projector import projector_sheet

    require_mold(mold)
    require_flags(gauges=gauges, force=force)
    require_number("parts", parts, 1, 100, whole=True)
    require_number("teeth", teeth, 1, 20, whole=True)
    require_number("heights", heights, 5, 20, whole=True)
    if gauges and heights != _HEIGHTS:
        raise refusal(
            "conflicting-options",
            f"{named('--heights')} does not apply to a sheet for {named('--gauges')}. Leave it out.",
        )
    path = as_path("out", out)
    mold.part.require_like_flanks("A measuring sheet")
    mold = replace(mold, part_outline=mold.part.like_teeth(mold.part_outline))
    if path.suffix.lower() not in (".xlsx", ".csv"):
        raise refusal("wrong-argument", f"{named('--out')} {path} must be a file that ends in .xlsx or .csv.")
    blank = gauge_sheet(mold, parts, teeth) if gauges else projector_sheet(mold, parts, teeth, heights)
    files = blank.files(mold.design, path)
    return write_result(blank.view(mold.design), mold.design, None, files, [] if force else list(files))
