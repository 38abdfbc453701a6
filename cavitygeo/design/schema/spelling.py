"""What a mistyped name may have been. Another quantity or another plastic is never its spelling."""

import difflib
import re
from collections.abc import Iterable


def misspelled(name: str, known: Iterable[str]) -> list[str]:
    """The known name, if any, that differs from `name` only by a slip of the fingers within its words."""
    name = name[:200]
    close = difflib.get_close_matches(name, list(known), n=5, cutoff=0.7)
    return [other for other in close if _same_words(name, other)][:1]


def _same_words(one: str, other: str) -> bool:
    first, second = (re.split(r"[-_ ]+", name.lower()) for name in (one, other))
    if "".join(first) == "".join(second):
        return True
    # In a short word or a code, one letter changes the meaning: PA6 and PA66, PET and PBT, min and max.
    return len(first) == len(second) and all(
        a == b or (len(b) > 3 and (a + b).isalpha() and difflib.SequenceMatcher(None, a, b).ratio() >= 0.75)
        for a, b in zip(first, second, strict=True)
    )
