"""Values in a design file that came with an example, and that the user has not yet replaced.

A comment marks such a value. It stands until it is changed, or its comment is deleted, or `--set` gives the key.
"""

import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from importlib import resources
from typing import Any

from cavitygeo.design.schema.notation import to_number
from cavitygeo.design.schema.values import to_rate
from cavitygeo.design.text.toml import parse_value
from cavitygeo.findings import Finding, either

MARK = re.compile(r"# *(?:EXAMPLE(?: \((?P<value>[^)]*)\))?|(?P<placeholder>(?:A )?PLACEHOLDER))")
"""A mark may repeat its value, as in `# EXAMPLE ("2%")`, so that a value typed over it can be told from it."""

# What `new` writes, and has written in every release. Stored designs hold these, so they are never changed.
_PLACEHOLDER = 0.02
_STARTER_HEADING = "# A cavitygeo design. Change the numbers"
_STARTER_RATES_MARK = "# EXAMPLE rates, of polyacetal"
_STARTER_RATES = {
    "shrinkage.diameter": 0.02224,
    "shrinkage.depth": 0.01115,
    "shrinkage.thickness_root": 0.01875,
    "shrinkage.thickness_tip": 0.00775,
}
_STARTER_GEAR = {"teeth": 32, "module": 1.5}
_STARTER_SIZE = 0.15
STARTER_SIZE_COMMENTS = {
    "gear.thinning": "# taken off the tooth at the pitch circle; or tooth_thickness",
    "gear.tip_radius": "# keep it above the wire's radius plus spark gap",
}

_IF_RIGHT = either("If one is right, delete the comment beside it.", "If one is right, type it again.")

_HEADER = re.compile(r"\s*+\[++\s*+([\w.-]++)")
_KEY = re.compile(r"\s*+([\w.-]++)\s*+=")


@dataclass(frozen=True)
class Examples:
    """The example values that stand in a design, by dotted key."""

    values: Mapping[str, Any] = field(default_factory=dict)

    def _keys(self, section: str) -> list[str]:
        return [key for key in self.values if key.startswith(f"{section}.")]

    @property
    def findings(self) -> tuple[Finding, ...]:
        return self._findings(
            "These shrinkage rates are an example's: {}. Type your own plastic's over them before you cut steel. ",
            _IF_RIGHT,
        )

    @property
    def trial_findings(self) -> tuple[Finding, ...]:
        """The warnings for a design whose steel has been cut, and whose rates must therefore stay."""
        return self._findings(
            "In the design of the cavity that was cut, these shrinkage rates are an example's: {}. ",
            "The result holds only if the steel was cut from exactly those.",
        )

    def _findings(self, about_rates: str, advice: str) -> tuple[Finding, ...]:
        """`about_rates` has a place for the names of the rates."""
        findings = []
        if rates := self._keys("shrinkage"):
            names = ", ".join(key.partition(".")[2].replace("_", " ") for key in rates)
            findings.append(Finding("example-rates", about_rates.format(names) + advice, rates[0]))
        if sizes := self._keys("gear"):
            values = ", ".join(f"{key} = {self.values[key]}" for key in sizes)
            text = (
                f"These sizes are left from the starter design, which is another gear: {values}. Type your drawing's "
                f"over them, or 0 for none. {_IF_RIGHT}"
            )
            findings.append(Finding("example-sizes", text, sizes[0]))
        return tuple(findings)


def find_examples(text: str, data: Mapping[str, Any], given: Collection[str] = ()) -> Examples:
    """The examples that stand in `data`, which holds the keys of the file's `text`.

    `given` names the dotted keys that were set apart from the file.
    """
    marked = dict(_marked(text, data))
    values = {}
    for section in ("shrinkage", "gear"):
        for key, value in _section(data, section).items():
            dotted = f"{section}.{key}"
            if dotted in marked and dotted not in given and _is_same(value, marked[dotted]):
                values[dotted] = value
    return Examples(values)


def with_marks(text: str, keys: Collection[str]) -> str:
    """The text with each of these dotted keys marked as an example, unless it is already."""
    lines = []
    for dotted, line in _lines(text):
        assignment, _, comment = line.partition("#")
        if dotted in keys and not MARK.match(f"#{comment}"):
            value = assignment.partition("=")[2].strip()
            line = f"{assignment.rstrip():28} # EXAMPLE ({value})" + (f";{comment}" if comment else "")
        lines.append(line)
    return "\n".join(lines)


def starter_text() -> str:
    return resources.files("cavitygeo.design").joinpath("starter.toml").read_text(encoding="utf-8")


def as_example(text: str) -> str:
    """The text of a shipped design, with all its rates marked."""
    return with_marks(text, [dotted for dotted, _ in _lines(text) if dotted.startswith("shrinkage.")])


def _section(data: Mapping[str, Any], name: str) -> Mapping[str, Any]:
    keys = data.get(name)
    return keys if isinstance(keys, dict) else {}


def _lines(text: str) -> Iterator[tuple[str, str]]:
    """Each line, after the dotted key that it sets, if any."""
    section = ""
    for line in text.split("\n"):
        if header := _HEADER.match(line):
            section = f"{header[1]}."
        key = _KEY.match(line)
        yield f"{section}{key[1]}".lower().replace("-", "_") if key else "", line


def _marked(text: str, data: Mapping[str, Any]) -> Iterator[tuple[str, Any]]:
    """Each marked key with the example's value, or with None where the file does not tell that value."""
    comments = {dotted: "#" + line.partition("#")[2] for dotted, line in _lines(text) if dotted}
    marks = {dotted: mark for dotted, comment in comments.items() if (mark := MARK.match(comment))}
    from_starter = _STARTER_HEADING in text or _STARTER_RATES_MARK in text
    for dotted, mark in marks.items():
        if mark["value"]:
            yield dotted, parse_value(mark["value"])
        elif mark["placeholder"]:
            yield dotted, _PLACEHOLDER
        elif dotted.startswith("shrinkage.") and from_starter:
            yield dotted, _STARTER_RATES.get(dotted, _STARTER_RATES["shrinkage.diameter"])
        elif dotted.startswith("shrinkage."):
            yield dotted, None
    if _STARTER_RATES_MARK in text and marks.keys() & _STARTER_RATES.keys() == {"shrinkage.diameter"}:
        yield from _STARTER_RATES.items()  # The first release marked all four rates with this one comment.
    gear = _section(data, "gear")
    if any(gear.get(key) != value for key, value in _STARTER_GEAR.items()):
        for dotted, comment in STARTER_SIZE_COMMENTS.items():
            if comments.get(dotted, "").startswith(comment):
                yield dotted, _STARTER_SIZE


def _is_same(value: Any, example: Any) -> bool:
    """Whether the value is the example's, however it is written. An unknown example counts as the same."""
    if example is None or value == example:
        return True
    for read in (to_rate, to_number):
        try:
            return abs(read(value) - read(example)) < 1e-12
        except ValueError:
            continue
    return False
