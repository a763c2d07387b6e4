"""Rescheduling: mutate the plan of some feeders until that stops paying."""

import math

from evsched.engine.jit import inlined, kernel
from evsched.engine.records import INSTANT_S, NONE, Array, Numbers
from evsched.engine.schemes.priority import KeyOf, sort_queue
from evsched.engine.schemes.queue import cars_of
from evsched.engine.schemes.state import SECOND, Job
from evsched.engine.search.dice import roll
from evsched.engine.search.mutation import avoidable_cost, cost_of_delay, mutate
from evsched.engine.search.rebuild import keep_points
from evsched.engine.search.removal import choose_removed
from evsched.engine.search.state import Planner, Trial
from evsched.engine.site.state import Site

# Each mutation multiplies the temperature of simulated annealing by this.
_COOLING = 0.8

# A smaller gain may be rounding.
_LEAST_GAIN = 100 * INSTANT_S


@kernel
def improve(site: Site, planner: Planner, feeders: range, user_key: KeyOf) -> None:
    """Leave the best plan found. Only with annealing can the current plan be worse than that."""
    scheduler, tuning, second_rules = planner.scheduler, planner.tuning, planner.scheduler.rules[1:]
    count, cost = _gather(planner, feeders, site.clock.now)
    pool = scheduler.running[:count]
    best_cost, temperature, failures, turn = cost, tuning.anneal_s, 0, 0
    while best_cost > _LEAST_GAIN and failures < tuning.max_failures:
        for feeder in feeders:
            if turn == 0:
                keep_points(planner.profile, planner.profile.sheets[feeder])
            if turn == 0 or len(second_rules) > 1:
                rule = second_rules[turn % len(second_rules)]
                sort_queue(site, scheduler, scheduler.queues[feeder], SECOND, rule, user_key)
        least_gain = _LEAST_GAIN
        if temperature > 0:
            least_gain += temperature * math.log(1 - roll(planner.dice))
            if cost <= best_cost:
                _save_best(scheduler.jobs, planner.trials, pool)
        removed = pool[: choose_removed(planner, pool, site.clock.now)]
        kept, gain = mutate(planner, feeders, removed, least_gain)
        if kept:
            cost -= gain
        failures = 0 if best_cost - cost >= max(tuning.min_gain_s, _LEAST_GAIN) else failures + 1
        best_cost, temperature, turn = min(best_cost, cost), temperature * _COOLING, turn + 1
        site.clock.work += 8 * len(pool)
    if cost > best_cost:
        _restore_best(scheduler.jobs, planner.trials, pool)


@inlined
def _gather(planner: Planner, feeders: range, now: float) -> tuple[int, float]:
    """List all the plan's cars; return how many they are, and the cost that a better plan might save."""
    count, cost = 0, 0.0
    for feeder in feeders:
        for number in cars_of(planner.scheduler, feeder):
            job, trial = planner.scheduler.jobs[number], planner.trials[number]
            if job.piece == NONE:
                continue
            trial.least_cost = cost_of_delay(planner.tuning, now + job.need / job.high - job.due_s)
            cost += avoidable_cost(planner.tuning, job, trial)
            planner.scheduler.running[count] = number
            count += 1
    return count, cost


@inlined
def _save_best(jobs: Array[Job], trials: Array[Trial], pool: Numbers) -> None:
    for number in pool:
        trials[number].best_piece, trials[number].best_full_s = jobs[number].piece, jobs[number].full_s


@inlined
def _restore_best(jobs: Array[Job], trials: Array[Trial], pool: Numbers) -> None:
    for number in pool:
        jobs[number].piece, jobs[number].full_s = trials[number].best_piece, trials[number].best_full_s
