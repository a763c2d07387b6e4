"""An update of the plan: the strategy's rule, scheme and search, put together."""

import math

from numpy.random import Generator

from evsched.engine.jit import kernel, pasted
from evsched.engine.schemes.baselines import ignore_limits, share_equally
from evsched.engine.schemes.congestion import survey
from evsched.engine.schemes.parallel import gather_running, plan_parallel, share_out
from evsched.engine.schemes.priority import KeyOf, sort_queue
from evsched.engine.schemes.serial import plan_serial
from evsched.engine.schemes.triggers import next_update_by
from evsched.engine.search.improve import improve
from evsched.engine.site.charging import carry_out, set_rate
from evsched.engine.site.meter import meter_changes
from evsched.engine.site.state import (
    EQUAL,
    FIRST,
    PARALLEL,
    PARALLEL_PLAN,
    SERIAL_PLAN,
    Record,
    Records,
    State,
)


@pasted
def update(state: State, feeders: Records, rng: Generator, user_key: KeyOf) -> None:
    """Replace the plan of these feeders."""
    scheme = state.settings.scheme
    for feeder in feeders:
        carry_out(state, feeder)
        if state.settings.surveys:
            survey(state, feeder)
        sort_queue(state, feeder, FIRST, state.rules[0], user_key)
        feeder.keys_to, feeder.stale = feeder.queue_to, False
        state.clock.work += feeder.queue_to - feeder.queue_from
        if scheme == SERIAL_PLAN:
            plan_serial(state, feeder, next_update_by(state))
        elif scheme == PARALLEL_PLAN:
            plan_parallel(state, feeder)
        else:
            _decide_instant(state, feeder)
    if state.settings.searches:
        improve(state, feeders, rng, user_key)
    for feeder in feeders:
        next_full_s = math.inf
        for number in state.queues[FIRST, feeder.queue_from : feeder.queue_to]:
            next_full_s = min(next_full_s, state.cars[number].full_s)
        feeder.next_full_s = next_full_s


@kernel
def _decide_instant(state: State, feeder: Record) -> None:
    queue, now = state.queues[FIRST, feeder.queue_from : feeder.queue_to], state.clock.now
    count = gather_running(state, feeder)
    if state.settings.scheme == PARALLEL:
        count = share_out(state, feeder, queue, count)
    elif state.settings.scheme == EQUAL:
        count = share_equally(state, feeder, queue, count)
    else:
        count = ignore_limits(state, queue)
    for number in state.lists[0, :count]:
        car = state.cars[number]
        if car.offer != car.rate:
            set_rate(state, number, car.offer, now)
            car.full_s = now + max(0.0, car.remaining) / car.rate
    meter_changes(state)
