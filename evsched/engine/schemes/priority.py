"""Cars' keys under a rule, and queues in order of them."""

from collections.abc import Callable

import numpy as np

from evsched.engine.jit import inlined, kernel
from evsched.engine.site.state import KWH, Indices, Record, State
from evsched.model.rules import RULES, Car
from evsched.model.strategy import Strategy
from evsched.model.units import Floats

# The key of a car, now, under the rule with this code.
KeyOf = Callable[[int, Car, float], float]

BUILT_IN = len(RULES)


class BadKeyError(Exception):
    """A user's rule returned NaN."""


def rule_codes(strategy: Strategy) -> list[int]:
    """Built-in rules are numbered first, then the user's."""
    names = [*RULES, *(rule.name for rule in strategy.user_rules)]
    return [names.index(rule) for rule in (strategy.rule or "FCFS", *strategy.second_rules)]


def choose_among(keys: list[Callable[[Car, float], float]], first_code: int) -> KeyOf:
    """One compiled function that calls the compiled key with the given code."""
    key = keys[0]
    if len(keys) == 1:
        return inlined(lambda code, car, now: key(car, now))
    others = choose_among(keys[1:], first_code + 1)
    return inlined(lambda code, car, now: key(car, now) if code == first_code else others(code, car, now))


_built_in_key = choose_among([inlined(rule.key) for rule in RULES.values()], 0)


@inlined
def key_of(state: State, number: int, rule: int, user_key: KeyOf) -> float:
    car, clock = state.cars[number], state.clock
    node = state.nodes[car.node]
    remaining_kwh = car.need / KWH if car.started else car.energy_kwh
    seen = Car(
        car.arrival_s,
        car.due_s,
        car.energy_kwh,
        remaining_kwh,
        car.min_kw,
        car.max_kw,
        car.started,
        state.feeders[node.feeder].occupancy,
        node.overdue_s,
    )
    if rule < BUILT_IN:
        # Rounded, so that keys which tie in exact arithmetic tie here too.
        key: float = np.rint(_built_in_key(rule, seen, clock.now) * 1e6)
        return key
    clock.keyed_car, clock.keyed_rule = number, rule
    key = user_key(rule, seen, clock.now)
    if np.isnan(key):
        raise BadKeyError
    return key


@kernel
def sort_queue(state: State, feeder: Record, row: int, rule: int, user_key: KeyOf) -> None:
    """Put one of the feeder's queues in order. Ties go to the earlier arrival, which has the lower number."""
    queue = state.queues[row, feeder.queue_from : feeder.queue_to]
    keys = state.keys[row, feeder.queue_from : feeder.queue_to]
    for slot in range(len(queue)):
        _insert(queue, keys, slot, key_of(state, queue[slot], rule, user_key))
    if state.settings.started_first:
        _move_started_forward(state, queue)


@inlined
def _insert(queue: Indices, keys: Floats, slot: int, key: float) -> None:
    """A step of insertion sort, which is the fastest here: a queue hardly changes between updates."""
    number = queue[slot]
    while slot > 0 and (key < keys[slot - 1] or (key == keys[slot - 1] and number < queue[slot - 1])):
        queue[slot], keys[slot] = queue[slot - 1], keys[slot - 1]
        slot -= 1
    queue[slot], keys[slot] = number, key


@inlined
def _move_started_forward(state: State, queue: Indices) -> None:
    started = 0
    for slot in range(len(queue)):
        number = queue[slot]
        if state.cars[number].started:
            for behind in range(slot, started, -1):
                queue[behind] = queue[behind - 1]
            queue[started] = number
            started += 1
