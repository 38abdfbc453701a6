"""From `gear.outline` to a part as drawn."""

import hashlib
import os
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING

from cavitygeo.design.schema import DesignFile
from cavitygeo.errors import InputError, mm
from cavitygeo.files import read_bytes, require_allowed
from cavitygeo.geometry.drawn import needs_involute
from cavitygeo.units import Units

if TYPE_CHECKING:
    from cavitygeo.reading.part import DrawnPart

DRAWING_KEYS = ("outline", "pick", "outline_units", "outline_checksum")
_ALLOWED = {*DRAWING_KEYS, "teeth", "face_width", "bore_diameter", "material"}


@dataclass(frozen=True)
class Drawn:
    """The DXF that a design names, and what it holds."""

    path: Path
    checksum: str
    part: "DrawnPart"

    def reference_from(self, folder: Path) -> str:
        """How a design file in this folder names it."""
        try:
            return Path(os.path.relpath(self.path, folder)).as_posix()
        except ValueError:  # On another drive.
            return self.path.absolute().as_posix()


def checksum(path: Path) -> str:
    """Of a DXF's content, whatever its line ends."""
    return "sha256:" + hashlib.sha256(read_bytes(path, 100, "drawing").replace(b"\r", b"")).hexdigest()[:16]


def drawn_design(drawing: Path, pick: int | None, units: Units | None) -> bytes:
    """A design that takes a DXF beside it as it is."""
    import tomli_w

    keys = {
        "outline": drawing.name,
        "pick": pick,
        "outline_units": units and units.value,
        "outline_checksum": checksum(drawing),
    }
    gear = tomli_w.dumps({"gear": {key: value for key, value in keys.items() if value}})
    return (
        f'{gear}\n[shrinkage]\nuniform = "2%"  # A PLACEHOLDER: put in your own plastic\'s rate.\n'.encode()
    )


def read_drawn(keys: DesignFile, folder: Path, units: Units) -> tuple[Drawn | None, list[str]]:
    """The drawing, if the design names one, and warnings."""
    gear = keys.gear
    if gear.outline is None:
        if idle := [key for key in DRAWING_KEYS if key in gear.model_fields_set]:
            raise InputError(f"gear.{idle[0]} goes with gear.outline. Add that, or remove it.")
        return None, []
    refuse_involute_keys(keys)
    path = folder / gear.outline.replace("\\", "/")
    require_allowed(path)
    if not path.is_file():
        raise InputError(
            f'gear.outline = "{gear.outline}" names {path}, which is missing. Keep the DXF beside the design.'
        )
    found = checksum(path)
    if gear.outline_checksum not in (None, found):
        raise InputError(
            f"{path} has changed since gear.outline_checksum was written. Put the earlier file back, or if this one "
            f'is meant, write gear.outline_checksum = "{found}".'
        )
    part = _read(
        path, found, gear.pick, Units(gear.outline_units).scale if gear.outline_units else None, units.scale
    )
    if gear.teeth and gear.teeth != part.gear.teeth:
        raise InputError(
            f"gear.teeth = {gear.teeth}, but {path} has {part.gear.teeth}. Check the file, or remove the key."
        )
    warnings = list(part.warnings)
    if gear.bore_diameter and part.bore and abs(gear.bore_diameter - (part.bore_diameter or 0)) > 0.001:
        warnings.append(
            f"gear.bore_diameter = {mm(gear.bore_diameter)} replaces the bore that {path.name} has."
        )
    return Drawn(path, found, part), warnings


@lru_cache(maxsize=2)
def _read(path: Path, content: str, pick: int | None, given: float | None, usual: float) -> "DrawnPart":
    """`content` tells the cache when the file has changed."""
    from cavitygeo.reading.part import read_part

    return read_part(path, pick, given, usual)


def refuse_involute_keys(keys: DesignFile) -> None:
    if extra := sorted(keys.gear.model_fields_set - _ALLOWED):
        raise InputError(
            f"gear.{extra[0]} describes an involute gear, and gear.outline gives the teeth as drawn. Remove one."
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
