"""Reads a design of either form. Only a file of stages loads the code for compound gears."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeAlias

from cavitygeo.design.design import Design, checked_design, design_from_text, design_of
from cavitygeo.design.text.examples import Examples
from cavitygeo.design.text.toml import normalized, parse_toml, read_text
from cavitygeo.errors import require_type

Loaded: TypeAlias = Design | Any
"""A Design or a CompoundDesign. Named as such, it would fail the type checks of every script for one gear."""


def load_design(path: str | os.PathLike[str], overrides: Mapping[str, Any] | None = None) -> Loaded:
    """Reads and checks a design file.

    Args:
        path: The TOML file. Drawings, records and stages that it names are found from its folder.
        overrides: Values by dotted key that replace the file's, as `--set` does. Lengths are in the file's own
            units, unless they name one, as "0.2 mm" does. None removes a key.

    Returns:
        A Design, or for a file of stages a CompoundDesign. Its lengths are mm, whatever the file's units.

    Raises:
        InputError: The file cannot be read, or a key is unknown, missing or wrong.

    Example:
        design = load_design("gear.toml", {"gear.teeth": 40, "shrinkage.uniform": "2%"})
    """
    require_type("path", path, str | os.PathLike, "the path of a design file")
    require_type("overrides", overrides, Mapping | None, 'a dictionary such as {"gear.teeth": 40}')
    return load_text(read_text(Path(path), "design file"), Path(path), overrides)


def load_single_gear(path: Path, overrides: Mapping[str, Any] | None = None) -> Design:
    """Reads a design for the commands that refuse a file of stages."""
    return design_from_text(read_text(path, "design file"), path, overrides)


def load_text(text: str, path: Path, overrides: Mapping[str, Any] | None = None) -> Loaded:
    """What `load_design` would give if the file at `path` held this text."""
    data = parse_toml(text, path)
    if "stage" in data:
        from cavitygeo.design.compound import read_compound

        return read_compound(data, overrides or {}, path.stem, path)
    return design_of(text, data, overrides or {}, path)


def design_from_dict(data: Mapping[str, Any], *, name: str = "gear") -> Loaded:
    """Checks a design that is given as nested dictionaries.

    Args:
        data: The sections and keys of a design file. Lengths are mm, or inches with `"units": "inch"`, and angles
            are degrees. Files that it names are found from the current folder.
        name: What the names of its output files start with.

    Returns:
        A Design, or if `data` has a list under "stage" a CompoundDesign. Its lengths are mm.

    Raises:
        InputError: A key is unknown, missing or wrong, or `name` cannot start a file name.

    Example:
        design = design_from_dict({"gear": {"teeth": 32, "module": 1.5}, "shrinkage": {"uniform": "2%"}})
    """
    require_type("data", data, Mapping, 'a dictionary such as {"gear": {"teeth": 32, "module": 1.5}}')
    require_type("name", name, str, "a name for the files")
    if "stage" in (inputs := normalized(dict(data))):
        from cavitygeo.design.compound import read_compound

        return read_compound(inputs, {}, name, None)
    return checked_design(inputs, name, None, Examples())
