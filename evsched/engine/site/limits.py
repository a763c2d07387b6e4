"""What the cables can carry, and which of their limits can bind at all."""

import math

import numpy as np

from evsched.engine.jit import inlined, kernel
from evsched.engine.site.state import KW, NONE, Record, Records, State
from evsched.model.units import Floats


@inlined
def set_sun(state: State, fraction: float) -> None:
    nodes = state.nodes
    for node in nodes:
        node.capacity = node.cable + np.rint(node.solar_kw * fraction * KW)
        node.curtailed = 0.0
    for feeder in state.feeders:
        feeder.curtails = False
    for number in range(len(nodes) - 1, -1, -1):
        node = nodes[number]
        sun = node.capacity - node.cable
        node.draw = node.charging - sun + node.curtailed
        if node.parent != NONE:
            nodes[node.parent].capacity += sun
            nodes[node.parent].curtailed += node.curtailed + max(0.0, -node.cable - node.draw)
            state.feeders[node.feeder].curtails |= sun > node.cable


@kernel
def curtailed_headroom(nodes: Records, park: int, head: int, head_slack: float, slack: Floats) -> float:
    """A car's headroom on a feeder that curtails. `slack` is for the nodes below the head, in order.

    A node's slack counts all the solar power below it. What is curtailed on the car's own way is there for
    it to use, and what is curtailed elsewhere is not.
    """
    for node in nodes[head : nodes[head].end]:
        node.curtailed = 0.0
    least = math.inf
    for number in range(nodes[head].end - 1, head, -1):
        node = nodes[number]
        room = slack[number - head - 1] - node.curtailed
        nodes[node.parent].curtailed += node.curtailed
        if number <= park < node.end:
            least = min(least, room)
        else:
            nodes[node.parent].curtailed += max(0.0, room - 2 * node.cable)
    return float(min(least, head_slack - nodes[head].curtailed))


@kernel
def select_limits(state: State, feeder: Record) -> None:
    """Give a column of the load profile to each limit below the head that can bind.

    A limit cannot bind if all the cars below it at full rate would not reach it, or if a limit above it is no
    higher. Without sun the power limit implies the firm one. A feeder that curtails needs every node's slack.
    """
    head = state.nodes[feeder.head]
    head.least_capacity, head.least_cable = head.capacity, head.cable
    feeder.width = head.end - feeder.head - 1 if feeder.curtails else 0
    for number in range(feeder.head + 1, head.end):
        node = state.nodes[number]
        parent = state.nodes[node.parent]
        node.least_capacity = min(parent.least_capacity, node.capacity)
        node.least_cable = min(parent.least_cable, node.cable)
        node.all_limits = 0
        _inherit(state, number, 0, parent.power_limits)
        if feeder.curtails:
            _use_column(state, number, number - feeder.head - 1, node.capacity)
        elif node.capacity < min(parent.least_capacity, node.demand):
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
    _use_column(state, number, feeder.width, capacity)
    feeder.width += 1


@inlined
def _use_column(state: State, number: int, column: int, capacity: float) -> None:
    node = state.nodes[number]
    state.columns[number, node.all_limits] = column
    state.capacities[column] = capacity
    node.all_limits += 1
