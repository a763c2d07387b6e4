"""Showing how far a batch of runs has come, the runs that are under way included."""

import os
import sys
import tempfile
import threading
import time
import warnings
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from operator import mul
from pathlib import Path
from typing import Any, TypeVar

Item = TypeVar("Item")

_REFRESH_S = 0.5
_FIRST_LINE_S = 5
_LONGEST_SILENCE_S = 600
_BAR = "{percentage:3.0f}%|{bar}| {desc} [{elapsed}<{remaining}]"


@contextmanager
def reporting_to(board: Path | None) -> Iterator[Callable[[float], None]]:
    """A function by which a run says what share of it is done.

    The board is a folder with a file for each busy process, so that it works alike in all of them.
    """
    due_s = time.monotonic() + _REFRESH_S
    note = None if board is None else board / str(os.getpid())

    def report(share: float) -> None:
        nonlocal due_s
        if note and time.monotonic() >= due_s:
            due_s = time.monotonic() + _REFRESH_S
            with suppress(OSError):
                note.write_text(f"{share:.6f}")

    try:
        yield report
    finally:
        if note:
            with suppress(OSError):
                note.unlink()


class Progress:
    """The share of the work that is done. `seconds` has each run's expected time, in order of starting."""

    def __init__(self, seconds: Mapping[Any, float], board: Path) -> None:
        self.runs, self.board = len(seconds), board
        self._unfinished, self._total_s = dict(seconds), sum(seconds.values())

    def finish(self, run: Hashable) -> None:
        del self._unfinished[run]

    def share(self) -> float:
        under_way = []
        for note in self.board.iterdir():
            with suppress(OSError, ValueError):  # It is being written, or its run has just ended.
                under_way.append(float(note.read_text()))
        left_s = list(self._unfinished.values())
        ahead_s = sum(map(mul, sorted(under_way, reverse=True), left_s))
        return 1 - (sum(left_s) - ahead_s) / self._total_s if self._total_s else 0.0

    def __str__(self) -> str:
        return f"{self.runs - len(self._unfinished):,}/{self.runs:,} runs"


@contextmanager
def showing_progress(seconds: Mapping[Any, float]) -> Iterator[Progress]:
    """A bar in a terminal or a notebook. A log gets a line now and then."""
    with tempfile.TemporaryDirectory(prefix="evsched-", ignore_cleanup_errors=True) as board:
        progress, over = Progress(seconds, Path(board)), threading.Event()
        with (_bar if _is_watched() else _lines)(progress) as refresh:
            ticker = threading.Thread(target=_tick, args=(refresh, over), daemon=True)
            ticker.start()
            try:
                yield progress
            finally:
                over.set()
                ticker.join()


def with_bar(runs: Sequence[Item]) -> Iterable[Item]:
    """The runs one by one, with a bar in a terminal or a notebook."""
    return _tqdm()(runs, unit="run", leave=False) if _is_watched() else runs


@contextmanager
def counting_runs() -> Iterator[Callable[[], None]]:
    """For work of unknown length: call what this yields after each run. A log gets a line now and then."""
    if _is_watched():
        with _tqdm()(unit=" runs", leave=False, delay=1) as bar:
            yield bar.update
        return
    began_s, due_s, count = time.monotonic(), 10.0, 0

    def count_one() -> None:
        nonlocal due_s, count
        count += 1
        if (elapsed_s := time.monotonic() - began_s) >= due_s:
            print(f"{count:,} runs after {elapsed_s:.0f} s.", file=sys.stderr)
            due_s = 2 * elapsed_s

    yield count_one


def _tqdm() -> Any:
    with warnings.catch_warnings(action="ignore"):  # A notebook without widgets gets the plain bar.
        from tqdm.auto import tqdm
    return tqdm


def _is_watched() -> bool:
    return "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())


def _tick(refresh: Callable[[float], None], over: threading.Event) -> None:
    began_s = time.monotonic()
    while not over.wait(_REFRESH_S):
        refresh(time.monotonic() - began_s)


@contextmanager
def _bar(progress: Progress) -> Iterator[Callable[[float], None]]:
    with _tqdm()(total=1.0, desc=str(progress), bar_format=_BAR, leave=False) as bar:

        def refresh(elapsed_s: float) -> None:
            bar.n = max(bar.n, progress.share())
            bar.set_description_str(str(progress))

        yield refresh


@contextmanager
def _lines(progress: Progress) -> Iterator[Callable[[float], None]]:
    due_s: float = _FIRST_LINE_S

    def refresh(elapsed_s: float) -> None:
        nonlocal due_s
        if elapsed_s >= due_s:
            due_s += min(due_s, _LONGEST_SILENCE_S)
            print(f"{progress.share():.0%} done after {elapsed_s:,.0f} s ({progress}).", file=sys.stderr)

    yield refresh
