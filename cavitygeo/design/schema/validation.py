"""A file's keys checked against their schema, with one clear refusal for the first fault."""

from collections.abc import Mapping
from typing import Any, TypeVar

from pydantic import ValidationError

from cavitygeo.design.schema.notation import BadValueError
from cavitygeo.design.schema.spelling import misspelled
from cavitygeo.design.schema.values import Section, sections
from cavitygeo.errors import InputError, refusal
from cavitygeo.findings import Value, add_under, either, named
from cavitygeo.units import Units

_SHOP_WORDS = {
    "backlash": "thinning",
    "outside_diameter": "tip_diameter",
    "helix": "helix_angle",
    "rim_diameter": "outer_diameter",
    "over_balls": "over_pins",
    "between_balls": "between_pins",
    "ball_diameter": "pin_diameter",
    "draft": "taper",
    "testing_radius": "test_radius",
    "number_of_teeth": "teeth",
    "fillet": "root_radius",
    "dp": "diametral_pitch",
    "cp": "circular_pitch",
    "od": "tip_diameter",
    "pcd": "pitch_diameter",
    "reference_diameter": "pitch_diameter",
    "tooth_depth": "whole_depth",
    "total_depth": "whole_depth",
    "circular_thickness": "tooth_thickness",
    "fillet_radius": "root_radius",
}

Model = TypeVar("Model", bound=Section)


def validate(model: type[Model], data: Mapping[str, Any], units: Units = Units.MM) -> Model:
    """`data` as `model` with lengths in mm, or a refusal for its first fault."""
    try:
        result = model.model_validate(data, context=units)
    except ValidationError as error:
        # A misspelled key also makes the right one missing; the spelling is the cause.
        fault = min(error.errors(), key=lambda fault: fault["type"] != "extra_forbidden")
        raise _refusal(model, data, fault).changed(units=units) from None
    for name, section in result:
        for group in section.alternatives if isinstance(section, Section) else ():
            if len(given := [f"{name}.{key}" for key in group if key in section.model_fields_set]) > 1:
                rivals = {key for each in section.alternatives if group[0] == each[0] for key in each[1:]}
                others = [
                    f"{name}.{key}"
                    for key in type(section).model_fields
                    if key in rivals & section.model_fields_set
                ]
                raise refusal(
                    "conflicting-keys",
                    f"{given[0]} and {given[1]} say the same thing in two ways. Keep one: remove {given[0]}, "
                    f"or {' and '.join(other for other in others if other != given[0])}.",
                    key=given[0],
                )
    return result


def missing_key(key: str, remedy: str = "") -> InputError:
    """The refusal of a design that lacks a dotted key."""
    remedy = remedy or f"{add_under(key.partition('.')[0])}."
    return refusal("missing-key", f"{named(key)} is missing. {remedy}")


def _refusal(model: type[Section], data: Mapping[str, Any], fault: Mapping[str, Any]) -> InputError:
    path = [part for part in fault["loc"] if isinstance(part, str)]
    key, value = ".".join(path), fault["input"]
    if fault["type"] == "extra_forbidden":
        advice, meant = _advice_on_unknown(model, path)
        return refusal("unknown-key", f"{key[:80]} {advice}", key, _respelled(data, path, value, meant))
    if fault["type"] == "missing" and path[1:]:
        return missing_key(key)
    if fault["type"] == "missing":
        return refusal("missing-key", either(f"Add the missing [{key}].", f"Fill in the {key}."), key)
    if fault["type"] == "model_type":
        text = f"{key} is a section. Write [{key}] once on a line of its own, with its keys below."
        return refusal("wrong-value", text, key)
    reason = fault.get("ctx", {}).get("error", f"is not allowed. {fault['msg']}")
    if fault["type"].startswith("bool"):
        reason = "is neither true nor false. Use one of those"
    bad = reason if isinstance(reason, BadValueError) else BadValueError(str(reason))
    shown = f'"{value}"' if isinstance(value, str) else str(value)
    in_a_list = len(path) < len(fault["loc"])
    fix = None if bad.fix is None or in_a_list else {key: bad.fix}
    return refusal(bad.code, f"{key} = {shown[:60]} {bad}.", key, fix)


def _respelled(
    data: Mapping[str, Any], path: list[str], value: Any, meant: str | None
) -> dict[str, Value] | None:
    """The fix for an unknown key. It goes, and its value passes to the key that was `meant`, if that has none."""
    if isinstance(value, dict):
        return None  # A whole section is not to be thrown away.
    fix: dict[str, Value] = {".".join(path): None}
    if meant and len(path) == 2 and meant not in data[path[0]] and isinstance(value, str | int | float):
        fix[f"{path[0]}.{meant}"] = value
    return fix


def _advice_on_unknown(model: type[Section], path: list[str]) -> tuple[str, str | None]:
    """The words that follow an unknown key, and the key of its section that is the same thing, if there is one."""
    *section, name = path
    places = {"": model, **sections(model)}
    here = section[0] if section else ""
    if section[1:]:
        known = ", ".join(sections(places[here])[section[1]].model_fields)
        return f"is not a known key. Use one of: {known}.", None
    own = list(places[here].model_fields)
    meant = _SHOP_WORDS.get(name, name)
    # Such as "diameter", which every key that has this word may complete.
    fuller = [known for known in own if set(meant.split("_")) < set(known.split("_"))]
    close = [meant] if meant in own else misspelled(meant, own)
    homes = [
        either(f"under [{place}]", f"in the section {place}")
        if place
        else "at the top of the file, above every section"
        for place, kind in places.items()
        if name in kind.model_fields
    ]
    guess = f"Did you mean {' or '.join('.'.join([*section, c]) for c in close or fuller)}?"
    if homes and meant not in own and (here or not close):
        move = f"Put {name} {' or '.join(homes)}"
        return "is not a known key here. " + (f"{guess} {move} if not." if fuller else f"{move}."), None
    if name == "backlash" and close:
        return f"is not a known key. {guess} That is this gear's share of the pair's backlash.", None
    if close or fuller:
        return f"is not a known key. {guess}", close[0] if close else None
    return f"is not a known key. Use one of: {', '.join(own)}.", None
