"""When the plan is updated, apart from full hours and changes of the sun."""

import math

from evsched.engine.jit import inlined
from evsched.engine.schemes.priority import KeyOf, key_of
from evsched.engine.site.parking import find_place
from evsched.engine.site.state import FIRST, NONE, PARALLEL_PLAN, State


@inlined
def completion_triggers(state: State) -> bool:
    """Schemes that decide only the present instant must decide again."""
    return bool(state.settings.scheme < PARALLEL_PLAN)


@inlined
def arrival_triggers(state: State, number: int, user_key: KeyOf) -> bool:
    """Interval-based: only if the car's key is below the given quantile of the last update's keys."""
    if state.settings.ib_share < 0:
        return True
    key = key_of(state, number, state.rules[0], user_key)
    own = state.nodes[state.cars[number].node].feeder
    keys, not_above = 0, 0
    for feeder in state.feeders[own : own + 1] if state.settings.local else state.feeders:
        for other in state.keys[FIRST, feeder.queue_from : feeder.keys_to]:
            keys += 1
            not_above += other <= key
    return bool(not_above <= state.settings.ib_share * keys + 1e-9)


@inlined
def next_update_by(state: State) -> float:
    """A time by which the plan is sure to be replaced.

    This looks at coming arrivals, but only to spare work on a part of the plan that is never carried out: the
    schedule is the same as with the whole plan.
    """
    settings, clock = state.settings, state.clock
    if settings.searches or settings.refill:
        return math.inf
    certain_s: float = min(clock.next_hour_s, state.sun[clock.next_sun, 0])
    if settings.ib_share < 0 and not settings.local:
        for number in range(clock.next_car, len(state.cars)):
            if state.cars[number].arrival_s >= certain_s or find_place(state, number) != NONE:
                return float(min(certain_s, state.cars[number].arrival_s))
    return certain_s
