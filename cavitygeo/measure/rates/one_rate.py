"""The one rate of a part whose contour has no like teeth."""

import math
from collections.abc import Sequence

import numpy as np
from scipy import stats

from cavitygeo.measure.rates.result import Fit, check_plausible
from cavitygeo.measure.scan.align import Located
from cavitygeo.measure.scan.overlay import lay
from cavitygeo.measure.scan.runs import stray_data
from cavitygeo.mold import Mold


def fit_one_rate(mold: Mold, scans: Sequence[Located], probe: float) -> Fit:
    """Each part is the cavity, scaled."""
    kept, rates, errors, facts, warnings = 1 - mold.design.shrinkage.diameter, [], [], [], []
    for located in scans:
        overlay = lay(
            located.points,
            located.pose,
            mold.basis.scaled(kept),
            probe,
            0.3 * mold.part.tooth_size,
            grows=True,
        )
        good, rate = ~overlay.lone, 1 - kept * overlay.pose.size
        rms = float(np.sqrt(np.mean(overlay.distance[good] ** 2)))
        lever = float(np.std(overlay.feet[good])) / 2
        excess = math.sqrt(max(rms**2 - overlay.noise**2, 0)) * (rms > 1.3 * overlay.noise)
        rates.append(rate)
        errors.append(math.hypot(rms / math.sqrt(good.sum()), excess / 4) / lever)
        explained = rms < max(2 * overlay.noise, 0.001)
        warnings += [*located.scan.findings, *check_plausible(np.full(4, rate), mold)]
        if not explained:
            warnings.append(
                f"One rate does not explain {located.scan.path.name}: it leaves {rms * 1e3:.1f} µm rms, where "
                f"the noise is {overlay.noise * 1e3:.1f} µm. Run cavitygeo inspect to see where."
            )
        facts.append(
            {
                "file": str(located.scan.path),
                "points": int(good.sum()),
                "other_points": overlay.others,
                "runs": [],
            }
            | {"rms": rms, "noise": overlay.noise, "explained": explained}
            | stray_data(overlay.distance[overlay.lone])
        )
    count, margin = len(rates), 2 * float(np.mean(errors))
    if count > 1:
        margin = max(margin / math.sqrt(count), float(stats.t.ppf(0.975, count - 1) * stats.sem(rates)))
    warnings.append(
        "gear.outline has no like teeth all the way round, so one rate was fitted to stand for all four."
    )
    rate, heights = float(np.mean(rates)), np.array([0.0, 1.0])
    return Fit(
        rates=np.full(4, rate),
        margins=np.full(4, margin),
        heights=heights,
        height_rates=np.full(2, rate),
        used=np.ones(2, bool),
        counts={"parts": count, "teeth": 0, "readings": sum(len(scan.points) for scan in scans)},
        findings=tuple(warnings),
        scans=facts,
    )
