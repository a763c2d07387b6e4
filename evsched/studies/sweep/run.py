"""Running a sweep: measure its points, choose the best, and measure those again on fresh seeds."""

import json
import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from importlib.metadata import version
from typing import Any, NamedTuple

import pandas as pd

from evsched.analysis.site_metrics import SITE_METRICS
from evsched.analysis.statistics import KEYS
from evsched.config.sweep import Sweep
from evsched.model.strategies.names import short_name
from evsched.outputs.columns import LISTED
from evsched.outputs.recipe import Recipe
from evsched.outputs.run_row import metrics_of
from evsched.outputs.tables import Tables
from evsched.runner.execute import Batch, Execution, Run, Task, execute
from evsched.studies.findings import Findings
from evsched.studies.ownership import claim_folder
from evsched.studies.sweep.best import choose, is_scored, label, record
from evsched.studies.sweep.points import Point, Space
from evsched.studies.sweep.search import search

_TABLE_NAME = "sweep.csv"
_RECORD_NAME = "best.json"


class Size(NamedTuple):
    """The work in a sweep. A search may propose a point twice, and then does less."""

    points: int
    runs: int
    searches: bool


class SweepOutcome(NamedTuple):
    """`table` is sweep.csv and `best` is best.json. `labels` names the table's rows."""

    findings: Findings
    table: pd.DataFrame
    labels: list[str]
    best: dict[str, Any]


def size_of(sweep: Sweep) -> Size:
    """Check a sweep and count its work, without simulating."""
    space = Space(sweep)
    points = len(space.sites) * (sweep.options.trials or 0) if space.searches else len(space.grid())
    return Size(points, points * len(sweep.config.seeds), space.searches)


def run_sweep(sweep: Sweep, execution: Execution) -> SweepOutcome:
    """Run a sweep. An output folder that could not take the results is refused first."""
    space = Space(sweep)
    points = [] if space.searches else space.grid()
    recipe = Recipe.of(sweep.config)
    claim_folder(execution.out, recipe, sweep.config.trace, [_TABLE_NAME, _RECORD_NAME])
    bench = _Bench(space, execution)
    if space.searches:
        points = space.completed(search(space, bench.costs))
    tables = bench.measure(points, sweep.config.seeds)
    choice = choose(space, points, tables.summary)
    finalists = [each for point in choice.winners.values() if point for each in (space.unswept(point), point)]
    fresh_runs = bench.measure(finalists, sweep.fresh_seeds).runs if finalists else pd.DataFrame()
    best = record(space, choice, tables.runs, fresh_runs)
    if space.searches:
        best["optuna_version"] = version("optuna")
    settings = pd.DataFrame([point.settings for point in points], columns=list(sweep.axes), dtype=object)
    listed = pd.DataFrame([(point.site, short_name(point.origin)) for point in points], columns=LISTED)
    # The columns for real sites are the newest, so they go last. A swept key has its column already.
    summary = tables.summary.drop(columns=list(settings), errors="ignore")
    split = list(summary).index(SITE_METRICS[0])
    table = pd.concat([settings, summary.iloc[:, :split], listed, summary.iloc[:, split:]], axis=1)
    files: dict[str, pd.DataFrame | str] = {
        _TABLE_NAME: table,
        _RECORD_NAME: json.dumps(best, indent=2, ensure_ascii=False) + "\n",
    }
    batch = replace(tables.batch, simulated=bench.simulated, reused=max(len(bench.keys) - bench.simulated, 0))
    findings = Findings(Tables(batch, tables.baseline), recipe, files)
    return SweepOutcome(findings, table, [label(space, point) for point in points], best)


def _lacks(run: Run, metric: str) -> bool:
    """Whether an older release stored the run, with figures from which the metric does not follow."""
    return metric not in run.figures["metrics"] and math.isnan(metrics_of(run.task, run.figures)[metric])


class _Bench:
    """Measures points in several rounds that share a store, so that no run is simulated twice."""

    def __init__(self, space: Space, execution: Execution) -> None:
        self._sweep, self._execution = space.sweep, replace(execution, trace=space.config.trace)
        self._store = execution.open_store()
        self._baseline = short_name(space.baseline) if space.baseline else None
        self._done: set[tuple[tuple[str, str], int]] = set()
        self.keys: set[str] = set()  # of all the runs that were needed
        self.simulated = 0

    def measure(self, points: Sequence[Point], seeds: Sequence[int]) -> Tables:
        tasks = {(p.key, seed): Task(p.scenario, p.strategy, seed) for p in points for seed in seeds}
        if self._execution.fresh:
            self._execute((task for key, task in tasks.items() if key not in self._done), fresh=True)
            self._done.update(tasks)
        batch, metric = self._execute(tasks.values(), fresh=False), self._sweep.options.metric
        if older := [run.task for run in batch.runs if _lacks(run, metric)]:
            self._execute(older, fresh=True)
            batch = self._execute(tasks.values(), fresh=False)
        return Tables(batch, self._baseline)

    def costs(self, points: Sequence[Point]) -> list[float]:
        """The metric of each point, with the sign that makes lower better. No score is the worst."""
        summary = self.measure(points, self._sweep.config.seeds).summary
        rows, metric = summary.set_index(KEYS).to_dict("index"), self._sweep.options.metric
        return [
            self._sweep.sign * row[metric] if is_scored(row, metric) else math.inf
            for row in (rows[point.key] for point in points)
        ]

    def _execute(self, tasks: Iterable[Task], fresh: bool) -> Batch:
        batch = execute(tasks, replace(self._execution, fresh=fresh), self._store)
        self.simulated += batch.simulated
        self.keys.update(run.key for run in batch.runs)
        return batch
