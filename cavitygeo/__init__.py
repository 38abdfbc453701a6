"""Shrinkage-compensated mold cavities for plastic spur gears.

The names in `__all__`, with the members that docs/api.md lists, are public and stay compatible.
Every submodule is private.
"""

from cavitygeo.compensation.prediction import Prediction
from cavitygeo.compensation.shrinkage import Shrinkage
from cavitygeo.design.design import Design, design_from_dict, load_design
from cavitygeo.errors import CavitygeoError, CheckError, InputError, MachineError
from cavitygeo.geometry.gear import Gear
from cavitygeo.geometry.outline import Outline
from cavitygeo.mold import Mold, compensate, predict
from cavitygeo.package import BuildResult, build
from cavitygeo.version import __version__

__all__ = [
    "BuildResult",
    "CavitygeoError",
    "CheckError",
    "Design",
    "Gear",
    "InputError",
    "MachineError",
    "Mold",
    "Outline",
    "Prediction",
    "Shrinkage",
    "__version__",
    "build",
    "compensate",
    "design_from_dict",
    "load_design",
    "predict",
]
