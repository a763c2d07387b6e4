"""The search for the prices that give the highest bound, by linear programming.

In the programme each car takes a mixture of chargings, so that the limits hold in every slot and the total
delay is least. HiGHS solves it for the chargings found so far, and its dual prices bring new ones (column
generation). The bound is always that of a quote, so it is true wherever the search stops.
"""

import time
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from evsched.analysis.bound.market import Chargings, Market, Quote
from evsched.model.units import Floats

_ROUGH_STEPS = 400
_ROUGH_SHARE_OF_TIME = 0.4
_KEPT_FROM = 0.85  # the chargings of the rough steps from this progress on start the programme
_MOMENTUM = 0.7
_TOWARDS_DUALS = (0.1, 0.4, 1.0)  # duals swing wildly, so prices part of the way are tried too
_IDLE_ROUNDS = 4
_SOLVED_WITHIN = 0.01
_TINY = 1e-7


class Outcome(NamedTuple):
    bound_h: float
    solved: bool


def search(market: Market, run: Chargings, time_limit_s: float) -> Outcome:
    """The best bound found, and whether the programme's optimum is within 1% of the run's delay of it."""
    deadline_s, state = time.monotonic() + time_limit_s, _Search(market, run)
    # From prices of 0 a crowded feeder would take many slow rounds of the programme.
    state.step_roughly(_ROUGH_SHARE_OF_TIME * time_limit_s)
    return state.generate_columns(deadline_s)


class _Search:
    """The best prices so far, and the programme's columns: chargings, each with its car and delay."""

    def __init__(self, market: Market, run: Chargings) -> None:
        self.market, self.count = market, len(market.needs.park)
        self.prices, self.bound_h = np.zeros(len(market.for_sale_kwh)), 0.0
        self.binding = np.zeros(len(self.prices), dtype=bool)
        self.close_h = _SOLVED_WITHIN * run.delay_h.sum() + _TINY
        # Every car can always wait for the free last slot, which keeps the programme feasible.
        waiting = market.quote(self.prices + 1e12)
        self.car, self.delay_h = np.tile(np.arange(self.count), 2), np.append(waiting.delay_h, run.delay_h)
        self.use = sparse.hstack([waiting.use, run.use], format="csc")
        self.idle = np.zeros(len(self.car), dtype=np.int64)

    def try_prices(self, prices: Floats, *, keep: bool) -> Quote:
        quote = self.market.quote(prices)
        if quote.bound_h > self.bound_h:
            self.prices, self.bound_h = prices, quote.bound_h
        if keep:
            known_h = np.full(self.count, np.inf)
            np.minimum.at(known_h, self.car, self.delay_h + self.use.T @ (self.market.paths.T @ prices))
            new = np.flatnonzero(quote.cost_h < known_h - _TINY / self.count)
            self.car, self.delay_h = np.append(self.car, new), np.append(self.delay_h, quote.delay_h[new])
            self.use = sparse.hstack([self.use, quote.use[:, new]], format="csc")
            self.idle = np.pad(self.idle, (0, len(new)))
        return quote

    def step_roughly(self, time_limit_s: float) -> None:
        """Raise the prices of what is oversold and lower the others, in ever smaller steps."""
        began_s, first_step = time.monotonic(), 5 / self.market.needs.max_kw.mean()
        prices, direction = np.zeros((2, len(self.prices)))
        for step in range(_ROUGH_STEPS):
            progress = max(step / _ROUGH_STEPS, (time.monotonic() - began_s) / max(time_limit_s, _TINY))
            if progress >= 1:
                break
            keep = progress > _KEPT_FROM and step % (3 if self.bound_h > self.close_h else 12) == 0
            quote = self.try_prices(prices, keep=keep)
            direction += (1 - _MOMENTUM) * (self.market.excess(quote.use, np.ones(self.count)) - direction)
            prices = np.maximum(prices + first_step * (1 - progress) ** 2 * direction, 0)
            self.binding |= keep & (prices > 0)

    def generate_columns(self, deadline_s: float) -> Outcome:
        while (left_s := deadline_s - time.monotonic()) > 0 and (solution := self.solve(left_s)):
            centre, (optimum_h, duals) = self.prices, solution
            for part in _TOWARDS_DUALS:
                self.try_prices(centre + part * (duals - centre), keep=True)
            if optimum_h <= self.bound_h + self.close_h:
                return Outcome(self.bound_h, solved=True)
        return Outcome(self.bound_h, solved=False)

    def solve(self, time_limit_s: float) -> tuple[float, Floats] | None:
        """The optimum and the dual prices. Only limits that have ever been exceeded are rows, and the
        optimum is infinite while the solution exceeds another."""
        rows, columns = np.flatnonzero(self.binding), np.arange(len(self.car))
        result = linprog(  # type: ignore[call-overload]  # the stubs lack sparse matrices
            self.delay_h,
            A_ub=self.market.paths[rows] @ self.use,
            b_ub=self.market.for_sale_kwh[rows],
            A_eq=sparse.csc_array((np.ones(len(columns)), (self.car, columns))),
            b_eq=np.ones(self.count),
            method="highs-ipm",
            options={"time_limit": time_limit_s},
        )
        if not result.success:
            return None
        duals = np.zeros(len(self.prices))
        duals[rows] = np.maximum(-result.ineqlin.marginals, 0)
        exceeded = (self.market.excess(self.use, result.x) > _TINY) & ~self.binding
        self.binding |= exceeded
        self.idle = np.where((result.x > 0) | (columns < self.count), 0, self.idle + 1)
        kept = np.flatnonzero(self.idle < _IDLE_ROUNDS)
        self.car, self.delay_h, self.idle = self.car[kept], self.delay_h[kept], self.idle[kept]
        self.use = self.use[:, kept]
        return np.inf if exceeded.any() else result.fun, duals
