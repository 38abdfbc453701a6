"""Whether a drawing lies on an involute gear, and that gear on the drawing."""

import numpy as np

from cavitygeo.geometry.chain import Chain
from cavitygeo.geometry.numerics import Array
from cavitygeo.geometry.outline import Outline
from cavitygeo.geometry.segments import Line
from cavitygeo.measure.scan.registration import Pose
from cavitygeo.measure.scan.template import Template, samples
from cavitygeo.reading.drawing.contents import Drawing

# As shares of the module.
_FLANK_SAG = 0.025  # A line that lies farther from the flank is no chord of it, and counts all along.
_OTHER_SAG = 0.04  # Likewise at the tips and in the roots.
_ONE_PLACE = 0.05  # Points on the flank that differ by less in radius tell of one place.

# An involute has two unknowns, so it passes through any two places and nearly through three.
_LEAST_PLACES = 4
_WIDEST_GAP = 0.6  # Of the flank's height, between two neighboring places.
# Chords of roundings may sag this many times as much as the flank's. Beyond that they are chamfers.
_COARSER = 12
_PER_SEGMENT = 17
_MOST_POINTS = 40_000


def zones_of(roles: Array) -> dict[str, Array]:
    """Which of these roles belong to the flank, to the tip and to the root."""
    flank, tip = np.isin(roles, ["flank", "relief"]), np.isin(roles, ["tip", "tip_round"])
    return {"flank": flank, "tip": tip, "root": ~flank & ~tip}


def flank_is_determined(radii: Array, outline: Outline, module: float) -> bool:
    """Whether points at these radii are spread over the flank itself, and do not only end it as a line's do."""
    low, high = outline.form_diameter / 2, abs(outline.shoulder)
    on_flank = np.sort(
        radii[(radii > low - 0.2 * _ONE_PLACE * module) & (radii < high + 0.2 * _ONE_PLACE * module)]
    )
    places = np.unique(np.round((on_flank - high) / (_ONE_PLACE * module)))
    widest = np.diff([low, *on_flank, high]).max()
    return bool(len(places) >= _LEAST_PLACES and widest < _WIDEST_GAP * (high - low))


def two_way_distance(
    drawing: Drawing, scale: float, pose: Pose, outline: Outline, module: float
) -> tuple[dict[str, float], float]:
    """The greatest distance between drawing and gear in each zone, and apart from that the sag of chords."""
    segments = [segment.moved(scale) for piece in drawing.pieces for segment in piece.segments]
    chain = Chain(segments)
    drawn = pose.local(chain.sampled(_PER_SEGMENT)).reshape(len(segments), _PER_SEGMENT)
    runs, roles = samples(outline)
    match = Template.of(outline).match(drawn.ravel())
    to_gear = np.abs(match.distance).reshape(drawn.shape)
    is_line = np.array([isinstance(segment, Line) for segment in segments])
    allowed = is_line * _allowed_sag(
        to_gear.max(axis=1), roles[match.index].reshape(drawn.shape), is_line, module
    )

    half = np.concatenate(runs)
    some = np.unique(np.linspace(0, len(half) - 1, max(_MOST_POINTS // (2 * outline.teeth), 20)).astype(int))
    points = np.outer(outline.turns, [half[some], half[some].conj()]).ravel()
    point_roles = np.tile(roles[some], 2 * outline.teeth)
    if drawing.gear and not drawing.gear.whole:
        shown = _within_sectors(points, drawn, outline.teeth)
        points, point_roles = points[shown], point_roles[shown]
    _, feet, nearest = chain.project(pose.center + points * np.exp(1j * pose.rotation))
    to_drawing = np.abs(pose.local(feet) - points)

    distances = np.concatenate([to_gear.ravel(), to_drawing])
    on_chord = distances < np.concatenate([np.repeat(allowed, _PER_SEGMENT), allowed[nearest]])
    zones = zones_of(np.concatenate([roles[match.index], point_roles]))
    off = {name: float(distances[zone & ~on_chord].max(initial=0)) for name, zone in zones.items()}
    return off, float(distances[on_chord].max(initial=0))


def _allowed_sag(sags: Array, roles: Array, is_line: Array, module: float) -> Array:
    """How far each segment may lie from the gear as a chord of it. `roles` are the gear's along each segment."""
    inner = roles[:, 1:-1]
    on_flank = zones_of(inner)["flank"].all(axis=1)
    on_land = np.isin(inner, ["tip", "root"]).all(axis=1)
    of_rounding = min(_COARSER * sags[on_flank & is_line].max(initial=0), _OTHER_SAG * module)
    return np.select([on_flank, on_land], [_FLANK_SAG * module, _OTHER_SAG * module], of_rounding)


def _within_sectors(points: Array, drawn: Array, teeth: int) -> Array:
    """Which points lie on a half pitch that is drawn, as are the two beside it."""

    def half_pitch(places: Array) -> Array:
        return np.asarray(np.floor(np.angle(places) * teeth / np.pi).astype(int) % (2 * teeth))

    shown = np.bincount(half_pitch(drawn.ravel()), minlength=2 * teeth) > 0
    return np.asarray((shown & np.roll(shown, 1) & np.roll(shown, -1))[half_pitch(points)])
