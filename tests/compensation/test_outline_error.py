"""The error anywhere on the outline, against Shapely's distances; its warning; and the method after a trial."""

import tomllib
from pathlib import Path

import numpy as np
import pytest
import shapely
import shapes
import simulate
from designs import PROFILES, RATES_U, REFERENCE, ROOT, design, make, run, run_json
from shapely import affinity

import cavitygeo
from cavitygeo import compensate, load_design, predict
from cavitygeo.findings import Wording

PINION = {"teeth": 16, "module": 1, "thinning": 0, "root": "trochoid"}
RING = {"teeth": 48, "internal": True, "outer_diameter": 90}
KINDS = {
    "generated root": PINION,
    "undercut": PINION | {"teeth": 12},
    "full root": PINION | {"root": "full"},
    "sharp root": PINION | {"root": "none"},
    "radii": {"root_radius": 0.3, "tip_radius": 0.01},
    "relief": {"tip_relief": 0.03, "tip_relief_diameter": 49.5},
    "helical": PINION | {"helix_angle": 25, "hand": "left"},
    "ring": RING,
    "ring with fillets": RING | {"root": "full"},
}


def farthest(one, other, sector=np.pi):
    """The Hausdorff distance of two polygons, from their corners within `sector` of +X."""

    def one_way(start, end):
        corners, ring = np.array(start.exterior.coords), np.array(end.exterior.coords)
        corners = corners[np.abs(np.arctan2(corners[:, 1], corners[:, 0])) <= sector]
        edges = shapely.STRtree(shapely.linestrings(np.stack([ring[:-1], ring[1:]], axis=1)))
        return edges.query_nearest(shapely.points(corners), return_distance=True)[1].max()

    return max(one_way(one, other), one_way(other, one))


def polygon(outline):
    return outline.polygon(2e-5).segmentize(0.02)


def write_pinion(more=""):
    rates = "".join(f"{key} = {rate}\n" for key, rate in RATES_U.items())
    text = f'[gear]\nteeth = 16\nmodule = 1\nroot = "trochoid"\nface_width = 5\n[shrinkage]\n{rates}{more}'
    Path("pinion.toml").write_text(text, encoding="utf-8")
    return "pinion.toml"


@pytest.mark.parametrize("method", ["unified", "module"])
@pytest.mark.parametrize("kind", KINDS)
def test_the_error_is_the_cavitys_distance_from_the_exact_one(kind, method):
    mold, exact = (make(KINDS[kind], cavity={"method": each}) for each in (method, "direct"))
    apart = farthest(polygon(mold.cavity_outline), polygon(exact.cavity_outline), 0.3)
    # The gap between the two cavities shrinks too, by 1% to 2.2%.
    assert predict(mold).outline_error == pytest.approx(0.983 * apart, rel=0.015, abs=4e-5)
    assert predict(mold).outline_error >= predict(mold).flank_error
    assert (predict(exact).outline_error, predict(exact).outline_error_place) == (
        pytest.approx(0, abs=2e-6),
        None,
    )


@pytest.mark.parametrize("rate", [0.016, 0.024])
@pytest.mark.parametrize(
    "profile", ["ring", "helical", "tip-relief", "steel-safe", "test-cavity", "drawn-pulley", "tapered"]
)
def test_a_plastic_with_one_rate_gives_the_scaled_cavity(profile, rate):
    mold = compensate(load_design(PROFILES / f"{profile}.toml"))
    part = affinity.scale(polygon(mold.cavity_outline), 1 - rate, 1 - rate, origin=(0, 0))
    prediction = predict(mold, design(shrinkage={"uniform": rate}).shrinkage)
    assert prediction.outline_error == pytest.approx(
        farthest(part, polygon(mold.part_outline), 0.8), abs=1e-4
    )


def test_a_contour_without_like_teeth():
    shapes.write(shapes.sector())
    mold = compensate(load_design(shapes.design_file()))
    part = affinity.scale(polygon(mold.cavity_outline), 0.975, 0.975, origin=(0, 0))
    prediction = predict(mold, design(shrinkage={"uniform": 0.025}).shrinkage)
    assert prediction.outline_error == pytest.approx(farthest(part, polygon(mold.part_outline)), abs=1e-4)


def test_a_form_correction_is_taken_to_cancel_its_error():
    assert predict(compensate(load_design(ROOT / "tests" / "stored" / "form-1.toml"))).outline_error < 1e-5


def test_a_small_pinions_root_is_reported_everywhere():
    path = write_pinion()
    shown, compared = run_json("show", path), run_json("compare", path)
    built = run_json("build", path, "--only", "report")
    for errors in (shown["predicted"], built["predicted"], compared["methods"]["unified"]):
        assert (errors["flank_error"], errors["outline_error"]) == pytest.approx((0.0026, 0.0240), abs=1e-4)
        assert errors["outline_error_place"] == "root fillet"
        assert 13.5 < errors["outline_error_diameter"] < shown["part"]["base_diameter"]
    for data in (shown, compared, built):
        (warning,) = (text for text in data["warnings"] if '"direct"' in text)
        assert "24.0 µm too much plastic at the root fillet" in warning
    report = Path(built["files"][0]).read_text(encoding="utf-8")
    for text in (run("show", path).stdout, run("compare", path).stdout, report):
        assert "24.02" in text and "at the root fillet" in text


@pytest.mark.parametrize(
    ("gear", "sections", "warns"),
    [
        (KINDS["undercut"], {}, True),
        (KINDS["full root"], {}, True),
        (PINION | {"module": 0.3}, {}, True),
        (PINION, {"shrinkage": RATES_U | {"uncertainty": 0.001}, "cavity": {"steel_safe": True}}, True),
        (
            PINION,
            {"shrinkage": {"uniform": 0.02, "uncertainty": 0.003}, "cavity": {"steel_safe": True}},
            False,
        ),
        (PINION, {"cavity": {"method": "direct"}}, False),
        (PINION, {"shrinkage": {"uniform": 0.02}}, False),
        (PINION | {"teeth": 60}, {}, False),
        ({}, {}, False),
    ],
)
def test_the_warning_is_for_an_error_that_direct_avoids(gear, sections, warns):
    assert any('"direct" avoids' in text for text in make(gear, **sections).warnings) == warns


def test_each_stage_has_its_own_error():
    write_pinion()
    stages = [{"design": str(REFERENCE)}, {"design": "pinion.toml"}]
    data = cavitygeo.show(cavitygeo.design_from_dict({"stage": stages})).data
    assert [stage["predicted"]["outline_error"] > 0.02 for stage in data["stages"]] == [False, True]
    assert [text.split(":")[0] for text in data["warnings"] if '"direct"' in text] == ["pinion"]


def corrected_after(path, rates):
    """What `fit --next` says and writes for a simulated part that shrank by these rates."""
    mold = compensate(load_design(path))
    points = simulate.shrunk(
        mold, simulate.along(mold.cavity_outline, 3000, np.random.default_rng(0))[0], rates
    )
    simulate.write_points("scan.txt", points)
    result = cavitygeo.fit(mold, "scan.txt", next="next.toml")
    return result, Path("next.toml").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    "cavity", ["fit_diameters = [16, 17.5]", 'method = "module"', 'method = "parameters"']
)
def test_the_corrected_design_does_not_spoil_the_fit(cavity):
    result, text = corrected_after(write_pinion(f"[cavity]\n{cavity}\n"), RATES_U)
    assert tomllib.loads(text)["cavity"] == {"method": "direct"}
    (said,) = (warning for warning in result.warnings if "would miss the measured shrinkage" in warning)
    assert f"# {said}\n" in text
    assert predict(compensate(load_design("next.toml")), design().shrinkage).outline_error < 0.001


def test_a_method_that_follows_the_measured_rates_stays():
    Path("gear.toml").write_text(
        "[gear]\nteeth = 16\nmodule = 1\n[shrinkage]\nuniform = 0.02\n", encoding="utf-8"
    )
    result, text = corrected_after("gear.toml", dict.fromkeys(RATES_U, 0.022))
    assert tomllib.loads(text)["cavity"] == {"method": "unified"}
    assert "direct" not in text + "".join(result.warnings)


def test_an_insert_that_only_the_old_method_can_save_is_not_given_up():
    path = write_pinion("uncertainty = 0.002\n[cavity]\nsteel_safe = true\n")
    result, _ = corrected_after(path, RATES_U | {"diameter": RATES_U["diameter"] - 0.001})
    assert not result.data["recut"]["steel_safe"]
    assert 'with cavity.method = "unified" the trial insert can be recut' in Wording().of(
        result.view.lines[1]
    )
    assert cavitygeo.recut(path, load_design("next.toml", {"cavity.method": "unified"})).data["steel_safe"]
