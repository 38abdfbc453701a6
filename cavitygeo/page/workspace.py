"""The folder that the page works in, and the design that the browser holds."""

import base64
import binascii
import hashlib
import tomllib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import chain, islice
from pathlib import Path
from typing import Any

from cavitygeo.design.design import Design, design_from_text
from cavitygeo.design.loading import Loaded, load_text
from cavitygeo.design.record import SHIPPED, shop_folder
from cavitygeo.design.text.editing import edited, typed_values
from cavitygeo.design.text.examples import as_example, starter_text
from cavitygeo.design.text.toml import LARGEST_FILE_MB, decoded
from cavitygeo.errors import refusal
from cavitygeo.files import confined, read_bytes, require_allowed, too_large, write_all

# A wheel holds the profiles inside the package; a checkout, beside it.
_PACKAGE = Path(__file__).parent.parent
PROFILES = next(
    (p for p in (_PACKAGE / "profiles", _PACKAGE.parent / "profiles") if p.is_dir()), _PACKAGE / "profiles"
)
STARTER = "starter"
CHANGED_ON_DISK = "changed-on-disk"  # The code for a file that is no longer the one that was opened.

Sent = dict[str, Any]


@dataclass(frozen=True)
class Draft:
    """A design file as it would be saved now."""

    path: Path
    content: bytes

    @property
    def values(self) -> dict[str, str]:
        return typed_values(self.content, self.path)

    @property
    def saved(self) -> bool:
        return self.path.is_file() and _content(self.path) == self.content

    def loaded(self) -> Loaded:
        return load_text(decoded(self.content), self.path)

    def design(self) -> Design:
        """The design, which must be that of a single gear."""
        return design_from_text(decoded(self.content), self.path)


def _content(path: Path) -> bytes:
    return read_bytes(path, LARGEST_FILE_MB, "design file")


def digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def document(name: str, content: bytes, saved: bool = False) -> Sent:
    """A design as it goes to the browser, which sends it back with its edits.

    `stamp` tells the file on disk that it came from.
    """
    if len(content) > LARGEST_FILE_MB * 1e6:
        raise too_large(name, f"{LARGEST_FILE_MB} MB for a design file")
    typed_values(content, Path(name))
    return {
        "name": name,
        "base": base64.b64encode(content).decode(),
        "stamp": digest(content) if saved else None,
        "edits": [],
    }


@dataclass(frozen=True)
class Workspace:
    folder: Path

    @contextmanager
    def only(self) -> Iterator[None]:
        """Inside, no file of the user's is touched but those in this folder and in the records folder."""
        with confined([self.folder, shop_folder(), SHIPPED]):
            yield

    def path(self, name: object) -> Path:
        if not isinstance(name, str) or not name.strip() or "\0" in name or len(name) > 240:
            raise refusal("bad-file-name", "A file needs a name of up to 240 letters. Give one.")
        path = self.folder / name.replace("\\", "/")
        with confined([self.folder]):
            require_allowed(path)
        return path

    def name(self, path: Path) -> str:
        return path.relative_to(self.folder).as_posix()

    def designs(self) -> list[str]:
        """Those in the folder, and one folder down. The profiles have a list of their own."""
        return sorted(
            self.name(path)
            for path in islice(chain(self.folder.glob("*.toml"), self.folder.glob("[!.]*/*.toml")), 500)
            if path.name != "pyproject.toml" and PROFILES.resolve() != path.parent
        )

    def open(self, name: object) -> Sent:
        path = self.path(name)
        return document(self.name(path), _content(path), saved=True)

    def from_profile(self, name: object) -> Sent:
        if name == STARTER:
            return self.fresh("gear", starter_text().encode())
        if name not in profiles():
            raise refusal("wrong-argument", "There is no such profile. Choose one from the list.")
        text = (PROFILES / f"{name}.toml").read_text(encoding="utf-8")
        keys = tomllib.loads(text)
        beside = [keys.get("gear", {}).get("outline"), *(stage["design"] for stage in keys.get("stage", ()))]
        for file in filter(None, beside):
            content = (PROFILES / file).read_bytes()
            if file.endswith(".toml"):
                content = as_example((PROFILES / file).read_text(encoding="utf-8")).encode()
            text = text.replace(f'"{file}"', f'"{self.keep(file, content)}"')
        return self.fresh(str(name), as_example(text).encode())

    def fresh(self, stem: str, content: bytes) -> Sent:
        """An unsaved design, under a name that no file has yet."""
        return document(self.name(self.free(f"{stem}.toml")), content)

    def free(self, name: str, content: bytes | None = None) -> Path:
        """The path of this name, or of a numbered one, at which there is no file, or one with this very content."""
        first = self.path(name)
        for number in range(1, 10_000):
            path = self.path(self.name(first.with_stem(f"{first.stem}-{number}")) if number > 1 else name)
            if not path.exists() or (
                content
                and path.is_file()
                and path.stat().st_size == len(content)
                and path.read_bytes() == content
            ):
                return path
        raise refusal("file-exists", f"There are too many files named like {name}. Remove some.")

    def keep(self, name: str, content: bytes) -> str:
        """Stores an upload, and never over another file."""
        path = self.free(name, content)
        if not path.exists():
            write_all({path: content}, protected=[path])
        return self.name(path)

    def draft(self, sent: object) -> Draft:
        try:
            assert isinstance(sent, dict)
            content = base64.b64decode(sent["base"], validate=True)
            edits = [(key + "", typed + "") for key, typed in sent["edits"]]
            path = self.path(sent["name"])
        except (AssertionError, KeyError, TypeError, ValueError, binascii.Error):
            raise refusal(
                "wrong-argument", "The page sent a design that cannot be read. Reload it."
            ) from None
        if path.suffix.lower() != ".toml":
            raise refusal("bad-file-name", f"{path.name} cannot name a design file. End it in .toml.")
        if len(content) + sum(len(typed) for _, typed in edits) > LARGEST_FILE_MB * 1e6 or len(edits) > 500:
            raise too_large("The design", f"{LARGEST_FILE_MB} MB", "Shorten it.")
        return Draft(path, edited(content, edits, path))

    def save(self, sent: Sent) -> Sent:
        draft = self.draft(sent)
        if draft.path.exists() and digest(_content(draft.path)) != sent.get("stamp"):
            how = "has changed on disk since it was opened" if sent.get("stamp") else "already exists"
            raise refusal(
                CHANGED_ON_DISK,
                f"{draft.path.name} {how}, so it was not replaced. Save under another name, or open it.",
            )
        write_all({draft.path: draft.content})
        return document(self.name(draft.path), draft.content, saved=True)


def profiles() -> dict[str, str]:
    """Each profile with its first comment."""
    paths = sorted(PROFILES.glob("*.toml"))
    return {path.stem: path.read_text(encoding="utf-8").partition("\n")[0].lstrip("# ") for path in paths}
