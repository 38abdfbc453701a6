"""Each command's function gives what the command prints, writes nothing unasked, and checks its arguments."""

import inspect
import json
from pathlib import Path

import pytest
from designs import PROFILES, ROOT, run_json

import cavitygeo
from cavitygeo import InputError, compensate, load_design
from cavitygeo.cli import main

PAIR, TRIAL = PROFILES / "gear-pair.toml", PROFILES / "test-cavity.toml"
STORED, TABLE = ROOT / "tests/stored", ROOT / "docs/simulated-measurements.csv"
SHOP, DXF = STORED / "release-1/shop.toml", STORED / "cavity-1.dxf"


def arguments(name):
    """For the function, and for the command."""
    return {
        "new": (["new.toml"], None),
        "build": ([compensate(load_design(PAIR))], None),
        "sheet": ([compensate(load_design(TRIAL)), "a.csv"], None),
        "recut": ([DXF, load_design(SHOP)], [DXF, SHOP]),
        "fit": ([compensate(load_design(TRIAL)), TABLE], [TRIAL, TABLE]),
        "inspect": ([load_design(SHOP), DXF], [SHOP, DXF]),
        "records": ([], []),
    }.get(name, ([load_design(PAIR)], [PAIR]))


@pytest.mark.parametrize(
    "name", ["show", "compare", "recut", "fit", "inspect", "records", "mesh", "capacity", "stress"]
)
def test_data_is_the_commands_json_and_nothing_is_written(name, monkeypatch):
    given, typed = arguments(name)
    result = getattr(cavitygeo, name)(*given)
    assert (list(Path().iterdir()), result.files) == ([], ())
    monkeypatch.setattr("cavitygeo.report.common.view.View.attachments", lambda _: {})
    assert json.loads(json.dumps(result.data)) == run_json(name, *typed)


@pytest.mark.parametrize("name", [name for name in main.commands if name in cavitygeo.__all__])
def test_every_option_is_a_keyword_and_a_wrong_kind_is_named(name):
    function, given = getattr(cavitygeo, name), arguments(name)[0]
    parameters = inspect.signature(function).parameters
    flags = {
        flag[2:].replace("-", "_") for p in main.commands[name].params for flag in p.opts if flag[:2] == "--"
    }
    assert {flag + "_" * (flag == "from") for flag in flags} - {"set", "json"} <= set(parameters)
    for parameter in parameters:
        with pytest.raises(InputError, match=f"The argument {parameter} is of type object. Give "):
            function(**dict(zip(parameters, given, strict=False)) | {parameter: object()})
    assert list(Path().iterdir()) == []


def test_a_refusal_speaks_the_designs_units():
    design = load_design(PROFILES / "inch-gear.toml", {"gear.tip_radius": 0.1})
    with pytest.raises(InputError, match=r"at most 0.0\d+ in"):
        cavitygeo.show(design)
