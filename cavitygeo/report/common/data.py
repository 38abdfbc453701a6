"""A result as plain data, and as the JSON object that scripts read."""

import json
from typing import Any

from cavitygeo.findings import Finding, Wording
from cavitygeo.units import Units

Data = dict[str, Any]
"""Lengths are mm and angles degrees. Under the key "findings", at any level, it holds `Finding` values."""


def plain(value: Any, units: Units) -> Any:
    """The data with its text and findings written out, and `warnings` beside each list of findings.

    Messages give mm like all else. A fix is in the design's `units`, since it is to be typed there.
    """
    if isinstance(value, Finding):
        fix = value.fix and {key: Wording(units).value(each) for key, each in value.fix.items()}
        return {
            "code": value.code,
            "key": value.key,
            "message": str(value),
            "lengths": value.lengths,
            "fix": fix,
        }
    if isinstance(value, str):
        return Wording().of(value)
    if isinstance(value, list | tuple):
        return type(value)(plain(each, units) for each in value)
    if not isinstance(value, dict):
        return value
    if isinstance(value.get("findings"), list | tuple):  # A cavity may have this word as its label.
        findings = list(value["findings"])
        value = value | {"findings": findings, "warnings": list(map(str, findings))}
    return {key: plain(each, units) for key, each in value.items()}


def to_json(data: Data) -> str:
    """Writes plain data in ASCII, so that it survives any console."""
    return json.dumps(data, indent=2, allow_nan=False)
