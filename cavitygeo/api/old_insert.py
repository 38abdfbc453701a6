"""The old insert of a recut: from a design, our own DXF, any other DXF, or a scan."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from cavitygeo.api.cavity import compensate
from cavitygeo.api.result import PathLike
from cavitygeo.api.scans import options_of
from cavitygeo.design.design import Design
from cavitygeo.design.loading import load_single_gear
from cavitygeo.errors import InputError
from cavitygeo.export.section_note import noted
from cavitygeo.files import named_in_refusals, read_bytes
from cavitygeo.findings import mm
from cavitygeo.geometry.gear import steel_name
from cavitygeo.geometry.outline import Outline
from cavitygeo.geometry.segments import Segment
from cavitygeo.geometry.sweep import Sweep
from cavitygeo.mold import Mold
from cavitygeo.tooling.recut import SAFE_WITHIN


class ScanOptions(NamedTuple):
    units: str | None
    probe_radius: float
    pick: int | None
    first_tooth: float | Sequence[float] | None

    @property
    def given(self) -> list[str]:
        unset = (None, 0, None, None)
        return [
            name for name, value, no in zip(self._fields, self, unset, strict=True) if value not in (no, ())
        ]


class OldInsert(NamedTuple):
    """`stock` are its other edges, and `within` is how well its cavity is known."""

    cavity: Outline
    stock: list[Segment]
    warnings: list[str]
    within: float = SAFE_WITHIN
    sweep: Sweep = Sweep()
    lead_known: bool = True


def old_insert(
    old: Design | Mold | PathLike, new: Design, like: Outline, options: ScanOptions, is_steel: bool
) -> OldInsert:
    """`like` is the new cavity. `is_steel` vouches for a file that has the size of the part."""
    if not isinstance(old, Design | Mold):
        path = Path(old)
        sweep = _noted_sweep(path, new) if path.suffix.lower() == ".dxf" else None
        if path.suffix.lower() == ".dxf" and not options.given:
            from cavitygeo.reading.dxf.cavity import read_cavity

            if own := read_cavity(path, like, any_shape=bool(new.drawn)):
                if (new.part.lead or new.cavity.taper) and not sweep:
                    own[2].append(f"{path.name} notes no lead or taper, so its teeth were taken as straight.")
                return OldInsert(*own, sweep=sweep or Sweep())
        if path.suffix.lower() == ".dxf" or not _is_design(path):
            return _measured(path, new, options, is_steel, sweep)
        with named_in_refusals(path):
            old = compensate(load_single_gear(path))
    for name in options.given + ["cavity"] * is_steel:
        raise InputError(
            f"--{name.replace('_', '-')} is for a scan or DXF, and OLD is a design. Leave it out."
        )
    mold = old if isinstance(old, Mold) else compensate(old)
    warnings = [f"OLD: {finding.text}" for finding in mold.design.examples.trial_findings]
    _require_alike("OLD", mold.part.internal, new)
    thick, thin = new.insert_thickness, mold.design.insert_thickness
    if thick and thin and thick > thin + 0.001:
        warnings.append(f"The new insert is {mm(thick - thin)} thicker than the old, which no recut can add.")
    return OldInsert(
        mold.cavity_outline,
        [edge for edges in mold.insert.stock for edge in edges],
        warnings,
        sweep=mold.sweep,
    )


def _require_alike(old: str, internal: bool, new: Design) -> None:
    if internal != new.part.internal:
        raise InputError(
            f"{old} is a {steel_name(internal)}, and NEW needs a {steel_name(new.part.internal)}: neither can be "
            "recut into the other. Check gear.internal and the file."
        )


def _noted_sweep(path: Path, new: Design) -> Sweep | None:
    """The lead and taper that a build wrote into its DXF."""
    if not (note := noted(read_bytes(path, 100, "cavity DXF").decode("latin-1"))):
        return None
    _require_alike(path.name, note[1], new)
    return note[0]


def _is_design(path: Path) -> bool:
    """By its ending or else its content, since Notepad adds .txt to a name."""
    if path.suffix.lower() == ".toml" or not path.is_file():
        return True
    try:
        with path.open("rb") as file:
            start = file.read(100_000).replace(b"\0", b"").replace(b" ", b"")
    except OSError:
        return True  # Loading it tells why.
    return any(mark in start for mark in (b"[gear]", b"gear.teeth=", b"gear={"))


def _measured(
    path: Path, new: Design, options: ScanOptions, is_steel: bool, sweep: Sweep | None
) -> OldInsert:
    from cavitygeo.measure.steel.as_cut import read_steel

    mold, name = compensate(new), steel_name(new.part.internal)
    steel = read_steel(mold, path, options_of(new, *options), own=False)
    if steel.has_size_of_part(mold) and not is_steel:
        raise InputError(
            f"{path} seems to be a part, not the steel: its tip diameter is {mm(steel.gear.tip_diameter)}, the "
            f"part's {mm(mold.part.tip_diameter)} and the new {name}'s {mm(mold.cavity.tip_diameter)}. "
            "If it is steel that was cut to that size, add --cavity."
        )
    warnings = [
        *steel.findings,
        f"The new {name} was laid on the center of the teeth in {path.name}. Pick the insert up by them, and "
        "check its wall and dowel holes yourself.",
    ]
    if sweep := steel.sweep(mold.sweep) or sweep:
        return OldInsert(steel.outline, [], warnings, steel.uncertainty, sweep)
    if not mold.sweep.straight:
        warnings.append(f"{path.name} holds one section, so the old {name} was taken to have no taper.")
    return OldInsert(
        steel.outline, [], warnings, steel.uncertainty, Sweep(twist=mold.sweep.twist), not mold.sweep.twist
    )
