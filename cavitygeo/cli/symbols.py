"""Plain stand-ins for the symbols that an output's code page lacks."""

import codecs
import io
import unicodedata

_STAND_INS = {
    **dict.fromkeys("µμ", "u"),
    **dict.fromkeys("−–—─━", "-"),
    **dict.fromkeys("“”„", '"'),
    **dict.fromkeys("‘’", "'"),
    **{"°": " deg", "±": "+/-", "×": "x", "·": "*", "²": "^2", "³": "^3", "│": "|", "…": "..."},
    **{"≤": "<=", "≥": ">=", "≈": "~", "→": "->", "√": "sqrt", "Ø": "dia ", "⌀": "dia ", "\xa0": " "},
}


def _stand_in(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    text, at = error.object, error.start
    sign, name = text[at], unicodedata.name(text[at], "")
    if sign == "°" and text[at - 1 : at] in ("", " ", "("):
        return "deg", at + 1
    if sign in _STAND_INS:
        return _STAND_INS[sign], at + 1
    if name.startswith("GREEK SMALL LETTER"):
        return name.split()[3].lower(), at + 1
    # A letter of a user's name: an escape keeps different names different.
    return sign.encode("ascii", "backslashreplace").decode("ascii"), at + 1


def use_stand_ins(stream: object) -> None:
    codecs.register_error("cavitygeo", _stand_in)
    if isinstance(stream, io.TextIOWrapper):
        stream.reconfigure(errors="cavitygeo")
