"""The gear in any program's DXF: its exact contour, and what is drawn in and around it."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from cavitygeo.errors import refusal
from cavitygeo.files import printable
from cavitygeo.findings import Finding
from cavitygeo.geometry.numerics import Array
from cavitygeo.reading.drawing.options import DrawingOptions
from cavitygeo.reading.drawing.title_block import is_rectilinear, sheet_furniture
from cavitygeo.reading.dxf.circles import full_circle
from cavitygeo.reading.dxf.contours import Contour, join
from cavitygeo.reading.dxf.document import open_dxf
from cavitygeo.reading.dxf.layers import Exclusion
from cavitygeo.reading.dxf.strokes import Sheet, sheets
from cavitygeo.reading.dxf.teeth import Toothed, find_teeth
from cavitygeo.reading.text.cells import listed

_MOST_LOBES = 6  # Inside a gear, a contour with no more is the shape of its bore or of a window.


@dataclass(frozen=True)
class Drawing:
    """What a drawing holds, in the file's own units; `stated` is the mm in one of them, if it says.

    `pieces` are the chosen gear's toothed contours, the longest first: one, unless it is drawn in sectors, and none if
    no contour has teeth. `other_gears` are the toothed contours that were not chosen, and `others` those without teeth.
    What is `excluded` or `furniture` is no edge of any part.
    """

    path: Path
    stated: float | None
    dimension_factor: float
    sheet: Sheet
    pieces: list[Toothed]
    other_gears: list[Contour]
    others: list[Contour]
    excluded: dict[Exclusion, list[Contour]]
    furniture: list[Contour]
    findings: tuple[Finding, ...]

    @property
    def gear(self) -> Toothed | None:
        return self.pieces[0] if self.pieces else None

    @property
    def points(self) -> Array:
        return self.sheet.points

    @property
    def construction(self) -> list[Contour]:
        return self.excluded.get(Exclusion.CONSTRUCTION, [])

    @property
    def set_aside(self) -> list[Contour]:
        return [*(contour for contours in self.excluded.values() for contour in contours), *self.furniture]

    @property
    def exclusions(self) -> list[str]:
        """What is `excluded`, in words."""
        phrases = {
            Exclusion.HIDDEN: "what is frozen or switched off",
            Exclusion.CONSTRUCTION: "center, dashed and construction lines",
        }
        return [
            f"{phrases[why]}, on {_layers(contours)}" for why, contours in self.excluded.items() if contours
        ]


@dataclass(frozen=True)
class _Gear:
    """A gear as its toothed contours, and why it is no part, if its lines say so."""

    pieces: list[Toothed]
    exclusion: Exclusion | None = None

    @property
    def place(self) -> tuple[float, float, str]:
        """Gears are numbered from left to right."""
        first = self.pieces[0]
        return round(first.center.real, 3), round(first.center.imag, 3), first.contour.layer


def read_drawing(path: Path, options: DrawingOptions, toothless: bool = False) -> Drawing:
    """The one gear in a drawing, or else number `options.pick`.

    With `toothless`, a drawing without any gear leaves the choice to the caller.
    """
    file = open_dxf(path)
    best = None
    for sheet in sheets(file):
        gears, others, excluded = _sorted(sheet)
        if gears or best is None:
            best = sheet, gears, others, excluded
        if gears:
            break
    if best is None:
        raise refusal(
            "no-outline", f"{path} holds no gear outline. Export it as lines, arcs, polylines or splines."
        )
    sheet, gears, others, excluded = best
    furniture = sheet_furniture(others, sheet.notes, file.stated or 1.0)
    if not gears and len(furniture) == sum(contour.closed for contour in others) == 1:
        furniture = []  # A lone rectangle is the part itself.
    others = [contour for contour in others if contour not in furniture]
    chosen = _chosen(path, gears, others, options, toothless)
    findings = []
    if sheet.tilt:
        text = f"{path.name} is drawn in a plane tilted by {sheet.tilt:.2f}°, and was read in it."
        findings.append(Finding("tilted-drawing", text))
    pieces = chosen.pieces if chosen else []
    if chosen and chosen.exclusion:
        own = [piece.contour for piece in pieces]
        findings.append(
            Finding(
                "hidden-teeth",
                f"The teeth in {path.name} were taken from {_layers(own)}, although they are {chosen.exclusion.value}. "
                "Check that they are the part.",
            )
        )
        excluded[chosen.exclusion] = [contour for contour in excluded[chosen.exclusion] if contour not in own]
    other_gears = [
        piece.contour for gear in gears if gear is not chosen and not gear.exclusion for piece in gear.pieces
    ]
    return Drawing(
        path,
        file.stated,
        file.dimension_factor,
        sheet,
        pieces,
        other_gears,
        others,
        excluded,
        furniture,
        tuple(findings),
    )


def _sorted(sheet: Sheet) -> tuple[list[_Gear], list[Contour], dict[Exclusion, list[Contour]]]:
    """All gears in their order, the other contours that may be edges, and those that are not."""
    shown, others = _gears(join(sheet.strokes))
    gears = [_Gear(pieces) for pieces in shown]
    excluded = {exclusion: join(strokes) for exclusion, strokes in sheet.excluded.items()}
    for exclusion, contours in excluded.items():
        for pieces in _gears(contours)[0]:
            if not any(_same_gear(gear.pieces[0], pieces[0]) for gear in gears):
                gears.append(_Gear(pieces, exclusion))
    return sorted(gears, key=lambda gear: gear.place), others, excluded


def _chosen(
    path: Path, gears: list[_Gear], others: list[Contour], options: DrawingOptions, toothless: bool
) -> _Gear | None:
    """Excluded gears keep their numbers, so that a stored `pick` goes on naming the same gear."""
    numbered = dict(enumerate(gears, 1))
    if options.pick in numbered:
        return numbered[options.pick]
    shown = {number: gear for number, gear in numbered.items() if not gear.exclusion}
    if not shown and not (options.pinned and gears) and toothless and _shows_a_shape(others, gears):
        return None
    dashed = {number: gear for number, gear in numbered.items() if gear.exclusion is Exclusion.CONSTRUCTION}
    offered = shown or dashed or numbered
    hidden = bool(gears) and not shown and not dashed and not options.pinned
    if not offered and (toothless or options.pick in (None, 1)):
        return None
    if len(offered) == 1 and options.pick is None and not hidden:
        return next(iter(offered.values()))
    choices = [
        f"  {number}: {gear.teeth} teeth, diameter {2 * gear.outer_radius:.3f}, at {gear.center.real:z.2f}, "
        f"{gear.center.imag:z.2f} on layer {printable(gear.contour.layer)}"
        for number, gear in ((number, each.pieces[0]) for number, each in list(offered.items())[:20])
    ]
    message = f"{path} holds {len(offered)} gear{'s' * (len(offered) != 1)}."
    if hidden:
        message = (
            f"The only teeth in {path} are frozen or switched off. If they are the part, turn their layer on."
        )
    if offered:
        message += f" {'Or take them' if hidden else 'Choose one'} with {options.any_pick}:"
    raise refusal("hidden-teeth" if hidden else "several-outlines", "\n".join([message, *choices]))


def _shows_a_shape(others: list[Contour], excluded: list[_Gear]) -> bool:
    """Whether something closed is drawn that is more than a circle or a rectangle, and no hole in those gears."""
    return any(
        contour.closed
        and not full_circle(contour)
        and not is_rectilinear(contour)
        and not any(gear.pieces[0].contour.polygon.contains(contour.polygon) for gear in excluded)
        for contour in others
    )


def _layers(contours: Sequence[Contour]) -> str:
    names = sorted({printable(contour.layer) for contour in contours})
    return f"layer{'s' * (len(names) > 1)} {listed(names)}"


def _gears(contours: Sequence[Contour]) -> tuple[list[list[Toothed]], list[Contour]]:
    """Each gear as its toothed contours, and all other contours."""
    found = sorted(filter(None, map(find_teeth, contours)), key=lambda piece: -piece.contour.length)
    if any(piece.teeth > 3 for piece in found):
        found = [piece for piece in found if piece.teeth > 3]

    def inside(piece: Toothed, gear: Toothed) -> bool:
        return bool(np.abs(piece.contour.trace[0] - gear.center).max() < gear.inner_radius)

    gears: list[list[Toothed]] = []
    for piece in found:
        if piece.teeth <= _MOST_LOBES and any(inside(piece, gear) for gear in found):
            continue
        if not piece.whole and len(piece.segments) < 12 and gears:
            continue  # Lettering has such shapes.
        if same := [gear for gear in gears if _same_gear(gear[0], piece)]:
            if not same[0][0].whole:
                same[0].append(piece)
        else:
            gears.append([piece])
    used = {id(piece.contour) for gear in gears for piece in gear}
    return gears, [contour for contour in contours if id(contour) not in used]


def _same_gear(one: Toothed, other: Toothed) -> bool:
    """Whether they are sectors of one gear, or one contour drawn twice."""
    apart = abs(one.center - other.center) + abs(one.outer_radius - other.outer_radius)
    if one.whole and other.whole:
        corners = np.array([segment.start for segment in other.segments[:20]])
        off = (
            np.min([segment.distance(corners) for segment in one.segments], axis=0)
            if apart < one.depth
            else 1
        )
        return bool(apart + abs(one.contour.length - other.contour.length) + np.max(off) < 1e-5 * one.depth)
    tips = np.abs(other.contour.trace[0] - one.center).max()
    return (
        not one.whole and apart < 0.2 * one.outer_radius and abs(tips - one.outer_radius) < 0.05 * one.depth
    )
