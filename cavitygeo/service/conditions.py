"""The extremes of service: heat, moisture and tolerances (gear handbook, section 18.6)."""

from collections.abc import Sequence
from dataclasses import dataclass

from cavitygeo.design.materials import NYLONS, ROOM
from cavitygeo.errors import InputError
from cavitygeo.findings import Finding, named
from cavitygeo.service.drive import Drive
from cavitygeo.service.heat import temperature_rises


@dataclass(frozen=True)
class Condition:
    """One condition of service.

    Each growth is a share of the size as drawn; `shift` is the error of the center distance. `plastic` is 1 for teeth
    with the most that their limits allow, -1 for the least, and 0 for the middle.
    """

    name: str
    gear: float = 0.0
    mate: float = 0.0
    housing: float = 0.0
    shift: float = 0.0
    plastic: int = 0


ASSEMBLED = Condition("as assembled")


def extremes(drive: Drive) -> tuple[list[Condition], list[Finding]]:
    """The tightest and loosest conditions of service, and what they leave out."""
    service, mate = drive.service, drive.design.mate
    tolerance = mate.tolerance if mate else 0.0
    pair, plastic = drive.pair, int(drive.limited)
    teeth = {True: ", with the largest teeth" * plastic, False: ", with the smallest teeth" * plastic}
    corners = [("least", -1, not pair.internal), ("greatest", 1, pair.internal)]
    if pair.internal and plastic and tolerance:  # Where the tips pass closest.
        corners.append(("least", -1, True))
    ends = [
        Condition(
            f"at the {name} center distance{teeth[tight]}" if tolerance else teeth[tight].removeprefix(", "),
            shift=sign * tolerance,
            plastic=plastic if tight else -plastic,
        )
        for name, sign, tight in corners
    ]
    given = [
        t for t in (service.temperature_min, service.temperature, service.temperature_max) if t is not None
    ]
    try:
        given = given or [drive.duty("temperature")]
        materials = [drive.material("gear"), drive.material("mate")]
        expansions = [material.need("thermal_expansion") for material in materials]
        swells = [0.0 if m.metal else m.need("moisture_swell") for m in materials]
    except InputError as lack:
        return ends if tolerance or plastic else [], [
            lack.finding.prefixed("Heat and moisture are left out of the backlash. ")
        ]
    nylons = {
        m.name: m.section for m in materials if m.name in NYLONS and "moisture_swell" not in m.overrides
    }
    findings = [
        Finding(
            "assumed-value",
            f'The moisture swell of "{name}" is taken as 0.1%, the least to expect; nylon can swell much more. Give '
            f"your grade's as {named(section + '.moisture_swell')}.",
        )
        for name, section in nylons.items()
    ]
    housing = service.housing_expansion
    if housing is None and service.housing_material:
        housing = drive.material("housing").get("thermal_expansion")
    if housing is None:
        key = "housing_expansion" if service.housing_material else "housing_material"
        findings.append(
            Finding(
                "assumed-value",
                f"Without service.{key} the housing is taken to keep its size.",
                f"service.{key}",
            )
        )
    try:
        rises = temperature_rises(drive, drive.duty("speed"))
    except InputError as lack:
        rises = (0.0, 0.0)
        findings.append(lack.finding.prefixed("The teeth's own heat is left out of the backlash. "))

    conditions = ends if plastic else []
    if pair.internal:
        findings.append(
            Finding(
                "not-modeled",
                "The ring is taken to grow freely. A housing that holds it in leaves less backlash.",
            )
        )

    def tightens(growths: Sequence[float]) -> bool:
        """Growth always does, but for a ring's, which makes room."""
        return (
            sum(g.side * g.teeth * growth for g, growth in zip((pair.gear, pair.mate), growths, strict=True))
            >= 0
        )

    heats = [expansion * rise for expansion, rise in zip(expansions, rises, strict=True)]
    running = f"running {max(rises):.0f} K warmer" if any(rises) else "running"
    for ambient in sorted({min(given), max(given)}):
        for tight in (True, False):
            warm, moist, far = tightens(heats) == tight, tightens(swells) == tight, pair.internal == tight
            gear, other = (
                expansions[i] * (ambient - ROOM) + warm * heats[i] + moist * swells[i] for i in (0, 1)
            )
            conditions.append(
                Condition(
                    f"at {ambient:g} °C, {running if warm else 'at rest'}, {'moist' if moist else 'dry'} and "
                    f"{'farthest' if far else 'closest'}{teeth[tight]}",
                    gear,
                    other,
                    (housing or 0) * (ambient - ROOM) + far * service.housing_swell,
                    tolerance if far else -tolerance,
                    plastic if tight else -plastic,
                )
            )
    return conditions, findings
