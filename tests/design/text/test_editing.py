"""Edits leave a design file as its author wrote it, and the form's catalog follows the schema."""

import tomllib
from pathlib import Path

import pytest
from designs import PROFILES

from cavitygeo import InputError, load_design
from cavitygeo.design.catalog import catalog
from cavitygeo.design.schema.keys import DesignFile
from cavitygeo.design.schema.values import sections
from cavitygeo.design.text.editing import edited, typed_values

PATH = Path("gear.toml")
TEXT = """# Für Müller, drawing 12
[shrinkage]   # from the last job
uniform = "2%"

[gear]
face_width = 8.00    # as drawn
# the old count was 30
teeth = 32           # z
module = 1.5
thinning = 0.15      # backlash
"""


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
def test_an_edit_changes_only_its_value(encoding, line_end):
    def written(text):
        return text.replace("\n", line_end).encode(encoding)

    assert edited(written(TEXT), [("gear.teeth", "40")], PATH) == written(TEXT.replace("= 32", "= 40"))
    assert edited(written(TEXT), [], PATH) == written(TEXT)


def test_a_key_replaces_its_rival_whose_comment_stays():
    edits = [("gear.span", "16.1 -0.02/-0.06"), ("gear.span_teeth", "4"), ("edm.wire_diameter", "0.20")]
    text = edited(TEXT.encode(), edits, PATH).decode()
    assert "thinning" not in text and "# backlash" in text and "wire_diameter = 0.20" in text
    assert tomllib.loads(text)["gear"] == {
        "face_width": 8,
        "teeth": 32,
        "module": 1.5,
        "span": "16.1 -0.02/-0.06",
        "span_teeth": 4,
    }


def test_an_emptied_mate_is_no_mate():
    with_mate = edited(TEXT.encode(), [("mate.teeth", "48")], PATH)
    PATH.write_bytes(edited(with_mate, [("mate.teeth", "")], PATH))
    assert load_design(PATH).pair is None


@pytest.mark.parametrize("typed", ['a"\n[edm]\nwire_diameter = 9', "x # y", "\\", "3/16", "'", "1\n[mate]"])
def test_what_is_typed_stays_one_value(typed):
    try:
        data = tomllib.loads(edited(TEXT.encode(), [("gear.material", typed)], PATH).decode())
    except InputError as error:
        assert "gear.material" in str(error)
    else:
        assert data["gear"].pop("material") == typed
        assert data == tomllib.loads(TEXT)


@pytest.mark.parametrize("profile", sorted(PROFILES.glob("*.toml")), ids=lambda path: path.stem)
def test_typing_every_value_again_gives_the_same_file(profile):
    content = profile.read_bytes()
    values = {key: value for key, value in typed_values(content, profile).items() if key != "stage"}
    assert tomllib.loads(edited(content, values.items(), profile).decode()) == tomllib.loads(content.decode())


def test_every_key_is_in_the_catalog_with_its_help_unit_and_limits():
    keys = {key["key"]: key for section in catalog() for key in section["keys"]}
    assert {
        f"{name}.{key}" for name, kind in sections(DesignFile).items() for key in kind.model_fields
    } < set(keys)
    assert [name for name, key in keys.items() if not key["help"]] == []
    assert keys["gear.face_width"]["length"] and keys["gear.pressure_angle"]["unit"] == "°"
    teeth = keys["gear.teeth"]
    for count in (teeth["low"] - 1, teeth["high"] + 1):
        PATH.write_bytes(edited(TEXT.encode(), [("gear.teeth", str(count))], PATH))
        with pytest.raises(InputError, match=r"gear\.teeth"):
            load_design(PATH)
