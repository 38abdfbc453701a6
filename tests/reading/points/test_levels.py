"""The axis and the levels of a scan with three coordinates."""

from pathlib import Path

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from cavitygeo.reading.points.levels import in_plane, split_levels


def wavy(heights, seed=0, count=3000, arc=2 * np.pi, noise=0.002):
    rng = np.random.default_rng(seed)
    z = rng.uniform(0, heights, count) if np.isscalar(heights) else rng.choice(heights, count)
    angle = rng.uniform(0, arc, count)
    points = (15 + np.cos(30 * angle)) * np.exp(1j * angle) + 7 - 40j
    return np.column_stack([points.real, points.imag, z + rng.normal(0, noise, count)])


@pytest.mark.parametrize("shift", [0, 1, 2])
@pytest.mark.parametrize("heights", [[3.0], [1.0, 5.0], [1.0, 30.0, 60.0], 6.0, 32.0, 80.0])
@pytest.mark.parametrize("arc", [2 * np.pi, 1.5])
def test_any_plane_keeps_its_handedness(shift, heights, arc):
    table = wavy(heights, arc=arc)
    points, z, findings = in_plane(Path("s"), np.roll(table, shift, axis=1))
    assert (points, z) == (pytest.approx(table[:, 0] + 1j * table[:, 1]), pytest.approx(table[:, 2]))
    assert not findings


@pytest.mark.parametrize(("heights", "noise"), [([1, 2, 9], 0.03), ([0, 5], 0), (np.arange(20) / 2, 0.005)])
def test_levels_are_found_in_noise(heights, noise):
    z = wavy(heights, noise=noise)[:, 2]
    z[:10] = np.linspace(-3, 12, 10)
    levels, sliced = split_levels(z, 0.5, 500)
    assert ([np.median(z[level]) for level in levels], sliced) == (pytest.approx(heights, abs=0.01), False)
    assert sum(map(len, levels)) > 2980


def test_a_cloud_is_sliced_with_a_level_in_its_middle():
    z = wavy(10.0)[:, 2]
    levels, sliced = split_levels(z, 0.5, 500)
    assert ([z[level].mean() for level in levels], sliced) == (
        pytest.approx([1.4, 3.2, 5, 6.8, 8.6], abs=0.1),
        True,
    )


@pytest.mark.parametrize("tilt", [0.1, 4])
@pytest.mark.parametrize("heights", [[3.0], [1.0, 2.0, 3.0]])
def test_tilted_levels_stay_levels(tilt, heights):
    table = wavy(heights)
    points, z, findings = in_plane(Path("s"), Rotation.from_euler("x", tilt, degrees=True).apply(table))
    assert len(split_levels(z, 0.5, 500)[0]) == len(heights)
    assert ("tilted" in " ".join(map(str, findings))) == (tilt > 1 or len(heights) > 1)
    if len(heights) > 1:
        assert np.std(points - table[:, 0] - 1j * table[:, 1]) < 1e-4
