"""Places: who gets one, and when it is free again."""

import math

from evsched.engine.jit import inlined
from evsched.engine.site.state import INSTANT_S, NONE, Record, State


@inlined
def find_place(state: State, number: int) -> int:
    """The first of the car's parks that has a place on its arrival, as far as is known now; or NONE."""
    for turn in range(state.choices.shape[1]):
        park: int = state.choices[number, turn]
        if park != NONE and _free_from(state, state.nodes[park]) <= state.cars[number].arrival_s + INSTANT_S:
            return park
    return NONE


@inlined
def _free_from(state: State, park: Record) -> float:
    if park.free > 0:
        return 0.0
    return state.leaving[park.leaving_to - 1] if park.leaving_to > park.leaving_from else math.inf


@inlined
def parked_cars(state: State, park: Record) -> int:
    staying_to = park.leaving_to
    while staying_to > park.leaving_from and state.leaving[staying_to - 1] <= state.clock.now + INSTANT_S:
        staying_to -= 1
    return int(park.unfinished + staying_to - park.leaving_from)


@inlined
def take_place(park: Record) -> None:
    """A departure matters only to the next arrival, so a full car stays until its place is needed."""
    if park.free > 0:
        park.free -= 1
    else:
        park.leaving_to -= 1


@inlined
def free_place_at(state: State, park: Record, time_s: float) -> None:
    slot = park.leaving_to
    while slot > park.leaving_from and state.leaving[slot - 1] < time_s:
        state.leaving[slot] = state.leaving[slot - 1]
        slot -= 1
    state.leaving[slot] = time_s
    park.leaving_to += 1
