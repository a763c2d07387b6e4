"""Running tasks on a Dask cluster. A task carries all its inputs, so workers need no shared files."""

from __future__ import annotations

import logging
import pickle
import warnings
from collections import deque
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager
from functools import partial
from typing import Any

from evsched import version
from evsched.experiment.pool import Finished, died_too_often
from evsched.experiment.task import Outcome, Task, perform
from evsched.model.errors import Caution, InputError, located
from evsched.model.scenario import Scenario
from evsched.model.strategy import Strategy

CONNECT_TIMEOUT_S = 10

_TASKS_PER_THREAD = 2
_BACKLOG = 32  # what makes an adaptive cluster grow

_Reply = tuple[str, bytes]  # a worker's version, and its pickled outcome


def run_on_cluster(tasks: Sequence[Task], trace: bool, address: str) -> Finished:
    """Start the tasks in order and yield each as it ends. Dask starts again those lost with a worker."""
    with located(f"--scheduler {address}"), _without_client_log(), _connect(address) as client:
        try:
            yield from _run(client, tasks, trace)
        except (OSError, CancelledError) as error:
            raise _lost(error) from None


def _connect(address: str) -> Any:
    try:
        from distributed import Client
        from distributed.comm.addressing import get_address_host_port
    except ImportError:
        raise InputError("clusters need Dask; install evsched with its extra, evsched[cluster].") from None
    try:
        get_address_host_port(address)  # Client takes long to give up on a malformed address
        return Client(address, timeout=CONNECT_TIMEOUT_S, set_as_default=False)  # type: ignore[no-untyped-call]
    except (OSError, ValueError, RuntimeError, OverflowError) as error:
        raise InputError(
            f"cannot reach a Dask scheduler there ({error}); start one with `dask scheduler` and give the "
            "address that it prints."
        ) from None


@contextmanager
def _without_client_log() -> Iterator[None]:
    """Dask logs a traceback for a lost connection, which we report in a sentence."""
    log = logging.getLogger("distributed.client")
    log.disabled, before = True, log.disabled
    try:
        yield
    finally:
        log.disabled = before


def _run(client: Any, tasks: Sequence[Task], trace: bool) -> Finished:
    from distributed import as_completed

    remote = _remote_call()
    _check_workers(client.run(remote))
    scenarios = {scenario: _send(client, scenario) for scenario in {task.scenario for task in tasks}}
    waiting = deque(tasks)
    running: dict[Any, Task] = {}
    finished: Any = as_completed(loop=client.loop)  # type: ignore[no-untyped-call]
    while waiting or running:
        # Unfetched traces fill the workers' memory, so a cluster never gets all tasks at once.
        room = _TASKS_PER_THREAD * sum(client.nthreads().values()) + _BACKLOG
        while waiting and len(running) < room:
            task = waiting.popleft()
            call = pickle.dumps(partial(_perform, task.strategy, task.seed, trace))
            future = client.submit(remote, call, scenarios[task.scenario], pure=False, priority=len(waiting))
            running[future] = task
            finished.add(future)
        for future in finished.next_batch():
            task = running.pop(future)
            yield task, _outcome(future, task)


def _check_workers(replies: Mapping[str, _Reply]) -> None:
    for worker, (theirs, _) in replies.items():
        _require_our_version(theirs, f"worker {worker}")
    if not replies:
        warnings.warn("the cluster has no workers yet; waiting for them.", Caution, stacklevel=1)


def _send(client: Any, scenario: Scenario) -> Any:
    """Send a scenario once. As a task, unlike scattered data, it survives the worker that holds it."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Sending large graph")
        return client.submit(bytes, pickle.dumps(scenario), pure=False)


def _perform(strategy: Strategy, seed: int, trace: bool, scenario: Scenario) -> Outcome:
    return perform(Task(scenario, strategy, seed), trace)


def _outcome(future: Any, task: Task) -> Any:
    from distributed import KilledWorker

    try:
        theirs, outcome = future.result()
    except KilledWorker:
        raise died_too_often(task) from None
    _require_our_version(theirs, "a worker that joined later")
    return pickle.loads(outcome)


def _remote_call() -> Callable[..., _Reply]:
    """A function that travels by value, so that it also runs where evsched is missing or different."""
    ours = _our_version()

    def evsched_run(call: bytes = b"", scenario: bytes = b"") -> _Reply:
        try:
            from evsched.version import RESULTS_VERSION, __version__
        except ImportError:
            return "no evsched", b""
        theirs = f"evsched {__version__} (results {RESULTS_VERSION})"
        if not call or theirs != ours:
            return theirs, b""
        return theirs, pickle.dumps(pickle.loads(call)(pickle.loads(scenario)))

    return evsched_run


def _our_version() -> str:
    return f"evsched {version.__version__} (results {version.RESULTS_VERSION})"


def _require_our_version(theirs: str, worker: str) -> None:
    if theirs != _our_version():
        raise InputError(
            f"{worker} has {theirs}, but this is {_our_version()}; install the same version on every worker."
        )


def _lost(error: BaseException) -> InputError:
    return InputError(
        f"the connection to the cluster was lost ({type(error).__name__}). Finished runs are kept; "
        "give the same command again when it is back."
    )
