"""The results of some runs, as tables."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from evsched.analysis.statistics import compare, summarise
from evsched.model.errors import InputError
from evsched.model.strategies.names import short_name
from evsched.outputs.recipe import Recipe
from evsched.outputs.run_row import is_random, metrics_of, overload_columns
from evsched.readers.csv_files import write_csv
from evsched.runner.store import Store
from evsched.runner.task import DELAY_LADDER_S, Figures, Task
from evsched.runner.traces import TRACE_TABLES, unpack_trace
from evsched.studies.ownership import TABLES, results_writer


class Run(NamedTuple):
    """A finished task."""

    task: Task
    key: str
    figures: Figures

    @property
    def labels(self) -> dict[str, object]:
        task = self.task
        return {"scenario": task.scenario.name, "strategy": short_name(task.strategy), "seed": task.seed}


@dataclass(frozen=True, eq=False)
class Results:
    """Each table has the columns of the CSV file of its name. Traces stay on disk until asked for."""

    _finished: Sequence[Run] = field(repr=False)
    _store: Store = field(repr=False)
    traced: bool
    baseline: str | None
    _recipe: Recipe | None = field(repr=False)
    simulated: int
    reused: int

    @cached_property
    def runs(self) -> pd.DataFrame:
        """A row for each run."""
        scenarios = {run.task.scenario for run in self._finished}
        facts = {scenario: (is_random(scenario), overload_columns(scenario)) for scenario in scenarios}
        return pd.DataFrame([_run_row(run, *facts[run.task.scenario]) for run in self._finished])

    @cached_property
    def summary(self) -> pd.DataFrame:
        """A row for each scenario and strategy: means over the seeds, with 95% intervals."""
        return summarise(self.runs)

    @cached_property
    def comparisons(self) -> pd.DataFrame:
        """Each strategy against the baseline, paired by seed."""
        return compare(self.runs, self.baseline)

    @cached_property
    def cables(self) -> pd.DataFrame:
        """The load on each cable, as means over the seeds."""
        return pd.concat(map(_cable_rows, self._groups), ignore_index=True)

    @cached_property
    def delays(self) -> pd.DataFrame:
        """The per cent of cars that are delayed by more than each of a ladder of times."""
        return pd.concat(map(_delay_rows, self._groups), ignore_index=True)

    @cached_property
    def cars(self) -> pd.DataFrame:
        """A row for each car in each run. Needs a trace."""
        return pd.concat(self._trace_parts("cars"), ignore_index=True)

    @cached_property
    def charging(self) -> pd.DataFrame:
        """Each stretch in which a car charged at one rate. Needs a trace."""
        return pd.concat(self._trace_parts("charging"), ignore_index=True)

    @cached_property
    def sun(self) -> pd.DataFrame:
        """Each change of the solar fraction, for each scenario and seed. Needs a trace."""
        return pd.concat(self._trace_parts("sun"), ignore_index=True)

    def write(self, folder: str | PathLike[str]) -> None:
        """Replace the output of any earlier command in `folder` by these tables and their config.

        Raises InputError, and changes nothing, if a file of your own or one that you edited is in the way.
        """
        with self.writing(Path(folder)):
            pass

    @contextmanager
    def writing(self, folder: Path, keeps: Callable[[str], bool] = lambda name: False) -> Iterator[Path]:
        """Like `write`, with a folder for more files of the same set."""
        with results_writer(folder, self._recipe, keeps).writing(self._store.locked()) as draft:
            for name in TABLES:
                write_csv(getattr(self, name), draft / f"{name}.csv")
            for name in TRACE_TABLES if self.traced else ():
                write_csv(self._trace_parts(name), draft / f"{name}.csv")
            if self._recipe:
                self._recipe.write(draft)
            yield draft

    @cached_property
    def _groups(self) -> Iterable[list[Run]]:
        """The runs that differ only in their seed."""
        groups = defaultdict(list)
        for run in self._finished:
            groups[run.task.scenario.name, run.task.strategy].append(run)
        return groups.values()

    def _trace_parts(self, table: str) -> Iterator[pd.DataFrame]:
        """One run at a time, so that any number of them can be written."""
        if not self.traced:
            raise InputError(f"the table {table!r} needs a trace; run with trace=True.")
        for run in _longest_of_each_world(self._finished) if table == "sun" else self._finished:
            world = run.task.scenario.world(run.task.seed)
            part = pd.DataFrame(run.labels | unpack_trace(self._store.trace(run.key), table, world))
            yield part.drop(columns="strategy") if table == "sun" else part


def _run_row(run: Run, random_world: bool, overload: dict[str, float]) -> dict[str, object]:
    start_s, end_s = run.task.scenario.window_s
    return {
        **run.labels,
        **metrics_of(run.task, run.figures),
        "feasible": int(run.task.strategy.feasible),
        "window_start_s": start_s,
        "window_end_s": end_s,
        "end_s": run.figures["end_s"],
        "random": int(random_world or run.task.strategy.reschedules),
        **overload,
    }


def _cable_rows(runs: Sequence[Run]) -> pd.DataFrame:
    nodes, loads = runs[0].task.scenario.grid.nodes, [run.figures["cables"] for run in runs]
    columns = {
        "node": [node.id for node in nodes],
        "parent": [node.parent for node in nodes],
        "cable_kw": [float(node.cable_kw) for node in nodes],
        "places": pd.array([node.places for node in nodes], dtype="Int64"),
        "solar_kw": [float(node.solar_kw) for node in nodes],
        **{name: np.mean([load[name] for load in loads], axis=0) for name in loads[0]},
    }
    return pd.DataFrame(runs[0].labels | columns).drop(columns="seed")


def _delay_rows(runs: Sequence[Run]) -> pd.DataFrame:
    measured = [run for run in runs if not np.isnan(metrics_of(run.task, run.figures)["max_delay_s"])]
    pct_above = np.mean([run.figures["pct_above"] for run in measured], axis=0) if measured else np.nan
    rows = pd.DataFrame(runs[0].labels | {"delay_s": DELAY_LADDER_S, "pct_above": pct_above})
    return rows.drop(columns="seed")


def _longest_of_each_world(runs: Iterable[Run]) -> Iterable[Run]:
    worlds = defaultdict(list)
    for run in runs:
        worlds[run.task.scenario.name, run.task.seed].append(run)
    return (max(same, key=lambda run: run.figures["end_s"]) for same in worlds.values())
