"""Rescheduling: mutate the plan of some feeders until that stops paying."""

import math

from numpy.random import Generator

from evsched.engine.jit import inlined, kernel
from evsched.engine.schemes.priority import KeyOf, sort_queue
from evsched.engine.schemes.profile import keep_points
from evsched.engine.search.mutation import avoidable_cost, cost_of_delay, mutate
from evsched.engine.search.removal import choose_removed
from evsched.engine.site.state import FIRST, INSTANT_S, SECOND, Indices, Records, State

# Each mutation multiplies the temperature of simulated annealing by this.
_COOLING = 0.8

# A smaller gain may be rounding.
_LEAST_GAIN = 100 * INSTANT_S


@kernel
def improve(state: State, feeders: Records, rng: Generator, user_key: KeyOf) -> None:
    """Leave the best plan found. Only with annealing can the current plan be worse than that."""
    settings, second_rules = state.settings, state.rules[1:]
    count, cost = _gather(state, feeders)
    pool = state.lists[0, :count]
    best_cost, temperature, failures, turn = cost, settings.anneal_s, 0, 0
    while best_cost > _LEAST_GAIN and failures < settings.max_failures:
        for feeder in feeders:
            if turn == 0:
                keep_points(state, feeder)
            if turn == 0 or len(second_rules) > 1:
                sort_queue(state, feeder, SECOND, second_rules[turn % len(second_rules)], user_key)
        least_gain = _LEAST_GAIN
        if temperature > 0:
            least_gain += temperature * math.log(1 - rng.random())
            if cost <= best_cost:
                _save_best(state, pool)
        kept, gain = mutate(state, feeders, pool[: choose_removed(state, pool, rng)], least_gain)
        if kept:
            cost -= gain
        failures = 0 if best_cost - cost >= max(settings.min_gain_s, _LEAST_GAIN) else failures + 1
        best_cost, temperature, turn = min(best_cost, cost), temperature * _COOLING, turn + 1
        state.clock.work += 8 * len(pool)
    if cost > best_cost:
        _restore_best(state, pool)


@inlined
def _gather(state: State, feeders: Records) -> tuple[int, float]:
    """List all the plan's cars; return how many they are, and the cost that a better plan might save."""
    count, cost = 0, 0.0
    for feeder in feeders:
        for number in state.queues[FIRST, feeder.queue_from : feeder.queue_to]:
            car = state.cars[number]
            car.least_cost = cost_of_delay(state.settings, state.clock.now + car.need / car.high - car.due_s)
            cost += avoidable_cost(state.settings, car)
            state.lists[0, count] = number
            count += 1
    return count, cost


@inlined
def _save_best(state: State, pool: Indices) -> None:
    for number in pool:
        car = state.cars[number]
        car.best_piece, car.best_full_s = car.piece, car.full_s


@inlined
def _restore_best(state: State, pool: Indices) -> None:
    for number in pool:
        car = state.cars[number]
        car.piece, car.full_s = car.best_piece, car.best_full_s
