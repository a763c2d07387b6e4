"""Getting the results of tasks: from the store where possible, and by simulation otherwise."""

import sys
import warnings
from collections.abc import Iterable, Sequence
from contextlib import closing
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import NamedTuple

import cloudpickle

from evsched.model.errors import Caution, InputError, require_range
from evsched.model.overload import charges_one_at_a_time, load_over_limit, overload
from evsched.model.scenario import Scenario
from evsched.model.strategies.names import short_name
from evsched.model.strategies.strategy import Strategy
from evsched.runner.cluster import run_on_cluster
from evsched.runner.cost import estimate_seconds
from evsched.runner.keys import run_keys
from evsched.runner.pool import Finished, run_locally
from evsched.runner.progress import showing_progress
from evsched.runner.store import STORE_NAME, Store
from evsched.runner.task import Figures, Task, perform

__all__ = ["Batch", "Execution", "Run", "Task", "execute"]

MAX_JOBS = 1024


@dataclass(frozen=True)
class Execution:
    """How to run, which never changes a result. Without `out`, nothing is kept; `jobs` None is all cores."""

    out: Path | None = None
    jobs: int | None = None
    fresh: bool = False
    scheduler: str | None = None
    trace: bool = False
    told: set[str] = field(default_factory=set, repr=False)  # A sweep executes many batches.

    def __post_init__(self) -> None:
        if self.jobs is not None:
            require_range("jobs", self.jobs, 1, MAX_JOBS, whole=True)

    def open_store(self) -> Store:
        """The store of the output folder, or else a temporary one."""
        return Store.temporary() if self.out is None else Store(self.out / STORE_NAME)


class Run(NamedTuple):
    """A finished task."""

    task: Task
    key: str
    figures: Figures


@dataclass(frozen=True)
class Batch:
    """Finished runs, and the store that has their traces if they are `traced`."""

    runs: Sequence[Run]
    store: Store
    traced: bool
    simulated: int
    reused: int


def execute(tasks: Iterable[Task], execution: Execution, store: Store | None = None) -> Batch:
    """A run for each task, in order. Equal tasks are simulated once, and stored ones not at all."""
    tasks, store = list(tasks), store or execution.open_store()
    scenarios = list(dict.fromkeys(task.scenario for task in tasks))
    for account in (account for scenario in scenarios for account in scenario.accounts):
        if account not in execution.told:
            execution.told.add(account)
            _tell(account)
    keys = run_keys(tasks)
    stored = {} if execution.fresh else store.find(set(keys), traced=execution.trace)
    missing = {key: task for key, task in zip(keys, tasks, strict=True) if key not in stored}
    if missing and execution.scheduler is None:
        from evsched.engine.simulate import prepare

        prepare({task.strategy for task in missing.values()}, _tell)
    _warn_of_overload(scenarios)
    _warn_of_triage(tasks)
    figures = stored | (_simulate(missing, store, execution) if missing else {})
    runs = [Run(task, key, figures[key]) for key, task in zip(keys, tasks, strict=True)]
    _warn_of_short_sun(runs)
    return Batch(runs, store, execution.trace, simulated=len(missing), reused=len(stored))


def _simulate(tasks: dict[str, Task], store: Store, execution: Execution) -> dict[str, Figures]:
    keys = {task: key for key, task in tasks.items()}
    estimates = zip(keys, estimate_seconds(list(keys)), strict=True)
    seconds = dict(sorted(estimates, key=lambda estimate: -estimate[1]))  # the longest first
    figures: dict[str, Figures] = {}
    try:
        with (
            showing_progress(seconds) as progress,
            closing(_start(list(seconds), sum(seconds.values()), execution, progress.board)) as finished,
        ):
            for task, outcome in finished:
                store.add(keys[task], task, outcome, fresh=execution.fresh)
                figures[keys[task]] = outcome.figures
                progress.finish(task)
    except KeyboardInterrupt:
        if execution.out is not None:
            _tell(f"\nStopped after {len(figures)} of {len(keys)} runs. They are kept in {store.path}.")
        raise
    return figures


def _start(tasks: Sequence[Task], seconds: float, execution: Execution, board: Path) -> Finished:
    stays = next(filter(_cannot_travel, {task.strategy for task in tasks}), None)
    if execution.scheduler is None:
        jobs = 1 if stays else execution.jobs
        return run_locally(tasks, partial(perform, trace=execution.trace, board=board), jobs, seconds)
    if stays:
        raise InputError(f"{short_name(stays)} cannot be sent to a cluster; put its class in a file.")
    return run_on_cluster(tasks, execution.trace, execution.scheduler)


def _cannot_travel(strategy: Strategy) -> bool:
    """A notebook's controller may hold what cannot be pickled, such as an open file."""
    try:
        cloudpickle.dumps(strategy)
    except Exception:
        return True
    return False


def _warn_of_overload(scenarios: Sequence[Scenario]) -> None:
    """One warning of each kind, however many of a sweep's scenarios it holds for."""
    for find in (lambda scenario: load_over_limit(scenario.grid), overload):
        found = {scenario.name: excess for scenario in scenarios if (excess := find(scenario))}
        if found:
            (name, excess), *others = found.items()
            more = f" The cables are too thin in {len(others):,} more of the scenarios." if others else ""
            warnings.warn(f"scenario {name!r}: {excess}{more}", Caution, stacklevel=1)


def _warn_of_triage(tasks: Sequence[Task]) -> None:
    by_scenario = {task.scenario: task for task in tasks if task.strategy.rule == "TRIAGE"}
    for scenario, task in by_scenario.items():
        if scenario.drivers == "wait" and charges_one_at_a_time(scenario.world(task.seed)):
            warnings.warn(
                f"scenario {scenario.name!r}: the cable cannot charge two cars at full rate. There TRIAGE "
                "makes cars take turns and all finish late, so compare it with P-EDD.",
                Caution,
                stacklevel=1,
            )
            return


def _warn_of_short_sun(runs: Sequence[Run]) -> None:
    for name in dict.fromkeys(run.task.scenario.name for run in runs if run.figures["outlasts_sun"]):
        warnings.warn(
            f"scenario {name!r}: the solar file ends in daylight while cars are still charging, and there "
            "is no sun from an hour after its last row; extend it, or end it with a row of 0.",
            Caution,
            stacklevel=1,
        )


def _tell(message: str) -> None:
    print(message, file=sys.stderr)
