"""What a shop must know about a helical, tapered or ring cavity."""

from collections.abc import Iterator

from cavitygeo.compensation.methods import CavitySettings
from cavitygeo.errors import mm
from cavitygeo.geometry.gear import Gear


def kind_advice(cavity: Gear, settings: CavitySettings, has_wire: bool, has_head: bool) -> Iterator[str]:
    if cavity.lead:
        yield (
            "A wire cannot cut a helical cavity, so there is no wire path. The DXF holds only the section at z = 0: "
            f"sink or mill the teeth with a {cavity.hand}-hand lead of {mm(cavity.lead)}."
            + " The keys of the wire under [edm] have no effect."
            * has_wire
        )
        if settings.steel_safe:
            yield "cavity.steel_safe covers the section, but not the lead: a cut with another lead needs more steel."
    if cavity.internal:
        yield (
            "A ring shrinks onto its core, so rates measured on external gears may not carry over. The model is "
            "that of external spur gears: mold a trial."
        )
    if taper := settings.taper:
        up = (taper > 0) != cavity.internal
        steel = "core" if cavity.internal else "cavity"
        yield (
            f"The {steel} is {mm(abs(taper))} larger at {'the top' if taper > 0 else 'z = 0'}, "
            f"so the part can leave only {'upward (+Z)' if up else 'downward (-Z)'}."
            + " The core's head is in its way: make cavity.taper negative."
            * (cavity.internal and has_head and not up)
            + " There is no wire path: cut from both cavity DXFs with four axes, and offset on the machine."
            * (has_wire and not cavity.lead)
        )
