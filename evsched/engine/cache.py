"""Where compiled code is kept, in a way that survives damaged files and a full disk."""

import hashlib
import os
import pickle
import shutil
import sys
import tempfile
import time
import uuid
import zlib
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core import caching, serialize

_STALE_S = 7 * 86_400


class _Checksummed(caching.CompileResultCacheImpl):  # type: ignore[misc]
    """Damaged machine code would crash the process, or compute something else."""

    def reduce(self, compiled: Any) -> tuple[bytes, int]:
        data = serialize.dumps(super().reduce(compiled))
        return data, zlib.crc32(data)

    def rebuild(self, target_context: Any, payload: tuple[bytes, int]) -> Any:
        data, checksum = payload
        if zlib.crc32(data) != checksum:
            raise ValueError("the compiled code does not match its checksum")
        return super().rebuild(target_context, pickle.loads(data))


class HealingCache(caching.FunctionCache):  # type: ignore[misc]
    """What cannot be loaded is compiled again, and what cannot be saved serves this process only."""

    _impl_class = _Checksummed

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(sig, target_context)
        except Exception:  # Unpickling a damaged file can raise anything.
            try:
                self.flush()
            except OSError:
                self.disable()
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(OSError):
            super().save_overload(sig, data)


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
    return _in_use(_cache_home() / digest.hexdigest()[:16])


@cache
def _in_use(folder: Path) -> Path:
    """Mark the folder as used, and delete the code of other versions that has long been idle.

    Several installations may share the cache, so being of another version is not enough.
    """
    with suppress(OSError):
        folder.mkdir(exist_ok=True)
        os.utime(folder)
        for other in folder.parent.glob("[0-9a-f]" * len(folder.name)):
            is_ours = all(file.is_dir() or file.suffix in (".nbi", ".nbc") for file in other.rglob("*"))
            if other.is_dir() and is_ours and time.time() - other.stat().st_mtime > _STALE_S:
                shutil.rmtree(other, ignore_errors=True)
    return folder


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
