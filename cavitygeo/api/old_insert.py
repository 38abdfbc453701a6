"""The old insert of a recut: from a design, our own DXF, any other DXF, or a scan."""

from pathlib import Path
from typing import NamedTuple

from cavitygeo.api.cavity import compensate
from cavitygeo.api.result import PathLike
from cavitygeo.api.scans import ScanArguments
from cavitygeo.design.design import Design
from cavitygeo.design.loading import load_single_gear
from cavitygeo.errors import refusal
from cavitygeo.export.section_note import noted
from cavitygeo.files import named_in_refusals, read_bytes
from cavitygeo.findings import Finding, either, fixed, mm, named
from cavitygeo.geometry.gear import steel_name
from cavitygeo.geometry.outline import Outline
from cavitygeo.geometry.segments import Segment
from cavitygeo.geometry.sweep import Sweep
from cavitygeo.mold import Mold
from cavitygeo.tooling.recut import ALL_MEASURED, SAFE_WITHIN, Unmeasured

_SAME_THICKNESS = 0.001  # In mm.


class OldInsert(NamedTuple):
    """`stock` are its other edges, and `within` is how well its cavity is known."""

    cavity: Outline
    stock: list[Segment]
    findings: tuple[Finding, ...]
    within: float = SAFE_WITHIN
    sweep: Sweep = Sweep()
    lead_known: bool = True
    unmeasured: Unmeasured = ALL_MEASURED


def old_insert(
    old: Design | Mold | PathLike, new: Design, like: Outline, options: ScanArguments, is_steel: bool
) -> OldInsert:
    """`like` is the new cavity. `is_steel` vouches for a file that has the size of the part."""
    given = options._replace(probe_radius=options.probe_radius or None).given
    if not isinstance(old, Design | Mold):
        path = Path(old)
        if path.suffix.lower() == ".dxf":
            sweep = _noted_sweep(path, new)
            own = None if given else _own_drawing(path, new, like, sweep)
            return own or _measured(path, new, options, is_steel, sweep)
        if not _is_design(path):
            return _measured(path, new, options, is_steel, None)
        with named_in_refusals(path):
            old = compensate(load_single_gear(path))
    if given or is_steel:
        option = named(given[0] if given else "--cavity")
        raise refusal(
            "conflicting-options", f"{option} is for a scan or DXF, and OLD is a design. Leave it out."
        )
    mold = old if isinstance(old, Mold) else compensate(old)
    findings = [finding.prefixed("OLD: ") for finding in mold.design.examples.trial_findings]
    _require_alike("OLD", mold.part.internal, new)
    thick, thin = new.insert_thickness, mold.design.insert_thickness
    if thick and thin and thick > thin + _SAME_THICKNESS:
        text = f"The new insert is {mm(thick - thin)} thicker than the old, which no recut can add."
        findings.append(Finding("thicker-insert", text))
    stock = [edge for edges in mold.insert.stock for edge in edges]
    return OldInsert(mold.cavity_outline, stock, tuple(findings), sweep=mold.sweep)


def _own_drawing(path: Path, new: Design, like: Outline, sweep: Sweep | None) -> OldInsert | None:
    """The insert in a DXF that a build wrote; None if the file is not ours, or was edited."""
    from cavitygeo.reading.dxf.cavity import read_cavity

    if not (own := read_cavity(path, like, any_shape=bool(new.drawn))):
        return None
    cavity, stock, findings = own
    if (new.part.lead or new.cavity.taper) and not sweep:
        text = f"{path.name} notes no lead or taper, so its teeth were taken as straight."
        findings = [*findings, Finding("assumed-straight", text)]
    return OldInsert(cavity, stock, tuple(findings), sweep=sweep or Sweep())


def _require_alike(old: str, internal: bool, new: Design) -> None:
    if internal != new.part.internal:
        raise refusal(
            "another-gear",
            f"{old} is a {steel_name(internal)}, and NEW needs a {steel_name(new.part.internal)}: neither can be "
            f"recut into the other. Check {named('gear.internal')} and the file.",
        )


def _noted_sweep(path: Path, new: Design) -> Sweep | None:
    """The lead and taper that a build wrote into its DXF."""
    if not (note := noted(read_bytes(path, 100, "cavity DXF").decode("latin-1"))):
        return None
    _require_alike(path.name, note[1], new)
    return note[0]


def _is_design(path: Path) -> bool:
    """Whether a file is a design, by its ending or else its content, since Notepad adds .txt to a name."""
    if path.suffix.lower() == ".toml" or not path.is_file():
        return True
    try:
        with path.open("rb") as file:
            start = file.read(100_000).replace(b"\0", b"").replace(b" ", b"")
    except OSError:
        return True  # Loading it tells why.
    return any(mark in start for mark in (b"[gear]", b"gear.teeth=", b"gear={"))


def _measured(
    path: Path, new: Design, options: ScanArguments, is_steel: bool, sweep: Sweep | None
) -> OldInsert:
    from cavitygeo.measure.steel.as_cut import read_steel

    mold, name = compensate(new), steel_name(new.part.internal)
    steel = read_steel(mold, path, options.checked(new), own=False)
    if steel.has_size_of_part(mold) and not is_steel:
        raise refusal(
            "not-steel",
            f"{path} seems to be a part, not the steel: its tip diameter is {mm(steel.gear.tip_diameter)}, the "
            f"part's {mm(mold.part.tip_diameter)} and the new {name}'s {mm(mold.cavity.tip_diameter)}. "
            f"If it is steel that was cut to that size, {either('add', 'choose')} {fixed('--cavity', True)}.",
        )
    text = (
        f"The new {name} was laid on the center of the teeth in {path.name}. Pick the insert up by them, and "
        "check its wall and dowel holes yourself."
    )
    findings = (*steel.findings, Finding("centered-on-teeth", text))
    if known := steel.sweep(mold.sweep) or sweep:
        return OldInsert(steel.outline, [], findings, steel.uncertainty, known, unmeasured=steel.unmeasured)
    if not mold.sweep.straight:
        text = f"{path.name} holds one section, so the old {name} was taken to have no taper."
        findings += (Finding("assumed-straight", text),)
    twist = mold.sweep.twist
    return OldInsert(
        steel.outline, [], findings, steel.uncertainty, Sweep(twist=twist), not twist, steel.unmeasured
    )
