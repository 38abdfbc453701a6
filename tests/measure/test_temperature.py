"""Parts that were not measured at 20 °C."""

from pathlib import Path

import numpy as np
import pytest
import simulate

import cavitygeo
from cavitygeo.geometry.sizes import pin_size
from cavitygeo.measure.temperature import pin_size_at_reference, reference_factor


def design(own=None, **gear):
    keys = {"gear": {"teeth": 41, "module": 1} | gear, "shrinkage": {"uniform": "2%"}}
    return cavitygeo.design_from_dict(keys | ({"gear_material": {"thermal_expansion": own}} if own else {}))


def test_the_designs_own_expansion_comes_before_its_materials():
    assert reference_factor(design(material="POM"), 30) == pytest.approx(1 / 1.001044)
    assert reference_factor(design(3e-5, material="POM"), 10) == pytest.approx(1 / 0.9997)
    assert reference_factor(design(), None) == 1
    for unknown in (design(), design(material="PA46-GF30")):
        with pytest.raises(cavitygeo.InputError, match=r"gear_material\.thermal_expansion"):
            reference_factor(unknown, 30)


@pytest.mark.parametrize(
    "kind", [{}, {"helix_angle": 25, "hand": "left"}, {"internal": True, "addendum": 0.8}]
)
def test_pins_do_not_shrink_with_the_part(kind):
    cold, warm = (design(module=module, **kind).part for module in (1, 1.002))
    read = np.array([pin_size(warm, 1.7, internal=False)])
    corrected = pin_size_at_reference(read, np.array([1.7]), 1 / 1.002, cold)
    assert corrected[0] == pytest.approx(pin_size(cold, 1.7, internal=False), abs=1e-4)


def test_a_warm_scan_and_a_warm_table_are_inspected_at_20_degrees():
    gear, growth = design(1e-4, teeth=20), 1.002
    points, _ = simulate.along(cavitygeo.compensate(gear).part_outline, 3000, np.random.default_rng(1))
    scan = simulate.write_points("warm.txt", points * growth)
    data = cavitygeo.inspect(gear, scan, measured_at=40).data
    assert data["measured"]["tip_diameter"] == pytest.approx(22, abs=3e-4)
    assert data["measured"]["tooth_thickness"] == pytest.approx(np.pi / 2, abs=3e-4)
    assert "from 40 °C" in data["note"]
    Path("warm.csv").write_text("part,tip_diameter\n1,22.043\n2,22.045\n", encoding="utf-8")
    sizes = cavitygeo.inspect(gear, "warm.csv", measured_at=40).data["capability"]
    assert sizes["tip_diameter"]["mean"] == pytest.approx(22)
    with pytest.raises(cavitygeo.InputError, match="plastic parts"):
        cavitygeo.inspect(gear, scan, cavity=True, measured_at=40)
