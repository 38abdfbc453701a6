"""Reading users' files whatever their encoding, and writing ours all or nothing."""

import codecs
import contextlib
import os
import re
import unicodedata
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextvars import ContextVar
from pathlib import Path

from cavitygeo.errors import InputError, MachineError, refusal
from cavitygeo.findings import Finding, either, fixed, named
from cavitygeo.interrupt import held

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_DEVICE = re.compile(r"(CON|PRN|AUX|NUL|CONIN\$|CONOUT\$|(?:COM|LPT)[1-9¹²³]) *(?:\.|$)", re.IGNORECASE)
_FORBIDDEN = re.compile(r'[<>:"\\|?*\x00-\x1f]')
_ELSEWHERE = either(f"Choose another {named('--out')}.", "Rename or move it.")

_ROOTS: ContextVar[Sequence[Path] | None] = ContextVar("roots", default=None)


@contextlib.contextmanager
def confined(roots: Sequence[Path]) -> Iterator[None]:
    """Inside, users' files are read and written only in these folders."""
    token = _ROOTS.set(roots)
    try:
        yield
    finally:
        _ROOTS.reset(token)


def require_allowed(path: Path) -> None:
    """The name is judged before its links are followed, since on Windows merely looking may call another machine."""
    if (roots := _ROOTS.get()) is None:
        return
    for form in (os.path.abspath, os.path.realpath):
        if not any(Path(form(path)).is_relative_to(form(root)) for root in roots):
            raise refusal(
                "outside-folder",
                f"{path} lies outside {roots[0]}, where the page works. Copy it into that folder, or start the page "
                "in a folder that holds both.",
            )


def too_large(name: Path | str, limit: str, remedy: str = "Use a smaller one.") -> InputError:
    """The refusal of a file that is over a `limit`, such as "40 MB for a scan"."""
    return refusal("file-too-large", f"{name} is over the limit of {limit}. {remedy}")


def printable(text: str, stand_in: str = "?") -> str:
    """A user's text without line ends or other control characters, for a message or a comment."""
    return "".join(letter if letter.isprintable() else stand_in for letter in text)


def read_bytes(path: Path, megabytes: float, kind: str) -> bytes:
    """The content of a file that the user named, refused unread past its size limit."""
    require_allowed(path)
    try:
        if path.is_dir():
            raise refusal("unreadable-file", f"{path} is a folder. Name the {kind} in it.")
        limit = int(megabytes * 1e6)
        with path.open("rb") as file:
            size = os.fstat(file.fileno()).st_size
            # A read reserves all that it asks for. Only a pipe or a growing file has more than its size.
            data = file.read(size + 1) if size <= limit else None
            if data and len(data) > size:
                data += file.read(limit - size)
    except FileNotFoundError:
        raise refusal(
            "missing-file", f"There is no file {path}. Check the name and folder of the {kind}."
        ) from None
    except OSError as error:
        raise refusal(
            "unreadable-file", f"{path} cannot be read: {error.strerror}. Close it in other programs."
        ) from None
    if data is None or len(data) > limit:
        raise too_large(path, f"{megabytes:g} MB for a {kind}")
    return data


@contextlib.contextmanager
def named_in_refusals(path: Path) -> Iterator[None]:
    """Where several files are read, a refusal raised inside says that it is about this one."""
    try:
        yield
    except InputError as error:
        raise (error if str(path) in error.text else error.prefixed(f"{path}: ")) from None


def decode(data: bytes) -> str:
    """Text with plain line ends. A byte of an unknown code page becomes U+FFFD, never a guess."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8")
    head = data[:400]
    if encoding == "utf-8" and head.count(0) > len(head) // 4:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    text = data.decode(encoding, errors="replace").replace("\ufeff", "")
    return text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a\x00")


def folded(name: str) -> str:
    """Equal for names that Windows or macOS takes for the same."""
    return unicodedata.normalize("NFD", unicodedata.normalize("NFD", name).upper().casefold())


def same_file(one: Path, other: Path) -> bool:
    """Whether two paths are one file. If neither exists yet, whether they might be on Windows or macOS."""
    one, other = Path(os.path.realpath(one)), Path(os.path.realpath(other))
    found = [os.access(path, os.F_OK) for path in (one, other)]
    if any(found):
        return all(found) and one.samefile(other)
    if folded(one.name) != folded(other.name):
        return False
    return one.parent == other.parent or (one != one.parent and same_file(one.parent, other.parent))


def _check_names(path: Path) -> None:
    """Refuses a file or new folder that Windows cannot hold. Files travel, so this holds on every system."""
    for part in (path, *(folder for folder in path.parents if not os.path.lexists(folder))):
        name = part.name
        if device := _DEVICE.match(name):
            problem = f"reserves the name {device[1].upper()} for a device"
        elif sign := _FORBIDDEN.search(name):
            problem = f"allows no {sign[0] if sign[0].isprintable() else 'control character'} in a name"
        elif name != ".." and name.endswith((".", " ")):
            problem = "allows no dot or space at the end of a name"
        else:
            continue
        raise refusal(
            "bad-file-name",
            f'"{name}" cannot name a {"file" if part is path else "folder"}: Windows {problem}. '
            "Choose another name, or rename the file that it is named after.",
        )


def write_all(contents: Mapping[Path, bytes], protected: Collection[Path] = ()) -> None:
    """Writes every file, or else none, and then leaves the earlier ones as they were.

    A `protected` file is one that users edit or keep, so it must not exist yet.
    """
    for path in contents:
        require_allowed(path)
        _check_names(path)
    with held():  # Ctrl-C between a move and its note, or during the undoing, would lose a file.
        _place(contents, protected)


def _place(contents: Mapping[Path, bytes], protected: Collection[Path]) -> None:
    def beside(path: Path, ending: str) -> Path:
        return path.with_name(f".{list(contents).index(path)}-{os.getpid()}.{ending}")

    folders = {folder for path in contents for folder in path.parents if not os.path.lexists(folder)}
    kept: list[Path] = []
    placed: list[Path] = []
    path = Path()
    try:
        for path, data in contents.items():
            if path.is_dir():
                raise refusal(
                    "bad-file-name",
                    f"{path} is a folder, so no file can take that name. {_ELSEWHERE}",
                    "--out",
                )
            path.parent.mkdir(parents=True, exist_ok=True)
            beside(path, "new").write_bytes(data)
        for path in contents:
            if path.exists():
                if path in protected:
                    raise refusal(
                        "file-exists",
                        f"{path} already exists. Choose another name, or add {fixed('--force', True)} to replace it.",
                    )
                path.replace(beside(path, "old"))
                kept.append(path)
            beside(path, "new").replace(path)
            placed.append(path)
    except BaseException as error:
        for leftover in [*placed, *(beside(each, "new") for each in contents)]:
            with contextlib.suppress(OSError):
                leftover.unlink()
        for earlier in kept:
            beside(earlier, "old").replace(earlier)
        for folder in sorted(folders, reverse=True):
            with contextlib.suppress(OSError):
                folder.rmdir()
        if isinstance(error, FileExistsError | NotADirectoryError):
            raise refusal("bad-file-name", f"{path.parent} is not a folder. {_ELSEWHERE}", "--out") from None
        if isinstance(error, OSError):
            raise MachineError(
                Finding(
                    "unwritable-file",
                    f"{path} cannot be written: {error.strerror}. Close it in other programs, or choose "
                    "another folder. No file was changed.",
                )
            ) from None
        raise
    for earlier in kept:
        with contextlib.suppress(OSError):
            beside(earlier, "old").unlink()
