"""What each release offered and computed, kept in tests/stored/release-N/ and checked by test_released.py.

To add a release:

1. Make the next folder, with a `release.toml` like the last one's. Name in it what the release added: commands,
   runs that show its new JSON keys and files, members, and designs of any new kind.
2. Run `python -m releases record` in tests/. It takes that commit from git, runs it, and writes `listing.txt`,
   `cavities.json` and `contours.npz` beside `release.toml`. It never replaces a file.

Only public interfaces are used, so that the same code runs against every release.
"""

import contextlib
import io
import runpy
import sys
import tomllib
from dataclasses import dataclass, field
from pathlib import Path

STORED = Path(__file__).resolve().parents[1] / "stored"


@dataclass(frozen=True)
class Release:
    """A `release.toml`. Its paths start at tests/stored/, and it names only what the release added."""

    folder: Path
    commit: str
    version: str
    commands: list[str]
    # Patterns of the designs whose cavities are recorded, and of the files that the runs need in their folder.
    designs: list[str]
    inputs: list[str]
    # Simulated scans that the runs need, by file name: the keywords of `facts.write_scan`.
    scans: dict[str, dict]
    # Command lines by their names. They run in order, in one folder with those of the earlier releases.
    runs: dict[str, str]
    # By class: an expression that gives a value of it, and its public members.
    classes: dict[str, dict[str, str]]
    # Defaults that --help does not print: by run, the JSON keys in which they show.
    defaults: dict[str, list[str]] = field(default_factory=dict)

    def design_names(self):
        return sorted(path.relative_to(STORED).as_posix() for path in stored(self.designs))

    def listing(self):
        return (self.folder / "listing.txt").read_text(encoding="ascii").splitlines()


def stored(patterns):
    return [path for pattern in patterns for path in sorted(STORED.glob(pattern))]


def read_releases():
    """From the first to the latest."""
    folders = sorted(STORED.glob("release-*"), key=lambda folder: int(folder.name.split("-")[1]))
    return [
        Release(folder, **tomllib.loads((folder / "release.toml").read_text("utf-8"))) for folder in folders
    ]


def command(*arguments):
    """The exit status and output of `python -m cavitygeo`, run in this process to save the imports."""
    sys.argv, out, status = ["cavitygeo", *map(str, arguments)], io.StringIO(), 0
    with contextlib.redirect_stdout(out):
        try:
            runpy.run_module("cavitygeo", run_name="__main__")
        except SystemExit as end:
            status = end.code or 0
    return status, out.getvalue()
