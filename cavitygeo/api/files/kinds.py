"""The kinds of file that a build writes, and the words of `--only` that ask for them."""

from collections.abc import Callable, Iterable

from cavitygeo.errors import refusal
from cavitygeo.findings import named

Makers = dict[str, Callable[[], bytes]]
"""What makes each file, by the end of its name."""

# Each file by the end of its name, and the words of `--only` that ask for it. The checked files
# come first, since those that follow report the checks.
FILES = {
    "cavity.dxf": ("dxf",),
    "cavity-top.dxf": ("dxf",),
    "part.dxf": ("dxf", "part"),
    "wirepath.dxf": ("dxf", "wirepath"),
    "electrode.dxf": ("dxf", "electrode"),
    "core-pin.dxf": ("dxf",),
    "plate.dxf": ("dxf",),
    "insert.step": ("step",),
    "plate.step": ("step",),
    "part.step": ("step", "part"),
    "electrode.step": ("step", "electrode"),
    "assembly.step": ("step",),
    "cavity.csv": ("csv",),
    "overlay.png": ("overlay", "png"),
    "overlay.svg": ("overlay", "svg"),
    "overlay.dxf": ("overlay",),
    "cavity.json": ("json",),
    "report.html": ("report", "html"),
}
KINDS = tuple(dict.fromkeys(kind for kinds in FILES.values() for kind in kinds))


def asked_for(only: Iterable[str] | None) -> tuple[list[str], bool]:
    """The endings that `only` asks for, in the order in which they are made, and whether it names STEP itself."""
    if only is None:
        return list(FILES), False
    given = only.split(",") if isinstance(only, str) else only
    words = {str(word).strip().lower() for word in given} - {""}
    unknown = sorted(words - {*KINDS, *FILES})
    if unknown or not words:
        problem = f'does not know "{unknown[0]}"' if words else "is empty"
        text = f"{named('--only')} {problem}. Use any of {', '.join(KINDS)}, or a file such as cavity.dxf."
        raise refusal("wrong-argument", text)
    endings = [ending for ending, kinds in FILES.items() if words & {ending, *kinds}]
    return endings, any(word.endswith("step") for word in words)
