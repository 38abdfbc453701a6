"""Klingelnberg files of a gear of 20 teeth and module 2, with deviations whose values are known in closed form."""

from pathlib import Path

import numpy as np

TEETH, BASE = 20, 40 * np.cos(np.radians(20))
SPAN = 2 * np.cos(np.radians(20)) * (2.5 * np.pi + 20 * (np.tan(np.radians(20)) - np.radians(20)))
OVER_BALLS = 44.9286  # With balls of 3.5.
DESIGN = '[shrinkage]\nuniform = "2%"\n[gear]\nteeth = 20\nmodule = 2\nface_width = 10\n'
GERMAN = ("links", "rechts", "Zähnezahl")


def design_file(more=""):
    Path("gear.toml").write_text(DESIGN + more, encoding="utf-8")
    return "gear.toml"


def _header(kind, part, inch, mark, words, changes):
    unit = 25.4 if inch else 1
    lengths = {26: 10, 27: 44, 272: 35, 28: 3.5, 101: 1}
    courses = {41: 37.8, 42: 38, 43: 43.6, 44: 44.2, 61: 0, 62: 1, 63: 9, 64: 10}
    codes = {2: "01.02.26", 3: "10:15:53 / 10:24:32", 7: part, 21: f"{12.7 if inch else 2}::L- :R-"}
    codes |= {22: "20   external", 23: 0, 24: 20, 25: ".000", 281: 3}
    codes |= {code: f"{size / unit:.6f}" for code, size in lengths.items()}
    codes |= {code: f"{size / unit:.6f}   {size / unit:.6f}" for code, size in courses.items()}
    lines = [
        f"HEADER KS.{kind}.FILE",
        "SEPARATOR :  ! Columns",
        f"UNITS  {'inch' if inch else 'mm'}  ! Units",
    ]
    lines += [f"UNDEFINED {mark}  ! Undefined", ""]
    return lines + [f"  {code:<4}:{words[2]}....: {value}" for code, value in (codes | changes).items()]


def _write(name, lines, encoding):
    Path(name).write_bytes(("\r\n".join(lines) + "\r\n").encode(encoding))
    return name


def results(name="a.mew", part="A", grown=1.0, inch=False, encoding="utf-8-sig", words=GERMAN, changes=None):
    """The sizes are `grown` times the nominal ones. `changes` replace lines by their codes."""
    sizes = {26740: 44, 26700: 43.98, 26780: 44.02, 26430: 35, 34610: SPAN, 34910: SPAN - 0.01}
    sizes |= {35210: SPAN + 0.01, 32810: OVER_BALLS, 26711: 35}
    values = {code: f"{size * grown / (25.4 if inch else 1):.6f}" for code, size in sizes.items()}
    values |= {
        26470: "8999.0",
        26490: "-9999.0",
        30110: 4.0,
        30120: 5.5,
        31010: 21.0,
        31020: 19.0,
        31610: 17.5,
    }
    lines = _header("MW", part, inch, "-2147483.648", words, values | (changes or {}))
    flanks = [(20111, 1, 6.0), (20112, 11, -9.0), (20121, 1, 3.0), (20211, "1u", 30.0), (20150, "", 15.0)]
    flanks += [(20411, 1, 11.0), (20721, 1, 5.0), (10121, 1, -12.0)]
    return _write(
        name, lines + [f"{code} : f x {tooth} : {value}" for code, tooth, value in flanks], encoding
    )


def _trace(heading, values, mark):
    words = [mark if np.isnan(value) else f"{value:.3f}" for value in values]
    return [heading, *(" ".join(words[start : start + 12]) for start in range(0, len(words), 12)), ""]


def traces(name="a.mka", part="A", inch=False, encoding="utf-8-sig", words=GERMAN, mark="-2147483.648"):
    """Tooth 3 has 8 µm more plastic at the tip on the left, and on the right a crown of 6 µm. Its left helix has a
    slope of 20 µm. The teeth are 10 µm off center.
    """
    left, right, _ = words
    start, low, high, end = np.sqrt(np.array([37.8, 38, 43.6, 44.2]) ** 2 - BASE**2) / 2
    along = (np.linspace(start, end, 480) - low) / (high - low)
    beyond = np.where(along > 1.06, np.nan, np.where(along > 1.01, -40, 0))
    lines = [*_header("MK", part, inch, mark, words, {}), "Lead:"]
    lines += _trace(f"No.: 3 {left} / 480  values  d= 40", -np.linspace(0, 20, 480), mark)
    lines += ["Profile:", *_trace(f"No.: 3 {left} / 480  values  z= 5", -(8 * along + beyond), mark)]
    lines += _trace(f"No.: 3 {right} / 480  values  z= 5", 24 * along * (1 - along) + beyond, mark)
    lines += _trace(f"Twist: No.: 3u /Profile:2 {right} / 480  values  z= 1", 50 * along, mark)
    for title, sizes in (("Root", (34.99, 35.01)), ("Tip", (43.98, 44.02))):
        lines += [f"{title} / height :  5.000", " ".join(f"{s / (25.4 if inch else 1):.6f}" for s in sizes)]
    angles = 2 * np.pi * np.arange(1, TEETH + 1) / TEETH
    for side in (left, right):
        lines += [f"   {side} flank", "   No.   fp   Fp   Fr", ""]
        rows = zip(
            np.diff(10 * np.sin(angles), prepend=0), 10 * np.sin(angles), 10 * np.cos(angles), strict=True
        )
        lines += [
            f"{tooth} " + " ".join(f"{value:.3f}" for value in row) for tooth, row in enumerate(rows, 1)
        ]
    lines += ["Pitch:", "No. side PHI X Y Z", "  1   R   0.0000   .1192   19.9468   86.1877"]
    return _write(name, lines, encoding)
