"""A blank measuring sheet: `sheet`."""

from dataclasses import replace

from cavitygeo.api.arguments import as_path, require_flags, require_mold, require_number
from cavitygeo.api.result import PathLike, Result, delivered
from cavitygeo.compensation.drawn import require_like_flanks
from cavitygeo.errors import InputError
from cavitygeo.geometry.drawn import DrawnGear
from cavitygeo.mold import Mold
from cavitygeo.report.view import View


def sheet(
    mold: Mold, out: PathLike, *, parts: int = 20, teeth: int = 3, heights: int = 9, force: bool = False
) -> Result:
    """Writes a sheet for the parts of a trial cavity to `out`: .xlsx, or .csv with a picture beside it."""
    from cavitygeo.report import sheet as blank
    from cavitygeo.report.figures import picture
    from cavitygeo.report.sheet_pictures import measuring_picture

    require_mold(mold)
    require_flags(force=force)
    require_number("parts", parts, 1, 100, whole=True)
    require_number("teeth", teeth, 1, 20, whole=True)
    require_number("heights", heights, 5, 20, whole=True)
    path = as_path("out", out)
    if isinstance(mold.part, DrawnGear):
        mold = replace(mold, part_outline=require_like_flanks(mold.part, "A measuring sheet"))
    if path.suffix.lower() not in (".xlsx", ".csv"):
        raise InputError(f"--out {path} must be a file that ends in .xlsx or .csv.")
    levels = blank.heights_to_measure(mold, heights)
    rows, png = blank.blank_rows(mold, levels, parts, teeth), picture(measuring_picture(mold, levels), "png")
    if path.suffix.lower() == ".xlsx":
        contents = {path: blank.xlsx_sheet(mold, rows, png)}
    else:
        contents = {path: blank.csv_sheet(rows), path.with_suffix(".png"): png}
    warnings = []
    if mold.basis.find("fillet"):
        warnings.append(
            "Root fillets hide the corners that heights start from. Use cavity.test_teeth, or fit a scan."
        )
    data = {"heights": levels.tolist(), "files": [], "warnings": warnings}
    view = View("Measuring sheet", data, mold.design.units, [], blank.instructions(mold))
    return delivered(view, mold.design, None, contents, [] if force else list(contents))
