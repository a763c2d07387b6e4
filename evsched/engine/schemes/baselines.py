"""What sites do without a scheduler: share equally, or do nothing."""

import numpy as np

from evsched.engine.jit import inlined, kernel
from evsched.engine.schemes.parallel import firm_headroom, start_running
from evsched.engine.site.state import Indices, Record, State


@kernel
def share_equally(state: State, feeder: Record, order: Indices, count: int) -> int:
    """Start every car whose lowest rate fits, then level the rates from the leaves up (max-min fairness)."""
    for number in order:
        car = state.cars[number]
        if not car.running and firm_headroom(state.nodes, car.node) >= car.low:
            count = start_running(state, number, count)
        car.offer, car.assured = car.high, car.low
    nodes = state.nodes
    for node in nodes[feeder.head : nodes[feeder.head].end]:
        node.curtailed = 0.0
    for top in range(nodes[feeder.head].end - 1, feeder.head - 1, -1):
        node, below = nodes[top], 0
        for number in state.lists[0, :count]:
            if top <= state.cars[number].node < node.end:
                state.lists[1, below] = number
                below += 1
        cars, room = state.lists[1, :below], node.capacity - node.curtailed
        level = _highest_level(state, cars, room)
        for number in cars:
            state.cars[number].offer = _rate_at(state.cars[number], level)
        if top != feeder.head and feeder.curtails:
            nodes[node.parent].curtailed += node.curtailed + _use_surplus(state, cars, room - 2 * node.cable)
    return count


@inlined
def _use_surplus(state: State, below: Indices, surplus: float) -> float:
    """Assure the cars of the solar power that their cable cannot export, and return what is left of it."""
    level = _highest_level(state, below, surplus)
    for number in below:
        car = state.cars[number]
        car.assured = _rate_at(car, level)
        surplus -= car.assured
    return max(0.0, surplus)


@kernel
def _highest_level(state: State, below: Indices, capacity: float) -> float:
    """The highest common rate at which the cars fit into the capacity."""
    if _total_at(state, below, np.inf) <= capacity:
        return np.inf
    fits, too_high = 0.0, capacity + 1
    while too_high - fits > 1:
        level = np.floor((fits + too_high) / 2)
        if _total_at(state, below, level) <= capacity:
            fits = level
        else:
            too_high = level
    return fits


@inlined
def _total_at(state: State, below: Indices, level: float) -> float:
    total = 0.0
    for number in below:
        total += _rate_at(state.cars[number], level)
    return total


@inlined
def _rate_at(car: Record, level: float) -> float:
    return float(max(car.assured, min(car.offer, level)))


@inlined
def ignore_limits(state: State, order: Indices) -> int:
    for slot in range(len(order)):
        state.lists[0, slot] = order[slot]
        state.cars[order[slot]].offer = state.cars[order[slot]].high
    return len(order)
