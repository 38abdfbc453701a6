"""What the checks in service say about tip relief."""

from cavitygeo.findings import Finding
from cavitygeo.service.drive import Drive


def contact_below_relief(drive: Drive, loaded: float) -> tuple[float | None, list[Finding]]:
    """The contact ratio of the involutes alone, as assembled, and what it means. None without relief."""
    if not drive.relieved:
        return None, []
    first, last = drive.path_of_contact(drive.pair, loaded=False)
    ratio = max(last - first, 0) / drive.pair.base_pitch
    kind = "transverse " * bool(drive.pair.gear.helix_angle)
    remark = (
        f"Tip relief lowers the {kind}contact ratio from {loaded:.3f} to {ratio:.3f} as assembled, until the load "
        "bends the teeth enough to touch on the relief."
    )
    if ratio + (drive.overlap_ratio or 0) < 1:
        keys = " or ".join(f"{role}.tip_relief_diameter" for role in drive.relieved)
        remark += f" Below 1, a lightly loaded pair turns unevenly. If that matters, raise {keys}."
    return ratio, [Finding("relief-lowers-contact-ratio", remark, f"{drive.relieved[0]}.tip_relief_diameter")]


def left_out(drive: Drive) -> list[Finding]:
    if not drive.relieved:
        return []
    return [
        Finding(
            "not-modeled",
            f"The stresses leave out the tip relief of the {' and the '.join(drive.relieved)}. Relief moves load from "
            "the ends of the contact to its middle, so the real stresses there may be higher.",
            f"{drive.relieved[0]}.tip_relief",
        )
    ]
