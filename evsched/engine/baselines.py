"""What sites do without a scheduler: share equally, or do nothing."""

import numpy as np

from evsched.engine.jit import inlined, kernel
from evsched.engine.parallel import firm_headroom, start_running
from evsched.engine.state import Indices, Record, State


@kernel
def share_equally(state: State, feeder: Record, order: Indices, count: int) -> int:
    """Start every car whose lowest rate fits, then level the rates from the leaves up (max-min fairness)."""
    for number in order:
        car = state.cars[number]
        if not car.running and firm_headroom(state.nodes, car.node) >= car.low:
            count = start_running(state, number, count)
        car.offer = car.high
    for top in range(state.nodes[feeder.head].end - 1, feeder.head - 1, -1):
        below = 0
        for number in state.lists[0, :count]:
            if top <= state.cars[number].node < state.nodes[top].end:
                state.lists[1, below] = number
                below += 1
        _level(state, state.lists[1, :below], state.nodes[top].capacity)
    return count


@inlined
def _level(state: State, below: Indices, capacity: float) -> None:
    """Cut the offers to the highest common level at which they fit, but none below its car's lowest rate."""
    if _total_at(state, below, np.inf) <= capacity:
        return
    fits, too_high = 0.0, capacity + 1
    while too_high - fits > 1:
        level = np.floor((fits + too_high) / 2)
        if _total_at(state, below, level) <= capacity:
            fits = level
        else:
            too_high = level
    for number in below:
        car = state.cars[number]
        car.offer = max(car.low, min(car.offer, fits))


@inlined
def _total_at(state: State, below: Indices, level: float) -> float:
    total = 0.0
    for number in below:
        total += max(state.cars[number].low, min(state.cars[number].offer, level))
    return total


@inlined
def ignore_limits(state: State, order: Indices) -> int:
    for slot in range(len(order)):
        state.lists[0, slot] = order[slot]
        state.cars[order[slot]].offer = state.cars[order[slot]].high
    return len(order)
