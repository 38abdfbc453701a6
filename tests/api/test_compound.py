"""A file of stages, from reading it to its files."""

import cmath
import json
import math
import re
from itertools import permutations
from pathlib import Path

import ezdxf
import numpy as np
import pytest
from compounds import PINION, RING, WHEEL, helical, write
from designs import PROFILES, REFERENCE, ROOT, refusal, run, run_json, run_python

import cavitygeo
from cavitygeo import CheckError, InputError, build, compensate, load_design

STORED = ROOT / "tests" / "stored" / "compound-1.toml"


def stock(path):
    return [
        (entity.dxftype(), {key: value for key, value in entity.dxfattribs().items() if key != "handle"})
        for entity in ezdxf.readfile(path).modelspace().query('*[layer=="STOCK"]')
    ]


def points(path):
    return np.loadtxt(path, delimiter=",", skiprows=1) @ [1, 1j]


def test_the_stored_file_gives_the_same_plates():
    data = run_json("show", STORED)
    assert [(s["stage"], s["angle"], s["z"]) for s in data["stages"]] == [("wheel", 0, 0), ("pinion", 7, 5)]
    assert data["insert"]["thickness"] == pytest.approx(5 / 0.98 + 7 / 0.99)
    assert (data["insert"]["dowel_diameter"], data["insert"]["dowel_circle"]) == (4, 48)
    assert [hole["angle"] for hole in data["dowels"]] == [0, 105, 225]
    assert data["warnings"] == []


def test_each_stage_is_its_own_cavity_turned_on_the_same_plate():
    data = run_json("build", write(WHEEL, PINION | {"angle": 7}), "--only", "dxf,csv,json", "--out", "o")
    assert set(map(Path, data["files"])) == set(Path("o").iterdir())
    assert stock("o/drive-a-cavity.dxf") == stock("o/drive-b-cavity.dxf")
    assert len(stock("o/drive-a-cavity.dxf")) == 4
    alone = compensate(load_design("b.toml")).cavity_outline
    assert (
        np.abs(alone.distance(points("o/drive-b-cavity.csv") / cmath.rect(1, math.radians(7)))).max() < 1e-5
    )
    assert json.loads(Path("o/drive-cavity.json").read_bytes())["checks"].keys() == data["checks"].keys()
    assert (
        "drive-b-cavity.csv" in run_json("build", "drive.toml", "--only", "dxf", "--out", "o")["warnings"][0]
    )


def test_the_start_hole_is_reported_where_the_turned_file_has_it():
    data = run_json("build", PROFILES / "compound.toml", "--only", "wirepath", "--out", "o")
    (hole,) = ezdxf.readfile("o/compound-pinion-wirepath.dxf").modelspace().query('*[layer=="START_HOLE"]')
    wire = data["stages"][1]["wire"]
    assert tuple(hole.dxf.center)[:2] == pytest.approx((wire["start_hole_x"], wire["start_hole_y"]))


def test_the_default_dowels_fit_only_one_way():
    holes = [complex(hole["x"], hole["y"]) for hole in run_json("show", write(WHEEL, PINION))["dowels"]]
    misses = [
        max(abs(hole * to[0] / laid[0] - place) for hole, place in zip(laid, to, strict=True))
        for laid in (holes, np.conj(holes))
        for to in permutations(holes)
    ]
    assert sorted(misses)[1] > 3


@pytest.mark.parametrize(
    ("flat", "count", "warned"), [({}, 2, True), ({"flat": 28}, 2, True), ({"flat": 28}, 3, False)]
)
def test_evenly_spaced_dowels_come_with_a_warning(flat, count, warned):
    data = run_json("show", write(WHEEL, PINION, insert={"outer_diameter": 60, "dowel_count": count} | flat))
    assert [hole["angle"] for hole in data["dowels"]] == [360 * i / count for i in range(count)]
    assert any("evenly spaced" in warning for warning in data["warnings"]) == warned


def test_only_the_first_plate_has_the_head():
    insert = {"outer_diameter": 60, "head_diameter": 66, "head_height": 2, "flat": 31}
    first, second = compensate(load_design(write(WHEEL, PINION, insert=insert))).plates.values()
    assert (first.body, first.dowels) == (second.body, second.dowels)
    assert first.head
    assert not second.head


def test_the_cores_of_two_rings_can_be_doweled_together():
    rings = RING | {"outer_diameter": 30}, RING | {"teeth": 46, "outer_diameter": 30}
    lower, upper = (stage.insert for stage in compensate(load_design(write(*rings))).stages.values())
    assert len(lower.dowels) == 3
    assert lower.dowels == upper.dowels


def test_a_single_gear_loads_no_code_for_compound_ones():
    done = run_python("-X", "importtime", "-m", "cavitygeo", "build", REFERENCE, "--only", "csv")
    assert b"cavitygeo.mold" in done.stderr
    assert b"compound" not in done.stderr


def test_a_stages_own_insert_is_not_dropped_silently():
    data = run_json("show", write(WHEEL, {"gear": PINION, "insert": {"outer_diameter": 30}}))
    assert data["warnings"][0].startswith("b: Its own [insert] is not used (outer_diameter)")


def test_a_stages_limits_are_shown():
    shown = run("show", write(WHEEL | {"thinning": "0.05 ±0.02"}, PINION)).stdout
    assert re.search(r"^a: .*[Ll]imits", shown, re.MULTILINE)


def test_set_reaches_the_file_one_stage_or_all():
    changes = [
        "stage.2.angle=5",
        "stage.b.gear.teeth=15",
        "stage.a.shrinkage.uniform=1%",
        "shrinkage.uniform=3%",
    ]
    data = run_json(
        "show", write(WHEEL, PINION), *(f"--set={c}" for c in [*changes, "insert.outer_diameter=77"])
    )
    facts = [(s["angle"], s["part"]["teeth"], s["shrinkage"]["diameter"]) for s in data["stages"]]
    assert facts == [(0, 30, 0.01), (5, 15, 0.03)]
    assert data["insert"]["outer_diameter"] == 77
    for change in ("gear.teeth=20", "stage.3.angle=1", "angle=1"):
        assert "names no stage" in refusal("show", "drive.toml", "--set", change)


def test_all_files_are_in_the_same_units():
    inch = {"units": "inch", "gear": {"teeth": 14, "diametral_pitch": 32, "face_width": 0.25}}
    assert "units is missing" in refusal("show", write(WHEEL, inch))
    data = run_json("build", write(WHEEL, inch, units="mm"), "--only", "csv", "--out", "o")
    assert np.abs(points("o/drive-b-cavity.csv")).max() == pytest.approx(12.7 / 2 / 0.98, abs=1e-4)
    assert "written in mm" in data["warnings"][0]
    assert "Plate z, in" in run("show", write(inch, inch)).stdout
    assert "[insert] could be in either" in refusal("show", write(inch, inch, insert={"outer_diameter": 30}))


def test_stages_of_one_name_are_numbered():
    write(WHEEL, PINION)
    design = cavitygeo.design_from_dict({"stage": [{"design": "a.toml"}, {"design": "a.toml", "angle": 6}]})
    assert [file.name for file in build(compensate(design), only=["csv"]).files] == [
        "gear-a-1-cavity.csv",
        "gear-a-2-cavity.csv",
    ]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "from 2 to 12 stages"),
        ("[[stage]]\nangle = 3", "Stage 2: stage.design is missing"),
        ("[[stage]]\ndesign = 'b.toml'\nangel = 3", "Did you mean stage.angle"),
        ("[[stage]]\ndesign = 'b.toml'\nangle = 400", "stage.angle = 400"),
        ("[[stage]]\ndesign = 'b.toml'\nunits = 'mm'", "units does not belong under [[stage]]"),
        ("[[stage]]\ndesign = 'none.toml'", "Stage none: There is no file none.toml"),
        ("[[stage]]\ndesign = 'bad.toml'", "itself a file of stages"),
        ("[[stage]]\ndesign = 'c.toml'", "Stage c: gear.face_width is missing"),
        ("[[stage]]\ndesign = 'b.toml'\n[shrinkage]\nuniform = 0.02", "[shrinkage] does not belong"),
        ("[[stage]]\ndesign = 'b.toml'\n[insert]\nthickness = 20", "insert.thickness does not suit"),
        (
            "[[stage]]\ndesign = 'b.toml'\n[insert]\nouter_diameter = 25",
            "insert.outer_diameter = 25 mm breaks",
        ),
    ],
)
def test_a_faulty_file_is_refused_by_its_key(text, words):
    write(WHEEL, PINION, {"teeth": 10, "module": 1})
    Path("bad.toml").write_text(f"[[stage]]\ndesign = 'a.toml'\n{text}", encoding="utf-8")
    assert words in refusal("build", "bad.toml")
    assert not Path("outputs").exists()


def test_other_commands_name_the_stages():
    path = write(WHEEL, PINION)
    for command in (
        ["mesh", path],
        ["compare", path],
        ["recut", path, "a.toml"],
        ["inspect", path, "a.toml"],
    ):
        assert "a.toml or b.toml" in refusal(*command)
    design = load_design(path)
    for call in (
        cavitygeo.compare,
        lambda d: cavitygeo.recut(d, d),
        lambda d: cavitygeo.sheet(compensate(d), "s.csv"),
    ):
        with pytest.raises(InputError, match=r'stages\["a"\] or'):
            call(design)


def test_a_failure_in_the_last_file_leaves_none(monkeypatch):
    def fail(*_):
        raise CheckError("on purpose")

    monkeypatch.setattr("cavitygeo.api.files.build.mold_page", fail)
    with pytest.raises(CheckError, match=r"drive-report\.html"):
        build(compensate(load_design(write(WHEEL, PINION))), only=["csv", "report"])
    assert not Path("outputs").exists()


def test_a_drawn_stage_stacks_like_any_other():
    pulley = {"outline": str(PROFILES / "drawn-pulley.dxf"), "face_width": 5, "angle": 10}
    data = run_json("build", write(WHEEL | {"teeth": 60}, pulley), "--only", "cavity.dxf", "--out", "o")
    assert data["release"]["upper"]["plates"] == ["a", "b"]
    assert stock("o/drive-a-cavity.dxf") == stock("o/drive-b-cavity.dxf")


@pytest.mark.kernel
@pytest.mark.parametrize("upper", [helical(PINION, 200) | {"angle": 7}, RING])
def test_the_part_is_one_solid_and_the_inserts_lie_in_place(upper):
    import cadquery

    mold = compensate(load_design(write(WHEEL, upper)))
    build(mold, "o", only=["part.step", "assembly.step"])
    (part,) = cadquery.importers.importStep("o/drive-part.step").solids().vals()
    areas = [stage.part_outline.polygon().area for stage in mold.stages.values()]
    above = math.pi * 12.5**2 - areas[1] if upper is RING else areas[1]
    assert part.isValid()
    assert part.Volume() == pytest.approx(4 * areas[0] + upper["face_width"] * above, rel=1e-3)
    names = ["drive-a-insert", *["drive-b-plate"] * (upper is RING), "drive-b-insert"]
    assert [child.name for child in cadquery.Assembly.importStep("o/drive-assembly.step").children] == names
    solids = cadquery.importers.importStep("o/drive-assembly.step").solids().vals()
    heights = [sorted({round(vertex.Z * 0.98, 4) for vertex in solid.Vertices()}) for solid in solids]
    assert heights == [[0, 4], *[[4, 4 + upper["face_width"]]] * (len(names) - 1)]


def test_one_report_tells_of_every_stage_and_the_way_out(open_page):
    (report,) = build(compensate(load_design(write(helical(WHEEL, 300), PINION))), only=["report"]).files
    text = open_page(report).inner_text("body")
    assert all(words in text for words in ("Stage a", "Stage b", "unscrewing 4.80° counterclockwise"))
