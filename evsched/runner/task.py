"""One run, and what is kept of it. This is all that a worker imports, so it does without pandas."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple, NotRequired, TypedDict

import numpy as np

from evsched.analysis.metrics import delays, measure, measured
from evsched.analysis.site_metrics import feed_in_pay, measure_site
from evsched.model.errors import located
from evsched.model.scenario import Scenario
from evsched.model.schedule import Schedule
from evsched.model.strategies.names import short_name
from evsched.model.strategies.strategy import Strategy
from evsched.model.supply.solar import SolarSeries
from evsched.model.units import DELAYED_ABOVE_S
from evsched.model.world import World
from evsched.runner.progress import reporting_to
from evsched.runner.traces import pack_trace

_MINUTES = (1, 2, 5, 10, 15, 20, 30, 45)
_HOURS = (1, 1.5, 2, 3, 4, 6, 8, 12, 18, 24, 36, 48, 72, 120, 168)
DELAY_LADDER_S = (0, 1, 10, 30, *(60 * m for m in _MINUTES), *(int(3600 * h) for h in _HOURS))


@dataclass(frozen=True, eq=False)
class Task:
    """One strategy in the world of one seed."""

    scenario: Scenario
    strategy: Strategy
    seed: int

    @property
    def keyed_seed(self) -> int:
        """A replay under a controller that draws nothing is slow and the same for all seeds: one run."""
        controller = self.strategy.controller
        return 0 if controller and not (controller.seeded or self.scenario.is_random) else self.seed

    def __str__(self) -> str:
        return f"scenario {self.scenario.name!r}, strategy {short_name(self.strategy)}, seed {self.seed}"


class Figures(TypedDict):
    """The numbers of one run. The store keeps them as JSON, so their shape is part of its format."""

    metrics: dict[str, float]
    end_s: float
    cables: dict[str, list[float]]  # each field of CableLoads, by node
    pct_above: list[float]  # for each step of DELAY_LADDER_S
    outlasts_sun: bool  # cars charged after a solar file had ended in daylight
    feed_in_pay: NotRequired[float]  # not in the runs of older releases, which have no prices
    cut_kwh: NotRequired[float]  # nor this: what a controller asked for and did not get


class Outcome(NamedTuple):
    """What a worker sends back."""

    figures: Figures
    trace: bytes | None


def perform(task: Task, trace: bool, board: Path | None = None) -> Outcome:
    """Simulate and measure a task. A long one reports its progress to the `board`."""
    with located(task), reporting_to(board) as report:
        world = task.scenario.world(task.seed)
        schedule = run_in(world, task.strategy, task.seed, trace=trace, report=report)
    figures = Figures(
        metrics=measure(world, schedule) | measure_site(world, schedule),
        end_s=float(schedule.end_s),
        cables={name: values.tolist() for name, values in vars(schedule.cables).items()},
        pct_above=_pct_above(world, schedule),
        outlasts_sun=isinstance(task.scenario.solar, SolarSeries) and _outlasts_sun(world.solar, schedule),
        feed_in_pay=feed_in_pay(world, schedule),
        cut_kwh=schedule.cut_kwh,
    )
    return Outcome(figures, pack_trace(world, schedule) if trace else None)


def run_in(
    world: World,
    strategy: Strategy,
    seed: int,
    *,
    trace: bool = False,
    report: Callable[[float], None] | None = None,
) -> Schedule:
    """One run of a compiled strategy or of a controller."""
    # numba is slow to import, and a command that finds all its runs in the store never needs it.
    from evsched.control.session import control
    from evsched.engine.simulate import simulate

    if strategy.controller:
        return control(world, strategy.controller.make, seed, trace=trace, report=report)
    return simulate(world, strategy, seed, trace=trace, report=report)


def _pct_above(world: World, schedule: Schedule) -> list[float]:
    delay_s = delays(world, schedule)[measured(world, schedule)]
    above = (np.count_nonzero(delay_s > max(step, DELAYED_ABOVE_S)) for step in DELAY_LADDER_S)
    return [100 * int(count) / max(len(delay_s), 1) for count in above]


def _outlasts_sun(solar: SolarSeries, schedule: Schedule) -> bool:
    until_s = np.fmin(schedule.finish_s, schedule.end_s)
    charged_later = (schedule.start_s < until_s) & (until_s > solar.end_s)
    return bool(solar.fraction[-1:].any() and charged_later.any())
