"""What the cables can carry at present."""

import math

import numpy as np

from evsched.engine.jit import inlined, kernel
from evsched.engine.records import KW, NONE, Array
from evsched.engine.site.state import LIMIT, SUN, Node, Site


@kernel
def apply_outside_changes(site: Site) -> None:
    """Take over the sun, limits and loads of this instant, and work out every node's capacity and draw."""
    clock, nodes = site.clock, site.nodes
    while site.timeline[clock.next_change].time_s <= clock.now:
        change = site.timeline[clock.next_change]
        if change.kind == SUN:
            clock.solar_fraction = change.value
        elif change.kind == LIMIT:
            nodes[change.node].limit = change.value
        else:
            nodes[change.node].load = change.value
        clock.next_change += 1
    _add_up_subtrees(site)


@inlined
def _add_up_subtrees(site: Site) -> None:
    nodes = site.nodes
    for number in range(len(nodes)):
        node = nodes[number]
        node.local_supply = np.rint(node.solar_kw * site.clock.solar_fraction * KW) - node.load
        node.curtailed, site.meters[number].buildings = 0.0, node.load
        site.feeders[node.feeder].curtails = False
    for number in range(len(nodes) - 1, -1, -1):
        node, meter = nodes[number], site.meters[number]
        node.capacity = node.limit + node.local_supply
        meter.draw = meter.charging - node.local_supply + node.curtailed
        if node.parent != NONE:
            site.meters[node.parent].buildings += meter.buildings
            nodes[node.parent].local_supply += node.local_supply
            nodes[node.parent].curtailed += node.curtailed + max(0.0, -node.cable - meter.draw)
            site.feeders[node.feeder].curtails |= node.local_supply > node.cable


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
