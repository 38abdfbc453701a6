"""Taper, waist and lead of a scan with several levels, each with its standard error."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import stats

from cavitygeo.findings import mm
from cavitygeo.measure.scan.levels import Levels

LEAST_TAPER = 0.001  # Of a diameter. Less is not worth a cut, however sure it is.


@dataclass(frozen=True)
class Estimate:
    """A value with half its 95% interval."""

    value: float
    margin: float

    @classmethod
    def of(cls, value: float, error: float, factor: float = 1.0) -> "Estimate":
        return cls(float(value * factor), float(2 * error * abs(factor)))

    @classmethod
    def over(cls, parts: Sequence["Estimate"]) -> "Estimate":
        """The mean. Where parts differ by more than their noise explains, their spread sets the interval."""
        values, count = np.array([part.value for part in parts]), len(parts)
        margin = float(np.linalg.norm([part.margin for part in parts])) / count
        between = float(values.std(ddof=1) / np.sqrt(count)) if count > 1 else 0
        if count > 1 and (2 * between) ** 2 * (count - 1) > stats.chi2.ppf(0.95, count - 1) * margin**2:
            margin = float(stats.t.ppf(0.975, count - 1)) * between
        return cls(float(values.mean()), margin)

    def stands(self, least: float = LEAST_TAPER) -> bool:
        return abs(self.value) > max(self.margin, least)


def width_of(face: Levels) -> float:
    """The length that tapers and slopes are given over."""
    return face.expected.width or float(np.ptp(face.heights))


def taper(face: Levels) -> Estimate:
    """How much larger the tip diameter is at the top."""
    size = face.trends[1]
    return Estimate.of(size.slope, size.errors[1], 2 * face.expected.outline.tip_radius * width_of(face))


def waist(face: Levels) -> Estimate | None:
    """How much smaller the tip diameter is halfway between the outermost levels than their mean. It takes three."""
    if len(face.sections) < 3:
        return None
    powers, sections = face.heights[:, None] ** np.arange(3), face.sections
    errors = np.array([section.errors[1] for section in sections])
    solver = np.linalg.pinv(powers / errors[:, None])[2]
    return Estimate.of(
        solver @ ([section.pose.size for section in sections] / errors),
        float(np.linalg.norm(solver)),
        face.expected.outline.tip_radius * np.ptp(face.heights) ** 2 / 2,
    )


def wedge(face: Levels) -> Estimate:
    """How much thicker the teeth are at the top, beyond what the taper makes them."""
    thickness = face.trends[3]
    return Estimate.of(thickness.slope, thickness.errors[1], width_of(face))


def twist(face: Levels) -> Estimate:
    return Estimate.of(face.twist, face.trends[0].errors[1])


def waist_remarks(found: Estimate | None) -> list[str]:
    if not found or not found.stands(2 * LEAST_TAPER):
        return []
    size = mm(round(abs(found.value), 4))
    if found.value < 0:
        return [
            f"The middle is {size} larger on the tip diameter than the outer levels. No taper mends such a barrel: "
            "look at the cooling and the packing of the rim."
        ]
    return [
        f"The middle is {size} smaller on the tip diameter than the outer levels. A waist cannot be molded out: a "
        "cavity that made up for it would lock the part in. Pack for longer, or thin the rim and the web."
    ]


def hand_remark(face: Levels) -> str:
    found, wanted = ("right", "left") if face.twist > 0 else ("left", "right")
    return (
        f"{face.scan.path.name} has the wrong hand: its teeth are {found}-hand, and gear.hand is {wanted}. "
        "Check gear.hand, the steel, and that the scan's axes are not mirrored."
    )


def placing(face: Levels) -> str:
    """How mid-face was found."""
    where = f"Mid-face was taken at z = {mm(round(face.middle, 3))}"
    if face.origin == "unknown":
        return f"{where}, halfway between the outermost levels."
    return f"{where}, with z = 0 on the {face.origin}."


def unknown_height(name: str, taper: float) -> list[str]:
    return [
        f"The cavity is tapered, and {name} does not say at what height it was measured. It was taken as mid-face; "
        f"on a face, its diameters differ by up to {mm(round(abs(taper) / 2, 4))}."
    ] * bool(taper)


def one_level_of_steel(face: Levels, taper: float) -> list[str]:
    name = face.scan.path.name
    if face.origin == "unknown":
        return unknown_height(name, taper)
    carried = f"{name} holds one level, and was carried to mid-face by cavity.taper. {placing(face)}"
    return [carried] * bool(taper)
