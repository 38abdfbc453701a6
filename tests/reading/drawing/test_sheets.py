"""A drawing is read as a draftsman would: layers, line types, the sheet, scale, rims and keyways."""

import tomllib
from pathlib import Path

import ezdxf
import numpy as np
import pytest
import shapely
import shapes
import simulate
from designs import RATES_U, make, refusal, run, run_json
from shapes import design_file, textbook

from cavitygeo import build, compensate, fit, load_design

FOUR = "\n".join(f"{key} = {rate}" for key, rate in RATES_U.items())


class Sheet:
    """`part.dxf` in the making, with the part's axis at (100, 80)."""

    def __init__(self, contour=None, units=4, scale=1):
        self.document = ezdxf.new(units=units, setup=["linetypes"])
        self.space = self.document.modelspace()
        if contour:
            self.line([(scale * point, bulge) for point, bulge in contour], close=True)

    def line(self, corners, close=False, **attributes):
        corners = [corner if isinstance(corner, tuple) else (corner, 0) for corner in corners]
        rows = [(100 + point.real, 80 + point.imag, bulge) for point, bulge in corners]
        self.space.add_lwpolyline(rows, format="xyb", close=close, dxfattribs=attributes)
        return self

    def circle(self, diameter, center=0j, **attributes):
        self.space.add_circle((100 + center.real, 80 + center.imag), diameter / 2, dxfattribs=attributes)
        return self

    def note(self, text, place=30 - 30j):
        self.space.add_mtext(text, {"insert": (100 + place.real, 80 + place.imag)})
        return self

    def dimension(self, drawn, **options):
        ends = (100 - drawn / 2, 80), (100 + drawn / 2, 80)
        self.space.add_linear_dim((100, 110), *ends, dimstyle="Standard", **options).render()
        return self

    def border(self, loose=False):
        for corners in ([0, 297, 297 + 210j, 210j], [177, 297, 297 + 40j, 177 + 40j]):
            corners = [corner - 100 - 80j for corner in corners]
            for ends in zip(corners, np.roll(corners, 1), strict=True) if loose else ():
                self.line(ends)
            if not loose:
                self.line(corners, close=True)
        return self

    def save(self):
        self.document.saveas("part.dxf")
        return self


def found(*options):
    """What `new --from` makes of the drawing, as `show` gives it, with the warnings of `new`."""
    warnings = run_json("new", "found.toml", "--from", "part.dxf", "--force", *options)["warnings"]
    return run_json("show", "found.toml") | {"warnings": warnings}


def as_drawn(gear="", shrinkage='uniform = "2%"'):
    return run_json("show", design_file(shrinkage, gear=gear))


def said(data, *words):
    return any(all(word in warning for word in words) for warning in data["warnings"])


@pytest.mark.parametrize(
    "how", ["frozen", "off", "invisible", "frozen block", "dashed", "dashed layer", "named"]
)
def test_what_is_hidden_or_dashed_is_no_bore_and_is_named(how):
    sheet = Sheet(shapes.arc_flanked()).circle(6)
    layer = sheet.document.layers.add("Center lines" if how == "named" else "OLD")
    attributes = {"layer": layer.dxf.name, "invisible": int(how == "invisible")}
    if "frozen" in how:
        layer.freeze()
    if how == "off":
        layer.off()
    if how == "dashed layer":
        sheet.document.linetypes.add("OURS", [1.0, 0.7, -0.3])
        layer.dxf.linetype = "OURS"
    if how == "frozen block":
        sheet.document.blocks.new("B").add_circle((100, 80), 2, {"layer": "SHOWN"})
        sheet.space.add_blockref("B", (0, 0), attributes)
    else:
        sheet.circle(4, **attributes, linetype="CENTER" if how == "dashed" else "BYLAYER")
    sheet.save()
    data = as_drawn()
    assert (data["part"]["bore_diameter"], said(data, "Left out", "layer")) == (pytest.approx(6), True)


@pytest.mark.parametrize(
    "circles", [[(60 * np.cos(np.radians(20)), 0)], [(57.4, 0)], [(30, 0), (3, 15), (3, -15)]]
)
def test_base_root_and_bolt_circles_in_full_lines_are_no_bore(circles):
    sheet = Sheet(textbook(60))
    for diameter, center in circles:
        sheet.circle(diameter, center)
    sheet.save()
    for data in (found(), as_drawn()):
        assert (data["part"]["bore_diameter"], said(data, "Left out", "inside")) == (None, True)


def test_a_hidden_gear_keeps_its_number_and_is_never_taken_unasked():
    sheet = Sheet()
    sheet.document.layers.add("OLD").freeze()
    sheet.line(shapes.pulley(), close=True, layer="OLD").save()
    assert "frozen" in refusal("new", "found.toml", "--from", "part.dxf")
    sheet.line([(point + 50, bulge) for point, bulge in shapes.ratchet()], close=True).save()
    assert [as_drawn(pick)["part"]["teeth"] for pick in ("", "pick = 2", "pick = 1")] == [16, 16, 20]
    assert said(as_drawn("pick = 1"), "frozen", "Check")


@pytest.mark.parametrize("loose", [False, True])
def test_a_border_and_a_title_block_are_no_part(loose):
    sheet = Sheet(shapes.cam()).circle(4).border(loose).save()
    for data in (found(), as_drawn()):
        assert (data["outline"]["center"], said(data, "title block")) == (pytest.approx([100, 80]), True)
    sheet.line([(point / 2 + 40, bulge) for point, bulge in shapes.cam()], close=True).save()
    message = refusal("new", "found.toml", "--from", "part.dxf", "--force")
    assert ("2 outlines" in message, "--pick" in message, "4 entities" in message) == (True, True, False)
    assert sorted(round(as_drawn(f"pick = {n}")["outline"]["center"][0], -1) for n in (1, 2)) == [100, 140]


def test_a_stored_pick_that_counted_the_title_block_names_the_same_contour():
    Sheet(shapes.cam()).circle(4).border().line([(p / 2 + 40, b) for p, b in shapes.cam()], close=True).save()
    assert [round(as_drawn(f"pick = {n}")["outline"]["center"][0], -1) for n in (2, 3)] == [100, 140]


def test_a_plate_with_holes_is_still_a_part():
    Sheet([(corner, 0) for corner in (-15 - 10j, 15 - 10j, 15 + 10j, -15 + 10j)]).circle(4).save()
    assert as_drawn()["part"]["tip_diameter"] == pytest.approx(2 * np.hypot(15, 10))


@pytest.mark.parametrize("draw", ["circles", "pitch line", "slice", "one tooth", "loose"])
def test_what_only_stands_for_a_gear_is_refused(draw):
    sheet, words = Sheet(), "No teeth are drawn"
    if draw == "circles":
        sheet.border().circle(42).circle(40).circle(37.5).circle(8).line(
            [60, 70, 70 + 42j, 60 + 42j], close=True
        )
    elif draw == "pitch line":
        sheet.circle(42).circle(40, linetype="CENTER").line(shapes.D_BORE, close=True)
    elif draw == "one tooth":
        words = "No whole gear is drawn"
        sheet.line([*textbook()[:18], 0j], close=True)
    elif draw == "slice":
        words = "No whole gear is drawn"
        sheet.line([0, 20, 20 + 0.5j, 18 * np.exp(0.1j), 18 * np.exp(1j * np.pi / 20)], close=True)
    else:
        words = "separate pieces"
        sheet.circle(16)
        for tooth in range(18):
            sheet.line(shapes.arc_flanked()[4 * tooth : 4 * tooth + 4])
    sheet.save()
    assert words in refusal("new", "found.toml", "--from", "part.dxf")
    assert words in refusal("show", design_file())


@pytest.mark.parametrize("options", [{"override": {"dimlfac": 0.5}}, {"text": "%%c13 h9"}])
def test_a_dimension_gives_the_scale(options):
    Sheet(textbook()).circle(6).dimension(26, **options).save()
    data = found()
    assert (data["part"]["module"], data["part"]["bore_diameter"], said(data, "2:1")) == (0.5, 3, True)
    assert run_json("inspect", "found.toml", "part.dxf")["measured"]["tip_diameter"] == pytest.approx(
        13, abs=1e-4
    )
    assert found("--scale", "1:1")["part"]["module"] == 1
    # A design's cavity follows only from its own keys.
    assert (as_drawn()["part"]["tip_diameter"], said(as_drawn(), "outline_scale")) == (
        pytest.approx(26),
        True,
    )
    data = as_drawn('outline_scale = "2:1"')
    assert (data["part"]["tip_diameter"], said(data, "2:1")) == (pytest.approx(13), False)


@pytest.mark.parametrize(
    "note", ["SCALE 5:1", "Maßstab 5 : 1", "M 5:1", "DETAIL B\\P(5:1)", "Z (5:1)", "SCALE: 5.000"]
)
def test_a_note_alone_asks_for_the_scale(note):
    Sheet(shapes.pulley(), scale=5).note(note).save()
    assert "--scale 5:1" in refusal("new", "found.toml", "--from", "part.dxf")


def test_a_scale_is_given_or_confirmed_by_another_view():
    sheet = Sheet(shapes.serration(), scale=5).note("DETAIL A (5:1)").save()
    assert found("--scale", "5:1")["part"]["tip_diameter"] == pytest.approx(10)
    assert tomllib.loads(Path("found.toml").read_text(encoding="utf-8"))["gear"]["outline_scale"] == "5:1"
    sheet.circle(10, -80).save()
    assert found()["part"]["tip_diameter"] == pytest.approx(10)


def test_what_is_no_scale_raises_no_doubt():
    sheet = Sheet(shapes.pulley()).note("RATIO 3:1").note("TAPER 1:10").note("Plotted 10:15").save()
    assert found()["warnings"] == []
    sheet.note("SCALE 2:1").dimension(12.2).dimension(12.2, override={"dimlfac": 1 / 25.4}).save()
    assert found()["warnings"] == []
    assert "not a scale" in refusal("show", design_file(gear='outline_scale = "2:0"'))
    assert "not a scale" in refusal("new", "x.toml", "--from", "part.dxf", "--scale", "big")


@pytest.mark.parametrize(
    ("code", "size", "name", "meant"), [(6, 1, "meters", "mm"), (4, 1 / 50.8, "mm", "inch")]
)
def test_a_header_that_makes_the_gear_absurd_is_questioned(code, size, name, meant):
    Sheet(textbook(), units=code, scale=size).save()
    for message in (refusal("new", "found.toml", "--from", "part.dxf"), refusal("show", design_file())):
        assert (f"says {name}" in message, meant in message) == (True, True)
    assert found("--units", meant)["part"]["module"] == (1 if meant == "mm" else 0.5)
    Sheet(textbook(), units=1).save()
    assert said(as_drawn(), "says inches", "outline_units")


@pytest.mark.parametrize("file", ["part.dxf", "scan.txt"])
def test_a_file_without_units_is_read_alike_by_new_and_inspect(file):
    gear = textbook(18, 2.54, count=30)
    Sheet(gear, units=0).save()
    simulate.write_points("scan.txt", shapes.points(gear, 3))
    assert run_json("new", "found.toml", "--from", file)["units"] == "inch"
    data = run_json("inspect", "found.toml", file)
    assert (data["measured"]["tip_diameter"], said(data, "in mm")) == (pytest.approx(50.8, abs=0.04), True)


CORNER = np.sqrt(25 - 1.5**2)
KEYWAY = [CORNER - 1.5j, 6.4 - 1.5j, 6.4 + 1.5j, CORNER + 1.5j]
KEYED = shapely.Point(0, 0).buffer(5, 512) | shapely.box(0, -1.5, 6.4, 1.5)


@pytest.mark.parametrize(
    "form", ["open", "rounded ends", "rectangle", "from the axis", "arcs", "flat", "two"]
)
def test_a_keyway_or_flat_over_a_circle_belongs_to_the_bore(form):
    sheet, expected = Sheet(textbook(30)), KEYED
    if form == "arcs":
        angle = np.degrees(np.angle(KEYWAY[3]))
        sheet.space.add_arc((100, 80), 5, angle, -angle)
        sheet.space.add_arc((100, 80), 5, -angle, angle)
    else:
        sheet.circle(10).line([-7, 7]).line([-5j, 5j])
    if form == "flat":
        sheet.line([4 - 3j, 4 + 3j])
        expected = shapely.Point(0, 0).buffer(5, 512) & shapely.box(-6, -6, 4, 6)
    elif form in ("rectangle", "from the axis"):
        start = 4 if form == "rectangle" else -0.1
        sheet.line([start - 1.5j, *KEYWAY[1:3], start + 1.5j], close=form == "rectangle")
    else:
        sheet.line(np.round(KEYWAY, 2 if form == "rounded ends" else 12))
    if form == "two":
        sheet.line(-np.array(KEYWAY))
        expected |= shapely.box(-6.4, -1.5, 0, 1.5)
    sheet.save()
    assert found()["part"]["module"] == 1
    for file in ("found.toml", design_file()):
        build(compensate(load_design(file)), "out", only=["core-pin.dxf"])
        pin = compensate(load_design(file)).core_pin.scaled(0.98).polygon()
        assert pin.exterior.hausdorff_distance(expected.exterior) < 5e-4


def test_a_splined_bore_is_the_outer_gears_own_and_follows_it_to_the_next_design():
    Sheet(textbook(30)).line(shapes.serration(), close=True).save()
    assert "2 gears" in refusal("new", "found.toml", "--from", "part.dxf")
    teeth = {found("--pick", pick)["part"]["teeth"]: pick for pick in "12"}
    assert found("--pick", teeth[30])["outline"]["core_pin"]["width"] == pytest.approx(10 / 0.98, abs=1e-3)
    mold, rng = compensate(load_design("found.toml")), np.random.default_rng(0)
    simulate.write_points("trial.txt", 0.975 * simulate.along(mold.cavity_outline, 3000, rng)[0])
    fit(mold, ["trial.txt"], next="later/next.toml")
    pin = run_json("show", "later/next.toml")["outline"]["core_pin"]
    assert pin["width"] == pytest.approx(10 / 0.975, abs=1e-3)


@pytest.mark.parametrize(
    "gear", [{}, {"root": "full", "profile_shift": 0.3}, {"root_radius": 0.2, "tip_radius": 0.1}]
)
def test_a_ring_in_its_rim_gives_the_core_of_the_same_ring_by_numbers(gear):
    ring = make({"teeth": 45, "internal": True, "outer_diameter": 84} | gear, cavity={"method": "direct"})
    build(ring, ".", only=["part.dxf"]).files[0].rename("part.dxf")
    part = found()["part"]
    for key in ("internal", "module", "profile_shift", "thinning", "tip_diameter", "root_diameter", "root"):
        assert part[key] == pytest.approx(getattr(ring.part, key), abs=5e-4)
    assert part["outer_diameter"] == 84
    drawn = compensate(load_design(design_file(FOUR)))
    assert (drawn.cavity_outline.internal, drawn.design.rim_diameter) == (True, ring.design.rim_diameter)
    assert np.abs(ring.cavity_outline.distance(drawn.cavity_outline.trace(9))).max() < 5e-4


@pytest.mark.kernel
def test_an_internal_spline_is_built_inspected_and_corrected_as_a_ring():
    import cadquery as cq

    spline = shapes.splined(10, 2.4, 0.2, 0.3)
    Sheet(spline).circle(30).save()
    assert found()["part"]["internal"]
    more = "[edm]\nwire_diameter = 0.2\nelectrode_gap = 0.04"
    run_json("build", design_file(FOUR, more=more), "--out", ".")
    opening = shapely.Polygon([(point.real, point.imag) for point, _ in spline]).area
    volume = cq.importers.importStep("drawn-part.step").val().Volume()
    assert volume == pytest.approx(4 * (np.pi * 15**2 - opening), rel=1e-6)

    mold, rng = compensate(load_design(design_file())), np.random.default_rng(1)
    simulate.write_points("trial.txt", 0.975 * simulate.along(mold.cavity_outline, 6000, rng)[0])
    measured = run_json("inspect", "drawn.toml", "trial.txt")["measured"]
    assert measured["root_diameter"] == pytest.approx(mold.part.root_diameter * 0.975 / 0.98, abs=0.005)
    data = run_json("fit", "drawn.toml", "trial.txt", "--next", "next.toml")
    assert list(data["shrinkage"].values()) == pytest.approx([0.025] * 4, abs=3e-4)
    assert load_design("next.toml").part.internal


@pytest.mark.parametrize("internal", [False, True])
def test_steel_safe_holds_for_a_drawn_part_or_says_by_how_much_it_does_not(internal):
    def missing(contour):
        Sheet(contour).save()
        file = design_file(gear=f"internal = {str(internal).lower()}")
        safe = compensate(load_design(file, {"shrinkage.uncertainty": "0.3%", "cavity.steel_safe": True}))
        areas = [
            compensate(load_design(file, {"shrinkage.uniform": r})).cavity_outline.polygon()
            for r in (0.017, 0.023)
        ]
        points = shapely.points(safe.cavity_outline.polygon().exterior.segmentize(0.02).coords)
        past = (
            shapely.distance(area.exterior, points) * (shapely.contains(area, points) == internal)
            for area in areas
        )
        return max(map(max, past)), [w for w in safe.warnings if "may be missing" in w]

    assert missing(shapes.arc_flanked()) == (0, [])
    most, (warning,) = missing(shapes.splined(10, 2.4, 0.2, 0.3))
    # The warning allows for each of the four rates on its own, and these cavities for one rate only.
    assert most <= float(warning.split("up to ")[1].split()[0]) / 1e3 < 2 * most


def test_which_side_is_plastic():
    sheet = Sheet(shapes.pulley()).circle(12.2).save()
    assert (as_drawn()["part"]["internal"], as_drawn("internal = true")["part"]["internal"]) == (None, True)
    sheet.circle(20).save()
    assert (as_drawn()["part"]["outer_diameter"], as_drawn("internal = false")["part"]["internal"]) == (
        pytest.approx(20),
        None,
    )
    assert "ring" in refusal("show", design_file(gear="bore_diameter = 3"))
    stored = as_drawn(f'outline_checksum = "{as_drawn()["outline"]["checksum"]}"')
    assert (stored["part"]["internal"], said(stored, "gear.internal = true")) == (None, True)
    sheet.circle(3).save()
    assert (found()["part"]["internal"], said(found(), "--internal")) == (None, True)


def test_teeth_in_a_plate_may_be_a_hole():
    Sheet(shapes.serration()).line([-9 - 9j, 30 - 9j, 30 + 9j, -9 + 9j], close=True).save()
    assert said(as_drawn(), "a hole in the part", "gear.internal = true")
    assert not said(as_drawn("internal = true"), "a hole in the part")


def test_a_planetary_set_has_a_ring_and_a_sun():
    Sheet(textbook(60, depths=(-1, 1.25))).circle(80).line(textbook(20), close=True).circle(5).save()
    parts = [found("--pick", pick)["part"] for pick in "12"]
    assert {(p["teeth"], p["internal"], p["bore_diameter"]) for p in parts} == {
        (60, True, None),
        (20, False, 5),
    }


@pytest.mark.parametrize("fault", ["straight", "missing tooth", "chamfer"])
def test_an_involute_must_lie_on_the_drawing_too(fault):
    if fault == "straight":
        contour = shapes.splined(12, 1.6, 0.1, 0.5, 7)
    elif fault == "missing tooth":
        contour = textbook(count=20)[40:]
    else:
        # The corners of a tip radius's arc, joined by a line.
        tooth = make({"tip_radius": 0.25}).part_outline
        runs = [s.sample(2 if s.role == "tip_round" else 40)[:-1] for s in tooth.period]
        contour = shapes.around([(point, 0) for point in np.concatenate(runs)], 32)
    Sheet(contour).save()
    assert run_json("new", "found.toml", "--from", "part.dxf")["kind"] == "outline"


def test_the_reported_distance_holds_both_ways():
    shapes.write(textbook(count=6))
    distance = run_json("new", "found.toml", "--from", "part.dxf")["distance"]
    drawn = shapely.LinearRing([(point.real, point.imag) for point, _ in textbook(count=6)]).segmentize(0.1)
    gear = compensate(load_design("found.toml")).part_outline.polygon().exterior.segmentize(0.1)
    assert max(distance.values()) == pytest.approx(drawn.hausdorff_distance(gear), rel=0.05)


@pytest.mark.parametrize("shape", ["long root chords", "one closed spline"])
def test_a_valid_contour_is_built(shape):
    if shape == "long root chords":
        Sheet(shapes.splined(8, 1.0, 0.04)).save()
    else:
        sheet = Sheet()
        corners = [(point.real, point.imag, 0) for point, _ in shapes.cam()]
        sheet.space.add_spline().set_closed(corners)
        sheet.save()
    assert (
        run("build", design_file(FOUR if "chords" in shape else 'uniform = "2%"'), "--only", "dxf").exit_code
        == 0
    )


@pytest.mark.parametrize("file", ["cavity.dxf", "wirepath.dxf", "electrode.dxf"])
def test_our_own_cavity_is_no_part(file):
    mold = make(edm={"wire_diameter": 0.2, "electrode_gap": 0.04})
    build(mold, ".", only=[file]).files[0].rename("part.dxf")
    for message in (refusal("new", "found.toml", "--from", "part.dxf"), refusal("show", design_file())):
        assert ("cavity" in message, "twice" in message) == (True, True)


OTHER_KINDS = {
    "a STEP model": b"ISO-10303-21;\nHEADER;\n",
    "a DWG drawing": b"AC1032\0\0\0",
    "an IGES model": b"A gear".ljust(72) + b"S      1\r\n",
    "a PDF document": b"%PDF-1.7\n",
    "a picture": b"\x89PNG\r\n",
}


@pytest.mark.parametrize("kind", OTHER_KINDS)
def test_a_file_of_another_kind_is_named_by_its_content(kind):
    Path("gear.toml").write_text(
        "[gear]\nteeth = 20\nmodule = 1\n[shrinkage]\nuniform = 0.02", encoding="ascii"
    )
    for name in ("part.dxf", "scan.txt"):
        Path(name).write_bytes(OTHER_KINDS[kind])
        for command in (
            ("new", "x.toml", "--from", name),
            ("inspect", "gear.toml", name),
            ("fit", "gear.toml", name),
        ):
            assert f"{name} is {kind}" in refusal(*command)
        assert f"{name} is {kind}" in refusal("recut", name, "gear.toml")
    assert f"part.dxf is {kind}" in refusal("show", design_file())


def test_the_overlays_show_the_bore_and_in_grey_what_was_left_out(open_page):
    Sheet(shapes.pulley()).circle(3).circle(1, 3.5).save()
    run_json("build", design_file(), "--only", "overlay,report", "--out", ".")
    layers = ezdxf.readfile("drawn-overlay.dxf").modelspace().groupby("layer")
    assert [entity.dxf.radius for entity in layers["BORE"]] == [1.5]
    assert np.abs([complex(*line.dxf.start.vec2) - 3.5 for line in layers["LEFT_OUT"]]) == pytest.approx(0.5)
    assert "#9a9a9a" in Path("drawn-overlay.svg").read_text(encoding="utf-8")
    page = open_page("drawn-report.html")
    widths = [
        page.evaluate(f"document.getElementById('path-{key}').getBBox().width") for key in ("edges", "unused")
    ]
    assert widths == pytest.approx([3, 1], abs=0.01)
