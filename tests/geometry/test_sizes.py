"""Inspection sizes against published examples, and against pins laid into the outline."""

import math

import numpy as np
import pytest
import shapely
from designs import make

NONE = {"uniform": 0}


def plain(teeth, module, shift=0, **inspection):
    gear = {"teeth": teeth, "module": module, "profile_shift": shift, "thinning": 0}
    return make(gear, shrinkage=NONE, inspection=inspection)


def test_published_sizes():
    # SDP/SI, Elements of Metric Gear Technology, Table 10-1, and KHK's span example.
    chordal = plain(12, 10, 0.3).part_sizes
    assert (chordal["chordal_thickness"], chordal["chordal_height"]) == pytest.approx(
        (17.8256, 13.6657), abs=1e-4
    )
    span = plain(24, 3, 0.4).part_sizes
    assert (span["span_teeth"], span["span"]) == (4, pytest.approx(32.8266, abs=1e-4))


@pytest.mark.parametrize(
    ("teeth", "key", "size"),
    [
        (20, "over_pins", 22.2941),
        (21, "over_pins", 23.2359),
        (40, "between_pins", 37.5951),
        (41, "between_pins", 38.5671),
    ],
)
def test_pin_sizes(teeth, key, size):
    mold = plain(teeth, 1, pin_diameter=1.7)
    assert (mold.part_sizes | mold.cavity_sizes)[key] == pytest.approx(size, abs=1e-4)


@pytest.mark.parametrize("method", ["unified", "direct"])
@pytest.mark.parametrize("teeth", [25, 32])
def test_default_pins_just_touch_the_real_outline(method, teeth):
    rates = {"diameter": 0.022, "depth": 0.011, "thickness_table": [[0, 0.02], [0.6, 0.008], [1, 0.02]]}
    mold = make({"teeth": teeth, "root": "full"}, shrinkage=rates, cavity={"method": method})
    across = 2 * math.cos(math.pi / 2 / teeth * (teeth % 2))
    pin = mold.cavity_sizes["pin_diameter"]
    center = shapely.Point((mold.cavity_sizes["between_pins"] + pin) / across, 0)
    assert mold.cavity_outline.polygon(1e-5).exterior.distance(center) == pytest.approx(pin / 2, abs=2e-5)
    pin = mold.part_sizes["pin_diameter"]
    center = (mold.part_sizes["over_pins"] - pin) / across * np.exp(1j * math.pi / teeth)
    assert mold.part_outline.polygon(1e-5).distance(shapely.Point(center.real, center.imag)) == pytest.approx(
        pin / 2, abs=2e-5
    )
    assert not any("pin" in warning for warning in mold.warnings)


@pytest.mark.parametrize(
    ("inspection", "words"),
    [
        ({"pin_diameter": 1.75}, "root or a fillet of the part. Use inspection.pin_diameter = 2.6 mm"),
        ({"pin_diameter": 9}, "tip corners of the part"),
        ({"pin_diameter": 2.1}, "not stand clear"),
        ({"cavity_pin_diameter": 1}, "tip corners of the cavity"),
        ({"cavity_pin_diameter": 4}, "cannot rest"),
        ({"span_teeth": 9}, "inspection.span_teeth"),
    ],
)
def test_unsuitable_gauges_warn(inspection, words):
    assert any(words in warning for warning in make({"root": "full"}, inspection=inspection).warnings)


@pytest.mark.parametrize(
    "keys",
    [
        {"teeth": 24, "module": 3, "profile_shift": 0.4, "span": 32.8266, "span_teeth": 4},
        {"teeth": 20, "module": 1, "over_pins": 22.2941, "pin_diameter": 1.7},
        {"teeth": 21, "module": 1, "over_pins": 23.2359, "pin_diameter": 1.7},
    ],
)
def test_thickness_as_a_drawing_gives_it(keys):
    assert make(keys | {"thinning": None}).part.thinning == pytest.approx(0, abs=1e-4)
    key = "span" if "span" in keys else "over_pins"
    assert make(keys | {"thinning": None, key: keys[key] - 0.1}).part_sizes[key] == pytest.approx(
        keys[key] - 0.1
    )


def test_a_finer_pin_is_chosen_where_no_round_size_suits():
    mold = make({"teeth": 20, "module": 1, "thinning": 0}, shrinkage={"uniform": 0.02})
    assert (mold.cavity_sizes["pin_diameter"], mold.warnings) == (1.75, ())
