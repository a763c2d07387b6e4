"""The least missing energy, the least cost and the most profit that a run's cars allow."""

import hashlib
import math
import time
from dataclasses import replace
from functools import cached_property

import numpy as np

from evsched.analysis.bound.linear import Sum
from evsched.analysis.bound.programme import Problem, Programme, Stays, build_programme
from evsched.analysis.trace import Trace
from evsched.model.supply.tariff import FREE

# What a schedule must deliver is eased by this, so that rounding cannot make the run itself infeasible.
_SLACK_KWH = 1e-6


class Optimum:
    """The best that any schedule of a run's cars in their parks could do, if each leaves when it did.

    A measured car gets all its energy where drivers wait, and any part of it where they leave. Any other car
    gets at least what it got, or with `alone` anything. Each figure is solved once, and is NaN if it is not
    found by the deadline that `allow` sets.

        Optimum(Trace.of(world, schedule)).missing_kwh
    """

    def __init__(self, trace: Trace, *, alone: bool = False) -> None:
        cars, end_s = trace.cars, trace.horizon_s
        # The sun is known until the last measured car leaves, and cars after that are not in the trace.
        to_s = np.where(trace.measured, trace.leaves_s, np.minimum(trace.leaves_s, end_s))
        others_kwh = np.zeros(len(cars)) if alone else trace.got_kwh
        measured_kwh = cars.energy_kwh if trace.drivers == "wait" else 0
        least_kwh = np.maximum(np.where(trace.measured, measured_kwh, others_kwh) - _SLACK_KWH, 0)
        columns = (cars.arrival_s, to_s, least_kwh, cars.energy_kwh, cars.max_kw)
        stays = Stays(trace.park[trace.park >= 0], *(column[trace.park >= 0] for column in columns))
        self.problem = Problem(trace.grid, trace.sun, stays, trace.tariff, trace.origin, trace.metered_s)
        self._measured = trace.measured[trace.park >= 0]
        self._need_kwh = float(stays.most_kwh[self._measured].sum())
        self._costs: dict[float, float] = {}
        self._deadline_s = math.inf

    @property
    def identity(self) -> bytes:
        """Equal for those runs of one scenario and seed that have the same optimum."""
        numbers = np.concatenate([*self.problem.stays, self._measured, self.problem.metered_s])
        return hashlib.sha256(numbers.tobytes()).digest()

    def allow(self, seconds: float) -> None:
        """Give the solver this long from now, for all the figures that follow."""
        self._deadline_s = time.monotonic() + seconds

    @cached_property
    def missing_kwh(self) -> float:
        """The least energy that the measured cars could leave without."""
        # Prices would only cut time into more slots.
        programme = build_programme(replace(self.problem, tariff=FREE))
        return float(np.maximum(self._need_kwh + self._least(programme, self._withheld(programme)), 0))

    @cached_property
    def profit(self) -> float:
        """The most profit, whatever is then missing."""
        programme, sale_price = build_programme(self.problem), self.problem.tariff.sale_price or 0
        return -self._least(programme, programme.cost.plus(programme.sold_kwh.times(-sale_price)))

    def cost(self, missing_kwh: float) -> float:
        """The least cost at which the measured cars leave without no more than this energy."""
        if math.isnan(missing_kwh):
            return math.nan
        # Rounded up, so that runs which differ only by rounding share one solution.
        eased_kwh = math.ceil(missing_kwh * 1e4 + 0.5) / 1e4 + _SLACK_KWH * len(self._measured)
        if eased_kwh not in self._costs:
            programme = build_programme(self.problem)
            delivering = self._withheld(programme), eased_kwh - self._need_kwh
            self._costs[eased_kwh] = self._least(programme, programme.cost, delivering)
        return self._costs[eased_kwh]

    def _withheld(self, programme: Programme) -> Sum:
        """Minus the energy that the measured cars get."""
        return Sum(programme.got[self._measured], np.full(self._measured.sum(), -1.0))

    def _least(self, programme: Programme, objective: Sum, at_most: tuple[Sum, float] | None = None) -> float:
        solution = programme.linear.minimise(objective, self._deadline_s - time.monotonic(), at_most)
        return math.nan if solution is None else objective.at(solution)
