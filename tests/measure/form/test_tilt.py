"""A SIMULATED helical part that lay tilted on the measuring machine."""

import numpy as np
import pytest
import simulate
from across import write
from scipy.spatial.transform import Rotation

from cavitygeo import compensate, design_from_dict, fit, inspect

GEAR = {"teeth": 24, "module": 1, "helix_angle": 20, "hand": "right", "face_width": 8, "root": "full"}


@pytest.fixture(scope="module")
def mold():
    return compensate(design_from_dict({"gear": GEAR, "shrinkage": {"uniform": 0.02}}))


def scanned(mold, heights, degrees, wave=0.0):
    """The nominal part, cut by the machine's level planes. `wave` is a true pitch wave that turns with the teeth."""
    rng = np.random.default_rng(1)
    section = simulate.along(mold.part_outline, 1700 * len(heights), rng)[0]
    section = section * np.exp(1j * wave * section.real / 12.77**2)
    level, twist = rng.choice(heights, len(section)), 2 * np.pi / mold.part.lead
    tilt, z = Rotation.from_rotvec(degrees * np.array([0.6, 0.8, 0]), degrees=True), level
    for _ in range(6):
        points = section * np.exp(1j * twist * z)
        table = tilt.apply(np.column_stack([points.real, points.imag, z]))
        z = z + level - table[:, 2]
    table[:, :2] += rng.normal([7, -3], 0.001, (len(table), 2))
    return write("part.txt", table)


def codes(result):
    return {finding["code"] for finding in result.data["findings"]}


def test_one_level_cannot_tell_a_tilt_from_a_pitch_wave(mold):
    result = fit(mold, scanned(mold, [4.0], 0.3), form=True)
    form = result.data["form"]
    assert form["waves"][0]["found"] == pytest.approx(0.024, abs=0.001)
    assert form["corrected"] < 0.001
    assert codes(result) & {"wave-or-tilt", "misfit", "form-varies"} == {"wave-or-tilt"}


@pytest.mark.parametrize(("degrees", "wave"), [(2, 0), (0.3, 0.02)])
def test_several_levels_lose_their_tilt_and_keep_a_true_wave(mold, degrees, wave):
    result = fit(mold, scanned(mold, [1.0, 4.0, 7.0], degrees, wave), form=True)
    assert result.data["form"]["corrected"] == pytest.approx(wave, abs=0.0015)
    assert any(f"leans by {degrees:.2f}°" in warning for warning in result.warnings)
    assert "wave-or-tilt" not in codes(result)


def test_inspection_sees_no_more_pitch_error_in_a_tilted_part(mold):
    upright, tilted = (inspect(mold.design, scanned(mold, [1.0, 7.0], degrees)) for degrees in (0, 0.3))
    assert "tilted-axis" in codes(tilted) - codes(upright)
    pitch = [result.data["deviations"]["cumulative_pitch"] for result in (upright, tilted)]
    assert pitch[1] == pytest.approx(pitch[0], abs=0.001)
