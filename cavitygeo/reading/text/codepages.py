"""Text in a code page that its file does not name: every byte is kept, and none is guessed."""

import codecs
import contextlib
import re
from collections import Counter
from collections.abc import Iterator

from cavitygeo.files import decode

_BASE = 0xF700  # Private use: no letter, digit or space, so no parser finds a meaning in it.
_KEPT = {byte: _BASE + byte for byte in range(256)}
_HIGH = {byte: _BASE + byte for byte in range(128, 256)}
_BYTES = {_BASE + byte: byte for byte in range(256)}
_UNKNOWN = re.compile("[\uf700-\uf7ff]")


def lossless(data: bytes) -> str:
    """Unicode text as it is. In any other, each byte beyond ASCII becomes a placeholder of its own."""
    text = decode(data)
    if "\ufffd" not in text or b"\0" in data[:400]:
        return text
    data = data.removeprefix(codecs.BOM_UTF8)
    with contextlib.suppress(UnicodeDecodeError):
        data.decode("utf-8")
        return text
    decodings = [data.decode("latin-1").translate(_HIGH)]
    if re.search(rb"[\x81-\xfe]\|", data):
        # That bar is a separator, or half of a character. The decoding that gives even rows is the true one.
        for page in ("cp932", "gb18030"):  # The second has the byte pairs of Big5 too.
            with contextlib.suppress(UnicodeError):
                text = data.decode(page)
                whole = {
                    ord(c): c.encode(page).decode("latin-1").translate(_KEPT)
                    for c in set(text)
                    if not c.isascii()
                }
                decodings.append(text.translate(whole))
    return max((decode(decoding.encode()) for decoding in decodings), key=_even_rows)


def _even_rows(text: str) -> int:
    return max(Counter(line.count("|") for line in text.split("\n") if line).values())


def spellings(text: str) -> Iterator[str]:
    """What the text may say, for finding known words in it."""
    yield _UNKNOWN.sub("\ufffd", text)
    if _UNKNOWN.search(text):
        for page in ("utf-8", "cp1252", "cp949", "cp932", "gbk", "cp950", "cp1253"):
            with contextlib.suppress(UnicodeError):
                yield text.translate(_BYTES).encode("latin-1").decode(page)


def legible(text: str) -> str:
    """The text with each placeholder as its byte's number, so that labels which differ also look different."""
    return _UNKNOWN.sub(lambda found: f"\\x{ord(found[0]) - _BASE:02x}", text)
