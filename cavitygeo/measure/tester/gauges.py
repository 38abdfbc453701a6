"""A tester's sizes, under the names of a gauge table's columns."""

from cavitygeo.errors import refusal
from cavitygeo.findings import Finding, mm
from cavitygeo.geometry import sizes
from cavitygeo.geometry.gear import InvoluteGear
from cavitygeo.reading.tester.record import Size, TesterRecord

# No part is off by more than so many modules, together with this share of its size for a wrong shrinkage.
_FAR_OFF, _MOST_SHRINKAGE = 0.5, 0.05


def balls_key(gear: InvoluteGear) -> str:
    return "between_pins" if gear.internal else "over_pins"


def gauged_sizes(record: TesterRecord, gear: InvoluteGear) -> tuple[dict[str, Size], list[Finding]]:
    """The sizes that can be held against this gear, and a warning for each other. An impossible one is refused."""
    ball, teeth = record.header.ball_diameter, record.header.span_teeth
    expected = {
        "tip_diameter": gear.tip_diameter,
        "root_diameter": gear.root_diameter,
        "span": float(sizes.span(gear, teeth)) if teeth and not gear.internal else None,
        "balls": sizes.pin_size(gear, ball, internal=False) if ball else None,
    }
    measured, findings = {}, []
    for key, size in record.sizes.items():
        name = "size by balls" if key == "balls" else key.replace("_", " ")
        if (wanted := expected[key]) is None:
            setting = "ball (code 28)" if key == "balls" else "count of teeth spanned (code 281)"
            text = f"{record.path.name} gives no {setting} that suits this gear, so its {name} was left out."
            findings.append(Finding("missing-value", text))
        elif abs(size.mean - wanted) > _FAR_OFF * gear.module + _MOST_SHRINKAGE * wanted:
            raise refusal(
                "out-of-range",
                f"{record.path} gives a {name} of {mm(size.mean)}, where about {mm(wanted)} is expected. "
                "Check the tester's set-up, and export the file again.",
            )
        else:
            measured[balls_key(gear) if key == "balls" else key] = size
    return measured, findings
