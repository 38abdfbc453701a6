"""TOML as people type and save it."""

import json
import re
import tomllib
from pathlib import Path
from typing import Any

from cavitygeo.errors import refusal
from cavitygeo.files import decode, read_bytes

LARGEST_FILE_MB = 1

_FREE_TEXT = ("material", "housing_material", "conditions", "source", "date")
_ASSIGNMENT = re.compile(r"(\s*+[\w.-]++\s*+=\s*+)([^\s\"'\[{#][^#]*+).*+")
_TEXT = re.compile(
    r'''#.*+|"""(?:[^"\\]++|\\[\s\S]|"(?!""))*+"{0,5}|"(?:[^"\\\n]++|\\.)*+"?'''
    r"|'{3}(?:[^']++|'(?!''))*+'{0,5}|'[^'\n]*+'?"
)
_SIGNS = {
    sign.encode(page): sign
    for page, signs in {
        "cp1252": ("°", "º", "½", "½°", "½º", "¼", "¾", "µ", "’", "”", "–", "—", "‰"),
        **dict.fromkeys(("cp932", "cp949", "gbk", "cp950"), ("°", "℃", "′")),
    }.items()
    for sign in signs
}
_SIGN = re.compile(rb"(\d ?)(%b)(?![\x80-\xff])" % b"|".join(map(re.escape, _SIGNS)))
_PLUS_MINUS = re.compile(
    rb"(?<![\x80-\xff])(?:%b)(?= ?[\d.,])"
    % b"|".join(re.escape("±".encode(page)) for page in ("cp1252", "cp932", "cp949", "gbk", "cp950"))
)


def decoded(data: bytes) -> str:
    """The file's text. In a Windows code page, the signs beside a number are known; other letters are not guessed."""
    text = decode(data)
    if "\ufffd" in text and b"\0" not in data:
        data = _PLUS_MINUS.sub("±".encode(), data)
        text = decode(_SIGN.sub(lambda found: found[1] + _SIGNS[found[2]].encode(), data))
        text = text.replace("\ufffd\\", "\ufffd")  # That backslash is the second byte of a letter.
    return text.replace("\xa0", " ")


def _loads(text: str) -> dict[str, Any]:
    """The parser's time and memory grow with the square of a key's depth, so its input is sized up first."""
    bare = re.sub(r"[ \t]+", "", _TEXT.sub(lambda found: "" if found[0][0] == "#" else "s", text))
    words = re.findall(r"[^\n=,]+", bare)
    if len(words) > 5000 or any(len(word) > 500 or word.count(".") > 20 for word in words):
        raise RecursionError
    return tomllib.loads(text)


def read_text(path: Path, kind: str) -> str:
    return decoded(read_bytes(path, LARGEST_FILE_MB, kind))


def parse_toml(text: str, path: Path, kind: str = "design file") -> dict[str, Any]:
    """The file's tables, with keys in lower case."""
    lines = text.split("\n")
    try:
        try:
            return normalized(_loads(text))
        except ValueError:
            if sum(map(bool, map(_ASSIGNMENT.fullmatch, lines))) > 2500:
                raise
            return normalized(_loads("\n".join(map(with_quotes, lines))))
    except RecursionError:
        raise refusal(
            "file-too-large",
            f"{path} nests too deeply, or has too many or too long keys and values, to be a {kind}. "
            "Check that it is the right file, with one key = value on each line.",
        ) from None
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
        raise refusal("unreadable-row", f"{path}, line {number} cannot be read: {line}\n{remedy}") from None


def with_quotes(line: str) -> str:
    """Quotes a bare value such as `1,5`, `2.14%` or `full`, so that its key can judge it."""
    found = _ASSIGNMENT.fullmatch(line) if len(line) < 500 else None
    if found is None or not isinstance(value := parse_value(found[2]), str):
        return line
    return found[1] + json.dumps(value, ensure_ascii=False)


def parse_value(text: str) -> Any:
    """A TOML value, or else the text itself."""
    try:
        (value,) = _loads(f"value = {text}").values()
    except (ValueError, RecursionError):
        text = text.strip()
        # A closing quote alone marks inches or minutes.
        return text.strip("“”„‘’") if text.startswith(tuple("“”„‘’")) else text
    return value


def normalized(table: dict[str, Any], prefix: str = "") -> dict[str, Any]:
    """A copy with keys in lower case and underscores for hyphens."""
    result: dict[str, Any] = {}
    for written, value in table.items():
        key = str(written).strip().lower().replace("-", "_")
        if key in result:
            raise refusal(
                "conflicting-keys",
                f"{(prefix + key)[:80]} stands twice, in different spellings. Keep one.",
                prefix + key,
            )
        value = value.tolist() if hasattr(value, "tolist") else value  # NumPy's numbers, from the API.
        if isinstance(value, str) and "\ufffd" in value and key not in _FREE_TEXT:
            raise refusal(
                "unknown-encoding",
                f"{prefix}{key} has letters of an unknown code page. Save the file as UTF-8.",
                prefix + key,
            )
        result[key] = normalized(value, f"{prefix}{key}.") if isinstance(value, dict) else value
    return result
