"""How hard pressed a feeder is, for the rules that ask."""

from evsched.engine.jit import kernel
from evsched.engine.site.parking import parked_cars
from evsched.engine.site.state import FIRST, Record, State


@kernel
def survey(state: State, feeder: Record) -> None:
    """Set the feeder's `occupancy`, and each node's `overdue_s`: that of the worst cable from it up."""
    nodes, now = state.nodes, state.clock.now
    head, end = feeder.head, nodes[feeder.head].end
    parked, places = 0, 0
    for node in nodes[head:end]:
        node.overdue = 0.0
        parked += parked_cars(state, node)
        places += node.places
    feeder.occupancy = parked / max(places, 1)
    for number in state.queues[FIRST, feeder.queue_from : feeder.queue_to]:
        car = state.cars[number]
        if car.need > (car.due_s - now) * car.high:
            nodes[car.node].overdue += car.need
    for number in range(end - 1, head, -1):
        nodes[nodes[number].parent].overdue += nodes[number].overdue
    for number in range(head, end):
        node = nodes[number]
        above_s = 0.0 if number == head else nodes[node.parent].overdue_s
        node.overdue_s = max(above_s, node.overdue / max(node.cable, 1.0))
