"""Keys that are changed for one run, as by `--set`."""

from collections.abc import Mapping
from typing import Any

from cavitygeo.compensation.shrinkage import FOUR_RATES
from cavitygeo.design.schema import keys as schema
from cavitygeo.design.schema.values import sections
from cavitygeo.design.text.toml import normalized
from cavitygeo.errors import InputError


def flattened(overrides: Mapping[str, Any]) -> dict[str, Any]:
    """With a section's table as dotted keys."""
    return {
        f"{name}.{key}" if isinstance(given, dict) else name: value
        for name, given in normalized(dict(overrides)).items()
        for key, value in (given.items() if isinstance(given, dict) else [("", given)])
    }


def override(data: dict[str, Any], overrides: Mapping[str, Any]) -> None:
    """Sets each dotted key, in place of any key in the file that says the same thing another way."""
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
            raise InputError(
                f"{dotted[:80]} cannot be set, since {section} is not a section. Check the name."
            )
        kind = sections(schema.DesignFile).get(section)
        rivals = {other for group in (kind.alternatives if kind else ()) if key in group for other in group}
        for rival in rivals:
            if f"{section}.{rival}" not in changes:
                table.pop(rival, None)
        table[key] = value
