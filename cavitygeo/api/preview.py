"""For the design page: what it draws, and the values that would end a refusal."""

from collections.abc import Collection, Mapping

from cavitygeo.api.arguments import refusals
from cavitygeo.api.result import Result
from cavitygeo.compound import CompoundMold, part_bodies
from cavitygeo.errors import CavitygeoError, refusal
from cavitygeo.findings import Value, Wording
from cavitygeo.mold import Mold, electrode_body, insert_body, part_body
from cavitygeo.report.build.preview import headline, overlay_data, solid_data
from cavitygeo.report.common.data import Data


def stages(mold: Mold | CompoundMold) -> dict[str, str]:
    """The design file of each stage; none for a single gear."""
    return (
        {} if isinstance(mold, Mold) else {name: str(each.path) for name, each in mold.design.stages.items()}
    )


def gear_of(mold: Mold | CompoundMold, stage: object) -> Mold:
    """The gear to draw: of a compound gear the named stage, or else the first."""
    if isinstance(mold, Mold):
        return mold
    return mold.stages.get(str(stage)) or next(iter(mold.stages.values()))


def solid(mold: Mold | CompoundMold, stage: object, which: str) -> Data:
    """Triangles of the insert, the electrode or the whole part."""
    gear = gear_of(mold, stage)
    body = {"part": part_body, "insert": insert_body, "electrode": electrode_body}.get(which)
    if body is None:
        raise refusal("wrong-argument", "There is no such solid. Choose one from the list.")
    with refusals(gear.design):
        bodies = part_bodies(mold) if which == "part" and not isinstance(mold, Mold) else [body(gear)]
        return solid_data(bodies) | {"which": which}


def overlay(mold: Mold, shown: Result) -> Data:
    with refusals(mold.design):
        return overlay_data(mold) | {"headline": headline(shown.data, mold.design.units)}


def fault(error: CavitygeoError, keys: Collection[str], given: Collection[str]) -> Data:
    """Which of the form's `keys` a refusal is about, and values to type there. An empty one removes a `given` key.

    `remedy` is the likeliest way out. Where both a slip and the refusal itself have a fix, `other_remedy` is the other.
    """
    wording, cause = Wording(error.units), error.finding

    def typed(fix: Mapping[str, Value]) -> dict[str, str]:
        if not all(key in (given if value is None else keys) for key, value in fix.items()):
            return {}
        return {key: _as_typed(wording.value(value)) for key, value in fix.items()}

    own = typed(cause.fix or {})
    of_slips = typed({key: value for slip in error.slips for key, value in (slip.fix or {}).items()})
    if of_slips and (not own or any(slip.key == cause.key for slip in error.slips)):
        about = next((slip for slip in error.slips if slip.key == cause.key), error.slips[0])
        return {"key": about.key, "remedy": of_slips, "other_remedy": own}
    key = ".".join((cause.key or "").split(".")[:2])  # The rates of shrinkage.uncertainty share one field.
    return {"key": key if key in keys else None, "remedy": own, "other_remedy": of_slips}


def _as_typed(value: Value) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    return "" if value is None else value if isinstance(value, str) else f"{value:.10g}"
