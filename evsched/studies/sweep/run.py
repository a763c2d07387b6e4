"""Running a sweep: measure its points, choose the best, and measure those again on fresh seeds."""

import json
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from importlib.metadata import version
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from evsched.analysis.statistics import KEYS
from evsched.config.sweep import Sweep
from evsched.model.strategies.names import short_name
from evsched.outputs.recipe import Recipe
from evsched.outputs.tables import Results
from evsched.readers.csv_files import write_csv, write_text
from evsched.runner.execute import Execution, Task, execute
from evsched.studies.ownership import claim_folder
from evsched.studies.sweep.best import choose, label, record
from evsched.studies.sweep.points import Point, Space
from evsched.studies.sweep.search import search

_TABLE_NAME = "sweep.csv"
_RECORD_NAME = "best.json"


class Size(NamedTuple):
    """The work in a sweep. A search may propose a point twice, and then does less."""

    points: int
    runs: int
    searches: bool


@dataclass(frozen=True)
class SweepResults:
    """`table` is sweep.csv and `best` is best.json. `labels` names the table's rows."""

    table: pd.DataFrame
    labels: list[str]
    best: dict[str, Any]
    results: Results
    simulated: int

    def write(self, folder: Path) -> None:
        with self.results.writing(folder) as draft:
            write_csv(self.table, draft / _TABLE_NAME)
            write_text(json.dumps(self.best, indent=2, ensure_ascii=False) + "\n", draft / _RECORD_NAME)


def size_of(sweep: Sweep) -> Size:
    """Check a sweep and count its work, without simulating."""
    space = Space(sweep)
    points = len(space.sites) * (sweep.options.trials or 0) if space.searches else len(space.grid())
    return Size(points, points * len(sweep.config.seeds), space.searches)


def run_sweep(sweep: Sweep, execution: Execution) -> SweepResults:
    """A search relies on the store in `execution.out` not to simulate its points twice."""
    space = Space(sweep)
    if execution.out is not None:
        claim_folder(execution.out, Recipe.of(sweep.config), sweep.config.trace, [_TABLE_NAME, _RECORD_NAME])
    bench = _Bench(space, execution)
    points = space.completed(search(space, bench.costs)) if space.searches else space.grid()
    results = bench.measure(points, sweep.config.seeds)
    choice = choose(space, points, results.summary)
    finalists = [each for point in choice.winners.values() if point for each in (space.unswept(point), point)]
    fresh_runs = bench.measure(finalists, sweep.fresh_seeds).runs if finalists else pd.DataFrame()
    settings = pd.DataFrame([point.settings for point in points], columns=list(sweep.axes), dtype=object)
    searcher = {"optuna_version": version("optuna")} if space.searches else {}
    return SweepResults(
        table=pd.concat([settings, results.summary], axis=1),
        labels=[label(space, point) for point in points],
        best=record(space, choice, results.runs, fresh_runs) | searcher,
        results=results,
        simulated=bench.simulated,
    )


class _Bench:
    """Measures points in several rounds. With `fresh`, a run is still simulated only once."""

    def __init__(self, space: Space, execution: Execution) -> None:
        self._sweep, self._execution = space.sweep, replace(execution, trace=space.config.trace)
        self._baseline = short_name(space.baseline) if space.baseline else None
        self._done: set[tuple[tuple[str, str], int]] = set()
        self.simulated = 0

    def measure(self, points: Sequence[Point], seeds: Sequence[int]) -> Results:
        tasks = {(p.key, seed): Task(p.scenario, p.strategy, seed) for p in points for seed in seeds}
        if self._execution.fresh:
            self._execute((task for key, task in tasks.items() if key not in self._done), fresh=True)
            self._done.update(tasks)
        return self._execute(tasks.values(), fresh=False)

    def costs(self, points: Sequence[Point]) -> list[float]:
        summary = self.measure(points, self._sweep.config.seeds).summary
        rows, metric = summary.set_index(KEYS).to_dict("index"), self._sweep.options.metric
        return [
            self._sweep.sign * rows[point.key][metric] if rows[point.key]["measured_seeds"] else math.inf
            for point in points
        ]

    def _execute(self, tasks: Iterable[Task], fresh: bool) -> Results:
        execution = replace(self._execution, fresh=fresh)
        results = execute(tasks, execution, baseline=self._baseline, config=self._sweep.config)
        self.simulated += results.simulated
        return results
