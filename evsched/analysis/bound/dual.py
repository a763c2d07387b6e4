"""Find the multipliers that give the highest bound: subgradient steps, then column generation.

The master problem is a linear programme in which each car takes a mixture of plans (the columns), so that
the limits hold in every slot and the total delay is least. HiGHS solves it for the plans found so far, and
the subproblems at its duals give new plans. The bound always comes from the relaxation and never from the
master problem, so it is valid wherever the search stops.
"""

import time
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from evsched.analysis.bound.relaxation import Evaluation, Plans, Relaxation
from evsched.model.units import Floats

_SUBGRADIENT_STEPS = 400
_SUBGRADIENT_SHARE_OF_TIME = 0.4
_COLLECT_FROM = 0.85  # the plans from this fraction of the subgradient steps on become the first columns
_MOMENTUM = 0.7
_TOWARDS_DUALS = (0.1, 0.4, 1.0)  # duals swing wildly, so points part of the way to them are tried too
_MOST_UNUSED_ROUNDS = 4
_SOLVED_WITHIN = 0.01
_TINY = 1e-7


class Outcome(NamedTuple):
    """The best bound found. It is `solved` if no bound is higher by more than 1% of the run's delay."""

    bound_h: float
    solved: bool


class _MasterSolution(NamedTuple):
    """It is `feasible` if it also keeps to the limits that were not yet rows."""

    delay_h: float
    duals: Floats
    feasible: bool


def maximise_bound(relaxation: Relaxation, run: Plans, time_limit_s: float) -> Outcome:
    """Search for the highest bound within the time limit. `run` has the simulated schedule's plans."""
    deadline_s, state = time.monotonic() + time_limit_s, _DualSearch(relaxation, run)
    # From multipliers of 0 a crowded feeder would take many slow rounds of column generation.
    state.take_subgradient_steps(_SUBGRADIENT_SHARE_OF_TIME * time_limit_s)
    return state.generate_columns(deadline_s)


class _DualSearch:
    """The best multipliers so far, and the master problem's columns: plans, each with its car and delay."""

    def __init__(self, relaxation: Relaxation, run: Plans) -> None:
        self.relaxation, self.count = relaxation, len(relaxation.needs.park)
        self.multipliers, self.bound_h = np.zeros(len(relaxation.capacity_kwh)), 0.0
        self.is_row = np.zeros(len(self.multipliers), dtype=bool)
        self.tolerance_h = _SOLVED_WITHIN * run.delay_h.sum() + _TINY
        # The plans that wait for the last slot, which has no limits, keep the master problem feasible.
        waiting = relaxation.waiting_plans()
        self.car, self.delay_h = np.tile(np.arange(self.count), 2), np.append(waiting.delay_h, run.delay_h)
        self.use = sparse.hstack([waiting.use, run.use], format="csc")
        self.unused_rounds = np.zeros(len(self.car), dtype=np.int64)

    def try_multipliers(self, multipliers: Floats, *, add_columns: bool) -> Evaluation:
        """Keep them if their bound is the best yet. Plans that beat a car's columns may be added to those."""
        found = self.relaxation.evaluate(multipliers)
        if found.bound_h > self.bound_h:
            self.multipliers, self.bound_h = multipliers, found.bound_h
        if add_columns:
            known_h = np.full(self.count, np.inf)
            np.minimum.at(
                known_h, self.car, self.delay_h + self.use.T @ (self.relaxation.paths.T @ multipliers)
            )
            new = np.flatnonzero(found.cost_h < known_h - _TINY / self.count)
            self.car, self.delay_h = np.append(self.car, new), np.append(self.delay_h, found.delay_h[new])
            self.use = sparse.hstack([self.use, found.use[:, new]], format="csc")
            self.unused_rounds = np.pad(self.unused_rounds, (0, len(new)))
        return found

    def take_subgradient_steps(self, time_limit_s: float) -> None:
        """Raise the multipliers of exceeded limits and lower the others, in ever smaller steps."""
        began_s, first_step = time.monotonic(), 5 / self.relaxation.needs.max_kw.mean()
        multipliers, direction = np.zeros((2, len(self.multipliers)))
        for step in range(_SUBGRADIENT_STEPS):
            progress = max(step / _SUBGRADIENT_STEPS, (time.monotonic() - began_s) / max(time_limit_s, _TINY))
            if progress >= 1:
                break
            collect_every = 3 if self.bound_h > self.tolerance_h else 12
            collect = progress > _COLLECT_FROM and step % collect_every == 0
            found = self.try_multipliers(multipliers, add_columns=collect)
            subgradient = self.relaxation.overuse(found.use, np.ones(self.count))
            direction += (1 - _MOMENTUM) * (subgradient - direction)
            multipliers = np.maximum(multipliers + first_step * (1 - progress) ** 2 * direction, 0)
            if collect:
                self.is_row |= multipliers > 0

    def generate_columns(self, deadline_s: float) -> Outcome:
        """Solve the master problem and add columns in turn, until it meets the bound or time is up."""
        while (left_s := deadline_s - time.monotonic()) > 0 and (solution := self.solve_master(left_s)):
            centre = self.multipliers
            for part in _TOWARDS_DUALS:
                self.try_multipliers(centre + part * (solution.duals - centre), add_columns=True)
            if solution.feasible and solution.delay_h <= self.bound_h + self.tolerance_h:
                return Outcome(self.bound_h, solved=True)
        return Outcome(self.bound_h, solved=False)

    def solve_master(self, time_limit_s: float) -> _MasterSolution | None:
        """Solve the master problem; None if HiGHS fails or runs out of time.

        Most limits never bind, so a limit becomes a row only once a solution has exceeded it.
        """
        rows, columns = np.flatnonzero(self.is_row), np.arange(len(self.car))
        result = linprog(  # type: ignore[call-overload]  # the stubs lack sparse matrices
            self.delay_h,
            A_ub=self.relaxation.paths[rows] @ self.use,
            b_ub=self.relaxation.capacity_kwh[rows],
            A_eq=sparse.csc_array((np.ones(len(columns)), (self.car, columns))),
            b_eq=np.ones(self.count),
            method="highs-ipm",
            options={"time_limit": time_limit_s},
        )
        if not result.success:
            return None
        duals = np.zeros(len(self.multipliers))
        duals[rows] = np.maximum(-result.ineqlin.marginals, 0)
        exceeded = (self.relaxation.overuse(self.use, result.x) > _TINY) & ~self.is_row
        self.is_row |= exceeded
        self._drop_unused_columns(result.x)
        return _MasterSolution(result.fun, duals, feasible=not exceeded.any())

    def _drop_unused_columns(self, weights: Floats) -> None:
        """Drop plans that have long had no weight, except the first of each car, in which it waits."""
        needed = (weights > 0) | (np.arange(len(weights)) < self.count)
        self.unused_rounds = np.where(needed, 0, self.unused_rounds + 1)
        kept = np.flatnonzero(self.unused_rounds < _MOST_UNUSED_ROUNDS)
        self.car, self.delay_h, self.use = self.car[kept], self.delay_h[kept], self.use[:, kept]
        self.unused_rounds = self.unused_rounds[kept]
