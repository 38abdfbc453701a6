"""Shrinkage records: measured rates with how they were molded, one TOML file each."""

import datetime
import math
import os
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

from pydantic import BeforeValidator

from cavitygeo.design.schema.keys import MOST_TEETH, RateTable
from cavitygeo.design.schema.spelling import misspelled
from cavitygeo.design.schema.validation import validate
from cavitygeo.design.schema.values import Rate, Section, ShrinkingRate, Size, number, whole
from cavitygeo.design.text.toml import parse_toml, read_text
from cavitygeo.errors import InputError, refusal
from cavitygeo.findings import Finding, either, mm, named
from cavitygeo.geometry.gear import Gear

# Version 2 adds `axial`, `lead`, `assumed` and `internal`. A record without them is written as version 1.
FORMAT_VERSION = 2
FOLDER_VARIABLE = "CAVITYGEO_RECORDS"
SHIPPED = Path(__file__).with_name("records")

_FAR = 1.5  # Module or diameter differs by more than this factor.
_LIST_THEM = either("List the names with: cavitygeo records.", "Empty the field, and it lists the names.")

Text = Annotated[str, BeforeValidator(str)]
Count = Annotated[int, whole(0, 10**9)]


class MeasuredGear(Section):
    module: Annotated[float, number(0.01, 100)]
    teeth: Annotated[int, whole(1, MOST_TEETH)]
    tip_diameter: Size
    internal: bool | None = None


class Samples(Section):
    parts: Count
    teeth: Count
    readings: Count | None = None


class Rates(Section):
    diameter: ShrinkingRate
    depth: Rate
    thickness_root: Rate
    thickness_tip: Rate
    thickness_table: RateTable | None = None
    axial: Rate | None = None
    lead: Rate | None = None


class Margins(Section):
    """Half widths of the 95% intervals."""

    diameter: float | None = None
    depth: float | None = None
    thickness_root: float | None = None
    thickness_tip: float | None = None
    axial: float | None = None
    lead: float | None = None


class RecordFile(Section):
    format_version: Annotated[int, whole(1, FORMAT_VERSION)]
    material: Text = ""
    conditions: Text = ""
    source: Text = ""
    date: Text = ""
    gear: MeasuredGear
    samples: Samples
    shrinkage: Rates
    margins: Margins | None = None
    assumed: dict[str, Text] | None = None


@dataclass(frozen=True)
class Record:
    path: Path
    content: RecordFile

    @property
    def name(self) -> str:
        return self.path.stem

    def _ratios(self, part: Gear) -> tuple[float, float]:
        return part.tooth_size / self.content.gear.module, part.tip_diameter / self.content.gear.tip_diameter

    def distance(self, part: Gear) -> float:
        """0 for the same module and diameter, and 1 where one of them differs by a factor of two."""
        return math.hypot(*map(math.log2, self._ratios(part)))

    def matches(self, material: str, text: str, module: float | None, teeth: int | None) -> bool:
        content = self.content
        return (
            material.casefold() in content.material.casefold()
            and text.casefold() in f"{self.name} {content.conditions} {content.source}".casefold()
            and (module is None or math.isclose(module, content.gear.module, rel_tol=0.005))
            and teeth in (None, content.gear.teeth)
        )

    def findings(self, part: Gear) -> Iterator[Finding]:
        """The reasons to doubt that its rates hold for this part."""
        record, gear, key = f'record "{self.name}"', self.content.gear, "shrinkage.record"
        if names := ", ".join(self.content.assumed or ()):
            yield Finding(
                "rates-assumed", f"In the {record} these rates were assumed, not measured: {names}.", key
            )
        if gear.internal and not part.internal:
            text = (
                f"The {record} was measured on a ring, which shrinks onto its core. Its rates are "
                "extrapolated to an external gear: mold a trial first."
            )
            yield Finding("record-extrapolated", text, key)
        if not all(1 / _FAR <= ratio <= _FAR for ratio in self._ratios(part)):
            text = (
                f"The {record} was measured at module {gear.module:g} and tip diameter "
                f"{mm(gear.tip_diameter)}, far from this gear's {part.tooth_size:.4g} and {mm(part.tip_diameter)}. "
                "Its rates are extrapolated here: mold a trial first."
            )
            yield Finding("record-extrapolated", text, key)


def shop_folder() -> Path:
    return Path(os.environ.get(FOLDER_VARIABLE, "").strip('" ') or Path.home() / "cavitygeo-records")


def _is_path(reference: str) -> bool:
    return reference.lower().endswith(".toml") or bool(re.search(r"[/\\]", reference))


def _files(folder: Path) -> list[Path]:
    try:
        return sorted(path for path in folder.iterdir() if path.suffix.lower() == ".toml")
    except FileNotFoundError:
        return []
    except OSError as error:
        raise refusal(
            "unreadable-file", f"The records folder {folder} cannot be read: {error.strerror}."
        ) from None


def read_record(path: Path) -> Record:
    kind = "shrinkage record"
    data = parse_toml(read_text(path, kind), path, kind)
    version = data.get("format_version")
    if isinstance(version, int) and version > FORMAT_VERSION:
        raise refusal(
            "newer-version",
            f"{path} has format_version {version}, from a newer cavitygeo. Upgrade to read it.",
        )
    if version is None:
        raise refusal("wrong-file-kind", f"{path} is not a shrinkage record: it has no format_version.")
    try:
        return Record(path, validate(RecordFile, data))
    except InputError as error:
        # The fault is in a key of the record, which no change to the design can mend.
        raise refusal("unreadable-record", f"{path}: {error.text}", "shrinkage.record") from None


def find_record(reference: str, beside: Path) -> Record:
    """A record by name, or by a path from the design's folder."""
    if _is_path(reference):
        return read_record(beside / reference.replace("\\", "/"))
    files = [*_files(shop_folder()), *_files(SHIPPED)]
    found = [path for path in files if path.stem.casefold() == reference.strip().casefold()]
    if len(found) > 1:
        raise refusal(
            "unknown-record",
            f'{named("shrinkage.record")} = "{reference}" may be {found[0]} or {found[1]}. Give the path.',
        )
    if not found:
        close = misspelled(reference, [path.stem for path in files])
        remedy = f'Did you mean "{close[0]}"?' if close else _LIST_THEM
        raise refusal(
            "unknown-record",
            f'{named("shrinkage.record")} = "{reference}" is neither in {shop_folder()} nor shipped. {remedy}',
            fix={"shrinkage.record": close[0]} if close else None,
        )
    return read_record(found[0])


def list_records(folder: Path | None) -> tuple[list[Record], list[Finding]]:
    """The shop's records and the shipped ones, and a warning for each file that cannot be read."""
    records, findings = [], []
    if (folder or os.environ.get(FOLDER_VARIABLE)) and not (folder or shop_folder()).is_dir():
        text = f"The records folder {folder or shop_folder()} does not exist, or is not connected."
        findings.append(Finding("missing-file", text))
    for path in [*_files(folder or shop_folder()), *_files(SHIPPED)]:
        try:
            records.append(read_record(path))
        except InputError as error:
            findings.append(error.finding.prefixed("Left out: "))
    return records, findings


def record_path(reference: str) -> Path:
    """Where `fit --save` puts a record of this name or path."""
    if reference.lower().endswith(".toml"):
        return Path(reference)
    if not re.fullmatch(r'[^<>:"/\\|?*\x00-\x1f]+(?<![. ])', reference):
        raise refusal(
            "bad-file-name",
            f'{named("--save")} "{reference}" cannot be a file name on Windows. Use letters, digits and hyphens, '
            "or a path that ends in .toml.",
        )
    if any(path.stem.casefold() == reference.casefold() for path in _files(SHIPPED)):
        raise refusal(
            "bad-file-name",
            f'{named("--save")} "{reference}" is the name of a shipped record. Choose another.',
        )
    same = [path for path in _files(shop_folder()) if path.stem.casefold() == reference.casefold()]
    return same[0] if same else shop_folder() / f"{reference}.toml"


def record_bytes(part: Gear, fitted: Mapping[str, Any], material: str, conditions: str, source: str) -> bytes:
    """`fitted` is the JSON object of `fit`."""
    import tomli_w

    assumed = {name: how for name, how in fitted["assumed"].items() if name in fitted["shrinkage"]}
    newer = assumed or part.internal or {"axial", "lead"} & set(fitted["shrinkage"])
    content = {
        "format_version": FORMAT_VERSION if newer else 1,
        "material": material,
        "conditions": conditions,
        "source": source,
        "date": datetime.date.today().isoformat(),
        "gear": {
            "module": round(part.tooth_size, 6),
            "teeth": part.teeth,
            "tip_diameter": round(part.tip_diameter, 4),
        }
        | ({"internal": True} if part.internal else {}),
        "samples": fitted["samples"],
        "shrinkage": fitted["shrinkage"],
        "margins": {
            name: round(margin, 7) for name, margin in fitted["margins"].items() if margin is not None
        },
    } | ({"assumed": assumed} if assumed else {})
    heading = "# A cavitygeo shrinkage record. Lengths are mm; rates are (cavity - part) / cavity.\n"
    return (heading + tomli_w.dumps(content)).encode("utf-8", errors="replace")
