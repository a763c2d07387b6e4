"""Simulate and compare charging strategies for electric cars on a constrained grid.

Example:
    import evsched

    results = evsched.run(grid="grid3", strategies=["P-FCFS", "P-EDD"], seeds=10)
    print(results)
"""

from importlib import import_module
from typing import TYPE_CHECKING

from evsched.model.errors import Caution, InputError
from evsched.version import __version__

__all__ = [
    "Caution",
    "Controller",
    "Decision",
    "DemandModel",
    "ImportedLog",
    "InputError",
    "Results",
    "Site",
    "Sizing",
    "__version__",
    "environment",
    "fit",
    "import_log",
    "load",
    "run",
    "size",
    "sweep",
    "table",
]

if TYPE_CHECKING:
    from evsched.api.demand import ImportedLog, fit, import_log
    from evsched.api.learning import environment
    from evsched.api.results import Results, load
    from evsched.api.sizing import Sizing, size
    from evsched.api.studies import run, sweep, table
    from evsched.config.demand_model import DemandModel
    from evsched.control.protocol import Controller, Decision
    from evsched.control.site import Site
else:
    # These bring in pandas or numba, which `evsched --help` does without, so they load on first use.
    _MODULES = {
        **dict.fromkeys(("DemandModel", "ImportedLog", "fit", "import_log"), "api.demand"),
        **dict.fromkeys(("Results", "load"), "api.results"),
        **dict.fromkeys(("run", "sweep", "table"), "api.studies"),
        **dict.fromkeys(("Sizing", "size"), "api.sizing"),
        "environment": "api.learning",
        **dict.fromkeys(("Controller", "Decision"), "control.protocol"),
        "Site": "control.site",
    }

    def __getattr__(name: str) -> object:
        if name in _MODULES:
            return getattr(import_module(f"evsched.{_MODULES[name]}"), name)
        raise AttributeError(f"module 'evsched' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__
