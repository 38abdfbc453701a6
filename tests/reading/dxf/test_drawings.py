"""Drawings as other programs write them. The gears here come from the textbook formula, not from the product."""

import math
from itertools import pairwise
from pathlib import Path

import ezdxf
import numpy as np
import pytest
from designs import make, refusal, run_json
from ezdxf.math import Matrix44

from cavitygeo import InputError, build
from cavitygeo.reading.drawing import contents as reader
from cavitygeo.reading.drawing.options import DrawingOptions
from cavitygeo.reading.drawing.points import as_scan


def read_drawing(path, pick):
    return reader.read_drawing(path, DrawingOptions(pick=pick))


def tooth(teeth=20, module=1.0, count=8):
    """The corners of one standard tooth on +X, counterclockwise."""
    base = teeth * module / 2 * math.cos(math.radians(20))
    root, tip = module * (teeth / 2 - 1.25), module * (teeth / 2 + 1)
    radii = np.unique([root, *np.linspace(max(base, root), tip, count)])
    angle = np.arccos(np.minimum(base / radii, 1))
    half = math.pi / 2 / teeth + math.tan(math.radians(20)) - math.radians(20) - np.tan(angle) + angle
    return np.concatenate([radii * np.exp(-1j * half), (radii * np.exp(1j * half))[::-1]])


def corners(teeth=20, module=1.0, count=8, some=None):
    turns = np.exp(2j * np.pi * np.arange(some or teeth) / teeth)
    return np.outer(turns, tooth(teeth, module, count)).ravel()


def xy(points):
    return [(p.real, p.imag) for p in np.asarray(points, complex).tolist()]


def add_lines(space, points, closed=True, **attributes):
    for first, last in pairwise(xy([*points, *points[:1]] if closed else points)):
        space.add_line(first, last, dxfattribs=attributes)


def saved(draw, version="R2010", units=4):
    document = ezdxf.new(version, units=units)
    draw(document.modelspace())
    document.saveas("gear.dxf")
    return Path("gear.dxf")


def bare(*polylines, head="", mark="."):
    """A file with no subclass markers, and no header unless one is given."""
    body = "".join(
        f"0\nLWPOLYLINE\n8\n0\n90\n{len(points)}\n70\n1\n"
        + "".join(f"10\n{x:.6f}\n20\n{y:.6f}\n".replace(".", mark) for x, y in xy(points))
        for points in polylines
    )
    Path("gear.dxf").write_text(f"{head}0\nSECTION\n2\nENTITIES\n{body}0\nENDSEC\n0\nEOF\n", encoding="ascii")
    return Path("gear.dxf")


def design(teeth=20, module=1):
    Path("a.toml").write_text(f"[gear]\nteeth = {teeth}\nmodule = {module}\n", encoding="ascii")
    return "a.toml"


def sizes(path, *options, **gear):
    measured = run_json("inspect", design(**gear), path, *options)["measured"]
    return pytest.approx((measured["tip_diameter"], measured["root_diameter"]), abs=2e-4)


def is_the_gear(path, points=None):
    """One closed contour, in order, with every corner of the gear and nothing else."""
    gear, points = read_drawing(path, None).gear, corners() if points is None else points
    starts, ends = (np.array([getattr(s, end) for s in gear.segments]) for end in ("start", "end"))
    assert (gear.whole, gear.contour.closed, gear.teeth, len(starts)) == (True, True, 20, len(points))
    assert np.abs(np.roll(starts, -1) - ends).max() < 0.01
    return np.abs(starts[:, None] - points).min(axis=0).max() < 0.005


def drawing(form):
    """The nominal gear of 12 teeth at (30, 10), beside a bore, reference circles, a frame and a note."""
    mold = make(
        {"teeth": 12, "root": "full"},
        export={"dxf_curves": form if form in ("spline", "polyline") else "arcs"},
    )
    document = ezdxf.readfile(build(mold, "out", only=["part.dxf"]).files[0])
    space = document.modelspace()
    entities = list(space)
    if form == "block":
        block = document.blocks.new("GEAR")
        for entity in entities:
            space.move_to_layout(entity, block)
        space.add_blockref("GEAR", (30, 10), {"xscale": -1, "rotation": 30})
    else:
        for index in np.random.default_rng(0).permutation(len(entities)):
            space.add_entity(
                entities[index].copy().scale(-1 if form == "mirrored" else 1, 1, 1).translate(30, 10, 0)
            )
            space.delete_entity(entities[index])
    for radius in (2, 9, 10.5):
        space.add_circle((30, 10), radius)
    space.add_lwpolyline([(0, -9), (60, -9), (60, 30), (0, 30)], close=True)
    space.add_line((15, 10), (45, 10))
    space.add_text("z = 12")
    document.saveas("gear.dxf", fmt="bin" if form == "binary" else "asc")
    return mold.part_outline


@pytest.mark.parametrize("form", ["arcs", "spline", "polyline", "block", "mirrored", "binary"])
def test_dxf_forms(form):
    outline = drawing(form)
    scan = as_scan(read_drawing(Path("gear.dxf"), None))
    assert len(scan.points) > 600
    assert np.abs(outline.distance(scan.points - (30 + 10j))).max() < 2e-4
    assert sorted(round(radius, 6) for _, radius in scan.circles) == [2, 9, 10.5]


def test_a_bare_dxf_with_no_header_and_no_subclass_markers():
    points = make().part_outline.points(0.002)
    corners = "".join(f"10\n{x}\n20\n{y}\n" for x, y in points)
    text = f"0\nSECTION\n2\nENTITIES\n0\nLWPOLYLINE\n8\n0\n90\n{len(points)}\n70\n1\n{corners}0\nENDSEC\n0\nEOF\n"
    Path("bare.dxf").write_text(text, encoding="ascii")
    scan = as_scan(read_drawing(Path("bare.dxf"), None))
    assert (len(scan.points), scan.stated) == (len(points), None)


@pytest.mark.parametrize(("module", "root"), [(1, 17.5), (20, 350)])
def test_decimal_commas(module, root):
    assert sizes(bare(corners(module=module), mark=","), module=module) == (22 * module, root)


def test_a_damaged_number_or_a_cut_off_file_is_named():
    text = bare(corners()).read_text(encoding="ascii")
    Path("gear.dxf").write_text(text.replace("8.711826", "8.7x1826", 1), encoding="ascii")
    assert 'line 14: "8.7x1826"' in refusal("inspect", design(), "gear.dxf")
    Path("gear.dxf").write_text(text[: len(text) // 2], encoding="ascii")
    assert "gear.dxf" in refusal("inspect", design(), "gear.dxf")


def test_a_new_entity_under_an_old_header():
    assert is_the_gear(bare(corners(), head="0\nSECTION\n2\nHEADER\n9\n$ACADVER\n1\nAC1009\n0\nENDSEC\n"))


@pytest.mark.parametrize(
    ("version", "page", "names"),
    [
        ("R2000", "cp949", "외형 도면"),
        ("R12", "cp932", "表示 能力"),
        ("R2000", "cp1251", "Зуб Вал"),
        ("R2010", "", "齿轮 型腔"),
    ],
)
def test_names_in_any_script_stay_apart(version, page, names):
    document = ezdxf.new(version)
    document.encoding = page or document.encoding
    for name, teeth in zip(names.split(), (20, 30), strict=True):
        add_lines(document.blocks.new(name), corners(teeth))
    used = names.split()[0]
    document.modelspace().add_blockref(used, (0, 0), {"layer": used})
    document.saveas("gear.dxf")
    assert is_the_gear(Path("gear.dxf"))
    assert read_drawing(Path("gear.dxf"), None).gear.contour.layer == used


def test_paper_space_serves_where_the_model_has_no_gear():
    def draw(space):
        space.add_circle((0, 0), 3)
        add_lines(space.doc.paperspace(), corners())

    assert is_the_gear(saved(draw))


@pytest.mark.parametrize(
    "turn", [Matrix44.x_rotate(math.pi / 2), Matrix44.y_rotate(math.pi / 2), Matrix44.x_rotate(0.2)]
)
@pytest.mark.parametrize("kind", ["add_polyline3d", "add_lwpolyline"])
def test_other_planes(turn, kind):
    path = saved(lambda space: getattr(space, kind)(xy(corners()), close=True).transform(turn))
    gear = read_drawing(path, None).gear
    assert (gear.teeth, gear.outer_radius) == (20, pytest.approx(11))


@pytest.mark.parametrize(
    ("code", "size"), [(1, 25.4), (8, 25.4e-6), (9, 0.0254), (10, 914.4), (12, 1e-6), (14, 100)]
)
def test_every_unit(code, size):
    assert sizes(saved(lambda space: space.add_lwpolyline(xy(corners() / size), close=True), units=code)) == (
        22,
        17.5,
    )


POINTS = corners()
STRAYS = {
    "a chord between two corners": [[POINTS[8], POINTS[62]]],
    "a line over one land": [[POINTS[8], POINTS[9]], [POINTS[8], 15 + 9j], [POINTS[9], 15 + 10j]],
    "a line that ends beside a tip": [[POINTS[8] * 11.5 / 11, POINTS[62] * 11.5 / 11], [11.002 + 0j, 14]],
    "spokes": [[0, corner] for corner in POINTS[::18]],
    "a chord under each tooth": [[POINTS[i], POINTS[i + 17]] for i in range(0, 360, 18)],
    "a chord over each gap": [[POINTS[i - 9], POINTS[i + 8]] for i in range(0, 360, 18)],
    "everything twice": [POINTS[::-1]],
}


@pytest.mark.parametrize("stray", STRAYS)
def test_what_touches_the_outline_is_left_out(stray):
    def draw(space):
        add_lines(space, POINTS)
        for points in STRAYS[stray]:
            add_lines(space, points, closed=False)

    assert is_the_gear(saved(draw))


def test_lines_in_any_order_and_direction_with_small_gaps():
    rng = np.random.default_rng(0)

    def draw(space):
        for i in rng.permutation(360):
            ends = POINTS[[i - 1, i]] + rng.normal(0, 5e-4, (2, 2)) @ [1, 1j]
            space.add_line(*xy(rng.permutation(ends)))

    assert is_the_gear(saved(draw))


ROUND = np.exp(2j * np.pi * np.arange(72) / 72)
HOLES = {
    "slot": [np.concatenate([2 + 1j * ROUND[36:], -2 + 1j * ROUND[:36]])],
    "hexagon": [3 * ROUND[::12]],
    "cross": [np.outer(ROUND[::18], [4 - 1j, 4 + 1j, 1 + 1j]).ravel()],
    "link": [3 * ROUND.real + 1j * ROUND.imag * (0.4 + 2 * ROUND.real**2) + 30],
    "spokes": [turn * np.concatenate([7 * ROUND[:15], 3 * ROUND[14::-1]]) for turn in ROUND[::18]],
}


@pytest.mark.parametrize("holes", HOLES)
def test_other_shapes_are_no_gears_and_no_round_bore(holes):
    assert is_the_gear(bare(POINTS, *HOLES[holes]))
    assert as_scan(read_drawing(Path("gear.dxf"), None)).circles == []


@pytest.mark.parametrize("form", ["arc", "chords"])
def test_a_keyed_bore(form):
    def draw(space):
        add_lines(space, POINTS)
        key = 0.03 + np.array([8**0.5 - 1j, 4 - 1j, 4 + 1j, 8**0.5 + 1j])
        if form == "arc":
            space.add_lwpolyline([*xy(key[:3]), (*xy(key)[3], 3 + 8**0.5)], format="xyb", close=True)
        else:
            add_lines(space, [*key, *(0.03 + 3 * ROUND[4:69])])

    measured = run_json("inspect", design(), saved(draw), "--datum", "bore")["measured"]
    assert (measured["bore_diameter"], measured["eccentricity"]) == pytest.approx((6, 0.03), abs=1e-4)


@pytest.mark.parametrize("some", [3, 4, 10, 17])
@pytest.mark.parametrize("start", [0, 25])
def test_a_closed_sector_gives_its_teeth_and_not_its_sides(some, start):
    place = 40 - 7j
    gear = read_drawing(bare(np.roll([0, *corners(some=some)], start) + place), None).gear
    assert (gear.whole, gear.teeth, len(gear.segments)) == (False, 20, 18 * some - 1)
    assert abs(gear.center - place) < 1e-3


def test_half_a_gear_is_measured_and_one_tooth_is_too_few():
    assert sizes(bare([0, *corners(some=10)])) == (22, 17.5)
    for count in (8, 60):
        assert "too few teeth" in refusal("inspect", design(), bare([0, *tooth(count=count)]))


def test_teeth_that_stand_loose_on_a_root_circle():
    def draw(space):
        space.add_circle((0, 0), 8.75)
        space.add_line((-14, 0), (14, 0))
        for turn in np.exp(2j * np.pi * np.arange(20) / 20):
            space.add_lwpolyline(xy(turn * tooth()))

    assert sizes(saved(draw)) == (22, 17.5)


def test_undercut_teeth_are_not_counted_twice():
    # The gaps of a gear taken as teeth: each leans out over both its sides.
    rising, pitch = tooth()[:8:-1], np.exp(2j * np.pi / 20)
    top = 11 * np.exp(1j * np.linspace(0.1, 0.2, 3))
    points = np.outer(pitch ** np.arange(20), [*rising, *top, *(pitch * rising[::-1].conj())]).ravel()
    assert "the design's 20 teeth" in refusal("inspect", design(), bare(points))
    assert "shows 20 teeth" in refusal("inspect", design(21), "gear.dxf")


def test_identical_teeth_of_one_arc_a_flank_have_no_pitch_error():
    root, base, tip = tooth(12, count=2)[:3]
    one = [
        (root, 0),
        (base, 0.14264),
        (tip, 0),
        (tip.conjugate(), 0.14264),
        (base.conjugate(), 0),
        (root.conjugate(), 0),
    ]
    rows = [(*xy([p * turn])[0], bulge) for turn in ROUND[::6] for p, bulge in one]
    data = run_json(
        "inspect", design(12), saved(lambda s: s.add_lwpolyline(np.round(rows, 6), "xyb", close=True))
    )
    assert max(data["deviations"][key] for key in ("single_pitch", "cumulative_pitch", "runout")) < 2e-5
    assert data["measured"]["tip_diameter"] == pytest.approx(14, abs=1e-4)


def test_a_noisy_contour_of_a_measuring_machine():
    dense = np.interp(np.arange(0, 360, 0.03), range(361), [*POINTS, POINTS[0]])
    noisy = dense + np.random.default_rng(0).normal(0, 0.002, (len(dense), 2)) @ [1, 1j]
    gear = read_drawing(saved(lambda space: space.add_polyline3d(xy(noisy[:-20]))), None).gear
    assert (gear.teeth, gear.whole, len(gear.segments)) == (20, True, len(noisy) - 21)


@pytest.mark.parametrize(
    ("gear", "cavity"),
    [({"teeth": 5, "root": "trochoid"}, {}), ({"teeth": 700}, {}), ({}, {"test_teeth": 2})],
)
def test_few_and_many_teeth(gear, cavity):
    mold = make(gear, cavity=cavity, export={"dxf_curves": "polyline"})
    found = read_drawing(build(mold, "out", only=["cavity.dxf"]).files[0], None).gear
    assert (found.teeth, found.whole) == (mold.cavity_outline.teeth, True)
    assert abs(found.center) < 1e-6


def test_a_stretched_block_and_a_rational_spline_stay_exact():
    def draw(space):
        space.doc.blocks.new("B").add_circle((0, 0), 1)
        space.add_blockref("B", (5, 0), {"xscale": 3, "yscale": 2})
        space.add_rational_spline([(20, 0), (20, 20), (0, 20)], [1, 0.5**0.5, 1], 2)

    ellipse, quarter = (
        c.trace[0] for c in sorted(read_drawing(saved(draw), None).others, key=lambda c: c.length)
    )
    assert np.hypot((ellipse.real - 5) / 3, ellipse.imag / 2) == pytest.approx(1, abs=1e-12)
    assert np.abs(quarter) == pytest.approx(20, abs=1e-12)


def test_copies_of_blocks_are_counted_before_they_are_made():
    def nested(space):
        for level in range(12):
            block = space.doc.blocks.new(f"B{level}")
            for _ in range(10 * bool(level)):
                block.add_blockref(f"B{level - 1}", (0, 0))
        space.add_blockref("B11", (0, 0))

    def array(space):
        space.doc.blocks.new("B").add_line((0, 0), (1, 0))
        space.add_blockref("B", (0, 0)).grid((30_000, 30_000), (1, 1))

    def endless(space):
        space.doc.blocks.new("B").add_blockref("B", (0, 0))
        space.add_blockref("B", (0, 0))

    for draw, words in ((nested, "over the limit"), (array, "over the limit"), (endless, "holds itself")):
        with pytest.raises(InputError, match=words):
            read_drawing(saved(draw), None)


def test_an_array_of_blocks_lies_where_ezdxf_puts_it():
    def draw(space):
        space.doc.blocks.new("B", base_point=(1, 2)).add_point((3, 1))
        space.add_blockref("B", (7, 0), {"rotation": 30, "xscale": 2}).grid((2, 3), (5, 4))

    insert = ezdxf.readfile(saved(draw)).modelspace()[0]
    wanted = [
        complex(*p.dxf.location.vec2) for each in insert.multi_insert() for p in each.virtual_entities()
    ]
    assert read_drawing(Path("gear.dxf"), None).points == pytest.approx(wanted)


def test_a_point_list_with_only_the_corners_of_its_lands():
    np.savetxt("s.txt", xy(1.001 * POINTS), fmt="%.4f")
    assert sizes("s.txt") == (22.022, 17.5175)
