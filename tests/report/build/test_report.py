"""The build report in a real browser."""

import io
from pathlib import Path

import pypdf
import pytest
from designs import make

from cavitygeo.api.files.build import Build

NAME = '<b>&"ü'


@pytest.fixture
def page(open_page):
    mold = make({"root": "full"}, name=NAME, edm={"wire_diameter": 0.25, "spark_gap": 0.015})
    # Windows allows no such file name, so the page is saved under another.
    files = Build(mold, None, ["cavity.dxf", "report"])
    _, html = map(files.make, files.wanted)
    path = Path("report.html")
    path.write_bytes(html)
    return open_page(path)


def test_the_report_holds_everything_and_keeps_text_as_text(page):
    assert page.inner_text("h1") == NAME
    assert page.title().startswith(NAME)
    assert page.locator("b").count() == 0
    text = page.inner_text("body")
    for words in ("52.1600", "between pins", "Largest wire", "steel in each tip corner", "Self-check passed"):
        assert words in text
    for words in ("pressure-angle-empirical", "not measured", "shrinkage.thickness_tip", "cavitygeo 0."):
        assert words in text


def test_zoom_pan_layers_and_magnification(page):
    def view():
        return [float(number) for number in page.get_attribute("#drawing", "viewBox").split()]

    page.click("text=Whole gear")
    whole = view()
    assert whole[2] > 52
    page.hover("#drawing")
    page.mouse.wheel(0, -100)
    page.wait_for_function(f"document.getElementById('drawing').viewBox.baseVal.width < {whole[2] - 1}")
    before, box = view(), page.locator("#drawing").bounding_box()
    page.mouse.down()
    page.mouse.move(box["x"] + box["width"] / 2 + 100, box["y"] + box["height"] / 2)
    page.mouse.up()
    assert before[0] - view()[0] == pytest.approx(100 / box["height"] * before[2], rel=0.03)

    page.uncheck("[data-layer=cavity]")
    assert not page.is_visible("#layer-cavity")
    assert page.is_visible("#layer-nominal")

    def path_at(times):
        page.select_option("#magnification", times)
        return page.evaluate("document.getElementById('path-deviation').getTotalLength()")

    predicted = page.evaluate("document.getElementById('path-predicted').getTotalLength()")
    assert path_at("1") == pytest.approx(predicted, abs=1e-3)
    assert abs(path_at("1000") - predicted) > 0.05


@pytest.mark.parametrize(("paper", "width"), [("A4", 182), ("Letter", 188)])
def test_it_prints(page, paper, width):
    pages = pypdf.PdfReader(io.BytesIO(page.pdf(format=paper))).pages
    assert 2 <= len(pages) <= 5
    assert all(len(each.extract_text()) > 100 for each in pages)
    assert not any("Zoom in" in each.extract_text() for each in pages)
    page.emulate_media(media="print")
    page.set_viewport_size({"width": round(width / 25.4 * 96), "height": 1000})
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    assert page.evaluate(
        "[...document.querySelectorAll('.table')].every(e => e.scrollWidth <= e.clientWidth + 1)"
    )
