"""Taper, waist and lead of a scan with several levels, each with its standard error, and findings on levels."""

import numpy as np

from cavitygeo.findings import Finding, mm, named
from cavitygeo.measure.scan.levels import Levels
from cavitygeo.measure.statistics import Estimate

LEAST_TAPER = 0.001  # In mm of diameter. Less is not worth a cut, however sure it is.


def taper(levels: Levels) -> Estimate:
    """How much larger the tip diameter is at the top."""
    return levels.trends[1].estimate.scaled(2 * levels.expected.outline.tip_radius * levels.width)


def waist(levels: Levels) -> Estimate | None:
    """How much smaller the tip diameter is halfway between the outermost levels than their mean. It takes three."""
    if len(levels.sections) < 3:
        return None
    sizes = np.array([section.pose.size for section in levels.sections])
    errors = np.array([section.errors[1] for section in levels.sections])
    solver = np.linalg.pinv(levels.heights[:, None] ** np.arange(3) / errors[:, None])[2]
    bend = Estimate(solver @ (sizes / errors), float(np.linalg.norm(solver)))
    return bend.scaled(levels.expected.outline.tip_radius * np.ptp(levels.heights) ** 2 / 2)


def wedge(levels: Levels) -> Estimate:
    """How much thicker the teeth are at the top, beyond what the taper makes them."""
    return levels.trends[3].estimate.scaled(levels.width)


def twist(levels: Levels) -> Estimate:
    """The radians that the teeth turn counterclockwise for each mm up."""
    return levels.trends[0].estimate


def waist_findings(found: Estimate | None) -> list[Finding]:
    if not found or not found.exceeds(2 * LEAST_TAPER):
        return []
    size = mm(round(abs(found.value), 4))
    if found.value < 0:
        text = (
            f"The middle is {size} larger on the tip diameter than the outer levels. No taper mends such a barrel: "
            "look at the cooling and the packing of the rim."
        )
        return [Finding("barrel", text)]
    text = (
        f"The middle is {size} smaller on the tip diameter than the outer levels. A waist cannot be molded out: a "
        "cavity that made up for it would lock the part in. Pack for longer, or thin the rim and the web."
    )
    return [Finding("waist", text)]


def wrong_hand(levels: Levels) -> Finding:
    found, wanted = ("right", "left") if levels.twist > 0 else ("left", "right")
    return Finding(
        "wrong-hand",
        f"{levels.scan.path.name} has the wrong hand: its teeth are {found}-hand, and {named('gear.hand')} is "
        f"{wanted}. Check gear.hand, the steel, and that the scan's axes are not mirrored.",
    )


def placing(levels: Levels) -> str:
    """The sentence that says how mid-face was found."""
    where = f"Mid-face was taken at z = {mm(round(levels.middle, 3))}"
    if levels.origin == "unknown":
        return f"{where}, halfway between the outermost levels."
    return f"{where}, with z = 0 on the {levels.origin}."


def unknown_height(name: str, taper: float) -> list[Finding]:
    if not taper:
        return []
    text = (
        f"The cavity is tapered, and {name} does not say at what height it was measured. It was taken as mid-face; "
        f"on a face, its diameters differ by up to {mm(round(abs(taper) / 2, 4))}."
    )
    return [Finding("unknown-height", text, "cavity.taper")]


def one_level_of_steel(levels: Levels, taper: float) -> list[Finding]:
    name = levels.scan.path.name
    if levels.origin == "unknown" or not taper:
        return unknown_height(name, taper)
    text = (
        f"{name} holds one level, and was carried to mid-face by {named('cavity.taper')}. {placing(levels)}"
    )
    return [Finding("one-level-taken", text)]
