"""The gate to CadQuery, which is slow to import and may be unusable on a server."""

import importlib

from cavitygeo.errors import MachineError


def require_cadquery() -> None:
    """Imports CadQuery, or says what to install."""
    try:
        importlib.import_module("cadquery")
    except (ImportError, OSError) as error:
        remedy = "Reinstall it with: pip install --force-reinstall cadquery."
        if ".so" in str(error):
            remedy = (
                "Install the system's OpenGL library: apt install libgl1 on Debian or Ubuntu, "
                "dnf install mesa-libGL on Fedora."
            )
        raise MachineError(
            f"STEP needs CadQuery, which failed to load ({error}). {remedy} "
            "DXF works without it: add --only dxf."
        ) from None
