"""The event loop. It goes from one instant at which something happens to the next, with no time steps."""

import math

from numpy.random import Generator

from evsched.engine.jit import entry_point, inlined, kernel, pasted
from evsched.engine.schemes.priority import KeyOf
from evsched.engine.schemes.triggers import arrival_triggers, completion_triggers
from evsched.engine.site.charging import admit, carry_out, set_rate
from evsched.engine.site.limits import set_sun
from evsched.engine.site.meter import read_meter
from evsched.engine.site.parking import find_place
from evsched.engine.site.state import FIRST, INSTANT_S, NONE, State
from evsched.engine.update import update
from evsched.model.units import HOUR_S

# About as many cars are planned before Python gets control again, so that Ctrl-C is heard.
_WORK_PER_CALL = 200_000


@entry_point
def advance(state: State, rng: Generator, user_key: KeyOf) -> bool:
    """Simulate for a while, logging into an emptied `State.changes`. Returns whether the run is over."""
    clock = state.clock
    clock.work = clock.changes = clock.metered = 0
    while clock.work < _WORK_PER_CALL and 2 * clock.changes < len(state.changes):
        clock.now = _next_instant(state)
        clock.work += len(state.feeders)
        _complete(state)
        if _is_over(state):
            _stop(state)
            return True
        _pass_hour_and_sun(state)
        _admit_arrivals(state, user_key)
        _update_stale(state, rng, user_key)
    return False


@inlined
def _next_arrival_s(state: State) -> float:
    return state.cars[state.clock.next_car].arrival_s if state.clock.next_car < len(state.cars) else math.inf


@inlined
def _next_instant(state: State) -> float:
    clock = state.clock
    given_s: float = min(_next_arrival_s(state), clock.next_hour_s, state.sun[clock.next_sun, 0])
    if clock.now < state.settings.window_end_s:
        given_s = min(given_s, state.settings.window_end_s)
    full_s = math.inf
    for feeder in state.feeders:
        full_s = min(full_s, feeder.next_full_s)
    return full_s if full_s < given_s - INSTANT_S else given_s


@inlined
def _complete(state: State) -> None:
    for feeder in state.feeders:
        if feeder.next_full_s <= state.clock.now + INSTANT_S:
            carry_out(state, feeder)
            feeder.stale = completion_triggers(state)


@inlined
def _is_over(state: State) -> bool:
    settings, clock = state.settings, state.clock
    if math.isinf(settings.window_end_s):
        return bool(clock.unfinished == 0 and clock.next_car == len(state.cars))
    return bool(
        clock.now >= settings.window_end_s and (settings.stops_at_window_end or clock.unfinished == 0)
    )


@kernel
def _catch_up(state: State) -> None:
    for feeder in state.feeders:
        carry_out(state, feeder)
    for node in state.nodes:
        read_meter(state.settings, node, state.clock.now)


@inlined
def _stop(state: State) -> None:
    _catch_up(state)
    for feeder in state.feeders:
        for number in state.queues[FIRST, feeder.queue_from : feeder.queue_to]:
            set_rate(state, number, 0.0, state.clock.now)


@inlined
def _pass_hour_and_sun(state: State) -> None:
    clock = state.clock
    new_hour, new_sun = clock.next_hour_s <= clock.now, state.sun[clock.next_sun, 0] <= clock.now
    if new_hour:
        clock.next_hour_s += HOUR_S
    if new_sun:
        _catch_up(state)
        set_sun(state, state.sun[clock.next_sun, 1])
        clock.next_sun += 1
    if new_hour or new_sun:
        for feeder in state.feeders:
            feeder.stale = True


@inlined
def _admit_arrivals(state: State, user_key: KeyOf) -> None:
    while _next_arrival_s(state) <= state.clock.now:
        number = state.clock.next_car
        state.clock.next_car += 1
        park = find_place(state, number)
        if park != NONE:
            admit(state, number, park)
            if arrival_triggers(state, number, user_key):
                state.feeders[state.nodes[park].feeder].stale = True


@pasted
def _update_stale(state: State, rng: Generator, user_key: KeyOf) -> None:
    feeders = state.feeders
    for slot in range(len(feeders)):
        if feeders[slot].stale:
            update(state, feeders[slot : slot + 1] if state.settings.local else feeders, rng, user_key)
