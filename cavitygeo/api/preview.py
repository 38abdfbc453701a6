"""For the design page: what it draws, and the values that would end a refusal."""

import re

from cavitygeo.api.arguments import refusals
from cavitygeo.api.result import Result
from cavitygeo.compound import CompoundMold, part_bodies
from cavitygeo.errors import CavitygeoError, InputError, LimitError
from cavitygeo.mold import Mold, electrode_body, insert_body, part_body
from cavitygeo.report.build.preview import headline, overlay_data, solid_data
from cavitygeo.report.common.data import Data

_KEY = r"\b[a-z_]+\.[a-z_]+\b"
_NUMBER = r"-?\d+(?:\.\d+)?(?:e-?\d+)?"


def stages(mold: Mold | CompoundMold) -> dict[str, str]:
    """The design file of each stage; none for a single gear."""
    return (
        {} if isinstance(mold, Mold) else {name: str(each.path) for name, each in mold.design.stages.items()}
    )


def gear_of(mold: Mold | CompoundMold, stage: object) -> Mold:
    """Of a compound gear the named stage, or else the first."""
    if isinstance(mold, Mold):
        return mold
    return mold.stages.get(str(stage)) or next(iter(mold.stages.values()))


def solid(mold: Mold | CompoundMold, stage: object, which: str) -> Data:
    """Triangles of the insert, the electrode or the whole part."""
    gear = gear_of(mold, stage)
    body = {"part": part_body, "insert": insert_body, "electrode": electrode_body}.get(which)
    if body is None:
        raise InputError("There is no such solid. Choose one from the list.")
    with refusals(gear.design):
        bodies = part_bodies(mold) if which == "part" and not isinstance(mold, Mold) else [body(gear)]
        return solid_data(bodies) | {"which": which}


def overlay(mold: Mold, shown: Result) -> Data:
    with refusals(mold.design):
        return overlay_data(mold) | {"headline": headline(shown.data, mold.design.units)}


def fault(error: CavitygeoError, keys: set[str], values: dict[str, str]) -> Data:
    """The message, the one of `keys` that it is about, and `remedy`: values to type. An empty one removes its key."""
    message = str(error)
    named = [key for key in re.findall(_KEY, message) if key in keys] + ["units"] * message.startswith(
        "units "
    )
    key = error.key if isinstance(error, LimitError) and error.key in keys else next(iter(named), None)
    remedy = error.remedy if isinstance(error, LimitError) else {}
    slips = dict(re.findall(rf"(?m)^Likely slip: [^\n]*? write ({_KEY}) = ({_NUMBER})[.;](?!\d)", message))
    if unknown := re.match(r"(\S+) is not a known key", message.splitlines()[-1]):
        key, remedy = None, {unknown[1]: ""} if unknown[1] in values else {}
    elif key in slips and (len(slips) > 1 or not remedy):
        remedy = slips
    elif key and not remedy:
        raised = re.search(rf"Raise {key} to ({_NUMBER})", message)
        about = message[message.rfind(f"{key} =") :]
        if value := raised[1] if raised else _limit(about, values.get(key, "")):
            remedy = {key: value}
    return {"message": message, "key": key, "remedy": remedy}


def _limit(message: str, typed: str) -> str | None:
    """The value that a message about one key gives for it."""
    if found := re.search(rf"from ({_NUMBER})[^\d-]*? to ({_NUMBER})", message):
        number = re.match(_NUMBER, typed.replace(",", "."))
        return min(found.groups(), key=lambda limit: abs(float(limit) - float(number[0]))) if number else None
    found = re.search(rf'Use at (?:most|least) ({_NUMBER})|(?:Write|Did you mean) "([^"]+)"', message)
    return found and (found[1] or found[2])
