"""The capability of many parts as tables, and its verdict in sentences."""

from collections.abc import Iterator, Mapping, Sequence

from cavitygeo.findings import microns
from cavitygeo.measure.capability.indices import WANTED_PPK, Capability
from cavitygeo.measure.capability.parts import MeasuredPart
from cavitygeo.report.common.table import Table
from cavitygeo.units import Units

Names = Mapping[str, str]
"""The name of each size, with its gauge, by its key."""

_FAULTS = {
    "steel": "steel",
    "process": "process",
    "both": "steel and process",
    "undetermined": "undetermined",
}


def capability_table(
    title: str, sizes: Mapping[str, Capability], names: Names, units: Units, explained: bool = True
) -> Table:
    rows: list[tuple[str, ...]] = [
        (
            names[key],
            " to ".join(map(units.number, size.limits or ())) or "-",
            str(size.count),
            units.number(size.mean),
            "-" if size.deviation is None else units.fine(size.deviation),
            "-" if size.ppk is None else f"{size.ppk:z.2f} ±{size.ppk_margin:.2f}",
            _FAULTS[size.fault] if size.fault else "-",
        )
        for key, size in sizes.items()
    ]
    lengths = f"Limits, {units.symbol}", "Parts", f"Mean, {units.symbol}", f"Scatter, {units.fine_symbol}"
    note = (
        "The scatter is the standard deviation of the parts' means, and includes that of the measuring. Ppk has its "
        f"95% interval, and assumes a normal scatter. A fault is named where it is under {WANTED_PPK}."
    )
    return Table(title, ("", *lengths, "Ppk", "At fault"), rows, note if explained else "")


def parts_table(parts: Sequence[MeasuredPart], names: Names, units: Units) -> Table:
    labelled = any(part.cavity for part in parts)

    def cell(part: MeasuredPart, key: str) -> str:
        size = part.sizes.get(key)
        return "-" if size is None else units.number(size.mean) + (" *" if size.within is False else "")

    rows: list[tuple[str, ...]] = [
        (
            f"{part.name}, cavity {part.cavity}" if labelled else part.name,
            *(cell(part, key) for key in names),
            {True: "within", False: "OUTSIDE", None: "-"}[part.within],
        )
        for part in parts
    ]
    note = "Each is the mean around the gear. A star marks a size that is outside its limits at some place."
    return Table(f"Each part, {units.symbol}", ("", *names.values(), "Verdict"), rows, note)


def fault_lines(sizes: Mapping[str, Capability], names: Names, whose: str) -> Iterator[str]:
    """One sentence for each size that is not capable. `whose` starts it, and names the cavity if there are several."""
    for key, size in sizes.items():
        if not size.fault or size.off_center is None:
            continue
        side = "above" if size.off_center > 0 else "below"
        mean = f"the mean lies {microns(abs(size.off_center))} {side} the middle of the limits"
        centered = f"a centered mean would give a Ppk of {size.pp:.2f}"
        cause = {
            "steel": f"The steel is at fault: {mean}, and {centered}. Correct the cavity.",
            "process": f"The process is at fault: even {centered}. No recut mends that; steady the molding.",
            "both": f"Steel and process are both at fault: {mean}, and even {centered}. Steady the molding first.",
            "undetermined": f"Ppk is under {WANTED_PPK}, but the mean is too uncertain to blame the steel.",
        }[size.fault]
        reservation = (
            "" if size.surely_short else f" With only {size.count} parts, Ppk may yet reach {WANTED_PPK}."
        )
        yield f"{whose}{names[key]}. {cause}{reservation}"


def verdict_line(parts: Sequence[MeasuredPart], unmeasured: Sequence[str]) -> str:
    """`unmeasured` are the keys of the sizes with limits that no part has."""
    outside = sum(part.within is False for part in parts)
    unjudged = sum(part.within is None for part in parts)
    if outside:
        line = f"Outside the limits: {outside} of {len(parts)} parts."
    elif unjudged:
        line = f"No verdict for {unjudged} of {len(parts)} parts."
    else:
        line = f"Within the limits: {len(parts)} of {len(parts)} parts."
    if unmeasured:
        line += f" Not measured, so still to be checked: {', '.join(unmeasured).replace('_', ' ')}."
    return line
