"""The gate to the CAD kernel, which is slow to import, has no wheels for some Pythons, and may fail on a server.

STEP files need only the kernel, OCP. CadQuery takes longer again to import, and wraps the solids that scripts ask for.
"""

import importlib
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from cavitygeo.errors import MachineError
from cavitygeo.export.body import Body
from cavitygeo.findings import Finding, either
from cavitygeo.interrupt import held

if TYPE_CHECKING:
    from cadquery import Solid


def why_no_kernel(module: str = "OCP") -> str | None:
    """Imports the kernel. If it is not installed, returns what to do. If it is but fails, raises that."""
    try:
        # The kernel would turn Ctrl-C into an ImportError, and stay half loaded.
        with held(only_exception=True), _linking_on_demand():
            importlib.import_module(module)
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
        raise _no_step(f"STEP needs CadQuery, which failed to load ({error}). {remedy}") from None
    return None


def _no_step(reason: str) -> MachineError:
    text = f"{reason} DXF works without it: {either('add --only dxf', 'build the DXF files alone')}."
    return MachineError(Finding("no-cad-kernel", text, fix={"--only": "dxf"}))


@contextmanager
def _linking_on_demand() -> Iterator[None]:
    """The kernel's libraries name a great many functions, and a build calls few of them."""
    if sys.platform == "win32":
        yield
    else:
        before = sys.getdlopenflags()
        sys.setdlopenflags(before & ~os.RTLD_NOW | os.RTLD_LAZY)
        try:
            yield
        finally:
            sys.setdlopenflags(before)


def require_kernel(module: str = "OCP") -> None:
    """Imports the kernel, or says what to install."""
    if reason := why_no_kernel(module):
        raise _no_step(reason)


def cadquery_solid(body: Body) -> "Solid":
    require_kernel("cadquery")
    from cadquery import Solid

    from cavitygeo.export.solids import solid_of

    return Solid(solid_of(body))
