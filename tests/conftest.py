import os
from importlib.util import find_spec
from pathlib import Path

# Each worker has one core, and NumPy's threads would only get in each other's way.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import pytest
from designs import program

from cavitygeo import MachineError

# Only CI insists on having the CAD kernel.
SKIP_KERNEL = not os.environ.get("CI") and not find_spec("OCP")


def pytest_runtest_setup(item):
    if SKIP_KERNEL and item.get_closest_marker("kernel"):
        pytest.skip("the CAD kernel is not installed")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call():
    try:
        return (yield)
    except MachineError as error:
        if SKIP_KERNEL and "STEP needs" in str(error):
            pytest.skip("the CAD kernel is not installed")
        raise


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report(collector):
    report = yield
    if (
        SKIP_KERNEL
        and report.failed
        and any(f"named '{n}'" in str(report.longrepr) for n in ("cadquery", "OCP"))
    ):
        report.outcome, report.longrepr = (
            "skipped",
            (str(collector.path), 0, "the CAD kernel is not installed"),
        )
    return report


@pytest.fixture(autouse=True)
def scratch_folder(tmp_path, monkeypatch):
    """Every test works in a folder of its own."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("CAVITYGEO_RECORDS", str(tmp_path / "records"))
    monkeypatch.setenv("COLUMNS", "200")


@pytest.fixture(autouse=True)
def blank_pictures(request, monkeypatch):
    """In tests/measure, painting charts would take longer than the tests. They are still laid out with their data."""
    looks = "open_page" in request.fixturenames or request.node.get_closest_marker("pictures")
    if "measure" in request.path.parts[-3:-1] and not looks:
        from matplotlib.figure import Figure
        from PIL import Image

        monkeypatch.setattr(
            Figure, "savefig", lambda _, stream, **__: Image.new("L", (1, 1)).save(stream, "png")
        )


@pytest.fixture(scope="session")
def browser():
    from playwright.sync_api import sync_playwright

    path = program("chromium", "chromium-browser", "google-chrome", "chrome", "msedge")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)


@pytest.fixture
def open_page(browser):
    """Opens a file offline, and fails the test on any script error or request for another file."""
    context, faults = browser.new_context(offline=True, viewport={"width": 1000, "height": 900}), []

    def open_file(path):
        page = context.new_page()
        page.on("pageerror", lambda error: faults.append(error))
        page.on("console", lambda message: faults.append(message.text))
        page.goto(Path(path).resolve().as_uri())
        assert page.evaluate("[...document.images].every(image => image.naturalWidth > 0)")
        assert page.evaluate(
            "[...document.querySelectorAll('[src], link')].every(e => /^data:/.test(e.src || e.href))"
        )
        return page

    yield open_file
    context.close()
    assert faults == []
