"""TOML as people type and save it."""

import re
import tomllib
from pathlib import Path
from typing import Any

from cavitygeo.errors import InputError
from cavitygeo.files import decode, read_bytes

LARGEST_FILE_MB = 1

_ASSIGNMENT = re.compile(r"(\s*[\w.-]+\s*=\s*)([^\s\"'\[{#][^#]*?)(\s*#.*)?\s*")


def read_toml(path: Path, kind: str) -> dict[str, Any]:
    """The file's tables, with keys in lower case."""
    lines = decode(read_bytes(path, LARGEST_FILE_MB, kind)).replace("\xa0", " ").split("\n")
    try:
        return normalized(tomllib.loads("\n".join(map(_with_quotes, lines))))
    except RecursionError:
        raise InputError(f"{path} nests too deeply to be a {kind}.") from None
    except ValueError as error:
        found = re.search(r"at line (\d+)", str(error))
        number = int(found[1]) if found else len(lines)
        line = lines[number - 1].strip()[:80]
        remedy = 'Write a line as key = value, a section as [name], and text in "straight quotes".'
        if path.suffix.lower() != ".toml":
            remedy = f"A {kind} is a .toml file. Check the order of the file names."
        elif "\\" in line:
            remedy = "Put a Windows path in 'single quotes'."
        elif re.search("overwrite|twice", str(error)):
            remedy = "That key or section stands twice; keep one."
        elif not line.replace("\t", " ").isprintable():
            line, remedy = "(not text)", f"A {kind} is a plain text file, as Notepad saves it."
        raise InputError(f"{path}, line {number} cannot be read: {line}\n{remedy}") from None


def _with_quotes(line: str) -> str:
    """Quotes a bare value such as `1,5`, `2.14%` or `full`, so that its key can judge it."""
    found = _ASSIGNMENT.fullmatch(line) if len(line) < 500 else None
    if found is None or "'" in found[2] or not isinstance(parse_value(found[2]), str):
        return line
    return f"{found[1]}'{parse_value(found[2])}'"


def parse_value(text: str) -> Any:
    """A TOML value, or else the text itself."""
    try:
        return tomllib.loads(f"value = {text}")["value"]
    except (ValueError, RecursionError):
        return text.strip().strip("“”„‘’")


def normalized(table: dict[str, Any], prefix: str = "") -> dict[str, Any]:
    """A copy with keys in lower case and underscores for hyphens."""
    result: dict[str, Any] = {}
    for written, value in table.items():
        key = str(written).strip().lower().replace("-", "_")
        if key in result:
            raise InputError(f"{prefix}{key} stands twice, in different spellings. Keep one.")
        value = value.tolist() if hasattr(value, "tolist") else value  # NumPy's numbers, from the API.
        if isinstance(value, str) and "\ufffd" in value:
            raise InputError(f"{prefix}{key} has letters of an unknown code page. Save the file as UTF-8.")
        result[key] = normalized(value, f"{prefix}{key}.") if isinstance(value, dict) else value
    return result
