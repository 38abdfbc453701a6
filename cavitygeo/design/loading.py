"""Reads a design of either form. Only a file of stages loads the code for compound gears."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeAlias

from cavitygeo.design import design as single
from cavitygeo.design.design import Design
from cavitygeo.design.text.toml import normalized, parse_toml, read_text
from cavitygeo.errors import require_type

Loaded: TypeAlias = Design | Any
"""A Design or a CompoundDesign. Named as such, it would fail the type checks of every script for one gear."""


def load_design(path: str | os.PathLike[str], overrides: Mapping[str, Any] | None = None) -> Loaded:
    """Reads a design file. `overrides` changes keys as `--set` does: `{"gear.teeth": 40}`.

    Returns a Design, or for a file of stages a CompoundDesign.
    """
    require_type("path", path, str | os.PathLike, "the path of a design file")
    require_type("overrides", overrides, Mapping | None, 'a dictionary such as {"gear.teeth": 40}')
    return _loaded(read_text(Path(path), "design file"), overrides or {}, Path(path))


def load_text(text: str, path: Path) -> Loaded:
    """What `load_design` would give if the file at `path` held this text."""
    return _loaded(text, {}, path)


def _loaded(text: str, overrides: Mapping[str, Any], file: Path) -> Loaded:
    data = parse_toml(text, file)
    if "stage" in data:
        from cavitygeo.design.compound import read_compound

        return read_compound(data, overrides, file.stem, file)
    return single.design_of(text, data, overrides, file)


def design_from_dict(data: Mapping[str, Any], *, name: str = "gear") -> Loaded:
    """A design from nested dictionaries with the keys of a design file. `name` starts its file names."""
    if isinstance(data, Mapping) and isinstance(name, str) and "stage" in (inputs := normalized(dict(data))):
        from cavitygeo.design.compound import read_compound

        return read_compound(inputs, {}, name, None)
    return single.design_from_dict(data, name=name)
