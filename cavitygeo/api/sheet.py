"""A blank measuring sheet: `sheet`."""

from dataclasses import replace

from cavitygeo.api.arguments import as_path, require_flags, require_mold, require_number
from cavitygeo.api.result import PathLike, Result, delivered
from cavitygeo.errors import InputError
from cavitygeo.mold import Mold
from cavitygeo.report.common.data import Data
from cavitygeo.report.common.view import View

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
    """Writes a sheet for the parts of a trial cavity to `out`: .xlsx, or .csv with a picture beside it.

    It is for a profile projector, or with `gauges` for a micrometer and pins.
    """
    from cavitygeo.measure.rates.gauges import Molded, design_rates
    from cavitygeo.report.common.figures import picture
    from cavitygeo.report.sheet import gauges as gauge_sheet
    from cavitygeo.report.sheet import pictures as sheet_pictures
    from cavitygeo.report.sheet import projector as blank

    require_mold(mold)
    require_flags(gauges=gauges, force=force)
    require_number("parts", parts, 1, 100, whole=True)
    require_number("teeth", teeth, 1, 20, whole=True)
    require_number("heights", heights, 5, 20, whole=True)
    if gauges and heights != _HEIGHTS:
        raise InputError("--heights does not apply to a sheet for --gauges. Leave it out.")
    path = as_path("out", out)
    mold.part.require_like_flanks("A measuring sheet")
    mold = replace(mold, part_outline=mold.part.like_teeth(mold.part_outline))
    if path.suffix.lower() not in (".xlsx", ".csv"):
        raise InputError(f"--out {path} must be a file that ends in .xlsx or .csv.")
    data: Data = {
        "heights": [],
        "expected": None,
        "files": [],
        "warnings": [*mold.design.examples.trial_warnings],
    }
    if gauges:
        part = Molded(mold, design_rates(mold))
        rows, lines = gauge_sheet.gauge_rows(part, parts, teeth), gauge_sheet.gauge_instructions(part)
        figure = sheet_pictures.gauge_picture(part, gauge_sheet.usual_gauges(part))
        data["expected"] = gauge_sheet.expected_readings(part)
        if not {"span", "over_pins", "between_pins"} & set(data["expected"]):
            data["warnings"].append(
                "The sheet gives no thickness: that needs an involute gear with all its teeth, and a span or "
                "pins under [inspection] that touch its flanks. Leave out --gauges, or fit a scan."
            )
    else:
        levels = blank.heights_to_measure(mold, heights)
        rows, lines = blank.blank_rows(mold, levels, parts, teeth), blank.instructions(mold)
        figure, data["heights"] = sheet_pictures.measuring_picture(mold, levels), levels.tolist()
        if mold.basis.find("fillet"):
            data["warnings"].append(
                "Root fillets hide the corners that heights start from. Use --gauges or cavity.test_teeth, "
                "or fit a scan."
            )
    png = picture(figure, "png")
    if path.suffix.lower() == ".xlsx":
        contents = {path: blank.xlsx_sheet(mold, rows, lines, png)}
    else:
        contents = {path: blank.csv_sheet(rows), path.with_suffix(".png"): png}
    view = View("Measuring sheet", data, mold.design.units, [], lines)
    return delivered(view, mold.design, None, contents, [] if force else list(contents))
