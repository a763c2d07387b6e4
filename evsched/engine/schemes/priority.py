"""Cars' keys under a rule, and queues in order of them."""

from collections.abc import Callable

import numpy as np

from evsched.engine.jit import inlined, kernel
from evsched.engine.records import KWH, Array, Numbers
from evsched.engine.schemes.state import FIRST, Queue, Scheduler
from evsched.engine.site.state import Site, Stay
from evsched.model.strategies.rules import RULES, Car
from evsched.model.strategies.strategy import Strategy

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
def key_of(site: Site, scheduler: Scheduler, number: int, rule: int, user_key: KeyOf) -> float:
    """A car's key under the rule with this code."""
    car, job, started = site.cars[number], scheduler.jobs[number], site.stays[number].started
    seen = Car(
        car.arrival_s,
        car.due_s,
        car.energy_kwh,
        job.need / KWH if started else car.energy_kwh,
        car.min_kw,
        car.max_kw,
        started,
        scheduler.queues[site.nodes[job.park].feeder].occupancy,
        scheduler.backlogs[job.park].time_s,
    )
    if rule < BUILT_IN:
        # Rounded, so that keys which tie in exact arithmetic tie here too.
        key: float = np.rint(_built_in_key(rule, seen, site.clock.now) * 1e6)
        return key
    scheduler.keying.car, scheduler.keying.rule = number, rule
    key = user_key(rule, seen, site.clock.now)
    if np.isnan(key):
        raise BadKeyError
    return key


@kernel
def least_key(site: Site, scheduler: Scheduler, park: int, latest_start_s: float) -> float:
    """Under a rule by slack: less than the key of any car in this park that must start no earlier."""
    occupancy = scheduler.queues[site.nodes[park].feeder].occupancy
    full = Car(0.0, latest_start_s, 0.0, 0.0, 1.0, 1.0, False, occupancy, scheduler.backlogs[park].time_s)
    return _built_in_key(scheduler.rules[0], full, site.clock.now) * 1e6 - 2  # 2 is more than any rounding


@kernel
def sort_queue(site: Site, scheduler: Scheduler, queue: Queue, row: int, rule: int, user_key: KeyOf) -> None:
    """Put one of a queue's two orders right. Ties go to the earlier arrival, which has the lower number."""
    order, keys = scheduler.orders[row][queue.begin : queue.end], scheduler.keys[row][queue.begin : queue.end]
    in_place = queue.sorted_end - queue.begin if row == FIRST and scheduler.settings.fixed_order else 0
    for slot in range(in_place, len(order)):
        _insert(order, keys, slot, key_of(site, scheduler, order[slot], rule, user_key))
    if scheduler.settings.started_first:
        _move_started_forward(site.stays, order)


@inlined
def _insert(order: Numbers, keys: Array[float], slot: int, key: float) -> None:
    """A step of insertion sort, which is the fastest here: a queue hardly changes between updates."""
    number = order[slot]
    while slot > 0 and (key < keys[slot - 1] or (key == keys[slot - 1] and number < order[slot - 1])):
        order[slot], keys[slot] = order[slot - 1], keys[slot - 1]
        slot -= 1
    order[slot], keys[slot] = number, key


@inlined
def _move_started_forward(stays: Array[Stay], order: Numbers) -> None:
    started = 0
    for slot in range(len(order)):
        number = order[slot]
        if stays[number].started:
            for behind in range(slot, started, -1):
                order[behind] = order[behind - 1]
            order[started] = number
            started += 1
