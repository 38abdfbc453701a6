"""Which columns of a point list are its coordinates, by its header."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from cavitygeo.errors import refusal
from cavitygeo.findings import Finding
from cavitygeo.geometry.numerics import Array
from cavitygeo.reading.text.cells import UNIT_WORDS, heading
from cavitygeo.reading.text.codepages import spellings

_MEASURED = {"measured", "meas", "actual", "act", "actl", "ist"}
_NOMINAL = {"nominal", "nom", "theo", "theoretical", "target", "soll"}
_DEVIATION = {"deviation", "dev", "error", "err", "diff", "delta", "abw", "tol", "normal", "vector"}
KINDS = _MEASURED | _NOMINAL | _DEVIATION
_RADIUS = {"r", "radius", "radial", "rho", "ρ", "pr", "prad", "rayon", "radio", "raggio"}
_RADIUS |= {"半径", "半徑", "반경", "반지름"}
_ANGLE = {"a", "ang", "angle", "theta", "θ", "phi", "φ", "ϕ", "alpha", "pa", "pang", "t", "w", "azimuth"}
_ANGLE |= {"winkel", "angulo", "ángulo", "angolo", "角度", "각도"}
_RADIANS_IN = {
    **dict.fromkeys(("deg", "degree", "degrees"), np.pi / 180),
    **dict.fromkeys(("rad", "radian", "radians"), 1.0),
    "gon": np.pi / 200,
}
AXES = {"x", "y", "z", "i", "j", "k"} | _RADIUS | _ANGLE
_ENDINGS = {
    *UNIT_WORDS,
    *_RADIANS_IN,
    "grad",
    "no",
    "nr",
    "id",
    "name",
    "number",
    "coord",
    "coordinate",
    "value",
}


@dataclass(frozen=True)
class Axes:
    """The columns of x, y and perhaps z, or if `polar` of radius, angle and perhaps z.

    `unit` is the mm in a length, and `angle_unit` the radians in an angle, where the file says.
    """

    columns: list[int]
    unit: float | None
    polar: bool = False
    angle_unit: float | None = None


def named_axes(path: Path, titles: list[list[str]], width: int, cells: int, spaced: bool) -> Axes:
    """The axes that are named in the lines above the points, whose rows have `width` numbers among their `cells`."""
    words = re.findall(r"[a-zµμ]+", " ".join(cell for line in titles for cell in line).lower())
    units = {UNIT_WORDS[word] for word in words if word in UNIT_WORDS and word != "in"}
    below: list[str] = []
    for above, line in enumerate(
        titles[::-1][:5]
    ):  # A rule, a remark or a row of units may stand under the header.
        names = [name for cell in line if (name := cell.lstrip("#/ "))]
        names = _regrouped(names) if spaced else names
        if len(below) == len(names):
            names = [f"{name} {unit}" for name, unit in zip(names, below, strict=True)]
        fits = width <= len(names) <= max(cells, width + 1)
        if len(names) > width and not _words(names[0]) & (AXES - {"a", "t", "w"} | {"rad"}):
            del names[0]  # The column of point names.
        labels = [_words(name) for name in names[:width]]
        if (fits or not above or any(label & KINDS for label in labels)) and (
            columns := _columns(path, labels, [{"x"}, {"y"}, {"z"}])
        ):
            if spaced and not fits and any(label & KINDS for label in labels):
                raise refusal(
                    "unclear-columns",
                    f"{path}: the words of its header cannot be matched to its {width} columns. Separate them "
                    "with commas or tabs, or keep only the measured x and y.",
                )
            return Axes(columns, _unit([names[i] for i in columns[:2]], units))
        if fits and (columns := _polar_columns(path, labels)):
            stated = labels[columns[1]] & set(_RADIANS_IN) or set(words) & set(_RADIANS_IN) - {"rad"}
            sizes = {_RADIANS_IN[word] for word in stated}
            return Axes(
                columns, _unit([names[columns[0]]], units), True, sizes.pop() if len(sizes) == 1 else None
            )
        if all(_words(cell) <= _ENDINGS for cell in line):
            below = below or [cell for cell in line if _words(cell)]
    return Axes([], _unit([], units))


def _words(name: str) -> set[str]:
    """The words of a column's name, in lower case.

    Of a name in an unknown code page, those of a spelling that names an axis.
    """
    spelled = [set(heading(re.sub("[°º˚]", " deg ", text))[0].split("_")) - {""} for text in spellings(name)]
    return next((words for words in spelled[::-1] if words & (_RADIUS | _ANGLE) - spelled[0]), spelled[0])


def _unit(names: list[str], elsewhere: set[float]) -> float | None:
    units = {unit for _, unit in map(heading, names) if unit} or elsewhere
    return next(iter(units)) if len(units) == 1 else None


def _regrouped(tokens: list[str]) -> list[str]:
    """A header that was split at its spaces, with names such as `Actual X` and `X meas (mm)` whole again."""
    words = [_words(token) for token in tokens]
    kinds = [i for i, word in enumerate(words) if word and word <= KINDS]
    axes = [i for i, word in enumerate(words) if word and word <= AXES]
    kind_first = bool(kinds and axes) and kinds[0] < axes[0]
    names: list[str] = []
    for i, (token, word) in enumerate(zip(tokens, words, strict=True)):
        joined = i - 1 in kinds and i in axes if kind_first else i - 1 in axes and i in kinds
        radius = token.lower() == "rad" and not (i and words[i - 1] & _ANGLE)
        ending = (word <= _ENDINGS and not radius and token.isascii()) or token[0] in "([" or token in "°µm"
        if names and (joined or ending or names[-1].lower() == "polar"):
            names[-1] += f" {token}"
        else:
            names.append(token)
    return names


def _columns(path: Path, labels: list[set[str]], axes: list[set[str]]) -> list[int]:
    """The measured column of each axis, or none if the first two are not both there."""
    columns: list[int] = []
    found = [
        [i for i, label in enumerate(labels) if label & axis and not label & _DEVIATION] for axis in axes
    ]
    for axis, named in zip(axes, found, strict=True):
        if not (found[0] and found[1] and named):
            break
        # An inspection report lists the nominal point beside the measured one.
        best = (
            [i for i in named if labels[i] & _MEASURED]
            or [i for i in named if labels[i] <= axis]
            or [i for i in named if not labels[i] & _NOMINAL]
        )
        if len(best) != 1:
            name = "radius" if "r" in axis else "angle" if "a" in axis else min(axis)
            raise refusal(
                "unclear-columns",
                f"{path} does not say which column is the measured {name}. Keep only that one.",
            )
        columns += best
    return columns if len(set(columns)) == len(columns) else []


def _polar_columns(path: Path, labels: list[set[str]]) -> list[int]:
    """`Rad` alone is a radius, and `deg` alone an angle. A letter counts only where no word names the angle."""
    labels = [
        label if label & (_RADIUS | _ANGLE) else label | {"r"} if "rad" in label else label
        for label in labels
    ]
    everything = set().union(*labels)
    letters = {"t", "w"}
    angle = _ANGLE - letters if everything & (_ANGLE - letters) else {"a", *letters, *_RADIANS_IN} - {"rad"}
    columns = _columns(path, labels, [_RADIUS, angle, {"z", "h", "height"}])
    if not columns and "angle" in everything:
        raise refusal(
            "missing-column",
            f"{path} has a column of angles, but none of radii. Name it R, or export x and y.",
        )
    return columns


def cartesian(path: Path, table: Array, angle_unit: float | None) -> tuple[Array, list[Finding]]:
    """x and y for the radius and angle in the first two columns."""
    radius, angle = table[:, 0], table[:, 1]
    if radius.min() < 0:
        raise refusal(
            "unreadable-row",
            f"{path} has a negative radius. Check its header, or export the points as x and y.",
        )
    findings = []
    if angle_unit is None:
        span = float(np.ptp(angle))
        name = "radians" if span < 2.2 * np.pi else "degrees"
        angle_unit = _RADIANS_IN[name]
        if not 350 < span < 365:  # Only a whole turn of degrees leaves no doubt.
            findings.append(
                Finding(
                    "units-assumed",
                    f"{path.name}: the angles state no unit and span {span:.4g}, so they were read as {name}. "
                    "To settle it, head the column A (deg) or A (rad).",
                )
            )
    turned = angle * angle_unit
    return np.column_stack([radius * np.cos(turned), radius * np.sin(turned), table[:, 2:]]), findings
