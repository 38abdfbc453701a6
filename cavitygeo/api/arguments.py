"""The checks that the functions make on their arguments, and how they word a refusal."""

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from numbers import Integral, Real
from pathlib import Path

from cavitygeo.compensation.cavity import part_outline
from cavitygeo.design.design import Design
from cavitygeo.design.remedy import explained
from cavitygeo.errors import in_units, require_type, wrong_argument
from cavitygeo.mold import Mold, make_mold
from cavitygeo.units import Units


def require_design(design: object, name: str = "design") -> None:
    refuse_compound(name, design)
    require_type(name, design, Design, "a Design from load_design or design_from_dict")


def require_mold(mold: object) -> None:
    refuse_compound("mold", mold)
    require_type("mold", mold, Mold, "the Mold that compensate(design) returns")


def refuse_compound(name: str, value: object) -> None:
    if isinstance(value, Design | Mold | str | os.PathLike):
        return
    from cavitygeo.compound import CompoundMold
    from cavitygeo.design.compound import CompoundDesign

    if isinstance(value, CompoundDesign | CompoundMold):
        stages = " or ".join(f'{name}.stages["{stage}"]' for stage in value.stages)
        raise wrong_argument(name, "a compound gear, which only show and build take", stages)


def require_flags(**flags: object) -> None:
    for name, value in flags.items():
        require_type(name, value, bool, "True or False")


def require_texts(**texts: object) -> None:
    for name, value in texts.items():
        require_type(name, value, str, "a text")


def require_paths(**paths: object) -> None:
    """Refuses each argument that is neither a path nor None."""
    for name, value in paths.items():
        require_type(name, value, str | os.PathLike | None, "a path")


def require_number(name: str, value: object, low: float, high: float, whole: bool = False) -> None:
    wanted = f"a {'whole ' if whole else ''}number from {low:g} to {high:g}"
    require_type(name, value, Integral if whole else Real, wanted)
    if isinstance(value, bool) or not low <= value <= high:  # type: ignore[operator]
        raise wrong_argument(name, str(value), wanted)


def as_path(name: str, path: object) -> Path:
    require_type(name, path, str | os.PathLike, "the path of a file")
    return Path(path)  # type: ignore[arg-type]


def as_paths(name: str, paths: object) -> list[Path]:
    """One path, or several."""
    many = list(paths) if isinstance(paths, Iterable) and not isinstance(paths, str | bytes) else [paths]
    if not many:
        raise wrong_argument(name, "empty", "the path of a file, or a list of them")
    return [as_path(name, path) for path in many]


def as_choice(name: str, value: object, choices: Iterable[str]) -> str:
    wanted = " or ".join(f'"{choice}"' for choice in choices)
    require_type(name, value, str, wanted)
    if (text := str(value).lower()) not in choices:
        raise wrong_argument(name, f'"{value}"', wanted)
    return text


def as_units(units: object) -> Units | None:
    return None if units is None else Units(as_choice("units", units, [each.value for each in Units]))


@contextmanager
def refusals(design: Design) -> Iterator[None]:
    """A refusal raised inside speaks the design's units, and lists every limit that must be met."""
    with in_units(design.units), explained(design, _make):
        yield


def _make(design: Design) -> None:
    """Everything of a design that has limits."""
    if design.rates:
        make_mold(design)
    else:
        part_outline(design.part, "gear")
    if design.pair:
        part_outline(design.pair.mate, "mate")
