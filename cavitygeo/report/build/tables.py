"""Summaries as tables of text in the design's units, for the console and the page alike."""

from collections.abc import Callable
from typing import Any

from cavitygeo.compensation.prediction import PREDICTED
from cavitygeo.findings import mm
from cavitygeo.geometry.gear import steel_name
from cavitygeo.report.build.summary import PREDICTED_ERRORS
from cavitygeo.report.common.data import Data
from cavitygeo.report.common.table import Table, label, lengths_table
from cavitygeo.tooling.recut import SAFE_WITHIN, Recut
from cavitygeo.units import MM_PER_INCH, Units


def pins_name(data: Data, side: str) -> str:
    """A pin cannot lie along a helical flank, or at one height of a tapered one."""
    return "balls" if data[side]["lead"] or data[side].get("taper") else "pins"


def gear_table(data: Data, units: Units) -> Table:
    def row(name: str, key: str, write: Callable[[Any], str]) -> tuple[str, ...]:
        values = [data[side].get(key) for side in ("part", "cavity")]
        return name, *("-" if value is None else write(value) for value in values)

    four = "{:z.4f}".format
    rows = [row("Teeth", "teeth", str), row("Module, mm", "module", "{:.5f}".format)]
    if units is Units.INCH:
        rows.append(row("Diametral pitch, 1/in", "module", lambda module: four(MM_PER_INCH / module)))
    rows += [row("Pressure angle, deg", "pressure_angle", four), row("Profile shift", "profile_shift", four)]
    if data["part"]["lead"]:
        rows = [
            (name.replace("Module", "Normal module").replace("Pressure", "Normal pressure"), *sizes)
            for name, *sizes in rows
        ]
        rows += [row("Helix angle, deg", "helix_angle", "{:.5f}".format), row("Hand", "hand", str)]
        rows += [
            row(f"Lead, {units.symbol}", "lead", units.number),
            row("Turn on ejection, deg", "ejection_turn", four),
        ]
    lengths = ["thinning", "tooth_thickness", "clearance"]
    lengths += [f"{circle}_diameter" for circle in ("tip", "pitch", "form", "base", "root")]
    optional = (
        "root_radius",
        "tip_radius",
        "tip_relief",
        "tip_relief_diameter",
        "outer_diameter",
        "face_width",
    )
    lengths += [key for key in optional if data["part"].get(key)]
    lengths += ["taper"] * bool(data["cavity"]["taper"])
    names = {"outer_diameter": "Rim and its pocket"}
    rows += [row(f"{names.get(key) or label(key)}, {units.symbol}", key, units.number) for key in lengths]
    rows.append(row("Root form", "root", str))
    if data["part"]["tip_relief"]:
        rows.append(row("Tip relief form", "tip_relief_form", str))
    rates = {key: rate for key, rate in data["shrinkage"].items() if key != "lead" or rate is not None}
    table, off = rates.pop("thickness_table"), rates.pop("uncertainty")
    note = "Shrinkage: " + ", ".join(
        f"{label(key).lower()} {rate:.3%}" + (f" ±{off[key]:.3%}" if off and key in off else "")
        for key, rate in rates.items()
    )
    note += f", and a table of {len(table)} thickness rates." if table else "."
    steel = steel_name(data["part"]["internal"])
    title, cavity = f"{data['name']}: method {data['method']}", label(steel)
    if lead := data["cavity"]["lead"]:
        sense = "counterclockwise" if data["cavity"]["hand"] == "right" else "clockwise"
        note += (
            f" The C axis turns {360 * units.scale / lead:.5f}° for each {units.value} of Z: a rising electrode "
            f"turns {sense}, as seen from +Z."
        )
    if data["cavity"]["taper"]:
        note += " The sizes hold at mid-face."
    if drawing := data["outline"]:
        rows = [row for row in rows if row[1:] != ("-", "-")]
        note += (
            f' The {"bore" if drawing["bore_only"] else "part"} is as drawn in "{drawing["file"]}", whose '
            f'gear.outline_checksum is "{drawing["checksum"]}". '
            f"Its axis lay at {', '.join(map(units.number, drawing['center']))} {units.symbol}, and it is turned by "
            f"{-drawing['rotation']:z.4f}°."
        )
    if data["test_teeth"]:
        title += f", test cavity with {data['test_teeth']} teeth"
    if data["cavity"]["nearest_involute"]:
        cavity += ", as nearest involute gear"
        note += f" The {steel}'s flank is no true involute: cut it from the files, not from these figures."
    if safe := data["steel_safe"]:
        title += ", steel safe"
        place = "core covers" if data["part"]["internal"] else "cavity lies inside"
        note += (
            f" The {place} every one of that range of rates, and a recut takes at most "
            f"{units.text(safe['max_removed'])} of steel off its teeth."
        )
    if form := data["form"]:
        title += ", with a form correction"
        gauged = f"{'over' if data['part']['internal'] else 'between'} {pins_name(data, 'cavity')}"
        note += (
            f" The form correction moves the steel by {mm(-form['most_taken'])} to {mm(form['most_added'])} from "
            f"these figures. The size {gauged} includes it, from the first tooth."
        )
    return Table(title, ("", "Part", cavity), rows, note)


def inspection_table(data: Data, units: Units) -> Table:
    part, cavity = data["part"], data["cavity"]
    plastic, steel = (
        f"{pins_name(data, side)} of {units.text(data[side]['pin_diameter'] or 0)}"
        for side in ("part", "cavity")
    )
    steel += ", at mid-face" * bool(cavity["taper"])
    sizes = {
        f"Cavity, between {steel}": cavity["between_pins"],
        f"Core, over {steel}": cavity.get("over_pins"),
        f"Part, over {plastic}": part["over_pins"],
        f"Part, between {plastic}": part.get("between_pins"),
        f"Part, span over {part['span_teeth']} teeth": part["span"],
        "Part, chordal thickness": part["chordal_thickness"],
        "Part, chordal height": part["chordal_height"],
        "Part, bore": part["bore_diameter"],
        "Core pin": cavity["core_pin_diameter"],
    }
    if not (drawing := data["outline"]):
        return lengths_table("Inspection sizes", sizes, units)
    note = "" if drawing["bore_only"] else "Sizes over pins and spans need an involute."
    if pin := drawing["core_pin"]:
        sizes |= {"Core pin, along X": pin["width"], "Core pin, along Y": pin["length"]}
        note += " The core pin's shape is the bore's, grown by the diameter rate: see core-pin.dxf."
    return lengths_table("Inspection sizes", sizes, units, note.strip())


def _errors(errors: Data, units: Units) -> list[str]:
    distances = ("flank_error", "outline_error")
    return [
        "-" if errors[key] is None else units.fine(errors[key], signed=key not in distances)
        for key in PREDICTED_ERRORS
    ]


_ERRORS = ("Flank", "Whole outline", "Tooth thickness", "Tip diameter", "Root diameter")


def _worst_place(errors: Data, units: Units) -> str:
    """A sentence for a note, or nothing if the outline has no error."""
    if errors["outline_error_place"] is None:
        return ""
    diameter = units.text(errors["outline_error_diameter"])
    return f"The outline is farthest off at the {errors['outline_error_place']}, on diameter {diameter}. "


def prediction_table(data: Data, units: Units) -> Table:
    title, ranges = "Predicted part less nominal", data["predicted"]["ranges"]
    errors = dict(zip(_ERRORS, _errors(data["predicted"], units), strict=True))
    place = _worst_place(data["predicted"], units)
    if ranges is None:
        note = (
            f"{place}{PREDICTED} It assumes that they are exact: give shrinkage.uncertainty to see the range."
        )
        return Table(title, ("", units.fine_symbol), list(errors.items()), note)
    rows: list[tuple[str, ...]] = [(name, errors[name], "-", "-", "-") for name in _ERRORS[:2]]
    for key, ends in ranges.items():
        given, nominal = errors.get(label(key), "-"), data["part"][key]
        if ends:
            if key == "face_width":
                given = units.fine(sum(ends) / 2 - nominal, signed=True)
            extremes = (units.fine(size - nominal, signed=True) for size in ends)
            rows.append((label(key), given, *extremes, " to ".join(map(units.number, ends))))
        elif nominal:
            rows.append((label(key), given, "-", "-", "-"))
    note = f"{place}{PREDICTED} Least and most hold for any rates within shrinkage.uncertainty."
    if ranges["tooth_thickness"] is None and data["part"]["module"]:
        note += " At some of them the pitch circle misses the flank, so the thickness has no range."
    if data["steel_safe"]:
        note += f" A steel-safe {steel_name(data['part']['internal'])} molds small teeth on purpose, until it is recut."
    header = ("", "As given", "Least", "Most", f"Size, {units.symbol}")
    return Table(f"{title}, {units.fine_symbol}", header, rows, note)


def mold_tables(data: Data, units: Units) -> list[Table]:
    blank = "The outside is that of the blank, which the core is cut from." * bool(data["part"]["internal"])
    tables = [
        gear_table(data, units),
        prediction_table(data, units),
        inspection_table(data, units),
        lengths_table("Insert", data["insert"], units, blank),
    ]
    if data["wire"]:
        note = (
            "The cavity DXF is at finished size. The wire path already holds the offset: do not add it again."
        )
        if data["cavity"]["taper"]:
            note = "Both cavity DXFs are at finished size: offset them on the machine."
            note += " The checks are at the narrow end."
        tables.append(lengths_table("Wire", data["wire"], units, note))
    return tables


def comparison_table(data: Data, units: Units) -> Table:
    rows = [(method, *_errors(errors, units)) for method, errors in data["methods"].items()]
    header = ("Method", "Flank", "Outline", "Thickness", "Tip dia.", "Root dia.")
    note = (
        f"{data['note']} Flank is the greatest deviation normal to the active flank, and Outline the greatest "
        "anywhere."
    )
    places: dict[str, list[str]] = {}
    for method, errors in data["methods"].items():
        if place := errors["outline_error_place"]:
            places.setdefault(place, []).append(method)
    if places:
        where = (f"at the {place} for {', '.join(methods)}" for place, methods in places.items())
        note += f" That lies {'; '.join(where)}."
    return Table(f"Predicted part less nominal for each method, {units.fine_symbol}", header, rows, note)


def recut_tables(data: Data, units: Units) -> list[Table]:
    tables = [
        lengths_table(
            "Recut",
            {
                "Most removed": data["max_removed"],
                "Most missing": data["max_missing"],
                "Allowed for noise": data["within"] if data["within"] > SAFE_WITHIN else None,
                "Wall left": data["wall"],
            },
            units,
        )
    ]
    if data["missing"]:
        rows: list[tuple[str, ...]] = [
            (label(row["place"]), units.number(row["missing"]), units.number(row["diameter"]))
            for row in data["missing"]
        ]
        header = ("At the plastic tooth's", f"Missing, {units.symbol}", f"At diameter, {units.symbol}")
        tables.append(Table("Where steel is missing", header, rows))
    return tables


def recut_verdict(result: Recut) -> str:
    core = result.new.internal
    if result.breaks_out:
        fault = "core breaks into" if core else "cavity breaks through the old insert's outside or"
        return f"Not steel safe: the new {fault} a dowel hole."
    if not result.fits:
        fault = "core is smaller" if core else "cavity is larger"
        return f"Not steel safe: the old {fault} in places, so a recut cannot give the new one."
    if not result.lead_known:
        return (
            "Not shown to be steel safe: this section is, but one section tells neither lead nor hand. For OLD, "
            "give the old design or a scan with several levels."
        )
    if result.unmeasured.lands:
        return (
            f"Not shown to be steel safe: what was measured is, but the {result.unmeasured.words} were not, and steel "
            "may be missing there. Measure them with a smaller ball, or optically."
        )
    if result.unmeasured.corners:
        return "Steel safe where it was measured. The ball did not reach the corners, and steel may be missing there."
    if result.max_missing > SAFE_WITHIN:
        return "Steel safe as far as the scan can tell: what is missing lies within its noise."
    if core:
        return "Steel safe: the new core's outline lies within the old one."
    return "Steel safe: the new cavity's outline contains the old one."


def checks_table(checks: Data, units: Units) -> Table:
    digits, unit = 9 if units is Units.INCH else 4, units.fine_symbol
    rows: list[tuple[str, ...]] = [
        (
            name,
            f"{check['max_deviation'] / units.fine_scale:.{digits}f}",
            f"{check['tolerance'] / units.fine_scale:.{digits}f}",
            f"closed, no crossing, {check['entities']} entit{'y' if check['entities'] == 1 else 'ies'}"
            if "entities" in check
            else "valid solid",
        )
        for name, check in checks.items()
    ]
    return Table("Self-check passed", ("File", f"Deviation, {unit}", f"Allowed, {unit}", "Result"), rows)
