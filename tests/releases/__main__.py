"""`python -m releases record` records each release that lacks its files, by running that release's own code.

The other commands are steps that need a process of their own, in an empty folder.
"""

import io
import json
import os
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

from releases import STORED, read_releases

TESTS = STORED.parent


def run_step(code, folder, *arguments):
    """Runs a step of this program in `folder`, with the cavitygeo that lies in `code`."""
    environment = os.environ | {"PYTHONPATH": os.pathsep.join([str(code), str(TESTS)])}
    command = [sys.executable, "-P", "-m", "releases", *arguments]
    done = subprocess.run(command, capture_output=True, cwd=folder, env=environment, check=False)
    assert done.returncode == 0, done.stderr.decode(errors="replace")


def record():
    for count, release in enumerate(read_releases(), 1):
        if all((release.folder / name).exists() for name in ("listing.txt", "cavities.json")):
            continue
        archive = subprocess.check_output(
            ["git", "archive", "--format=zip", release.commit], cwd=TESTS.parent
        )
        with tempfile.TemporaryDirectory() as code, tempfile.TemporaryDirectory() as folder:
            zipfile.ZipFile(io.BytesIO(archive)).extractall(code)
            run_step(code, folder, "write", str(count), code)
        print(f"Recorded {release.commit} in {release.folder}.")


def write(count, code):
    """Writes the missing files of release number `count`, whose source lies in `code`."""
    import cavitygeo
    from releases import cavities, facts

    *earlier, release = read_releases()[: int(count)]
    assert Path(cavitygeo.__file__).is_relative_to(code), "This is not the release's own code."
    assert cavitygeo.__version__ == release.version, f"This release is version {cavitygeo.__version__}."
    if not (release.folder / "listing.txt").exists():
        found = facts.gather([*earlier, release])[0]
        promised = {fact for each in earlier for fact in each.listing()}
        assert promised <= found, f"This release lost {sorted(promised - found)}."
        lines = "".join(f"{fact}\n" for fact in sorted(found - promised))
        (release.folder / "listing.txt").write_bytes(lines.encode("ascii"))
    if not (release.folder / "cavities.json").exists():
        cavities.record(release)


def today():
    """Writes today.json, with the facts and the results of every release's runs."""
    from releases import facts

    found, results = facts.gather(read_releases())
    Path("today.json").write_text(json.dumps([sorted(found), results]), encoding="ascii")


if __name__ == "__main__":
    {"record": record, "write": write, "today": today}[sys.argv[1]](*sys.argv[2:])
