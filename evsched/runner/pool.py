"""Running tasks on this machine, in this process or in worker processes."""

import os
import signal
import threading
import time
import warnings
from collections import Counter, deque
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from contextlib import contextmanager, suppress
from multiprocessing import resource_tracker

import psutil

from evsched.model.errors import Caution, InputError
from evsched.runner.task import Outcome, Task

Finished = Generator[tuple[Task, Outcome], None, None]
Perform = Callable[[Task], Outcome]

MAX_DEATHS = 3  # of workers while they have one and the same task

_WORKER_START_S = 1.5
_IDLE_S = 60  # workers outlive a batch by this long, since a search sends one batch after another


def run_locally(tasks: Sequence[Task], perform: Perform, jobs: int | None, expected_s: float) -> Finished:
    """Start the tasks in order and yield each as it ends. `jobs` None is all cores, where that pays."""
    waiting = deque(tasks)
    if jobs is None and expected_s < _WORKER_START_S:
        # Probably over before workers would be up; if not, they take the rest.
        give_up = time.monotonic() + _WORKER_START_S
        while waiting and time.monotonic() < give_up:
            yield waiting[0], perform(waiting.popleft())
    if len(waiting) > 1 and (workers := min(jobs or _cores(), len(waiting))) > 1:
        yield from _run_in_workers(waiting, perform, workers)
    else:
        yield from ((task, perform(task)) for task in waiting)


def _cores() -> int:
    """Those that this process may use, also in a container."""
    from loky import cpu_count

    return int(cpu_count())


def _run_in_workers(waiting: deque[Task], perform: Perform, jobs: int) -> Finished:
    """Tasks that are lost with a worker start again."""
    running: dict[Future[Outcome], Task] = {}
    deaths: Counter[Task] = Counter()
    while waiting:
        try:
            yield from _drain(waiting, running, perform, jobs)
        except BrokenExecutor:
            for future, task in reversed(running.items()):
                if future.done() and not future.exception():
                    yield task, future.result()
                    continue
                deaths[task] += 1
                if deaths[task] == MAX_DEATHS:
                    raise died_too_often(task, MAX_DEATHS) from None
                waiting.appendleft(task)
            running.clear()
            warnings.warn("a worker process died; the unfinished runs start again.", Caution, stacklevel=1)


def died_too_often(task: Task, deaths: int) -> InputError:
    return InputError(
        f"{task}: workers died {deaths} times during this run, perhaps for lack of memory. "
        "Finished runs are kept; try again with fewer workers."
    )


def _drain(
    waiting: deque[Task], running: dict[Future[Outcome], Task], perform: Perform, jobs: int
) -> Finished:
    # Unlike multiprocessing, loky does not run the user's script again in each worker.
    from loky import get_reusable_executor

    executor = get_reusable_executor(
        jobs, timeout=_IDLE_S, initializer=_start_worker, initargs=(os.getpid(),)
    )
    try:
        while waiting or running:
            # One task in reserve keeps workers busy; more would pile up traces faster than they are stored.
            while waiting and len(running) <= jobs:
                with _ctrl_c_held():
                    future = executor.submit(perform, waiting[0])
                running[future] = waiting.popleft()
            done, _ = wait(running, return_when=FIRST_COMPLETED)
            for future in done:
                outcome = future.result()
                yield running.pop(future), outcome
    except BaseException:
        executor.shutdown(kill_workers=True)
        raise


@contextmanager
def _ctrl_c_held() -> Iterator[None]:
    """Workers born in here inherit the mask, and so leave Ctrl-C to us even while they start up."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    resource_tracker.ensure_running()  # loky would start it in here, and that lifts the mask
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _start_worker(parent: int) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_exit_with, args=(parent,), daemon=True).start()


def _exit_with(parent: int) -> None:
    """A parent that is killed cannot stop its workers, so they watch it."""
    # Not by `getppid`, which on Windows goes on naming a dead parent.
    with suppress(psutil.NoSuchProcess):
        process = psutil.Process(parent)
        while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
            time.sleep(0.2)
    os._exit(1)
