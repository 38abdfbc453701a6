"""From `gear.outline` to a part as drawn."""

import hashlib
import os
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING

from cavitygeo.design.schema.keys import DesignFile, PartSection
from cavitygeo.design.sections.kinds import check_kind
from cavitygeo.errors import refusal
from cavitygeo.files import read_bytes, require_allowed
from cavitygeo.findings import Finding, fixed, mm, named
from cavitygeo.geometry.gear import needs_involute
from cavitygeo.reading.drawing.options import DrawingOptions
from cavitygeo.reading.file_kinds import refuse_other_kinds
from cavitygeo.units import Units, parse_scale

if TYPE_CHECKING:
    from cavitygeo.reading.drawing.part import DrawnPart

_OPTION_KEYS = ("pick", "outline_units", "outline_scale", "outline_checksum")
_ALLOWED = {
    "outline",
    *_OPTION_KEYS,
    "teeth",
    "internal",
    "face_width",
    "bore_diameter",
    "outer_diameter",
    "material",
}


@dataclass(frozen=True)
class LinkedDrawing:
    """The DXF that a design names under `key`, and what it holds. With `bore_outline`, only its bore counts."""

    key: str
    path: Path
    checksum: str
    part: "DrawnPart"

    @property
    def findings(self) -> list[Finding]:
        """Those that concern what the design takes from it."""
        return [each for each in self.part.findings if self.gives_teeth or each not in self.part.about_teeth]

    @property
    def gives_teeth(self) -> bool:
        return self.key == "outline"

    def reference_from(self, folder: Path) -> str:
        """How a design file in this folder names it."""
        return reference_to(self.path, folder)

    def keys_from(self, folder: Path) -> dict[str, str | bool]:
        """The keys of [gear] by which a design in this folder gets the same part, whatever else is drawing."""
        keys: dict[str, str | bool] = {
            self.key: self.reference_from(folder),
            "outline_checksum": self.checksum,
        }
        if self.gives_teeth and self.part.side_in_question:
            keys["internal"] = self.part.gear.internal
        return keys


def reference_to(path: Path, folder: Path) -> str:
    """The way from a folder to a file, with forward slashes."""
    try:
        return Path(os.path.relpath(path, folder)).as_posix()
    except ValueError:  # On another drive.
        return path.absolute().as_posix()


def checksum(path: Path) -> str:
    """The checksum of a DXF's content, whatever its line ends."""
    return "sha256:" + hashlib.sha256(read_bytes(path, 100, "drawing").replace(b"\r", b"")).hexdigest()[:16]


def read_linked(keys: DesignFile, folder: Path, units: Units) -> tuple[LinkedDrawing | None, list[Finding]]:
    """The drawing, if the design names one, and warnings."""
    gear = keys.gear
    key, name = ("bore_outline", gear.bore_outline) if gear.outline is None else ("outline", gear.outline)
    if name is None:
        if idle := [key for key in _OPTION_KEYS if key in gear.model_fields_set]:
            raise refusal(
                "conflicting-keys",
                f"{named(f'gear.{idle[0]}')} goes with gear.outline. Add that, or remove it.",
            )
        return None, []
    if key == "outline":
        refuse_involute_keys(keys)
    path = folder / name.replace("\\", "/")
    require_allowed(path)
    if not path.is_file():
        raise refusal(
            "missing-file",
            f'{named(f"gear.{key}")} = "{name}" names {path}, which is missing. Keep the DXF beside the design.',
        )
    refuse_other_kinds(path)
    found = checksum(path)
    if gear.outline_checksum not in (None, found):
        raise refusal(
            "drawing-changed",
            f"{path} has changed since {named('gear.outline_checksum')} was written. Put the earlier file back, or "
            "if this one "
            f'is meant, write gear.outline_checksum = "{found}".',
        )
    options = DrawingOptions(
        pick=gear.pick,
        units=Units(gear.outline_units) if gear.outline_units else None,
        scale=parse_scale(gear.outline_scale),
        internal=gear.internal if "internal" in gear.model_fields_set or key == "bore_outline" else None,
        design_units=units,
        pinned=gear.outline_checksum is not None,
    )
    drawing = LinkedDrawing(key, path, found, _read(path, found, options))
    if gear.teeth and gear.teeth != drawing.part.gear.teeth:
        remedy = "Check the file, or remove the key." if drawing.gives_teeth else "Check both."
        raise refusal(
            "conflicting-keys",
            f"{named('gear.teeth')} = {gear.teeth}, but {path} has {drawing.part.gear.teeth}. {remedy}",
        )
    return drawing, _findings(drawing, gear)


def _findings(drawing: LinkedDrawing, gear: PartSection) -> list[Finding]:
    """The drawing's own, and those about keys that overrule it. Refuses keys that do not suit it."""
    part, name = drawing.part, drawing.path.name
    if not drawing.gives_teeth:
        if not part.bore:
            raise refusal(
                "conflicting-keys",
                f"{fixed('gear.bore_outline', None)} names {name}, which shows no bore in this gear. Remove the key.",
            )
        return drawing.findings
    check_kind(gear.model_copy(update={"internal": part.gear.internal}), "gear")
    findings = drawing.findings
    if gear.bore_diameter and part.bore and abs(gear.bore_diameter - (part.bore_diameter or 0)) > 0.001:
        text = f"{named('gear.bore_diameter')} = {mm(gear.bore_diameter)} replaces the bore that {name} has."
        findings.append(Finding("drawing-overruled", text))
    if gear.outer_diameter and part.outer_diameter and abs(gear.outer_diameter - part.outer_diameter) > 0.001:
        text = f"{named('gear.outer_diameter')} = {mm(gear.outer_diameter)} replaces the rim that {name} has."
        findings.append(Finding("drawing-overruled", text))
    return findings


@lru_cache(maxsize=2)
def _read(path: Path, content: str, options: DrawingOptions) -> "DrawnPart":
    """`content` tells the cache when the file has changed."""
    from cavitygeo.reading.drawing.part import read_part

    return read_part(path, options)


def refuse_involute_keys(keys: DesignFile) -> None:
    if "bore_outline" in keys.gear.model_fields_set:
        raise refusal(
            "conflicting-keys",
            f"{named('gear.outline')} gives the bore as well as the teeth. Remove {fixed('gear.bore_outline', None)}.",
        )
    if extra := sorted(keys.gear.model_fields_set - _ALLOWED):
        raise refusal(
            "conflicting-keys",
            f"{named(f'gear.{extra[0]}')} describes an involute gear, and gear.outline gives the teeth as drawn. "
            "Remove one.",
        )
    cavity = keys.cavity.model_fields_set if keys.cavity else set()
    asked = {
        "[mate]": keys.mate,
        "[service]": keys.service,
        "[inspection]": keys.inspection,
        "cavity.test_teeth": "test_teeth" in cavity,
        "This cavity.method": keys.cavity
        and "method" in cavity
        and keys.cavity.method not in ("direct", "module"),
    }
    if what := next(filter(asked.get, asked), None):
        raise needs_involute(what)
