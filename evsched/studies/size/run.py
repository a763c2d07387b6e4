"""Sizing a site: a search for each strategy, and what stands beside its answer."""

import math
import sys
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd

from evsched.analysis.bound.connection import least_connection_kw
from evsched.analysis.site_metrics import ALL_METRICS
from evsched.model.limits import MAX_BATTERY_KWH, MAX_GROWTH, MAX_POWER_KW
from evsched.model.strategies.names import short_name
from evsched.model.strategies.strategy import Strategy
from evsched.model.supply.ratings import FUSES, rating_kw
from evsched.model.units import DAY_S
from evsched.outputs.sizes import BATTERY, CABLE, GROWTH, Sizes
from evsched.runner.progress import counting_runs
from evsched.runner.task import Task, run_in
from evsched.studies.size.question import UNMANAGED, targets_for
from evsched.studies.size.reasons import remarks, why_none
from evsched.studies.size.search import Search, ladder
from evsched.studies.size.trials import Metrics, Period, Trials

_SHOWN = [metric for metric in ALL_METRICS if metric != "runtime_s"]
# A larger site makes these worse, so they only rule sizes out once the drivers are served.
_RISING = (
    "cost",
    "energy_cost",
    "peak_cost",
    "peak_kw",
    "bought_kwh",
    "tightest_peak_kw",
    "tightest_mean_kw",
)
_CURVE = (0.5, 0.6, 0.7, 0.8, 0.9, 1.1, 1.25, 1.5, 2)  # times the size found


def run_sizing(
    trials: Trials, strategies: Sequence[Strategy], at_most: Mapping[str, float], present_kw: float | None
) -> tuple[Sizes, list[Task]]:
    """The sizes, and the runs that show each strategy at its own, or else at the most generous one."""
    from evsched.engine.simulate import prepare  # numba is slow to import.

    prepare([UNMANAGED, *strategies], partial(print, file=sys.stderr))
    with counting_runs() as trials.on_run:
        study = _Study(trials, at_most, strategies[0])
        return study.findings(strategies, present_kw)


class _Study:
    def __init__(self, trials: Trials, at_most: Mapping[str, float], first: Strategy) -> None:
        self.trials, self.sized = trials, trials.sized
        self.generous = {CABLE: MAX_POWER_KW, BATTERY: 0.0, GROWTH: 1.0}[self.sized]
        ample = trials.metrics(UNMANAGED, self.generous)
        if ample is None:
            trials.site(self.generous)  # which raises the cause
        self.ample: Metrics = ample or {}
        # The site's own limit and its inner cables hold cars back on any connection.
        limited = trials.metrics(first, self.generous) if self.sized == CABLE and not at_most else None
        self.at_most, self.cautions = targets_for(trials, at_most, limited or self.ample)

    @cached_property
    def values(self) -> list[float]:
        """All sizes, the most desirable first."""
        if self.sized == CABLE:
            return ladder(0.1, min(MAX_POWER_KW, 4 * self._peak_kw + 1))
        if self.sized == GROWTH:
            return ladder(0.05, MAX_GROWTH)[::-1]
        # Beyond two days' energy, a battery would do no more than spend the charge that it starts with.
        return [0.0, *ladder(1, min(MAX_BATTERY_KWH, max(2, 2 * self._busiest_day_kwh)))]

    def findings(self, strategies: Sequence[Strategy], present_kw: float | None) -> tuple[Sizes, list[Task]]:
        trials, seed = self.trials, self.trials.whole.seeds[0]
        searches = {strategy: self._search(strategy) for strategy in strategies}
        found = {strategy: size for strategy, (size, _) in searches.items() if size is not None}
        # Among equal sizes, the strategy that the user named first is the best.
        ranked = sorted(
            found, key=lambda strategy: (not strategy.feasible, self.values.index(found[strategy]))
        )
        periods = pd.DataFrame(
            [row for strategy in found for row in self._by_period(strategy, found[strategy])],
            columns=["strategy", "period", self.sized],
        )
        traces = {short_name(each): trials.trace(each, found[each], seed) for each in ranked}
        best = found[ranked[0]] if ranked else self.values[-1]
        beside = {
            f"uncontrolled_{self.sized}": self._search(UNMANAGED)[0],
            "least_cable_kw": self._least_kw(ranked[0], best) if ranked and self.sized == CABLE else None,
        }
        table = pd.DataFrame([self._row(each, *searches[each], periods, beside) for each in strategies])
        cautions = [
            remark
            for each, name in zip(ranked, traces, strict=True)
            for remark in remarks(
                name, trials.site(found[each]), trials.metrics(each, found[each]) or {}, traces[name]
            )
        ]
        sizes = Sizes(
            self.sized,
            self.at_most,
            present_kw,
            table.astype({column: float for column in table if column not in ("strategy", "fuse", "reason")}),
            self._tried(strategies),
            periods,
            traces,
            trials.metrics(UNMANAGED, best) or self.ample,
            trials.trace(UNMANAGED, best if ranked else self.generous, seed),
            len(trials.whole.seeds),
            self.cautions + cautions,
        )
        return sizes, self._tasks({each: found.get(each, self.values[-1]) for each in strategies})

    def _meets(
        self, strategy: Strategy, value: float, targets: Mapping[str, float], period: Period | None = None
    ) -> bool:
        """No cable may be overloaded, and nothing more is asked of uncontrolled charging."""
        metrics = self.trials.metrics(strategy, value, period)
        if metrics is None or metrics["overload_s"] > 0:
            return False
        return not strategy.feasible or all(metrics[metric] <= limit for metric, limit in targets.items())

    def _search(self, strategy: Strategy) -> tuple[float | None, float | None]:
        """The best size, and the best from which those near it meet the targets too."""
        guesses = [{CABLE: self._peak_kw, BATTERY: 0, GROWTH: 1}[self.sized]]
        for_drivers = {metric: limit for metric, limit in self.at_most.items() if metric not in _RISING}
        size = Search(self.values, partial(self._meets, strategy, targets=for_drivers)).first(
            guesses, thorough=False
        )
        if size is None:
            return None, None
        curve = [size * factor for factor in _CURVE] if strategy.feasible else []
        search = Search(self.values, partial(self._meets, strategy, targets=self.at_most))
        size = search.first([size, *guesses, *curve])
        return size, None if size is None else search.steady

    def _by_period(self, strategy: Strategy, size: float) -> Iterator[list[Any]]:
        """A period's sums are smaller than the whole's, so only the targets on shares and means apply."""
        periods = self.trials.periods()
        for period in periods if len(periods) > 1 else ():
            targets = {
                metric: limit
                for metric, limit in self.at_most.items()
                if period.span_s is None
                or metric.startswith("pct_")
                or (metric.endswith("delay_s") and "total" not in metric)
            }
            if targets:
                search = Search(self.values, partial(self._meets, strategy, targets=targets, period=period))
                yield [short_name(strategy), period.name, search.first([size], thorough=False)]

    def _row(
        self,
        strategy: Strategy,
        size: float | None,
        steady: float | None,
        periods: pd.DataFrame,
        beside: Mapping[str, Any],
    ) -> dict[str, Any]:
        name, trials = short_name(strategy), self.trials
        grid, metrics = (
            trials.scenario.grid,
            trials.metrics(strategy, self.values[-1] if size is None else size),
        )
        heads = [node for node, parent in zip(grid.nodes, grid.parents, strict=True) if parent < 0]
        own = periods.loc[periods["strategy"] == name, self.sized].astype(float)
        fuse = self._fuse(strategy, size) if size and self.sized == CABLE else ""
        return {
            "strategy": name,
            CABLE: sum(node.cable_kw for node in heads),
            BATTERY: sum(node.battery.kwh for node in heads if node.battery),
            GROWTH: trials.scenario.growth,
            self.sized: size,
            "fuse": fuse,
            "fuse_kw": rating_kw(fuse) if fuse else None,
            f"steady_{self.sized}": steady,
            f"lowest_{self.sized}": own.min(),
            f"highest_{self.sized}": own.max(),
            **beside,
            **{metric: metrics[metric] if metrics and size is not None else None for metric in _SHOWN},
            "reason": why_none(self.sized, self.at_most, metrics, self.ample) if size is None else "",
        }

    def _fuse(self, strategy: Strategy, size: float) -> str:
        larger = [fuse for fuse in FUSES if rating_kw(fuse) >= size][:3]
        return next((fuse for fuse in larger if self._meets(strategy, rating_kw(fuse), self.at_most)), "")

    def _least_kw(self, strategy: Strategy, size: float) -> float | None:
        """There is no bound where another schedule would park, or measure, other cars."""
        traces = [self.trials.trace(strategy, size, seed) for seed in self.trials.whole.seeds]
        places = sum(node.places or 0 for node in self.trials.scenario.grid.nodes)
        if any(
            trace.drivers == "wait"
            and (places < len(trace.cars) or self.trials.scenario.population != "arrivals")
            for trace in traces
        ):
            return None
        least_kw = least_connection_kw([trace for trace in traces if trace.measured.any()], self.at_most)
        return math.floor(10 * least_kw + 1e-4) / 10 if least_kw > 0.1 else None

    def _tried(self, strategies: Sequence[Strategy]) -> pd.DataFrame:
        rows = [
            {
                "strategy": short_name(strategy),
                self.sized: value,
                "meets": int(self._meets(strategy, value, self.at_most)),
                **{metric: metrics[metric] if metrics else math.nan for metric in _SHOWN},
            }
            for wanted in strategies
            for (strategy, value, period), metrics in sorted(
                self.trials.done.items(), key=lambda item: item[0][1]
            )
            if strategy == wanted and not period and value < MAX_POWER_KW
        ]
        return pd.DataFrame(rows)

    def _tasks(self, sizes: Mapping[Strategy, float]) -> list[Task]:
        sizes = {
            each: size if self.trials.metrics(each, size) else self.generous for each, size in sizes.items()
        }
        sites = {
            size: replace(self.trials.site(size), name=f"{self.sized}={size:g}") for size in sizes.values()
        }
        return [
            Task(sites[size], each, seed) for each, size in sizes.items() for seed in self.trials.whole.seeds
        ]

    @cached_property
    def _peak_kw(self) -> float:
        """The most that uncontrolled charging draws."""
        site = self.trials.site(self.generous)
        runs = (run_in(self.trials.world(site, seed), UNMANAGED, seed) for seed in self.trials.whole.seeds)
        return max(float(run.cables.peak_kw[self.trials.head]) for run in runs)

    @property
    def _busiest_day_kwh(self) -> float:
        world = self.trials.world(self.trials.scenario, self.trials.whole.seeds[0])
        cars_kwh = np.bincount((world.cars.arrival_s // DAY_S).astype(int), world.cars.energy_kwh).max()
        return float(cars_kwh - 24 * min(0, world.grid.spare[self.trials.head].least_kw))
