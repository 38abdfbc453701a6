"""Parts that were not measured at 20 °C."""

import numpy as np
import pytest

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
