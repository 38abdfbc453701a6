"""The manual is true: its examples run, its links lead somewhere, and it names every key."""

import re
import shlex
import shutil
from pathlib import Path

import pytest
from designs import PROFILES, ROOT, make, run, shape_distance
from plastic import part_error
from walk_through import PLASTIC, ROUND_PLASTIC

import cavitygeo
from cavitygeo.cli import main
from cavitygeo.design.schema.keys import DesignFile
from cavitygeo.design.schema.values import sections


def page(name):
    return (ROOT / "docs" / name).read_text(encoding="utf-8")


def test_the_api_examples_run_and_use_every_function():
    shutil.copytree(PROFILES, "profiles")
    shutil.copytree(ROOT / "docs", "docs")
    names, code = {}, "".join(re.findall(r"```python\n(.*?)```", page("api.md"), re.DOTALL))
    exec(code, names)
    assert names["solid"].isValid()
    assert names["polygon"].is_valid
    assert Path("outputs/thinner/full-fillet-insert.step") in names["result"].files
    assert names["fitted"].files == (Path("corrected.toml"),)
    assert [name for name in main.commands if f"cavitygeo.{name}(" not in code] == ["page"]


def test_every_public_name_and_design_key_is_described():
    assert [name for name in cavitygeo.__all__ if f"`{name}" not in page("api.md")] == []
    keys = {key for section in sections(DesignFile).values() for key in section.model_fields}
    assert {key for key in keys if f"`{key}`" not in page("design-file.md")} == set()


def test_links_lead_somewhere():
    for path in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]:
        links = re.findall(r"\]\((?!http)([^)#]+)", path.read_text(encoding="utf-8"))
        assert [link for link in links if not (path.parent / link).exists()] == [], path
        text = path.read_text(encoding="utf-8")
        files = re.findall(r"\b(?:tests|benchmarks|profiles|docs)/[\w/-]+\.\w+", text)
        assert [file for file in files if not (ROOT / file).exists()] == [], path
        for name, anchor in re.findall(r"\]\((?!http)([^)#]*)#([^)]+)\)", text):
            titles = re.findall(
                r"(?m)^#+ (.*)", (path.parent / (name or path.name)).read_text(encoding="utf-8")
            )
            assert anchor in [re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles], (
                path
            )


@pytest.mark.kernel
def test_the_walk_through_runs_and_corrects_the_cavity():
    shutil.copytree(PROFILES, "profiles")
    shutil.copytree(ROOT / "docs", "docs")
    commands = re.findall(r"^cavitygeo (.*)$", page("trial.md"), re.MULTILINE)
    assert len(commands) >= 12
    for command in commands:
        assert run(*shlex.split(command)).exit_code == 0, command
    corrected = cavitygeo.compensate(cavitygeo.load_design("corrected.toml"))
    ideal = make({"root": "full"}, cavity={"method": "direct"})
    assert shape_distance(corrected.cavity_outline, ideal.cavity_outline) < 0.0015
    assert Path("outputs/second/second-insert.step").exists()
    second, formed = (
        cavitygeo.compensate(cavitygeo.load_design(f"{name}.toml")) for name in ("second", "formed")
    )
    assert part_error(second, ROUND_PLASTIC) < 0.008
    assert part_error(formed, PLASTIC) < 0.002
