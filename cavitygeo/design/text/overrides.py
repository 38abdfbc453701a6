"""Keys that are changed for one run, as by `--set`."""

from collections.abc import Mapping
from typing import Any

from cavitygeo.compensation.shrinkage import FOUR_RATES
from cavitygeo.design.schema import keys as schema
from cavitygeo.design.schema.values import Section, sections
from cavitygeo.design.text.toml import normalized
from cavitygeo.errors import InputError, refusal


def flattened(overrides: Mapping[str, Any]) -> dict[str, Any]:
    """The overrides, with a section's table as dotted keys."""
    return {
        f"{name}.{key}" if isinstance(given, dict) else name: value
        for name, given in normalized(dict(overrides)).items()
        for key, value in (given.items() if isinstance(given, dict) else [("", given)])
    }


def override(data: dict[str, Any], overrides: Mapping[str, Any]) -> None:
    """Sets each dotted key, in place of any key in the file that says the same thing another way. None removes it."""
    changes = flattened(overrides)
    for dotted, value in changes.items():
        section, _, key = dotted.rpartition(".")
        if section == "shrinkage.uncertainty" and isinstance(rates := data.setdefault("shrinkage", {}), dict):
            given = rates.get("uncertainty", {})
            table = rates["uncertainty"] = (
                given if isinstance(given, dict) else dict.fromkeys(FOUR_RATES, given)
            )
        else:
            table = data.setdefault(section, {}) if section else data
        if not isinstance(table, dict):
            raise not_a_section(dotted)
        if value is None:
            table.pop(key, None)
            continue
        for rival in rivals(dotted):
            if f"{section}.{rival}" not in changes:
                table.pop(rival, None)
        table[key] = value


def rivals(dotted: str) -> set[str]:
    """The keys of its section that a dotted key replaces."""
    section, _, key = dotted.rpartition(".")
    return sections(schema.DesignFile).get(section, Section).rivals(key)


def not_a_section(dotted: str) -> InputError:
    text = f"{dotted[:80]} cannot be set, since {dotted.rpartition('.')[0]} is not a section. Check the name."
    return refusal("unknown-key", text, dotted)
