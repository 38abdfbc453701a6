"""What a shop must know about a helical, tapered or ring cavity."""

import math
from collections.abc import Iterator

from cavitygeo.compensation.methods import CavitySettings
from cavitygeo.findings import Finding, mm, named
from cavitygeo.geometry.gear import Gear, steel_name
from cavitygeo.tooling.edm import EdmSettings

_EVEN_GAP = 5e-4


def kind_advice(
    cavity: Gear, settings: CavitySettings, edm: EdmSettings, foot: float, top: float | None
) -> Iterator[Finding]:
    """The steel's teeth run from `foot`, which is above 0 on a core's head, up to `top`."""
    bottom = f"z = {mm(foot)}, on the head" if foot else "z = 0"
    if cavity.lead:
        unused = (
            " The wire's settings, such as edm.wire_diameter, have no effect." if edm.wire_diameter else ""
        )
        yield Finding(
            "no-wire-for-helix",
            f"A wire cannot cut a helical {steel_name(cavity.internal)}, so there is no wire path. The DXF holds "
            f"only the section at {bottom}: sink or mill the teeth with a {cavity.hand}-hand lead of "
            f"{mm(cavity.lead)}.{unused}",
            "gear.helix_angle",
        )
        if settings.steel_safe:
            yield Finding(
                "not-steel-safe",
                f"{named('cavity.steel_safe')} covers the section, but not the lead: a cut with another lead needs "
                "more steel.",
            )
    if cavity.internal:
        yield Finding(
            "ring-extrapolated",
            "A ring shrinks onto its core, so rates measured on external gears may not carry over. The model is "
            "that of external spur gears: mold a trial.",
            "gear.internal",
        )
    if not (taper := settings.taper):
        return
    up = (taper > 0) != cavity.internal
    draft = math.atan(abs(taper) / 2 / (top - foot)) if top else 0.0
    text = (
        f"The {steel_name(cavity.internal)} is {mm(abs(taper))} larger at {'the top' if taper > 0 else bottom}, "
        f"so the part can leave only {'upward (+Z)' if up else 'downward (-Z)'}."
    )
    if top:
        text += f" That is a draft of {math.degrees(draft):.3f}° a side at the tip diameter, and the sizes hold at "
        text += f"z = {mm((foot + top) / 2)}."
    if foot and not up:
        text += " The core's head is in its way: make cavity.taper negative."
    if edm.wire_diameter and not cavity.lead and not foot:
        text += " There is no wire path: cut from both cavity DXFs with four axes, and offset on the machine."
    yield Finding("tapered", text, "cavity.taper")
    if gap := edm.electrode_gap:
        spread = abs(taper) / 2 / cavity.tip_diameter
        least, most = gap * (1 - spread) * math.cos(draft), gap * (1 + spread)
        if gap - least > _EVEN_GAP:
            yield Finding(
                "uneven-electrode-gap",
                f"The electrode scales with the taper, so its gap runs from {mm(least)} at the narrow end to "
                f"{mm(most)} at the wide one.",
                "edm.electrode_gap",
            )
