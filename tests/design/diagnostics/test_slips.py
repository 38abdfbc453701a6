"""Designs as drawings print them, values that mean something else, and inch designs."""

import math
import re
from pathlib import Path

import pytest
import sweep
import tomli_w
from designs import PROFILES, REFERENCE, ROOT, design, refusal, run, run_json, sentences

from cavitygeo import compensate, load_design
from cavitygeo.design.record import read_record

INCH = PROFILES / "inch-gear.toml"


def file(gear, units="mm", encoding="utf-8", more=""):
    text = f'units = "{units}"\n[shrinkage]\nuniform = "2%"\n{more}\n[gear]\n' + gear.replace("; ", "\n")
    Path("a.toml").write_bytes(text.encode(encoding))
    return "a.toml"


@pytest.mark.parametrize(
    ("units", "gear", "remedy"),
    [
        ("mm", "teeth=40; module=0.5; addendum=0.5", "gear.tip_diameter = 21 "),
        ("mm", "teeth=40; module=0.5; dedendum=0.625", "gear.root_diameter = 18.75 "),
        ("mm", "teeth=40; module=0.4; profile_shift=0.25; addendum=0.5", "gear.tip_diameter = 17 "),
        ("mm", "teeth=40; module=1.25; addendum=1.25; dedendum=1.5625", "gear.tip_diameter = 52.5 "),
        ("inch", "teeth=72; diametral_pitch=48; addendum=0.0208", "gear.tip_diameter = 1.5416 "),
        ("inch", "teeth=72; diametral_pitch=50; profile_shift=0.01", "gear.profile_shift = 0.5."),
        ("mm", "teeth=60; module=3; profile_shift=1.2", "gear.profile_shift = 0.4."),
        ("mm", "teeth=40; module=2; whole_depth=2.25", "gear.whole_depth = 4.5."),
        ("mm", "teeth=40; module=4; root_radius=0.38", "gear.root_radius = 1.52."),
        ("inch", "teeth=40; module=48; face_width=0.25", "gear.diametral_pitch = 48 "),
        ("mm", "teeth=40; diametral_pitch=1.5; face_width=8", "gear.module = 1.5 "),
        ("mm", "teeth=40; module=1; face_width=1 3/16", "gear.face_width = 30.1625;"),
        ("inch", "teeth=40; diametral_pitch=24; face_width=12.7", "gear.face_width = 0.5;"),
    ],
)
def test_another_reading_is_named_first_and_its_remedy_ends_the_doubt(units, gear, remedy):
    warning = run_json("show", file(gear, units))["warnings"][0]
    assert warning.startswith("Likely slip")
    assert remedy in warning
    key, value = remedy[:-1].split(" = ")
    assert warning not in sentences(load_design("a.toml", {key: value}))


@pytest.mark.parametrize(
    ("gear", "words"),
    [
        ("teeth=20; module=2; addendum=2", "gear.tip_diameter = 44 "),
        ("teeth=20; module=4; dedendum=5", "gear.root_diameter = 70 "),
        ("teeth=20; module=0.8; addendum=0.8 mm", "gear.tip_diameter = 17.6 "),
        ("teeth=20; module=64", "gear.diametral_pitch = 64 "),
        ("teeth=20; module=0.3; root_radius=0.38", "gear.root_radius = 0.114"),
        ("teeth=20; module=1; pressure_angle=0.349", "gear.pressure_angle = 20."),
        ("teeth=20; diametral_pitch=6/8", "diametral_pitch = 6 and addendum = 0.75"),
        ("teeth=20; module=1; tip_diameter=22/21", "pair of limits"),
        ("teeth=20; module=1; pitch_diameter=21", "module 1.05"),
        ("teeth=20; module=1; whole_depth=2.25; dedendum=1.25", "Keep one"),
        ("teeth=20; module=1; base_diameter=18.8", "Use one of"),
    ],
)
def test_a_refusal_names_the_reading_too(gear, words):
    assert words in refusal("show", file(gear))


@pytest.mark.parametrize("module", [0.3, 0.5, 0.6, 0.8, 1, 1.25, 1.5, 2, 3])
def test_stub_and_long_teeth_are_no_slip(module):
    for addendum, dedendum in [(0.8, 1), (0.75, 0.94), (1, 1.157), (1.15, 1.48), (1.35, 1.68), (0.5, 1.75)]:
        gear = f"teeth=60; module={module}; addendum={addendum}; dedendum={dedendum}"
        assert sentences(load_design(file(gear))) == ()


@pytest.mark.parametrize(
    ("value", "words"), [("1.02", '"1.961%"'), ("1.02", '"1.02%"'), ("0.98", '"2.000%"')]
)
def test_a_scale_factor_for_a_rate(value, words):
    assert words in refusal("show", REFERENCE, "--set", f"shrinkage.uniform={value}")


def test_the_sizes_that_drawings_print():
    mate = "[mate]\nteeth=30\ncircular_pitch=8\nwhole_depth=6\npitch_diameter=76.39"
    design = load_design(file("teeth=20; circular_pitch=8; pitch_diameter=50.93", more=mate))
    assert design.part.module == pytest.approx(2.546479, abs=1e-6)
    assert design.pair.mate.tip_diameter - design.pair.mate.root_diameter == pytest.approx(12)
    part = load_design(INCH, {"gear.circular_pitch": math.pi / 24, "gear.whole_depth": "3/32"}).part
    assert (part.pitch_diameter, part.root_diameter) == pytest.approx((50.8, (2.083 - 0.1875) * 25.4))


@pytest.mark.parametrize("text", ["1 3/16", '"1-3/16"', '1 3/16"', "1.1875 in", "30.1625mm", "1,1875”"])
def test_lengths(text):
    assert load_design(file(f"teeth=40; module=2; face_width={text}", "inch")).face_width == pytest.approx(
        30.1625
    )


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "cp1252", "cp932", "cp949", "gbk", "cp950"])
def test_angles(encoding):
    halves = ["14½°", "14½"] * (encoding in ("utf-8", "cp1252"))
    for text in ["14.5°", '"14,5 °"', "14°30'  # 20°", '"14° 30\'"', "14 1/2 deg", *halves]:
        design = load_design(file(f"teeth=40; module=1; pressure_angle={text}", encoding=encoding))
        assert design.part.pressure_angle == 14.5


@pytest.mark.parametrize(
    ("name", "read"), [("PBT", "PBT"), ("PA6", "PA6"), ("Delrin", "pom"), ("PA 66", "pa66")]
)
def test_any_material_name(name, read):
    assert compensate(load_design(REFERENCE, {"gear.material": name})).design.body.material == read


@pytest.mark.parametrize(("text", "page"), [("Düse 200 °C", "cp1252"), ("表 200 °C 表", "cp932")])
def test_a_record_in_a_windows_code_page(text, page):
    stored = ROOT / "tests/stored/record-1.toml"
    content = re.sub("conditions = .*", f'conditions = "{text}"', stored.read_text(encoding="utf-8"))
    Path("r.toml").write_bytes(content.encode(page, "replace"))
    record = read_record(Path("r.toml")).content
    assert record.shrinkage == read_record(stored).content.shrinkage
    assert "200 °C" in record.conditions


MONSTERS = {
    "dotted": "a." * 40_000 + "a = 1",
    "quoted": '"a,=" . ' * 40_000 + "a = 1",
    "header": "[" + "a." * 40_000 + "a]",
    "inline": "x = {" + "a." * 40_000 + "a = 1}",
    "nested": "x = " + "[\n" * 2000,
    "many": "a=b\n" * 200_000,
    "hex": "gear.teeth = 0x" + "f" * 9000,
    "digits": 'gear.teeth = "' + "1" * 500_000 + 'x"',
    "spaces": ("a = b" + " " * 490 + "c\n") * 2000,
    "quotes": 'x = "' + '\\"' * 400_000,
    "long key": '"' + "a" * 500_000 + '" = 1',
}


@pytest.mark.parametrize("name", MONSTERS)
def test_monstrous_toml_gets_a_short_refusal(name):
    Path("a.toml").write_text(MONSTERS[name], encoding="utf-8")
    assert len(refusal("show", "a.toml")) < 500
    assert len(refusal("show", REFERENCE, "--set", MONSTERS[name])) < 500


def test_an_inch_design_has_no_metric_size_but_its_module():
    wire = ("--set", "edm.wire_diameter=0.02")
    assert run_json("show", INCH, *wire)["wire"]["start_hole_diameter"] == pytest.approx(0.04 * 25.4)
    text = run("show", INCH, *wire).output + run("compare", INCH).output
    assert run("build", INCH, *wire, "--only", "cavity.dxf,report.html", "--out", ".").exit_code == 0
    page = Path("inch-gear-report.html").read_text(encoding="utf-8")
    text += re.sub(r"(?s)<style>.*?</style>|<[^>]*>", " ", page)
    assert set(re.findall(r"\S* ?\b(?:mm|µm)\b", text)) == {"Module, mm"}


def follow(seed):
    """How many keys a refusal changes, after checking that they suffice. None if it gives no such limits."""
    data = sweep.random_design(seed)
    Path("a.toml").write_text(tomli_w.dumps(data), encoding="utf-8")
    message = run("show", "a.toml").stderr
    if "at once:" in message:
        changes = re.findall(r"(\S+) = ([\d.]*\d)", message.split("at once:")[1])
    else:
        pattern = r"(\w+\.\w+)(?: of| = .*[Uu]se) at (?:most|least) ([\d.]+) mm"
        if "With that" in message or not (changes := re.findall(pattern, message.split("\n")[-2:][0])):
            return None
    result = run("show", "a.toml", *(f"--set={key}={value}" for key, value in changes))
    assert result.exit_code == 0, (seed, message, result.stderr)
    return len(changes)


def test_following_one_refusal_is_enough():
    counts = [count for seed in range(50) if (count := follow(seed))]
    assert max(counts) > 1
    assert len(counts) > 10


@pytest.mark.parametrize(
    "kind", [{"helix_angle": "20°", "hand": "left"}, {"internal": True, "profile_shift": 0.1}]
)
def test_a_length_for_the_addendum_gives_the_tip_diameter_of_its_kind(kind):
    gear = {"teeth": 60, "module": 0.3, "thinning": 0.01} | kind
    right = design(gear).part
    slipped = design(gear | {"addendum": abs(right.tip_diameter - right.pitch_diameter) / 2})
    assert f"gear.tip_diameter = {round(right.tip_diameter, 4):g}" in sentences(slipped)[0]
