"""The gate to CadQuery, which is slow to import, has no wheels for some Pythons, and may fail on a server."""

import importlib
import sys

from cavitygeo.errors import MachineError
from cavitygeo.interrupt import held


def absence() -> str | None:
    """Imports CadQuery. If it is not installed, returns what to do. If it is but fails, raises that."""
    try:
        with held(
            only_exception=True
        ):  # The kernel would turn Ctrl-C into an ImportError, and stay half loaded.
            importlib.import_module("cadquery")
    except (ImportError, OSError) as error:
        if isinstance(error, ModuleNotFoundError) and error.name in ("cadquery", "OCP"):
            return (
                f"STEP needs CadQuery, which this Python {sys.version_info[0]}.{sys.version_info[1]} lacks. "
                "It runs on Python 3.11 to 3.14 (on an Intel Mac to 3.13, on Windows on ARM with an x64 "
                "Python). If you have none of these, install Python 3.13. Then run cavitygeo's install.py."
            )
        remedy = "Delete the folder .venv and run cavitygeo's install.py again."
        if ".so" in str(error):
            remedy = (
                "Install the system's OpenGL library: apt install libgl1 on Debian or Ubuntu, "
                "dnf install mesa-libGL on Fedora."
            )
        raise MachineError(
            f"STEP needs CadQuery, which failed to load ({error}). {remedy} "
            "DXF works without it: add --only dxf."
        ) from None
    return None


def require_cadquery() -> None:
    """Imports CadQuery, or says what to install."""
    if reason := absence():
        raise MachineError(f"{reason} DXF works without it: add --only dxf.")
