"""What the Trial tab shows beside the fit: the first part's inspection, and all parts against the limits."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import cavitygeo
from cavitygeo.api.result import Result
from cavitygeo.design.design import Design
from cavitygeo.errors import InputError
from cavitygeo.page.answers import presented
from cavitygeo.page.wording import worded
from cavitygeo.page.workspace import Sent

_NAMED_PARTS = 8  # The first-article report lists all.


@dataclass(frozen=True)
class Inspected:
    """`shown` is what the page draws of an inspection, and is None if a warning says why there is none."""

    shown: Sent | None = None
    verdicts: Sequence[str] = ()
    warnings: Sequence[str] = ()
    files: Sequence[Path] = ()


def one_part(design: Design, part: Path, options: Sent, out: Path) -> Inspected:
    try:
        result = cavitygeo.inspect(design, part, out=out, **options)
    except InputError as error:
        return Inspected(warnings=[worded(f"{part.name} could not be inspected. {error.text}", design.units)])
    verdicts = [worded(f"{part.name}: {line}", design.units) for line in result.view.lines]
    return Inspected(_shown(result) | {"file": part.name}, verdicts, (), result.files)


def all_parts(design: Design, parts: Sequence[Path], options: Sent, out: Path) -> Inspected:
    try:
        result = cavitygeo.inspect(design, parts, out=out, **options)
    except InputError as error:
        text = f"The parts could not be held against the limits. {error.text}"
        return Inspected(warnings=[worded(text, design.units)])
    if "parts" not in result.data:  # A tester's two files are of one part.
        return Inspected()
    outside = [part for part in result.data["parts"] if part["outside"]]
    verdicts = [worded(line, design.units) for line in result.view.lines]
    for part in outside[:_NAMED_PARTS]:
        verdicts.append(
            f"{part['name']}: Outside the limits: {', '.join(part['outside']).replace('_', ' ')}."
        )
    return Inspected(_shown(result), verdicts, (), result.files)


def _shown(result: Result) -> Sent:
    return presented(result) | {"page": result.files[0].name}
