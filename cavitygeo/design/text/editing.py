"""Changes to a design file that keep its comments, its order, its encoding and its line ends."""

import codecs
import json
import re
from collections.abc import Iterable, Mapping, MutableMapping
from pathlib import Path
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError

from cavitygeo.design.text.examples import MARK, STARTER_SIZE_COMMENTS, find_examples, with_marks
from cavitygeo.design.text.overrides import not_a_section, rivals
from cavitygeo.design.text.toml import decoded, parse_toml, parse_value, with_quotes
from cavitygeo.errors import refusal

_GONE = "key removed by cavitygeo"
_NEEDS_KEYS = ("mate", "service", "form")  # Even empty, these sections ask for something.


def edited(content: bytes, edits: Iterable[tuple[str, str]], path: Path) -> bytes:
    """Each edit is a dotted key and its value as typed; an empty one removes it. A key replaces its rivals."""
    data = parse_toml(decoded(content), path)
    if not (edits := list(edits)):
        return content
    encoding = _encoding(content)
    text = content.decode(encoding)
    mark = "\ufeff" if text.startswith("\ufeff") else ""
    windows = "\r\n" in text
    text = text.removeprefix(mark).replace("\r\n", "\n")
    # One comment may mark several rates, and the others must not lose it with the rate that is typed over.
    rates = [key for key in find_examples(text, data).values if key.startswith("shrinkage.")]
    document = _parsed(with_marks(text, rates), path)
    for dotted, typed in edits:
        _set(document, dotted, typed.strip(), plain=encoding == "latin-1")
    return (mark + _cleared(document).replace("\n", "\r\n" if windows else "\n")).encode(encoding, "replace")


def typed_values(content: bytes, path: Path) -> dict[str, str]:
    """The file's values by dotted key, as one would type them."""
    values = {}
    for name, given in parse_toml(decoded(content), path).items():
        for key, value in given.items() if isinstance(given, dict) else [("", given)]:
            values[f"{name}.{key}".rstrip(".")] = value if isinstance(value, str) else _written(value)
    return values


def _written(value: Any) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key} = {_written(each)}" for key, each in value.items()) + "}"
    return json.dumps(value, ensure_ascii=False, default=str)


def _encoding(content: bytes) -> str:
    """One that gives the same bytes back. Latin-1 does that for any code page."""
    wide = "utf-16-be" if content.startswith(codecs.BOM_UTF16_BE) else "utf-16-le"
    for encoding in (wide, "utf-8") if 0 in content[:200] else ("utf-8",):
        try:
            content.decode(encoding)
        except UnicodeError:
            continue
        return encoding
    return "latin-1"


def _parsed(text: str, path: Path) -> tomlkit.TOMLDocument:
    """Values that our reader takes without quotes, such as 3/16, get them."""
    for lines in (text.split("\n"), map(with_quotes, text.split("\n"))):
        try:
            return tomlkit.parse("\n".join(lines))
        except TOMLKitError:
            continue
    raise refusal(
        "unknown-encoding",
        f"{path.name} cannot be changed here without losing some of it. Save it as UTF-8 in an editor.",
    )


def _spelled(table: Mapping[str, Any], key: str) -> str:
    return next((own for own in table if own.strip().lower().replace("-", "_") == key), key)


def _set(document: tomlkit.TOMLDocument, dotted: str, typed: str, plain: bool) -> None:
    section, _, key = dotted.rpartition(".")
    table: Any = document
    if section:
        if (name := _spelled(document, section)) not in document and not typed:
            return
        table = document.setdefault(name, tomlkit.table())
    if not isinstance(table, MutableMapping):
        raise not_a_section(dotted)
    removed = rivals(dotted) if typed else {key}
    for other in removed | {key}:
        _unmark(table.get(_spelled(table, other)), f"{section}.{other}")
    for gone in (_spelled(table, other) for other in removed):
        if gone in table and isinstance(table, tomlkit.items.InlineTable):
            del table[gone]
        elif gone in table:
            table[gone] = _GONE
    if typed:
        value = parse_value(typed)
        # A number stays as it was typed, with its zeros.
        literal = (
            json.dumps(value, ensure_ascii=plain)
            if isinstance(value, str)
            else typed.partition("#")[0].strip()
        )
        try:
            table[_spelled(table, key)] = tomlkit.value(literal)
        except TOMLKitError:
            raise refusal(
                "wrong-value",
                f"{dotted[:80]} = {typed[:60]} cannot be written to a design file. Check it.",
                dotted,
            ) from None


def _unmark(item: Any, dotted: str) -> None:
    """A value that is typed over is the user's own, even if it is the example's again."""
    trivia = getattr(item, "trivia", None)
    if trivia is None:
        return
    of_starter = dotted in STARTER_SIZE_COMMENTS and trivia.comment.startswith(STARTER_SIZE_COMMENTS[dotted])
    if of_starter or MARK.match(trivia.comment):
        trivia.comment = trivia.comment_ws = ""


def _cleared(document: tomlkit.TOMLDocument) -> str:
    """A removed key leaves its comment behind."""
    text = document.as_string()
    for name, table in document.unwrap().items():
        if (
            name.lower() in _NEEDS_KEYS
            and isinstance(table, dict)
            and all(v == _GONE for v in table.values())
        ):
            text = re.sub(rf"(?m)^\s*?\[{re.escape(name)}\][ \t]*\n?", "", text)
    return re.sub(rf'(?m)^.*= *"{_GONE}"[ \t]*(?:(#.*\n?)|\n?)', lambda found: found[1] or "", text)
