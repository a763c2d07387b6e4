"""The compile cache, tried on a function that compiles in a moment."""

import errno
import os
from pathlib import Path

import numba
import pytest

from evsched.engine import jit
from evsched.engine.cache import cache_folder

pytestmark = pytest.mark.skipif(numba.config.DISABLE_JIT, reason="nothing is compiled")


def doubled(number):
    return 2 * number


def comes_from_the_cache():
    entry = jit.entry_point(doubled)
    assert entry(21) == 42
    return bool(entry.stats.cache_hits)


@pytest.fixture(autouse=True)
def _own_cache(monkeypatch, tmp_path):
    monkeypatch.setenv("EVSCHED_CACHE_DIR", str(tmp_path))


@pytest.mark.parametrize("pattern", ["*.nbi", "*.nbc"])
@pytest.mark.parametrize(
    "harm",
    [lambda data: b"", lambda data: data[: len(data) // 2], lambda data: data[:300] + bytes(99) + data[399:]],
    ids=["empty", "truncated", "zeros inside"],
)
def test_a_damaged_file_is_compiled_again_once(tmp_path, pattern, harm):
    assert not comes_from_the_cache()
    (file,) = tmp_path.rglob(pattern)
    file.write_bytes(harm(file.read_bytes()))
    assert [comes_from_the_cache(), comes_from_the_cache()] == [False, True]


def test_a_full_cache_does_not_stop_a_run(monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr("os.replace", full)
    assert [comes_from_the_cache(), comes_from_the_cache()] == [False, False]


def test_a_cache_that_denies_writing_is_tried_once(monkeypatch, tmp_path):
    """As on Windows, where such a folder passes `os.access` and `tempfile` keeps trying."""
    denied, attempts, touch = tmp_path / "denied", [], Path.touch

    def deny(path, **how):
        if path.parent == denied:
            attempts.append(path)
            raise PermissionError(errno.EACCES, "Access is denied")
        touch(path, **how)

    monkeypatch.setenv("EVSCHED_CACHE_DIR", str(denied))
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    monkeypatch.setattr(Path, "touch", deny)
    assert denied not in cache_folder().parents
    assert len(attempts) == 1


def test_idle_code_of_other_versions_is_deleted_and_nothing_else(tmp_path):
    files = {"0" * 16: "loop.nbc", "1" * 16: "loop.nbc", "2" * 16: "thesis.tex", "notes": "loop.nbc"}
    for folder, file in files.items():
        (tmp_path / folder).mkdir()
        (tmp_path / folder / file).touch()
        if folder != "1" * 16:
            os.utime(tmp_path / folder, (0, 0))
    own = cache_folder()
    assert {path.name for path in tmp_path.iterdir()} == {own.name, *list(files)[1:]}
