"""What a fitted model leaves unexplained beyond the scan's noise, and where."""

import math
from collections.abc import Iterator

import numpy as np

from cavitygeo.findings import Finding, either, microns, mm, named
from cavitygeo.geometry.numerics import Array
from cavitygeo.measure.scan.compare import usual_distance
from cavitygeo.measure.scan.deviations import ZONES, Deviations
from cavitygeo.measure.scan.noise import rms, some
from cavitygeo.measure.scan.registration import Registration
from cavitygeo.measure.scan.unseen import unseen_in

_LEAST = 1e-3  # Rms, in mm. Less than this is the rounding of a file or the tolerance of a drawing.
_NOISE_ERROR = 1.3  # The noise's estimate may be low by this factor.
_ORDERS = range(2, 7)
_MOST_LOBES = 12
_SAMPLE = 4000  # Points. So many show how the rates answer to a wave.


def misfit(usual: Array, left: float, noise: float) -> float:
    """The part of the rms `left` that noise does not account for; 0 where it may be an error of the noise's estimate.

    What all teeth share, which is `usual`, shows even below the noise.
    """
    excess = math.sqrt(max(left**2 - noise**2, 0))
    if left > _NOISE_ERROR * noise and excess > _LEAST:
        return excess
    shared = rms(usual)
    return shared if shared > max(noise, _LEAST) / 2 else 0.0


def is_explained(left: float, noise: float) -> bool:
    return left < max(2 * noise, _LEAST)


def beside_waves(fit: Registration, noise: float) -> tuple[Array, Array, float, int]:
    """Around a whole gear, ovality, lobes and lean are told apart from the rates, and need not put them in doubt.

    Returns the rates, the inliers' residuals and the misfit with those taken off, and the degrees of freedom that
    this cost the teeth.
    """
    points, kept, template = fit.local, fit.inliers, fit.model.template
    facing = (np.sign(points) * fit.match.normal.conj())[:, None]
    turns = np.sign(points)[:, None] ** np.arange(2, min(template.teeth // 3, _MOST_LOBES) + 1)
    waves = np.hstack([turns.real, turns.imag])
    lean = (np.abs(points) - np.abs(points).mean())[:, None] ** np.arange(1, 4)
    columns = np.hstack([fit.jacobian, facing.real * waves, facing.imag * waves, facing.imag * lean])
    sizes = np.linalg.lstsq(columns[kept], fit.residuals[kept], rcond=1e-9)[0]
    left = fit.residuals - columns @ sizes
    usual = usual_distance(left, fit.match, template, kept)[0]
    excess = misfit(usual[kept], rms(left[kept]), noise)
    return fit.model.values - sizes[4:8], left[kept], excess, waves.shape[1]


def errors_from_unseen(fit: Registration, scan: Deviations, twist: float) -> list[float]:
    """The standard error that each rate gets from the teeth that were not scanned, and from a tilt.

    Four teeth at right angles, for one, cannot tell four lobes from another diameter.
    """
    if scan.coverage.teeth.all():
        return [0.0] * len(fit.model.values)
    chosen = some(np.flatnonzero(fit.inliers), _SAMPLE)
    weights = np.linalg.pinv(fit.jacobian[chosen], rcond=1e-9)[-len(fit.model.values) :]
    distances = unseen_in(scan, twist).distances(fit.local[chosen], fit.match.normal[chosen])
    return list(map(float, np.linalg.norm(weights @ distances, axis=1)))


def unexplained(scan: Deviations, used: Array, left: float, excess: float) -> Finding:
    return Finding(
        "misfit",
        f"The model does not explain {scan.name}: it leaves {microns(left)} rms, where the noise is "
        f"{microns(scan.noise)}. Against the model, {'; '.join(_misses(scan, used, excess))}. No rates can mend that, "
        f"and the intervals allow for it. Check {named('--probe-radius')}, and "
        f"{either('run cavitygeo inspect', 'inspect the scan')}.",
    )


def _misses(scan: Deviations, used: Array, excess: float) -> Iterator[str]:
    points, tooth = scan.points[used], scan.tooth[used]
    # Waves can be told apart only on most of a circle, and only where there are more teeth than lobes.
    if len(np.unique(tooth)) > max(0.7 * scan.outline.teeth, 2 * _ORDERS[-1]):
        outward = (np.sign(points) * scan.normal[used].conj()).real
        waves = outward[:, None] * np.sign(points)[:, None] ** np.array(_ORDERS)
        sizes = np.linalg.lstsq(np.hstack([waves.real, waves.imag]), scan.offset[used])[0].reshape(2, -1)
        for order, size in zip(_ORDERS, np.hypot(*sizes), strict=True):
            if size > 0.7 * excess:
                yield f"it {'is oval by' if order == 2 else f'has {order} lobes of'} ±{microns(size, 0)} radially"
    for zone in ZONES:
        size = scan.shared(zone, used)
        if abs(size) > excess:
            yield f"most {zone}s have up to {mm(abs(size))} {'more' if size > 0 else 'less'} plastic"
    each = np.sqrt(np.bincount(tooth, scan.distance[used] ** 2) / np.maximum(np.bincount(tooth), 1))
    yield f"tooth {each.argmax() + 1} is farthest off, by {microns(each.max())} rms"
