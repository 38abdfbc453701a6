"""Span, pins and the roll test of `inspect`, on SIMULATED scans."""

import math
from pathlib import Path

import gauged
import numpy as np
import pytest
import shapely
import simulate
from designs import design, make
from plastic import Plastic
from scipy.optimize import minimize_scalar

from cavitygeo import inspect
from cavitygeo.geometry.sizes import master_radius
from cavitygeo.measure.inspect import iso1328
from cavitygeo.measure.inspect.inspection import inspect_scan
from cavitygeo.measure.inspect.rolling import roll
from cavitygeo.measure.options import MeasuringOptions
from cavitygeo.reading.measured import read_measured

MOLD = make()
PITCH = 2 * np.pi / 32


def scanned(change=lambda points: points, outline=MOLD.part_outline, count=20000, noise=0.0):
    rng = np.random.default_rng(1)
    points = change(simulate.along(outline, count, rng)[0])
    return simulate.write_points("s.txt", simulate.as_scanned(points, rng, noise, center=0, rotation=0))


def inspected(path, mold=MOLD, **options):
    return inspect(mold.design, path, datum="origin", **options).data


def thick_tooth(points):
    """Tooth 6 has 10 µm more on each flank."""
    off = np.angle(points * np.exp(-5j * PITCH))
    return points * np.exp(1j * (np.abs(off) < 0.45 * PITCH) * np.sign(off) * 0.02 / MOLD.part.base_diameter)


def test_published_figures():
    assert [master_radius(MOLD.part, teeth) for teeth in (40, 20)] == pytest.approx(
        [23.790839, 23.78957], abs=1e-6
    )
    assert iso1328.composite_tolerances(1, 30, 9) == pytest.approx(
        {"total": 0.06053, "tooth_to_tooth": 0.01526}, abs=5e-6
    )
    gear = design({"teeth": 30, "module": 1}).part
    assert [iso1328.composite_class(gear, "total", error) for error in (0, 0.06, 0.061, 1)] == [
        4,
        9,
        10,
        None,
    ]


@pytest.mark.parametrize("gear", [{}, {"teeth": 15, "profile_shift": 0.3, "tip_radius": 0.1}, {"teeth": 90}])
def test_a_perfect_gear_reads_its_nominal_sizes_and_rolls_evenly(gear):
    mold = make(gear)
    data = inspected(scanned(outline=mold.part_outline), mold)
    for key in ("span", "over_pins"):
        assert data["measured"][f"{key}_range"] == pytest.approx([mold.part_sizes[key]] * 2, abs=2e-4)
    assert data["composite"]["total"] < 3e-4
    assert data["composite"]["test_radius"] == pytest.approx(master_radius(mold.part, 40), abs=2e-4)


def test_eccentricity_reads_double():
    data = inspected(scanned(lambda points: points + 0.012 - 0.016j, noise=0.002))
    assert data["composite"]["total"] == pytest.approx(0.04, abs=0.002)
    assert data["composite"]["classes"]["total"] == 8
    assert np.ptp(data["measured"]["over_pins_range"]) < 0.003


def test_one_thick_tooth():
    data = inspected(scanned(thick_tooth))
    working = math.acos((48 + 60) / 2 * math.cos(math.radians(20)) / (23.790839 + 30 + 0.015))
    assert data["composite"]["total"] == pytest.approx(0.01 / math.sin(working), abs=3e-4)
    assert data["composite"]["tooth_to_tooth"] == pytest.approx(data["composite"]["total"], abs=3e-4)
    assert np.ptp(data["measured"]["span_range"]) == pytest.approx(0.01, abs=2e-4)


def test_noise_alone_reads_little_and_is_reported():
    composite = inspected(scanned(count=6000, noise=0.002))["composite"]
    assert composite["total"] < 0.005
    assert composite["from_noise"]["total"] == pytest.approx(composite["total"], rel=0.5)


def test_sizes_of_a_misshapen_part_against_shapely():
    plastic = Plastic(32, 1.5, waves=(), lean=0)
    data = inspected(scanned(plastic, MOLD.cavity_outline, noise=0.002))
    true = gauged.sizes(gauged.molded(MOLD, plastic), 32, 4, data["nominal"]["pin_diameter"])
    for key in ("span", "over_pins"):
        assert data["measured"][key] == pytest.approx(true[key], abs=0.001)


def test_steel_is_gauged_between_pins_and_not_rolled():
    data = inspected(scanned(outline=MOLD.cavity_outline), cavity=True)
    assert data["measured"]["between_pins"] == pytest.approx(MOLD.cavity_sizes["between_pins"], abs=2e-4)
    assert (data["measured"]["over_pins"], data["composite"]) == (None, None)


def test_a_sector_gives_a_span_only():
    data = inspected(scanned(lambda points: points[np.abs(np.angle(points)) < 1.2]))
    assert data["measured"]["span"] == pytest.approx(MOLD.part_sizes["span"], abs=5e-4)
    assert (data["measured"]["over_pins"], data["composite"]) == (None, None)


def test_against_polygons_pushed_together():
    def misshapen(points):
        return (
            thick_tooth(points * np.exp(3e-4j * np.sin(32 * np.angle(points)) * (np.abs(points) - 24))) + 0.01
        )

    result = inspect_scan(
        MOLD.design, read_measured(Path(scanned(misshapen)), None), MeasuringOptions(), False, "origin"
    ).central
    radii = roll(result.flanks.traces, MOLD.part, 40).radii
    gear = misshapen(MOLD.part_outline.points(5e-5) @ [1, 1j])
    master = make({"teeth": 40, "thinning": 0, "dedendum": 1.6}).part_outline.points(5e-5) @ [1, 1j]

    def polygon(points):
        return shapely.Polygon(np.column_stack([points.real, points.imag]))

    for step in (0, 100, 109, 117, 126, 135, 400):
        turned = gear * np.exp(-1j * PITCH * step / 24)
        near, meshed = (
            polygon(np.append(np.roll(p, -np.abs(np.angle(p) + 0.5).argmin())[: len(p) // 6], 0))
            for p in (turned, master * np.exp(2j * np.pi / 40 * (step / 24 % 1 + 0.5)))
        )
        corners = shapely.get_coordinates(meshed) @ [1, 1j]

        def gap(turn, distance, near=near, corners=corners):
            return near.distance(polygon(distance - corners * np.exp(1j * turn / 30)))

        # The master is turned to where it has most room, and then moved in by most of that.
        distance, turn, room = 30 + radii.max() + 0.05, 0.0, 0.02
        while room > 5e-5:
            best = minimize_scalar(
                lambda turn, distance=distance, gap=gap: -gap(turn, distance),
                bounds=(turn - 0.7 * room, turn + 0.7 * room),
                options={"xatol": room / 100},
            )
            turn, room = best.x, -best.fun
            distance -= 1.5 * room
        assert radii[step] == pytest.approx(distance - 30, abs=0.001), step
