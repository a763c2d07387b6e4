"""The serial scheme: cars are planned from start to finish, one after another."""

import math

from evsched.engine.jit import inlined, kernel
from evsched.engine.schemes.placement import charge, place, release
from evsched.engine.schemes.profile import clear, forget_notes, next_open
from evsched.engine.site.state import FIRST, INSTANT_S, NONE, Indices, Record, State


@kernel
def plan_serial(state: State, feeder: Record, horizon_s: float) -> None:
    """Plan the feeder's queue. Waiting cars that cannot affect the time before `horizon_s` get no plan."""
    queue = state.queues[FIRST, feeder.queue_from : feeder.queue_to]
    clear(state, feeder)
    last_to_free_room = -1
    for slot in range(len(queue)):
        car = state.cars[queue[slot]]
        if car.started:
            charge(state, feeder, car, feeder.origin, math.inf)
            if state.clock.now + car.need / car.high <= horizon_s + 2 * INSTANT_S:
                last_to_free_room = slot
    shut = False
    for slot in range(len(queue)):
        car = state.cars[queue[slot]]
        shut = shut or (slot > last_to_free_room and _is_shut(state, feeder, horizon_s))
        if shut and not car.started:
            car.piece, car.full_s = NONE, math.inf
            continue
        reserved_until_s = car.full_s
        place(state, feeder, car)
        if state.settings.refill and car.started and car.full_s < reserved_until_s:
            _refill(state, feeder, queue[:slot], car.full_s)


@inlined
def _is_shut(state: State, feeder: Record, horizon_s: float) -> bool:
    """Whether no further car can start before the horizon."""
    origin = state.points[feeder.origin]
    if min(origin.power, origin.firm) >= state.settings.lowest:
        return False
    return bool(state.points[next_open(state, feeder.origin)].time_s > horizon_s + 2 * INSTANT_S)


@kernel
def _refill(state: State, feeder: Record, placed: Indices, freed_from_s: float) -> None:
    """Place again the cars that could use the freed power. None ends later, as its old room is still free."""
    for number in placed:
        car = state.cars[number]
        if car.full_s > freed_from_s:
            if not car.started:
                release(state, feeder, car)
                forget_notes(state)
            place(state, feeder, car)
