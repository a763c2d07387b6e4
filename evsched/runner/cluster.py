"""Running tasks on a Dask cluster. A task carries all its inputs, so workers need no shared files."""

from __future__ import annotations

import logging
import pickle
import uuid
import warnings
from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager
from functools import partial
from typing import Any

import cloudpickle

from evsched import version
from evsched.model.errors import Caution, InputError, located
from evsched.model.scenario import Scenario
from evsched.model.strategies.strategy import Strategy
from evsched.runner.pool import Finished, died_too_often
from evsched.runner.task import Task, perform

CONNECT_TIMEOUT_S = 10

_TASKS_PER_THREAD = 2
_BACKLOG = 32  # what makes an adaptive cluster grow

# Workers get source text to evaluate. A function would travel either as bytecode, which crashes another
# version of Python, or by name, which needs this very evsched on the scheduler and on the workers.
_VERSION = (
    "'evsched {0.__version__} (results {0.RESULTS_VERSION})'.format(__import__('evsched.version').version)"
)
_RUN = f"(theirs := {_VERSION}), theirs == ours and __import__('pickle').loads(call)(scenario)"


def run_on_cluster(tasks: Sequence[Task], trace: bool, address: str) -> Finished:
    """Start the tasks in order and yield each as it ends. Dask starts again those lost with a worker."""
    with located(f"--scheduler {address}"), _without_dask_log(), _connect(address) as client:
        try:
            yield from _run(client, tasks, trace)
        except InputError:
            raise
        except Exception as error:
            # Which error a closing scheduler causes depends on the moment.
            if client.status == "running" and not isinstance(error, OSError | CancelledError):
                raise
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
    except TypeError:
        if not address.lower().startswith(("tls:", "wss:")):
            raise
        raise InputError(
            "this address needs Dask's TLS settings; give ca-file, client.cert and client.key under "
            "distributed.comm.tls in Dask's configuration."
        ) from None
    except (OSError, ValueError, RuntimeError, OverflowError) as error:
        raise InputError(
            f"cannot reach a Dask scheduler there ({error}); start one with `dask scheduler` and give the "
            "address that it prints."
        ) from None


@contextmanager
def _without_dask_log() -> Iterator[None]:
    """Dask logs tracebacks for a lost connection, which we report in a sentence."""
    logs = {logging.getLogger(f"distributed.{part}") for part in ("client", "batched", "core", "comm.tcp")}
    silenced = [log for log in logs if not log.disabled]
    for log in silenced:
        log.disabled = True
    try:
        yield
    finally:
        for log in silenced:
            log.disabled = False


def _run(client: Any, tasks: Sequence[Task], trace: bool) -> Finished:
    from distributed import as_completed

    _check_workers(client.run(eval, _VERSION, {}, on_error="return"))
    scenarios = {scenario: _send(client, scenario) for scenario in {task.scenario for task in tasks}}
    waiting = deque(tasks)
    running: dict[Any, Task] = {}
    finished: Any = as_completed(loop=client.loop)  # type: ignore[no-untyped-call]
    while waiting or running:
        # Unfetched traces fill the workers' memory, so a cluster never gets all tasks at once.
        room = _TASKS_PER_THREAD * sum(client.nthreads().values()) + _BACKLOG
        while waiting and len(running) < room:
            task = waiting.popleft()
            call = cloudpickle.dumps(partial(_perform, task.strategy, task.seed, trace))
            names = {"ours": _our_version(), "call": call, "scenario": scenarios[task.scenario]}
            future = client.submit(eval, _RUN, names, key=f"evsched-{uuid.uuid4()}", priority=len(waiting))
            running[future] = task
            finished.add(future)
        for future in finished.next_batch():
            task = running.pop(future)
            yield task, _outcome(future, task)


def _check_workers(replies: Mapping[str, str | Exception]) -> None:
    """A worker that fails to answer is passed over, since each run checks the version again."""
    for worker, reply in replies.items():
        if isinstance(reply, str | ImportError):
            _require_our_version(reply if isinstance(reply, str) else "no evsched", f"worker {worker}")
    if not replies:
        warnings.warn("the cluster has no workers yet; waiting for them.", Caution, stacklevel=1)


def _send(client: Any, scenario: Scenario) -> Any:
    """Send a scenario once. As a task, unlike scattered data, it survives the worker that holds it."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Sending large graph")
        return client.submit(bytes, pickle.dumps(scenario), pure=False)


def _perform(strategy: Strategy, seed: int, trace: bool, scenario: bytes) -> bytes:
    """Bytes in and out, so that the scheduler needs no evsched."""
    return pickle.dumps(perform(Task(pickle.loads(scenario), strategy, seed), trace))


def _outcome(future: Any, task: Task) -> Any:
    from distributed import KilledWorker

    try:
        theirs, outcome = future.result()
    except KilledWorker as error:
        raise died_too_often(task, error.allowed_failures + 1) from None
    except ModuleNotFoundError as error:
        theirs, outcome = f"no {error.name}", b""
    _require_our_version(theirs, "a worker that joined later")
    return pickle.loads(outcome)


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
