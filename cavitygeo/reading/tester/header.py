"""The header that both kinds of file share. It is read by its codes, since its labels come in any language."""

import math
import re

from cavitygeo.errors import refusal
from cavitygeo.reading.tester.lines import Lines
from cavitygeo.reading.tester.record import SIDES, Course, Direction, Header, Side
from cavitygeo.reading.text.codepages import legible
from cavitygeo.units import MM_PER_INCH, Units

_DATE, _TIME, _PART = 2, 3, 7
_MODULE, _TEETH, _HELIX_ANGLE, _PRESSURE_ANGLE, _SHIFT, _FACE, _TIP, _BALL = range(21, 29)
_ROOT, _SPAN_TEETH, _STYLUS = 272, 281, 101
_COURSES: dict[Direction, range] = {"profile": range(41, 45), "helix": range(61, 65)}


def read_header(lines: Lines) -> Header:
    """Refuses a header without the tooth count or the module, since nothing would show whose file it is."""

    def length(code: int) -> float | None:
        return abs(_first(lines, code) or 0) * lines.units.scale or None

    teeth, module = _first(lines, _TEETH), abs(_first(lines, _MODULE) or 0)
    if not teeth or teeth % 1 or not module:
        lacking = f"tooth count (code {_TEETH})" if module else f"module (code {_MODULE})"
        raise refusal(
            "unreadable-file",
            f"The header of {lines.path} gives no {lacking}, so it cannot be checked against the design. "
            "Export the file again.",
        )
    tip, root = length(_TIP), length(_ROOT)
    in_inches = (module * MM_PER_INCH, MM_PER_INCH / module, module)
    return Header(
        units=lines.units,
        part=_text(lines, _PART),
        measured_on=f"{_text(lines, _DATE)} {_text(lines, _TIME)}".strip(),
        teeth=abs(int(teeth)),
        modules=(module,) if lines.units is Units.MM else in_inches,
        pressure_angle=_angle(lines, _PRESSURE_ANGLE),
        helix_angle=_angle(lines, _HELIX_ANGLE),
        profile_shift=_first(lines, _SHIFT),
        face_width=length(_FACE),
        tip_diameter=tip,
        root_diameter=root,
        internal=True if teeth < 0 else tip < root if tip and root else None,
        ball_diameter=length(_BALL),
        span_teeth=round(abs(_first(lines, _SPAN_TEETH) or 0)) or None,
        stylus=length(_STYLUS),
        courses=_courses(lines),
    )


def _text(lines: Lines, code: int) -> str:
    return legible(" ".join(lines.coded[code].value.split())) if code in lines.coded else ""


def _values(lines: Lines, code: int) -> list[float]:
    """The numbers that a line's value starts with. Words may follow them."""
    values = []
    for word in _text(lines, code).partition(lines.settings["SEPARATOR"])[0].split():
        value = lines.number(word)
        if value is None or math.isnan(value):
            break
        values.append(value)
    return values


def _first(lines: Lines, code: int) -> float | None:
    return next(iter(_values(lines, code)), None)


def _angle(lines: Lines, code: int) -> float | None:
    """In degrees. A sexagesimal angle has its minutes and seconds apart, or as four decimals."""
    if not lines.settings.get("ANGLE", "").lower().startswith("sex"):
        return _first(lines, code)
    text = re.sub(r"\\x\w\w", " ", _text(lines, code))
    if packed := re.match(r"-?(\d*)[.,](\d+)", text):
        decimals = packed[2].ljust(4, "0")
        parts = [packed[1] or "0", decimals[:2], decimals[2:4]]
    else:
        parts = re.findall(r"\d+(?:\.\d+)?", text)[:3]
    degrees = sum(float(part) / 60.0**place for place, part in enumerate(parts))
    return None if not parts else -degrees if text.startswith("-") else degrees


def _courses(lines: Lines) -> dict[tuple[Direction, Side], Course]:
    """Each line has the left flank's value and then the right one's, or one for both."""
    courses = {}
    for direction, codes in _COURSES.items():
        rows = [_values(lines, code)[:2] for code in codes]
        for side, column in zip(SIDES, (0, -1), strict=True):
            if all(rows):
                courses[direction, side] = Course(*(row[column] * lines.units.scale for row in rows))
    return courses
