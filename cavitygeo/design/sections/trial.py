"""The measuring files that a corrected design was fitted from, known by their content."""

import hashlib
from collections.abc import Sequence
from pathlib import Path

from cavitygeo.errors import refusal
from cavitygeo.files import require_allowed
from cavitygeo.findings import named

_BLOCK = 1 << 20  # In bytes. A mesh may be too large to hold twice.


def _checksum(path: Path) -> str | None:
    """The checksum of a file's content, whatever its line ends. Why a file cannot be read is for its reader to say."""
    require_allowed(path)
    digest = hashlib.sha256()
    try:
        if not path.is_file():
            return None
        with path.open("rb") as file:
            while block := file.read(_BLOCK):
                digest.update(block.replace(b"\r", b""))
    except OSError:
        return None
    return f"sha256:{digest.hexdigest()[:16]}"


def new_checksums(paths: Sequence[Path], fitted_from: Sequence[str]) -> list[str]:
    """The checksums of a trial's files. A file that its design was `fitted_from` is refused."""
    checksums = [_checksum(path) for path in paths]
    for path, checksum in zip(paths, checksums, strict=True):
        if checksum in fitted_from:
            raise refusal(
                "already-fitted",
                f"This design was already corrected from the measurements in {path}, so those parts came from an "
                "earlier cavity, and fitting them again would correct it twice. Fit them against the design that they "
                "were molded in, or measure parts from the corrected cavity. If they really came from this one, "
                f"delete {named('trial.fitted_from')}.",
            )
    return [checksum for checksum in checksums if checksum]
