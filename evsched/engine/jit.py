"""How the engine is compiled."""

import gc
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from evsched.engine.cache import HealingCache, cache_folder
from evsched.engine.linking import InnerKernel, LinkOnly, Whole

Function = TypeVar("Function", bound=Callable[..., Any])

# Kernels never allocate, so they do without reference counts (`_nrt`), which would dominate their time.
_OPTIONS = {"_nrt": False, "error_model": "numpy"}
_INNER = _OPTIONS | {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "nopython": True}


def kernel(function: Function) -> Function:
    """Compile a function that only other kernels call."""
    return _inner(function)


def inlined(function: Function) -> Function:
    """Compile a kernel into its callers: for short ones in inner loops, and for those with one caller."""
    return _inner(function, forceinline=True)


def pasted(function: Function) -> Function:
    """Compile a function only as a part of its callers.

    Numba optimises all that a function calls again at every level, so this saves seconds near the top. It is
    also the only way for a kernel to return a slice.
    """
    return _inner(function, inline="always")


def _inner(function: Function, **options: object) -> Function:
    if numba.config.DISABLE_JIT:
        return function
    return cast(Function, InnerKernel(function, targetoptions=_INNER | options, pipeline_class=LinkOnly))


def entry_point(function: Callable[..., Any]) -> Any:
    """Compile a function that Python calls, and keep it on disk with all that it calls."""
    entry = numba.njit(nogil=True, pipeline_class=Whole, **_OPTIONS)(function)
    with _configured(CACHE_DIR=str(cache_folder())):
        entry._cache = HealingCache(function)  # what `cache=True` does with numba's own class
    return entry


def compile_entry_point(entry: Any, signature: tuple[Any, ...]) -> Any:
    """The machine code for one signature, which is called without working out the arguments' types again."""
    with _without_collector():
        return entry.compile(signature)


def on_compile(entry: Any, action: Callable[[], None]) -> AbstractContextManager[None]:
    """Within this context, act when the entry point is not in the cache and starts to compile."""

    class Listener(event.Listener):  # type: ignore[misc]
        def on_start(self, started: Any) -> None:
            if started.data["dispatcher"] is entry:
                action()

        def on_end(self, ended: Any) -> None:
            pass

    return cast(AbstractContextManager[None], event.install_listener("numba:compile", Listener()))


@contextmanager
def _configured(**settings: object) -> Iterator[None]:
    """Numba's settings are global, and the user's own code must find them as they were."""
    usual = {name: getattr(numba.config, name) for name in settings}
    vars(numba.config).update(settings)
    try:
        yield
    finally:
        vars(numba.config).update(usual)


@contextmanager
def _without_collector() -> Iterator[None]:
    """The compiler makes millions of objects that live to its end, and searching them for garbage is slow."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


@inlined
def lesser(one: float, other: float) -> float:
    """One instruction, where `min` spends several on NaN."""
    return one if one < other else other
