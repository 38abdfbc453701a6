"""Whether the scanned bores shrank by the diameter rate, which the next core pin is sized by."""

from collections.abc import Sequence

import numpy as np

from cavitygeo.findings import Finding, mm
from cavitygeo.measure.scan.diameters import find_bore
from cavitygeo.measure.scan.locate import Located
from cavitygeo.mold import Mold

_WORTH_SAYING = 0.005  # In mm.
_ANOTHER_CIRCLE = 0.05  # A share of the bore.


def bore_findings(mold: Mold, scans: Sequence[Located], probe: float, rate: float) -> list[Finding]:
    bore, pin = mold.design.body.bore_diameter, mold.design.core_pin_diameter
    if not bore or not pin:
        return []
    circles = [find_bore(scan, scan.outline, probe) for scan in scans]
    found = [
        2 * circle[1] for circle in circles if circle and abs(2 * circle[1] / bore - 1) < _ANOTHER_CIRCLE
    ]
    if not found:
        return []
    measured, expected = float(np.mean(found)), pin * (1 - rate)
    if abs(measured - expected) < max(_WORTH_SAYING, float(np.ptp(found))):
        return []
    text = (
        f"The bore measures {mm(measured)}, where the diameter rate would give {mm(expected)}. The corrected "
        f"design sizes the core pin by that rate, as {mm(bore / (1 - rate))}. If the trial's pin was {mm(pin)}, "
        f"make the next {mm(pin * bore / measured)} instead."
    )
    return [Finding("bore-rate", text, "gear.bore_diameter")]
