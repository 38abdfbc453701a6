"""DXF files, read without our own reader: as raw tags, and by GDAL."""

import json
import math
import re
import subprocess
from dataclasses import replace
from pathlib import Path

import ezdxf
import numpy as np
import pytest
import shapely
from designs import make, program

from cavitygeo import CheckError, build
from cavitygeo.export import dxf
from cavitygeo.tooling.contour_check import check_contour

FORMS = [
    (version, curves)
    for version in ("R12", "R2000", "R2018")
    for curves in ("arcs", "polyline", "spline", "points")
    if (version, curves) != ("R12", "spline")
]


def written(mold):
    return build(mold, "out", only=["cavity.dxf"]).files[0]


def tags(path):
    lines = [line.strip() for line in path.read_text(encoding="ascii").splitlines()]
    return list(zip(map(int, lines[::2]), lines[1::2], strict=True))


def raw_entities(path):
    pairs, entities = tags(path), []
    for code, value in pairs[pairs.index((2, "ENTITIES")) + 1 :]:
        if (code, value) == (0, "ENDSEC"):
            return entities
        if code == 0:
            entities.append({})
        entities[-1][code] = value
    raise AssertionError("the ENTITIES section does not end")


def raw_points(entity):
    """Points along a LINE or ARC, and the direction at each."""
    t, first = np.linspace(0, 1, 21), complex(float(entity[10]), float(entity[20]))
    if entity[0] == "LINE":
        along = complex(float(entity[11]), float(entity[21])) - first
        return first + along * t, np.full(21, along / abs(along))
    spokes = np.exp(1j * np.radians(float(entity[50]) + (float(entity[51]) - float(entity[50])) % 360 * t))
    return first + float(entity[40]) * spokes, 1j * spokes


@pytest.mark.parametrize(("gear", "corners"), [({}, 4 * 32), ({"root": "full", "tip_radius": 0.15}, 0)])
def test_default_contour_is_ordered_closed_tangent_and_on_the_involute(gear, corners):
    mold = make(gear)
    entities = [entity for entity in raw_entities(written(mold)) if entity[8] == "CAVITY"]
    assert {entity[0] for entity in entities} <= {"LINE", "ARC"}
    assert not any(230 in entity for entity in entities)
    runs = [raw_points(entity) for entity in entities]
    for i in range(len(runs)):
        if np.abs(runs[i][0][0] - runs[i - 1][0][[0, -1]]).min() > 1e-6:
            runs[i] = runs[i][0][::-1], -runs[i][1][::-1]
    points, directions = np.array(runs).transpose(1, 0, 2)
    assert np.abs(points[:, 0] - np.roll(points[:, -1], 1)).max() < 1e-9
    assert np.abs(points[:, 0] - points[:, -1]).min() > 1e-3
    assert (np.abs(np.angle(directions[:, 0] / np.roll(directions[:, -1], 1))) > 1e-7).sum() == corners

    base, flank = mold.cavity.base_diameter / 2, mold.cavity_outline.flank
    radius = np.abs(points)
    on_flank = (radius.min(axis=1) > abs(flank.end) - 1e-9) & (radius.max(axis=1) < abs(flank.start) + 1e-9)
    on_flank &= np.ptp(radius, axis=1) > 1e-6
    assert 0 < on_flank.sum() <= 12 * 64
    profile = np.arccos(np.minimum(base / radius[on_flank], 1))
    angle = np.abs((np.angle(points[on_flank]) + math.pi / 32) % (math.pi / 16) - math.pi / 32)
    assert np.abs(base * (angle + np.tan(profile) - profile - mold.cavity.start_angle)).max() < 1e-4


@pytest.mark.parametrize(("version", "curves"), FORMS)
def test_gdal_reads_the_same_shape(version, curves):
    mold = make({"teeth": 17, "root_radius": 0.3}, export={"dxf_version": version, "dxf_curves": curves})
    path = written(mold)
    assert not ezdxf.readfile(path).audit().has_errors
    command = [
        program("ogr2ogr"),
        "--config",
        "OGR_ARC_STEPSIZE",
        "0.5",
        "-f",
        "GeoJSON",
        "/vsistdout/",
        path,
    ]
    features = json.loads(subprocess.check_output(command))["features"]
    lines = [
        np.array(feature["geometry"]["coordinates"])[:, :2]
        for feature in features
        if feature["properties"]["Layer"] == "CAVITY"
    ]
    assert np.abs(mold.cavity_outline.distance(np.concatenate(lines) @ [1, 1j])).max() < 1.05e-4
    (face,) = shapely.polygonize([shapely.LineString(line.round(6)) for line in lines]).geoms
    assert face.area == pytest.approx(mold.cavity_outline.polygon().area, rel=2e-4)


@pytest.mark.parametrize(("units", "code", "scale"), [("mm", "4", 1), ("inch", "1", 25.4)])
def test_units_are_in_the_header_and_the_numbers(units, code, scale):
    path = written(make({"thinning": 0, "face_width": 1}, units=units))
    pairs = tags(path)
    assert pairs[pairs.index((9, "$INSUNITS")) + 1] == (70, code)
    assert {entity[8] for entity in raw_entities(path)} == {"CAVITY", "STOCK"}
    reach = max(np.abs(raw_points(e)[0]).max() for e in raw_entities(path) if e[8] == "CAVITY")
    assert 2 * reach * scale == pytest.approx(52.160, abs=1e-3)


def test_r12_says_its_units():
    result = build(make(export={"dxf_version": "R12"}), "out", only=["dxf"])
    assert any("R12" in warning and "in mm" in warning for warning in result.warnings)


@pytest.mark.parametrize(
    ("damage", "words"),
    [
        (lambda chain: chain[:5] + chain[6:], "open"),
        (lambda chain: [segment.moved(1.00001) for segment in chain], "from the exact outline"),
        (lambda chain: chain + chain, "crosses itself"),
        (lambda chain: [chain[0].between(0, 1e-4), chain[0].between(1e-4, 1), *chain[1:]], "long"),
    ],
)
def test_the_self_check_notices(damage, words):
    mold = make()
    with pytest.raises(CheckError, match=words):
        check_contour(damage(dxf.contour(mold.cavity_outline, mold.design.export)), mold.cavity_outline, 1e-4)


def test_a_failed_check_writes_nothing_and_keeps_earlier_files(monkeypatch):
    earlier = written(make()).read_bytes()
    coarse = dxf.contour
    monkeypatch.setattr(dxf, "contour", lambda outline, s: coarse(outline, replace(s, tolerance=0.01)))
    with pytest.raises(CheckError, match="No file was written"):
        build(make({"teeth": 33}), "out", only=["dxf", "csv"])
    assert [path.read_bytes() for path in Path("out").iterdir()] == [earlier]


@pytest.mark.parametrize("version", ["R12", "R2000", "R2018"])
@pytest.mark.parametrize("units", ["mm", "inch"])
def test_lines_and_arcs_are_written_as_ezdxf_writes_them(version, units, monkeypatch):
    def through_ezdxf(space, layer, entities):
        for kind, (x, y, *rest) in entities:
            add = getattr(space, f"add_{kind.lower()}")
            add((x, y), *([rest] if kind == "LINE" else rest), dxfattribs={"layer": layer})

    curves = "spline" if version == "R2018" else "arcs"
    mold = make(
        {"teeth": 14, "thinning": 0}, units=units, export={"dxf_version": version, "dxf_curves": curves}
    )
    (path,) = build(mold, "out", only=["cavity.dxf"]).files
    ours = path.read_bytes()
    assert all(f"\n{kind}\r".encode() in ours for kind in ("LINE", "ARC", "CIRCLE"))
    monkeypatch.setattr("cavitygeo.export.dxf.add_plain", through_ezdxf)
    build(mold, "out", only=["cavity.dxf"])
    assert ours == path.read_bytes()


@pytest.mark.parametrize("version", ["R12", "R2000"])
def test_the_check_sees_one_wrong_arc_far_into_the_file(version, monkeypatch):
    written = dxf.Drawing.to_bytes

    def spoiled(drawing):
        before, arc, after = written(drawing).rpartition(b"\r\nARC\r\n")
        return (
            before
            + arc
            + re.sub(rb"( 40\r\n)([\d.]+)", lambda m: b"%s%f" % (m[1], float(m[2]) + 0.001), after, count=1)
        )

    monkeypatch.setattr(dxf.Drawing, "to_bytes", spoiled)
    with pytest.raises(CheckError, match=r"cavity\.dxf failed its self-check"):
        build(make(export={"dxf_version": version}), only=["cavity.dxf"])
