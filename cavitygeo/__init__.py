"""Shrinkage-compensated mold cavities for plastic gears.

The names in `__all__`, with the members that docs/api.md lists, are public and stay compatible.
Every submodule is private.
"""

# Nothing is imported until it is asked for, so that the command line can take charge of Ctrl-C first.
TYPE_CHECKING = False
if TYPE_CHECKING:
    from cavitygeo.api.cavity import build, compensate, show
    from cavitygeo.api.inspection import inspect
    from cavitygeo.api.new import new
    from cavitygeo.api.result import BuildResult, Result
    from cavitygeo.api.service import capacity, mesh, stress
    from cavitygeo.api.sheet import sheet
    from cavitygeo.api.shop import compare, recut
    from cavitygeo.api.trial import fit, records
    from cavitygeo.compensation.prediction import Prediction
    from cavitygeo.compensation.shrinkage import Shrinkage
    from cavitygeo.compound import CompoundMold
    from cavitygeo.design.compound import CompoundDesign
    from cavitygeo.design.design import Design
    from cavitygeo.design.loading import design_from_dict, load_design
    from cavitygeo.errors import CavitygeoError, CheckError, InputError, MachineError
    from cavitygeo.geometry.gear import Gear
    from cavitygeo.geometry.outline import Outline
    from cavitygeo.mold import Mold, predict
    from cavitygeo.version import __version__

__all__ = [
    "BuildResult",
    "CavitygeoError",
    "CheckError",
    "CompoundDesign",
    "CompoundMold",
    "Design",
    "Gear",
    "InputError",
    "MachineError",
    "Mold",
    "Outline",
    "Prediction",
    "Result",
    "Shrinkage",
    "__version__",
    "build",
    "capacity",
    "compare",
    "compensate",
    "design_from_dict",
    "fit",
    "inspect",
    "load_design",
    "mesh",
    "new",
    "predict",
    "records",
    "recut",
    "sheet",
    "show",
    "stress",
]

_HOMES = {
    "api.cavity": ("build", "compensate", "show"),
    "api.inspection": ("inspect",),
    "api.new": ("new",),
    "api.result": ("BuildResult", "Result"),
    "api.service": ("capacity", "mesh", "stress"),
    "api.sheet": ("sheet",),
    "api.shop": ("compare", "recut"),
    "api.trial": ("fit", "records"),
    "compensation.prediction": ("Prediction",),
    "compensation.shrinkage": ("Shrinkage",),
    "compound": ("CompoundMold",),
    "design.compound": ("CompoundDesign",),
    "design.design": ("Design",),
    "design.loading": ("design_from_dict", "load_design"),
    "errors": ("CavitygeoError", "CheckError", "InputError", "MachineError"),
    "geometry.gear": ("Gear",),
    "geometry.outline": ("Outline",),
    "mold": ("Mold", "predict"),
    "version": ("__version__",),
}

if not TYPE_CHECKING:  # A type checker would take any misspelled name for one of ours.

    def __getattr__(name: str) -> object:
        from importlib import import_module

        for module, names in _HOMES.items():
            if name in names:
                globals()[name] = getattr(import_module(f"{__name__}.{module}"), name)
                return globals()[name]
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
