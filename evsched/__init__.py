"""Simulate and compare charging strategies for electric cars on a constrained grid."""

from importlib import import_module
from typing import TYPE_CHECKING

from evsched.model.errors import Caution, InputError
from evsched.version import __version__

__all__ = ["Caution", "InputError", "Results", "__version__", "run"]

if TYPE_CHECKING:
    from evsched.api.studies import Results, run
else:

    def __getattr__(name: str) -> object:
        """These bring in pandas, which `evsched --help` and the workers do without."""
        if name in ("Results", "run"):
            return getattr(import_module("evsched.api.studies"), name)
        raise AttributeError(f"module 'evsched' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__
