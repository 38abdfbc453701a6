"""From the keys of `[shrinkage]` to rates."""

from cavitygeo.compensation.methods import ONE_RATE_METHODS, Method
from cavitygeo.compensation.shrinkage import Shrinkage
from cavitygeo.design.schema import ShrinkageSection
from cavitygeo.errors import InputError

FOUR_RATES = ("diameter", "depth", "thickness_root", "thickness_tip")


def read_shrinkage(keys: ShrinkageSection, method: Method) -> Shrinkage:
    rates = keys.model_dump(include=set(FOUR_RATES), exclude_none=True)
    if keys.uniform is not None:
        rates = dict.fromkeys(FOUR_RATES, keys.uniform)
    elif method in ONE_RATE_METHODS and list(rates) == ["diameter"]:
        rates = dict.fromkeys(FOUR_RATES, keys.diameter)
    if missing := [key for key in FOUR_RATES if key not in rates]:
        raise InputError(
            f"shrinkage.{missing[0]} is missing. Give {', '.join(FOUR_RATES)}, "
            "or shrinkage.uniform for one rate in place of all four."
        )
    return Shrinkage(**rates, axial=rates["diameter"] if keys.axial is None else keys.axial)
