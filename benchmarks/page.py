"""From a changed field to the new overlay, in Chromium, against `show` as a whole process."""

import shutil
import statistics
import subprocess
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright
from timing import cavitygeo_command, machine, verdict, whole_process

REFERENCE = Path(__file__).parent.parent / "profiles" / "kim-cavity-u.toml"
CHANGE = """async (value) => {
    const field = document.querySelector('[name="gear.thinning"]');
    const drawn = new Promise((done) =>
        new MutationObserver(done).observe(document.querySelector("path.cavity"), { attributes: true }));
    const start = performance.now();
    field.value = value;
    field.dispatchEvent(new Event("input"));
    await drawn;
    await new Promise((painted) => requestAnimationFrame(() => setTimeout(painted)));
    return (performance.now() - start) / 1000;
}"""


def redraws(address, count=40):
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        page.set_viewport_size({"width": 1366, "height": 768})
        page.goto(address)
        page.wait_for_selector("body[data-settled]")
        return [page.evaluate(CHANGE, f"{0.1 + i / 1000:.3f}") for i in range(count)]


if __name__ == "__main__":
    print(machine())
    with tempfile.TemporaryDirectory() as folder:
        shutil.copy(REFERENCE, folder)
        command = cavitygeo_command("page", REFERENCE.name, "--no-browser")
        with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, text=True) as server:
            try:
                times = redraws(server.stdout.readline().split()[-1])
            finally:
                server.terminate()
    redraw, show = statistics.median(times), whole_process(cavitygeo_command("show", REFERENCE), 7)[0]
    print(
        f"field to overlay: {redraw * 1e3:.0f} ms, at most {max(times) * 1e3:.0f} ms; show: {show * 1e3:.0f} ms"
    )
    verdict("redraw over show", redraw / show, 0.33, at_least=False)
