"""The schema as plain data, from which a form can be made."""

import ast
import inspect
from collections.abc import Iterator
from functools import cache
from itertools import pairwise
from typing import Any, get_args, get_origin

from pydantic.fields import FieldInfo

from cavitygeo.design.schema.keys import DesignFile, PartSection
from cavitygeo.design.schema.values import Section, sections
from cavitygeo.design.sections.drawing import refuse_involute_keys
from cavitygeo.errors import InputError


def catalog() -> list[dict[str, Any]]:
    """Each section with its keys. Those at the top of the file come first, under no name. Lengths are mm."""
    tables = sections(DesignFile)
    kinds: dict[str, type[Section]] = {"": DesignFile, **tables}
    return [
        {
            "name": name,
            "help": (kind.__doc__ or "") if name else "",
            "keys": [
                _key(kind, name, key, field)
                for key, field in kind.model_fields.items()
                if name or key not in tables
            ],
        }
        for name, kind in kinds.items()
    ]


def _key(kind: type[Section], section: str, name: str, field: FieldInfo) -> dict[str, Any]:
    facts = next(_facts([*field.metadata, field.annotation]), {})
    default = None if field.is_required() or field.default == () else field.default
    if isinstance(default, int | float) and default < facts.get("low", default):
        default = None  # It stands for a missing key.
    return {
        "key": f"{section}.{name}" if section else name,
        "help": field.description or _help(kind).get(name, ""),
        "default": default,
        "usual": not section or name in kind.usual or (not kind.usual and len(kind.model_fields) < 5),
        "switch": field.annotation is bool,
        "drawn": any(_suits_drawn(kind, section, name, each) for each in facts.get("options", [default])),
        "drawn_default": _suits_drawn(kind, section, name, default),
        "rivals": sorted(f"{section}.{other}" for other in kind.rivals(name)),
        **facts,
    }


def _suits_drawn(kind: type[Section], section: str, name: str, value: Any) -> bool:
    """Whether a design with gear.outline may give the key this value."""
    given: dict[str, Any] = {"gear": PartSection.model_construct()}
    if section:
        given[section] = kind.model_construct(**{name: value})
    try:
        refuse_involute_keys(DesignFile.model_construct(**given))
    except InputError:
        return False
    return True


def _facts(parts: Any) -> Iterator[dict[str, Any]]:
    for part in parts:
        if facts := getattr(getattr(part, "func", None), "facts", None):
            yield facts
        elif get_origin(part) is not tuple:
            yield from _facts(get_args(part))


@cache
def _help(kind: type) -> dict[str, str]:
    """The text under each key. Pydantic can read it too, but would do so at the start of every command."""
    found = {}
    for each in reversed(kind.__mro__):
        if issubclass(each, Section):
            (definition,) = ast.parse(inspect.cleandoc("\n" + inspect.getsource(each))).body
            for key, text in pairwise(getattr(definition, "body", [])):
                if isinstance(key, ast.AnnAssign) and isinstance(text, ast.Expr):
                    found[ast.unparse(key.target)] = " ".join(str(ast.literal_eval(text.value)).split())
    return found
