"""What the cables can carry at present."""

import math

import numpy as np

from evsched.engine.jit import inlined, kernel
from evsched.engine.records import KW, NONE, Array
from evsched.engine.site.state import Node, Site


@inlined
def set_sun(site: Site, fraction: float) -> None:
    """Work out every node's capacity and draw under a new solar fraction."""
    nodes = site.nodes
    for node in nodes:
        node.capacity = node.limit + np.rint(node.solar_kw * fraction * KW)
        node.curtailed = 0.0
    for feeder in site.feeders:
        feeder.curtails = False
    for number in range(len(nodes) - 1, -1, -1):
        node, meter = nodes[number], site.meters[number]
        local_supply = node.capacity - node.limit
        meter.draw = meter.charging - local_supply + node.curtailed
        if node.parent != NONE:
            nodes[node.parent].capacity += local_supply
            nodes[node.parent].curtailed += node.curtailed + max(0.0, -node.cable - meter.draw)
            site.feeders[node.feeder].curtails |= local_supply > node.cable


@inlined
def surplus(node: Node, room: float) -> float:
    """The solar power that a node cannot export, when the cars below could still take `room` there."""
    return max(0.0, room - node.limit - node.cable)


@kernel
def curtailed_headroom(
    nodes: Array[Node], park: int, head: int, head_slack: float, slack: Array[float]
) -> float:
    """A car's headroom on a feeder that curtails. `slack` is for the nodes below the head, in order.

    A node's slack is its capacity less the rates below it, and so counts solar power that is in fact lost.
    What is lost on the car's own way to the head is there for it to use. What is lost elsewhere is not.
    """
    for node in nodes[head : nodes[head].end]:
        node.curtailed = 0.0
    least, lost_on_the_way = math.inf, 0.0
    for number in range(nodes[head].end - 1, head - 1, -1):
        node = nodes[number]
        room = (head_slack if number == head else slack[number - head - 1]) - node.curtailed
        if number <= park < node.end:
            least = min(least, room + lost_on_the_way if room >= 0 else room)
            lost_on_the_way += surplus(node, room)
        if number != head:
            nodes[node.parent].curtailed += node.curtailed + surplus(node, room)
    return least
