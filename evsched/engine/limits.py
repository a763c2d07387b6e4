"""What the cables can carry, and which of their limits can bind at all."""

import numpy as np

from evsched.engine.jit import inlined, kernel
from evsched.engine.state import KW, NONE, Record, State


@inlined
def set_sun(state: State, fraction: float) -> None:
    nodes = state.nodes
    for node in nodes:
        node.capacity = node.cable + np.rint(node.solar_kw * fraction * KW)
    for number in range(len(nodes) - 1, -1, -1):
        node = nodes[number]
        if node.parent != NONE:
            nodes[node.parent].capacity += min(node.capacity - node.cable, node.cable)


@kernel
def select_limits(state: State, feeder: Record) -> None:
    """Give a column of the load profile to each limit below the head that can bind.

    A limit cannot bind if all the cars below it at full rate would not reach it, or if a limit above it is no
    higher. Without solar credit the power limit implies the firm one.
    """
    head = state.nodes[feeder.head]
    head.least_capacity, head.least_cable = head.capacity, head.cable
    feeder.width = 0
    for number in range(feeder.head + 1, head.end):
        node = state.nodes[number]
        parent = state.nodes[node.parent]
        node.least_capacity = min(parent.least_capacity, node.capacity)
        node.least_cable = min(parent.least_cable, node.cable)
        node.all_limits = 0
        _inherit(state, number, 0, parent.power_limits)
        if node.capacity < min(parent.least_capacity, node.demand):
            _add_limit(state, feeder, number, node.capacity)
        node.power_limits = node.all_limits
        _inherit(state, number, parent.power_limits, parent.all_limits)
        if node.cable < min(parent.least_cable, node.least_capacity, node.demand):
            _add_limit(state, feeder, number, node.cable)


@inlined
def _inherit(state: State, number: int, first: int, last: int) -> None:
    node = state.nodes[number]
    for slot in range(first, last):
        state.columns[number, node.all_limits] = state.columns[node.parent, slot]
        node.all_limits += 1


@inlined
def _add_limit(state: State, feeder: Record, number: int, capacity: float) -> None:
    node = state.nodes[number]
    state.columns[number, node.all_limits] = feeder.width
    state.capacities[feeder.width] = capacity
    node.all_limits += 1
    feeder.width += 1
