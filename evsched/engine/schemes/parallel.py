"""The parallel scheme: the power of one instant is handed out in order of priority."""

import math

from evsched.engine.jit import inlined, kernel, lesser
from evsched.engine.schemes.profile import add_piece, clear, split
from evsched.engine.site.limits import curtailed_headroom
from evsched.engine.site.state import FIRST, INSTANT_S, NONE, Indices, Record, Records, State


@inlined
def gather_running(state: State, feeder: Record) -> int:
    """List the started cars in the first row of `State.lists`, and return how many they are."""
    for node in state.nodes[feeder.head : state.nodes[feeder.head].end]:
        node.floor = 0.0
    count = 0
    for number in state.queues[FIRST, feeder.queue_from : feeder.queue_to]:
        car = state.cars[number]
        car.running = False
        if car.started:
            count = start_running(state, number, count)
    return count


@inlined
def start_running(state: State, number: int, count: int) -> int:
    car = state.cars[number]
    car.running = True
    state.lists[0, count] = number
    _raise_floor(state.nodes, car.node, car.low)
    return count + 1


@inlined
def _raise_floor(nodes: Records, above: int, rate: float) -> None:
    while above != NONE:
        nodes[above].floor += rate
        above = nodes[above].parent


@inlined
def firm_headroom(nodes: Records, above: int) -> float:
    least = math.inf
    while above != NONE:
        least = lesser(least, nodes[above].cable - nodes[above].floor)
        above = nodes[above].parent
    return least


@inlined
def _headroom(state: State, feeder: Record, above: int) -> float:
    slack, head = state.headroom, feeder.head
    if feeder.curtails:
        return curtailed_headroom(state.nodes, above, head, slack[head], slack[head + 1 :])
    least = math.inf
    while above != NONE:
        least = lesser(least, slack[above])
        above = state.nodes[above].parent
    return least


@inlined
def _take(state: State, above: int, rate: float) -> None:
    while above != NONE:
        state.headroom[above] -= rate
        above = state.nodes[above].parent


@inlined
def share_out(state: State, feeder: Record, order: Indices, count: int) -> int:
    """Set the `offer` of the `count` running cars, start those that fit, and return the new count."""
    nodes, head = state.nodes, state.nodes[feeder.head]
    for number in range(feeder.head, head.end):
        state.headroom[number] = nodes[number].capacity - nodes[number].floor
    for number in state.lists[0, :count]:
        state.cars[number].offer = state.cars[number].low
    unseen = count
    for number in order:
        room_to_start = lesser(state.headroom[feeder.head], head.cable - head.floor)
        if state.headroom[feeder.head] <= 0 or (unseen == 0 and room_to_start < state.settings.lowest):
            break
        car = state.cars[number]
        if car.running:
            extra = lesser(car.high - car.low, _headroom(state, feeder, car.node))
            car.offer += extra
            _take(state, car.node, extra)
            unseen -= 1
        elif room_to_start >= car.low:
            rate = lesser(car.high, _headroom(state, feeder, car.node))
            if rate >= car.low and firm_headroom(nodes, car.node) >= car.low:
                car.offer = rate
                _take(state, car.node, rate)
                count = start_running(state, number, count)
    return count


@kernel
def plan_parallel(state: State, feeder: Record) -> None:
    """A whole plan: share the power out again at every planned completion, in the order of the update."""
    queue = state.queues[FIRST, feeder.queue_from : feeder.queue_to]
    order = state.lists[1, : len(queue)]
    clear(state, feeder)
    for slot in range(len(queue)):
        order[slot] = queue[slot]
        car = state.cars[queue[slot]]
        car.last_piece, car.planned_rate = NONE, 0.0
    count, at = gather_running(state, feeder), feeder.origin
    while len(order):
        count = share_out(state, feeder, order, count)
        at = split(state, feeder, at, _plan_offers(state, feeder, at, count))
        slot = 0
        while slot < count:
            number = state.lists[0, slot]
            if state.cars[number].full_s <= state.points[at].time_s + INSTANT_S:
                _end_plan(state, state.cars[number], at)
                count -= 1
                state.lists[0, slot] = state.lists[0, count]
                _overwrite_from_front(order, number)
                order = order[1:]
            else:
                slot += 1


@inlined
def _plan_offers(state: State, feeder: Record, at: int, count: int) -> float:
    """Begin a piece for every car whose rate changes at this point; return the next completion."""
    time_s, next_full_s = state.points[at].time_s, math.inf
    for number in state.lists[0, :count]:
        car = state.cars[number]
        if car.offer != car.planned_rate:
            need = car.need if car.last_piece == NONE else (car.full_s - time_s) * car.planned_rate
            car.last_piece = add_piece(state, feeder, car, car.last_piece, at, car.offer)
            car.planned_rate, car.full_s = car.offer, time_s + need / car.offer
        next_full_s = lesser(next_full_s, car.full_s)
    return next_full_s


@inlined
def _end_plan(state: State, car: Record, at: int) -> None:
    state.pieces[car.last_piece].end = at
    car.full_s = state.points[at].time_s
    _raise_floor(state.nodes, car.node, -car.low)


@inlined
def _overwrite_from_front(order: Indices, number: int) -> None:
    """Move the cars before this one back by one. Those that finish are mostly near the front."""
    slot, moved = 0, order[0]
    while moved != number:
        slot += 1
        order[slot], moved = moved, order[slot]
