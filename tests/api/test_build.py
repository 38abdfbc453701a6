"""The commands `new`, `show` and `build`, and the package as it is installed."""

import json
import shutil
import sys
import zipfile
from pathlib import Path
from xml.etree import ElementTree

import ezdxf
import numpy as np
import pytest
from designs import PROFILES, REFERENCE, ROOT, make, refusal, run, run_json, run_python

from cavitygeo import MachineError, build

ENDINGS = ["cavity.dxf", "insert.step", "cavity.json", "cavity.csv", "part.step", "part.dxf"]
ENDINGS += ["overlay.png", "overlay.svg", "overlay.dxf", "report.html"]
GEAR_KEYS = {"teeth", "module", "pressure_angle", "profile_shift", "thinning", "clearance", "tooth_thickness"}
GEAR_KEYS |= {f"{name}_diameter" for name in ("tip", "root", "pitch", "base", "form")}


@pytest.mark.kernel
def test_a_new_design_builds_every_file():
    assert run("new", "gear.toml").exit_code == 0
    assert "--force" in refusal("new", "gear.toml")
    data = run_json("build", "gear.toml")
    folder = Path("outputs", "gear")
    assert set(folder.iterdir()) == set(map(Path, data["files"])) == {folder / f"gear-{e}" for e in ENDINGS}
    assert set(data["part"]) & set(data["cavity"]) >= GEAR_KEYS
    assert 0 < data["checks"]["cavity.dxf"]["max_deviation"] <= 1e-4
    assert json.loads((folder / "gear-cavity.json").read_bytes())["inputs"]["gear"]["teeth"] == 32
    points = np.loadtxt(folder / "gear-cavity.csv", delimiter=",", skiprows=1)
    assert 2 * np.hypot(*points.T).max() == pytest.approx(52.160, abs=1e-3)
    layers = {entity.dxf.layer for entity in ezdxf.readfile(folder / "gear-overlay.dxf").modelspace()}
    assert layers == {"PART", "CAVITY", "PART_CIRCLES", "CAVITY_CIRCLES"}


def test_all_profiles_build_together():
    profiles = sorted(PROFILES.glob("*.toml"))
    data = run_json("build", *profiles, "--only", "dxf", "--out", "all")
    assert [design["name"] for design in data["designs"]] == [path.stem for path in profiles]
    for path, design in zip(profiles, data["designs"], strict=True):
        for gear in design.get("stages", [design]):
            assert Path("all", path.stem, f"{gear['name']}-cavity.dxf").exists()
    warned = [warning.split(":")[0] for warning in data["warnings"]]
    assert warned == ["handbook", "helical", "ring", "tapered", "test-cavity"]


def test_one_bad_design_among_several_writes_nothing():
    Path("bad.toml").write_text("[gear]\nteeth = 1", encoding="utf-8")
    assert "bad.toml" in refusal("build", REFERENCE, "bad.toml")
    assert "collide" in refusal("build", REFERENCE, REFERENCE)
    assert "dxf, " in refusal("build", REFERENCE, "--only", "dwg")
    assert "not a folder" in refusal("build", REFERENCE, "--only", "csv", "--out", "bad.toml")
    assert list(Path().iterdir()) == [Path("bad.toml")]


def test_the_table_speaks_the_designs_units():
    assert "2.083000" in run("show", PROFILES / "inch-gear.toml").stdout


def test_equal_input_gives_equal_bytes_in_any_locale():
    shutil.copy(PROFILES / "small-pinion.toml", "a.toml")
    for seed, encoding in (("1", "ascii"), ("5", "cp1252")):
        done = run_python(
            *("-X", "warn_default_encoding", "-W", "error::EncodingWarning:cavitygeo"),
            *("-m", "cavitygeo", "build", "a.toml", "--out", seed),
            PYTHONHASHSEED=seed,
            PYTHONIOENCODING=encoding,
        )
        assert done.returncode == 0, done.stderr
    assert [p.name for p in Path("1").iterdir() if p.read_bytes() != Path("5", p.name).read_bytes()] == []


def test_dxf_and_show_work_without_cadquery_and_step_says_what_to_install():
    Path("OCP.py").write_text("raise ImportError('libGL.so.1: cannot open')", encoding="utf-8")
    assert run_python("-m", "cavitygeo", "show", REFERENCE).returncode == 0
    done = run_python("-m", "cavitygeo", "build", REFERENCE)
    assert (done.returncode, b"libgl1" in done.stderr, b"Traceback" in done.stderr) == (1, True, False)
    assert not Path("outputs").exists()
    assert run_python("-m", "cavitygeo", "build", REFERENCE, "--only", "dxf").returncode == 0


def test_where_the_kernel_is_not_installed_a_build_writes_all_but_step(monkeypatch):
    monkeypatch.setitem(sys.modules, "OCP", None)
    for only in ("step", "dxf,insert.step"):
        result = run("build", REFERENCE, "--only", only)
        assert (result.exit_code, "Python 3.11 to 3.14" in result.stderr) == (1, True)
    assert not Path("outputs").exists()
    assert run_json("build", REFERENCE, "--only", "csv")["warnings"] == []
    data = run_json("build", REFERENCE, "--out", "all")
    written = {path.name.removeprefix("kim-cavity-u-") for path in Path("all").iterdir()}
    assert written == {ending for ending in ENDINGS if not ending.endswith("step")}
    (warning,) = data["warnings"]
    assert "No STEP" in warning and "Python 3.11 to 3.14" in warning
    assert warning in json.loads(Path("all", "kim-cavity-u-cavity.json").read_bytes())["warnings"]


def test_a_locked_file_leaves_the_earlier_build_whole(monkeypatch):
    before = {path: path.read_bytes() for path in build(make(), "out", only=["dxf", "csv"]).files}
    move = Path.replace

    def locked(path, target):
        if path.suffix == ".csv":
            raise PermissionError(13, "In use")
        return move(path, target)

    monkeypatch.setattr(Path, "replace", locked)
    with pytest.raises(MachineError, match="Close it"):
        build(make({"teeth": 40}), "out", only=["dxf", "csv", "json"])
    assert {path: path.read_bytes() for path in Path("out").iterdir()} == before


def test_files_left_from_an_earlier_build_are_named():
    build(make(), "out", only=["csv"])
    assert "gear-cavity.csv" in build(make({"teeth": 40}), "out", only=["dxf"]).warnings[-1]


def test_the_overlay_is_to_scale_and_keeps_the_name_as_text():
    from cavitygeo.report.build.overlay import overlay_figure

    mold = make(name="a$b$&ü")
    figure = overlay_figure(mold)
    for axes, scale in zip(figure.axes, (2, 20), strict=True):
        on_paper = np.diff(axes.transData.transform([(0, 0), (1, 1)]), axis=0)[0] / figure.dpi * 25.4
        assert on_paper == pytest.approx([scale, scale])
        assert f"{scale}:1" in axes.get_title()
    (svg,) = build(mold, "out", only=["svg"]).files
    assert "a$b$&ü" in "".join(ElementTree.parse(svg).getroot().itertext())


def test_the_wheel_holds_every_file_of_the_package(tmp_path):
    assert run_python("-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path, cwd=ROOT).returncode == 0
    files = {p for p in (ROOT / "cavitygeo").rglob("*") if p.is_file() and "__pycache__" not in p.parts}
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        assert {path.relative_to(ROOT).as_posix() for path in files} <= set(wheel.namelist())
