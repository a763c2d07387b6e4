"""The results of some runs, as tables."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd

from evsched.analysis.metrics import METRICS
from evsched.analysis.site_metrics import SITE_METRICS
from evsched.analysis.statistics import compare, summarise
from evsched.model.scenario import Scenario
from evsched.model.strategies.names import short_name
from evsched.outputs.columns import COLUMNS
from evsched.outputs.run_row import metrics_of, overload_columns, site_terms
from evsched.readers.csv_files import write_csv
from evsched.runner.execute import Batch, Run
from evsched.runner.task import DELAY_LADDER_S
from evsched.runner.traces import SITE_TABLES, TRACE_TABLES, named_series, traced_until_s, unpack_trace

TABLES = ("summary", "runs", "comparisons", "cables", "delays")


@dataclass(frozen=True, eq=False)
class Tables:
    """Each table has the columns of the CSV file of its name. Traces stay on disk until asked for.

    Strategies are compared with the one whose short name is `baseline`, or else with the first.
    """

    batch: Batch
    baseline: str | None = None

    @cached_property
    def runs(self) -> pd.DataFrame:
        """A row for each run."""
        scenarios = {run.task.scenario for run in self.batch.runs}
        overloads = {scenario: overload_columns(scenario) for scenario in scenarios}
        return pd.DataFrame([_run_row(run, overloads[run.task.scenario]) for run in self.batch.runs])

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

    def table(self, name: str) -> pd.DataFrame:
        """One of TABLES or, if the runs were traced, of TRACE_TABLES and SITE_TABLES."""
        if name in SITE_TABLES and not self._runs_with(name):
            return pd.DataFrame(columns=COLUMNS[name])
        if name in (*TRACE_TABLES, *SITE_TABLES):
            return pd.concat(self._trace_parts(name), ignore_index=True)
        frame: pd.DataFrame = getattr(self, name)
        return frame

    def write(self, folder: Path) -> None:
        """Write each table as a CSV file into an empty folder."""
        for name in TABLES:
            write_csv(self.table(name), folder / f"{name}.csv")
        for name in (*TRACE_TABLES, *SITE_TABLES):
            if self.batch.traced and self._runs_with(name):
                write_csv(self._trace_parts(name), folder / f"{name}.csv")

    @cached_property
    def _groups(self) -> Iterable[list[Run]]:
        """The runs that differ only in their seed."""
        groups = defaultdict(list)
        for run in self.batch.runs:
            groups[run.task.scenario.name, run.task.strategy].append(run)
        return groups.values()

    def _runs_with(self, table: str) -> Sequence[Run]:
        """The runs that give a table of the trace its rows. The longest of a world has all its sun."""
        runs = self.batch.runs
        if table == "battery":
            return [run for run in runs if any(node.battery for node in run.task.scenario.grid.nodes)]
        if table == "series":
            runs = [run for run in runs if named_series(run.task.scenario.grid, run.task.scenario.tariff)]
        return _longest_of_each_world(runs) if table in ("sun", "series") else runs

    def _trace_parts(self, table: str) -> Iterator[pd.DataFrame]:
        """One run at a time, so that any number of them can be written."""
        if table == "series":
            yield from _series_parts(self._runs_with(table))
            return
        for run in self._runs_with(table):
            world = run.task.scenario.world(run.task.seed)
            part = pd.DataFrame(_labels(run) | unpack_trace(self.batch.store.trace(run.key), table, world))
            yield part.drop(columns="strategy") if table == "sun" else part


def _labels(run: Run) -> dict[str, object]:
    task = run.task
    return {"scenario": task.scenario.name, "strategy": short_name(task.strategy), "seed": task.seed}


def _run_row(run: Run, overload: dict[str, float]) -> dict[str, object]:
    (start_s, end_s), metrics = run.task.scenario.window_s, metrics_of(run.task, run.figures)
    return {
        **_labels(run),
        **{name: metrics[name] for name in METRICS},
        "feasible": int(run.task.strategy.feasible),
        "window_start_s": start_s,
        "window_end_s": end_s,
        "end_s": run.figures["end_s"],
        "random": int(run.task.scenario.is_random or run.task.strategy.reschedules),
        **overload,
        **{name: metrics[name] for name in SITE_METRICS},
        "feed_in_pay": run.figures.get("feed_in_pay", 0.0),
        **site_terms(run.task.scenario),
        "cut_kwh": run.figures.get("cut_kwh", 0.0),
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
        "battery_kwh": [float(node.battery.kwh if node.battery else 0) for node in nodes],
        "battery_kw": [float(node.battery.kw if node.battery else 0) for node in nodes],
        "battery_efficiency": [node.battery.efficiency if node.battery else np.nan for node in nodes],
        "highest_load_kw": [float(node.load_kw.value.max()) if node.load_kw else 0.0 for node in nodes],
        "lowest_limit_kw": [
            float(node.limit_kw.value.min(initial=node.cable_kw) if node.limit_kw else node.cable_kw)
            for node in nodes
        ],
    }
    return pd.DataFrame(_labels(runs[0]) | columns).drop(columns="seed")


def _delay_rows(runs: Sequence[Run]) -> pd.DataFrame:
    measured = [run for run in runs if not np.isnan(metrics_of(run.task, run.figures)["max_delay_s"])]
    pct_above = np.mean([run.figures["pct_above"] for run in measured], axis=0) if measured else np.nan
    rows = pd.DataFrame(_labels(runs[0]) | {"delay_s": DELAY_LADDER_S, "pct_above": pct_above})
    return rows.drop(columns="seed")


def _series_parts(runs: Iterable[Run]) -> Iterator[pd.DataFrame]:
    """Each scenario's series, for as long as any of these runs needs them."""
    needed_s: dict[Scenario, float] = defaultdict(float)
    for run in runs:
        scenario = run.task.scenario
        until_s = traced_until_s(scenario.world(run.task.seed), run.figures["end_s"])
        # The firm limit is set by the tightest moment, even if that comes after the run.
        tightest_s = [] if scenario.pause else [spare.least_at_s for spare in scenario.grid.spare]
        needed_s[scenario] = max(needed_s[scenario], until_s, *tightest_s)
    for scenario, until_s in needed_s.items():
        for (key, node), series in named_series(scenario.grid, scenario.tariff).items():
            time_s, value = series.changes(until_s)
            yield pd.DataFrame(
                {"scenario": scenario.name, "series": key, "node": node, "time_s": time_s, "value": value}
            )


def _longest_of_each_world(runs: Iterable[Run]) -> list[Run]:
    worlds = defaultdict(list)
    for run in runs:
        worlds[run.task.scenario.name, run.task.seed].append(run)
    return [max(same, key=lambda run: run.figures["end_s"]) for same in worlds.values()]
