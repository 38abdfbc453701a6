"""The page in a browser, on a small laptop's screen. CAVITYGEO_SCREENSHOTS names a folder for pictures of it."""

import os
import re
import zipfile
from pathlib import Path

import numpy as np
import pytest
import shapes
import simulate
from designs import PROFILES, REFERENCE, make, run, run_json, shape_distance
from playwright.sync_api import expect
from served import served

import cavitygeo
from cavitygeo.design.schema.keys import DesignFile
from cavitygeo.design.schema.values import sections
from cavitygeo.page.wording import LABELS

expect.set_options(timeout=90_000)
MARKUP = "<img src=x onerror=alert(1)>"


@pytest.fixture
def page(browser, tmp_path, request):
    """Fails the test on any script error, dialog or request to another address."""
    context, faults = browser.new_context(viewport={"width": 1366, "height": 680}), []
    context.set_default_timeout(90_000)
    with served(tmp_path) as client:
        page = context.new_page()
        page.on("pageerror", lambda error: faults.append(error))
        page.on("dialog", lambda dialog: faults.append(dialog.message))
        page.on("console", lambda said: "Failed to load" in said.text or faults.append(said.text))
        page.on(
            "request", lambda sent: sent.url.startswith((client.address, "data:")) or faults.append(sent.url)
        )
        page.goto(client.address)
        settle(page)
        yield page
        assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
        assert page.evaluate("document.documentElement.scrollHeight <= innerHeight")
        if folder := os.environ.get("CAVITYGEO_SCREENSHOTS"):
            page.screenshot(path=Path(folder, f"{request.node.name}.png"))
        context.close()
    assert faults == []


def settle(page):
    page.wait_for_selector("body[data-settled]")


def field(page, key):
    return page.locator(f'[name="{key}"]')


def enter(page, values):
    for key, value in values.items():
        field(page, key).evaluate("e => { while (e = e.parentElement.closest('details')) e.open = true; }")
        field(page, key).fill(str(value))
    settle(page)


def click(page, name, role="button"):
    page.get_by_role(role, name=name, exact=True).click()


def start_from(page, name):
    click(page, "Open…")
    page.locator("#chooser li button", has_text=re.compile(f"^{name}")).first.click()
    expect(page.locator("#chooser")).to_be_hidden()
    settle(page)


def save(page):
    page.keyboard.press("Control+s")
    expect(page.locator("#saved")).to_have_text("Saved")
    return Path(page.input_value("#name"))


def drop(page, selector, *paths):
    files = [[Path(path).name, Path(path).read_text(encoding="utf-8")] for path in paths]
    script = """files => {
        const dropped = new DataTransfer();
        for (const [name, text] of files) dropped.items.add(new File([text], name));
        return dropped;
    }"""
    page.dispatch_event(selector, "drop", {"dataTransfer": page.evaluate_handle(script, files)})


def drawn_diameter(page, layer="cavity"):
    numbers = re.findall(r"[-\d.e]+", page.get_attribute(f"path[data-layer={layer}]", "d"))
    return 2 * np.abs(np.array(numbers, float).view(complex)).max()


@pytest.mark.kernel
def test_from_numbers_to_a_zip(page):
    enter(
        page,
        {
            "gear.teeth": 18,
            "gear.module": 1,
            "gear.thinning": 0.05,
            "edm.wire_diameter": 0.1,
            "edm.spark_gap": 0.01,
        },
    )
    design = save(page)
    assert "# the finished plastic part" in design.read_text(encoding="utf-8")
    assert drawn_diameter(page) == pytest.approx(20 / (1 - 0.02224), abs=1e-3)
    assert drawn_diameter(page, "wire") == pytest.approx(drawn_diameter(page) - 0.12, abs=1e-3)
    click(page, "Build")
    expect(page.locator("#files progress")).to_be_visible()
    with page.expect_download() as download:
        click(page, "Zip for the shop", "link")
    files = map(Path, run_json("build", design, "--out", "by-command")["files"])
    with zipfile.ZipFile(download.value.path()) as archive:
        zipped = {name: archive.read(name) for name in archive.namelist()}
    assert zipped == {file.name: file.read_bytes() for file in files}
    assert "gear-insert.step" in zipped and page.locator(".files a").all_inner_texts() == list(zipped)
    with page.expect_popup() as report:
        click(page, "Open the report", "link")
    expect(report.value.locator("h1")).to_contain_text("gear")
    enter(page, {"gear.teeth": 19})
    expect(page.locator("#files .outdated")).to_be_visible()
    expect(page.get_by_text("Zip for the shop")).to_be_hidden()


def test_from_a_dxf_to_a_cavity(page):
    gear = make({"teeth": 23, "module": 0.8, "thinning": 0.04})
    (drawing,) = cavitygeo.build(gear, "customer", only=["part.dxf"]).files
    drop(page, "main", drawing)
    expect(field(page, "gear.teeth")).to_have_value("23")
    expect(field(page, "gear.module")).to_have_value("0.8")
    click(page, "Open…")
    drop(page, "#drawing", PROFILES / "drawn-pulley.dxf")
    expect(field(page, "gear.outline")).to_have_value("drawn-pulley.dxf")
    expect(page.locator("#warnings")).to_contain_text("rates are an example's")
    assert not field(page, "gear.pressure_angle").is_visible() and field(page, "gear.face_width").is_visible()
    enter(page, {"shrinkage.uniform": "2%"})
    expect(page.locator("#warnings")).not_to_contain_text("rates are an example's")
    assert drawn_diameter(page) == pytest.approx(drawn_diameter(page, "part") / 0.98, abs=1e-3)
    assert run_json("show", save(page))["cavity"]["tip_diameter"] == pytest.approx(
        drawn_diameter(page), abs=1e-3
    )


def test_cavities_that_differ_get_a_design_each(page):
    gear = '[gear]\nteeth = 24\nmodule = 1\nmaterial = "pom"\n[shrinkage]\nuniform = "2%"\n'
    Path("two.toml").write_text(gear, encoding="utf-8")
    for name, size in (("left.csv", 25.95), ("right.csv", 26.01)):
        rows = "".join(f"{part},{size + part / 1000:.3f}\n" for part in range(4))
        Path(name).write_text("part,tip_diameter\n" + rows, encoding="utf-8")
    start_from(page, "two.toml")
    click(page, "Trial", "tab")
    drop(page, "#parts", Path("left.csv"), Path("right.csv"))
    page.get_by_label("Cavity of left.csv").fill("A, left")
    page.get_by_label("Cavity of right.csv").fill(MARKUP)
    enter(page, {"measured_at": 30})
    click(page, "Find the rates")
    expect(page.locator("#trial .verdict")).to_have_count(2)
    expect(page.locator("#trial .outcome")).to_contain_text("corrected from 30 °C")
    if folder := os.environ.get("CAVITYGEO_SCREENSHOTS"):
        page.set_viewport_size({"width": 1366, "height": 1200})
        page.locator("#parts").scroll_into_view_if_needed()
        page.screenshot(path=Path(folder, "cavities.png"))
    for label, size in (("A, left", 25.9515), (MARKUP, 26.0115)):
        click(page, "Trial", "tab")
        click(page, f"Take the corrected design for cavity {label}")
        settle(page)
        rate = cavitygeo.load_design(save(page)).shrinkage.diameter
        assert rate == pytest.approx(1 - size / 1.001044 / (26 / 0.98), abs=1e-6)


def test_from_scans_to_the_corrected_design(page):
    text = (PROFILES / "steel-safe.toml").read_text(encoding="utf-8")
    Path("trial.toml").write_text(
        text.replace("thinning = 0.15", 'thinning = "0.15 +-0.01"'), encoding="utf-8"
    )
    trial = cavitygeo.compensate(cavitygeo.load_design("trial.toml"))
    scans = [simulate.write_points(f"part-{n}.txt", simulate.scan(trial, n, rotation=0.02)) for n in (1, 2)]
    start_from(page, "trial.toml")
    click(page, "Trial", "tab")
    drop(page, "#parts", *scans)
    expect(page.locator("#parts li")).to_have_count(2)
    click(page, "Find the rates")
    expect(page.locator("#trial .verdict")).to_contain_text("The trial insert can be recut")
    expect(page.locator("#trial .verdict")).to_contain_text("part-2.txt: Outside the limits")
    with page.context.expect_page() as opened:
        page.get_by_role("link", name="Open the first-article report").click()
    expect(opened.value.locator("body")).to_contain_text("Outside the limits: 2 of 2 parts")
    opened.value.close()
    expect(page.locator("#trial .outcome")).to_contain_text("2.22")
    expect(page.frame_locator("#trial iframe").locator("#viewer")).to_be_visible()
    if folder := os.environ.get("CAVITYGEO_SCREENSHOTS"):
        page.screenshot(path=Path(folder, "trial.png"))
    click(page, "Take the corrected design")
    settle(page)
    corrected = save(page)
    assert run("fit", "trial.toml", *scans, "--next", "by-command.toml").exit_code == 0
    assert corrected.read_bytes() == Path("by-command.toml").read_bytes()
    ideal = cavitygeo.design_from_dict(
        {
            "gear": dict(trial.design.inputs["gear"]),
            "shrinkage": simulate.TRUE,
            "cavity": {"method": "direct"},
        }
    )
    outlines = [
        cavitygeo.compensate(each).cavity_outline for each in (cavitygeo.load_design(corrected), ideal)
    ]
    assert shape_distance(*outlines) < 0.002


def test_a_wrong_value_keeps_the_picture_and_offers_its_limit_to_the_keyboard(page):
    before = drawn_diameter(page)
    enter(page, {"gear.tip_radius": 2})
    expect(page.locator(".field.wrong")).to_contain_text("gear.tip_radius")
    expect(page.locator("#build")).to_be_disabled()
    assert drawn_diameter(page) == before
    page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    expect(page.locator("#build")).to_be_enabled()
    assert 0.15 < float(field(page, "gear.tip_radius").input_value()) < 2


def test_a_design_is_typed_and_saved_and_every_tab_reached_by_keys_alone(page):
    def go_to(selector):
        for _ in range(60):
            page.keyboard.press("Tab")
            if page.evaluate("selector => document.activeElement.matches(selector)", selector):
                return
        pytest.fail(f"no Tab leads to {selector}")

    for selector in ("#build", '[name="gear.teeth"]'):
        go_to(selector)
    page.keyboard.type("27")
    assert cavitygeo.load_design(save(page)).part.teeth == 27
    go_to("[role=tab]")
    page.keyboard.press("ArrowLeft")
    go_to("#parts [type=file]")
    expect(page.locator("#trial")).to_be_visible()


def test_zoom_pan_scale_and_the_deviation_under_the_pointer(page):
    start_from(page, "lee-cavity-cm")

    def pixel(x):
        return page.locator("#overlay svg").evaluate(
            "(svg, x) => { const p = new DOMPoint(x, 0).matrixTransform(svg.getScreenCTM()); return [p.x, p.y]; }",
            x,
        )

    radius = drawn_diameter(page, "part") / 2
    page.mouse.move(*pixel(radius))
    diameter, allowance, deviation = map(
        float, re.findall(r"[-\d.]+", page.inner_text("#probe").replace("−", "-"))
    )
    shown = run_json("show", PROFILES / "lee-cavity-cm.toml")
    assert diameter == pytest.approx(shown["part"]["tip_diameter"], abs=1e-3)
    assert allowance == pytest.approx((shown["cavity"]["tip_diameter"] - diameter) / 2, abs=1e-3)
    assert deviation == pytest.approx(500 * shown["predicted"]["tip_diameter_error"], abs=0.05)
    before = pixel(radius + 1)[0] - pixel(radius)[0], pixel(radius)
    page.locator("#overlay svg").focus()
    for key in ("+", "+", "ArrowUp"):
        page.keyboard.press(key)
    per_mm = pixel(radius + 1)[0] - pixel(radius)[0]
    assert per_mm > 1.5 * before[0] and pixel(radius)[1] > before[1][1]
    bar = page.locator("#overlay .scale i").bounding_box()["width"]
    assert bar == pytest.approx(per_mm * float(page.inner_text("#overlay .scale").split()[0]), abs=1)


def test_a_late_answer_is_dropped_and_unsaved_work_survives_a_reload(page):
    held = []
    page.route("**/api/live", lambda route: held.append(route), times=1)
    with page.expect_request("**/api/live"):
        field(page, "gear.teeth").fill("20")
    field(page, "gear.teeth").fill("50")
    page.evaluate(
        "new MutationObserver(() => window.redrawn = (window.redrawn ?? 0) + 1)"
        ".observe(document.querySelector('path.cavity'), { attributes: true })"
    )
    held[0].continue_()
    settle(page)
    assert page.evaluate("window.redrawn") == 1
    assert drawn_diameter(page, "part") == pytest.approx(52 * 1.5, abs=1e-3)
    other = page.context.new_page()
    other.goto(page.url)
    settle(other)
    enter(other, {"gear.teeth": 60})
    other.close()
    page.reload()
    settle(page)
    assert drawn_diameter(page, "part") == pytest.approx(52 * 1.5, abs=1e-3)
    assert page.inner_text("#saved") == "Not saved" and list(Path().glob("*.toml")) == []


def test_the_form_works_during_a_build(page):
    enter(page, {"gear.teeth": 1500})
    click(page, "Build")
    enter(page, {"gear.teeth": 21})
    assert drawn_diameter(page, "part") == pytest.approx(23 * 1.5, abs=1e-3)
    assert page.locator("#files progress").is_visible()


def test_the_insert_turns_and_the_pair_rolls(page):
    start_from(page, "gear-pair")
    click(page, "Pair", "tab")
    expect(page.locator("#running")).to_contain_text("Contact ratio", ignore_case=True)
    first = page.get_attribute("#mate", "transform")
    expect(page.locator("#mate")).not_to_have_attribute("transform", first)
    page.keyboard.press("ArrowLeft")
    painted = "document.querySelector('canvas').toDataURL().length"
    page.wait_for_function(f"() => {painted} > 5e4")
    page.locator("canvas").focus()
    for _ in range(4):
        page.keyboard.press("ArrowUp")
    before = page.evaluate(painted)
    page.keyboard.press("-")
    page.wait_for_function(f"() => {painted} != {before}")


def test_a_compound_gear_shows_each_stage_and_opens_its_design(page):
    start_from(page, "compound")
    wheel = drawn_diameter(page)
    page.select_option("#stage select", "pinion")
    settle(page)
    pinion = drawn_diameter(page)
    assert pinion < wheel / 2 and not field(page, "gear.teeth").is_visible()
    click(page, "Open pinion")
    expect(page.locator("#name")).to_have_value("compound/pinion.toml")
    settle(page)
    assert drawn_diameter(page) == pytest.approx(pinion, abs=1e-3)


def test_the_form_has_every_key_of_the_schema_with_its_help(page):
    keys = {f"{name}.{key}" for name, kind in sections(DesignFile).items() for key in kind.model_fields}
    assert keys < set(page.locator("#form [name]").evaluate_all("all => all.map(each => each.name)"))
    assert page.locator("#form [name]:visible").count() < 25
    field(page, "gear.pressure_angle").focus()
    expect(page.locator("#help")).to_contain_text(re.compile(r"gear\.pressure_angle: .*From \d+ to \d+"))


def test_names_and_messages_stay_text(page):
    name = "a&amp;b 'x' ${1}.toml"
    Path(name).write_text(f'"{MARKUP}" = 1\n' + REFERENCE.read_text(encoding="utf-8"), encoding="utf-8")
    start_from(page, "a&amp;b")
    expect(page.locator("#form .message")).to_contain_text(MARKUP)
    assert page.title().startswith(name)
    start_from(page, "starter")
    enter(page, {"gear.module": MARKUP})
    expect(page.locator(".wrong .message")).to_contain_text(MARKUP)
    assert page.locator("img").count() == 1


def speaks_of_the_page(locator, words):
    """It has the words, and tells of no option, command or section of a file."""
    expect(locator).to_contain_text(words)
    assert not re.search(r"--[a-z]|cavitygeo [a-z]|under \[|\ufdd0", locator.inner_text())


def test_each_option_has_the_input_that_messages_name(page):
    labels = dict(LABELS)
    Path("part.txt").write_text("1 2\n", encoding="utf-8")
    click(page, "Trial", "tab")
    drop(page, "#parts", Path("part.txt"))
    expect(page.locator("#parts li input")).to_have_attribute("placeholder", labels.pop("--cavities"))
    for option, label in labels.items():
        words, _, choice = label.partition(": ")
        name = (
            "internal" if choice else option.removeprefix("--").replace("-", "_").replace("cavity", "steel")
        )
        around = f"label:has([name={name}]), #{name}.drop, [data-{name}=yes]"
        texts = page.locator(around).all_text_contents()
        assert texts and all(words in text and choice in text for text in texts), option


def test_a_slip_and_a_limit_each_get_a_button(page):
    enter(page, {"gear.pressure_angle": 0.349})
    assert page.locator(".wrong .message button").all_inner_texts() == ["Use 20", "Use 5"]
    click(page, "Use 20")
    expect(page.locator("#build")).to_be_enabled()
    text = REFERENCE.read_text(encoding="utf-8")
    Path("typo.toml").write_text(text.replace("teeth = 32", "teeht = 31"), encoding="utf-8")
    start_from(page, "typo.toml")
    click(page, "Remove gear.teeht, use teeth 31")
    expect(page.locator("#build")).to_be_enabled()
    assert cavitygeo.load_design(save(page)).part.teeth == 31


def test_the_form_the_trial_and_the_build_speak_of_the_page(page):
    enter(page, {"gear.teeth": ""})
    speaks_of_the_page(page.locator(".wrong .message"), "gear.teeth is missing. Fill it in.")
    enter(page, {"gear.teeth": 32, "gear.face_width": ""})
    click(page, "Build")
    speaks_of_the_page(page.locator("#files .message"), "gear.face_width is missing")
    click(page, "Build only the DXF files")
    expect(page.locator("#files .verdict")).to_contain_text("built and checked")
    click(page, "Trial", "tab")
    drop(page, "#parts", simulate.write_points("part.txt", simulate.scan(make(), 1)))
    page.get_by_text("How they were measured").click()
    for name in ("form", "table"):
        page.check(f"#options [name={name}]")
    click(page, "Find the rates")
    speaks_of_the_page(page.locator("#trial .message"), "Leave “A rate for each height” out.")


def test_the_chooser_takes_a_scale_and_a_kind_and_the_overlay_shows_what_is_left_out(page):
    hole = [(16 + 0j, 1), (18 + 0j, 1)]
    shapes.write(shapes.pulley(), [(20 + 0j, 1), (-20 + 0j, 1)], hole)
    drop(page, "main", "part.dxf")
    speaks_of_the_page(page.locator("#warnings"), "give “Kind of gear: external”")
    expect(page.locator("#overlay label.cavity")).to_have_text("Core")
    assert drawn_diameter(page, "part") == pytest.approx(40, abs=1e-3)
    assert drawn_diameter(page, "unused") == pytest.approx(36, abs=1e-2)
    click(page, "Open…")
    page.fill("#drawing [name=scale]", "twice")
    click(page, "Read part.dxf")
    speaks_of_the_page(page.locator("#chooser .message"), "“Scale” twice is not a scale")
    page.fill("#drawing [name=scale]", "2:1")
    page.select_option("#drawing [name=internal]", "external")
    click(page, "Read part.dxf")
    expect(page.locator("#overlay label.cavity")).to_have_text("Cavity")
    assert drawn_diameter(page, "part") == pytest.approx(6.1, abs=1e-3)
