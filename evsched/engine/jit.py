"""How the engine is compiled, and where the compiled code is kept."""

import hashlib
import os
import sys
import tempfile
import uuid
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from evsched.engine.cache import HealingCache

Function = TypeVar("Function", bound=Callable[..., Any])

# Kernels never allocate, so they do without reference counts (`_nrt`), which would dominate their time.
_OPTIONS = {"_nrt": False, "error_model": "numpy"}
_INNER = _OPTIONS | {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """Compile a function that only other kernels call."""
    return cast(Function, numba.njit(**_INNER)(function))


def inlined(function: Function) -> Function:
    """Compile a kernel into its callers: for short ones in inner loops, and for those with one caller."""
    return cast(Function, numba.njit(forceinline=True, **_INNER)(function))


def pasted(function: Function) -> Function:
    """Compile a function only as a part of its callers.

    Numba optimises all that a function calls again at every level, so this saves seconds near the top. It is
    also the only way for a kernel to return a slice.
    """
    return cast(Function, numba.njit(inline="always", **_INNER)(function))


def entry_point(function: Callable[..., Any]) -> Any:
    """Compile a function that Python calls, and keep it on disk with all that it calls."""
    entry = numba.njit(nogil=True, **_OPTIONS)(function)
    with _configured(CACHE_DIR=str(cache_folder())):
        entry._cache = HealingCache(function)  # what `cache=True` does with numba's own class
    return entry


def compile_entry_point(entry: Any, signature: tuple[Any, ...]) -> Any:
    """The machine code for one signature, which is called without working out the arguments' types again."""
    # The inner loops make only a few turns: vectorising them slows both the compiler and the code.
    with _configured(LOOP_VECTORIZE=0, OPT=type(numba.config.OPT)(2)):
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


@inlined
def lesser(one: float, other: float) -> float:
    """One instruction, where `min` spends several on NaN."""
    return one if one < other else other


def cache_folder() -> Path:
    """A writable folder named after the sources, since numba overlooks changes in other files."""
    engine = Path(__file__).parent
    sources = [
        *sorted(engine.rglob("*.py")),
        *(
            engine.parent / "model" / f
            for f in ("strategies/rules.py", "supply/battery.py", "supply/tariff.py", "units.py")
        ),
    ]
    digest = hashlib.sha256(repr((numba.__version__, sys.version, numba.config.BOUNDSCHECK)).encode())
    for source in sources:
        digest.update(source.read_bytes())
    return _cache_home() / digest.hexdigest()[:16]


def _cache_home() -> Path:
    user_cache = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"))  # noqa: PTH111
    user = os.getuid() if hasattr(os, "getuid") else 0
    preferred = os.environ.get("EVSCHED_CACHE_DIR") or user_cache / "evsched"
    for home in (Path(preferred), Path(tempfile.gettempdir()) / f"evsched-{user}"):
        try:
            home.mkdir(mode=0o700, parents=True, exist_ok=True)
            # On Windows, `tempfile` would go on trying for hours where it may not write.
            probe = home / uuid.uuid4().hex
            probe.touch(exist_ok=False)
            probe.unlink()
        except OSError:
            continue
        # The cache holds code, so another user's folder will not do.
        if home.stat().st_uid == user:
            return home
    return Path(tempfile.mkdtemp(prefix="evsched-"))
