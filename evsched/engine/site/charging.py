"""What really happens: cars join a queue, change their rates as planned, and finish."""

import math

from evsched.engine.jit import inlined, kernel
from evsched.engine.site.meter import meter_changes
from evsched.engine.site.parking import free_place_at, take_place
from evsched.engine.site.state import FIRST, INSTANT_S, NONE, SECOND, Indices, OutOfRoomError, Record, State


@inlined
def admit(state: State, number: int, park: int) -> None:
    """Park a car. It waits, with no plan, at the end of its feeder's queues."""
    car, node = state.cars[number], state.nodes[park]
    feeder = state.feeders[node.feeder]
    take_place(node)
    car.node, car.need, car.piece, car.full_s = park, car.remaining, NONE, math.inf
    car.left = park if state.settings.lineage else feeder.head
    car.right = state.nodes[car.left].end
    if car.remaining <= 4 * INSTANT_S * car.high:
        car.began_s = car.finished_s = car.arrival_s
        car.missing_at_due = 0.0
        free_place_at(state, node, car.due_s)
        return
    state.queues[FIRST, feeder.queue_to] = state.queues[SECOND, feeder.queue_to] = number
    feeder.queue_to += 1
    _count_in(state, car, 1)


@inlined
def _count_in(state: State, car: Record, sign: int) -> None:
    if state.settings.window_start_s <= car.arrival_s < state.settings.window_end_s:
        state.clock.unfinished += sign
    state.nodes[car.node].unfinished += sign
    above = car.node
    while above != NONE:
        state.nodes[above].demand += sign * car.high
        above = state.nodes[above].parent


@inlined
def set_rate(state: State, number: int, rate: float, time_s: float) -> None:
    car, clock = state.cars[number], state.clock
    if rate == car.rate:
        return
    if not car.started:
        car.started, car.began_s = True, time_s
    car.remaining -= car.rate * (time_s - car.since_s)
    car.missing_at_due -= car.rate * max(0.0, min(time_s, car.due_s) - car.since_s)
    if clock.changes == len(state.changes):
        raise OutOfRoomError
    change = state.changes[clock.changes]
    change.time_s, change.rate, change.step, change.car = time_s, rate, rate - car.rate, number
    clock.changes += 1
    car.rate, car.since_s = rate, time_s


@kernel
def carry_out(state: State, feeder: Record) -> None:
    """Follow the feeder's plan up to now. What is planned to begin at this very instant has not begun."""
    now, cars = state.clock.now, state.cars
    queue = state.queues[FIRST, feeder.queue_from : feeder.queue_to]
    next_full_s, finished = math.inf, 0
    for number in queue:
        car = cars[number]
        while car.piece != NONE:
            piece = state.pieces[car.piece]
            begin_s = state.points[piece.begin].time_s
            if begin_s >= now - INSTANT_S and car.full_s > now + INSTANT_S:
                break
            set_rate(state, number, piece.rate, min(begin_s, now))
            car.piece = piece.after
        if car.full_s <= now + INSTANT_S:
            _finish(state, number, min(car.full_s, now))
            finished += 1
        else:
            next_full_s = min(next_full_s, car.full_s)
            if car.started:
                car.need = max(1.0, car.remaining - car.rate * (now - car.since_s))
    feeder.next_full_s = next_full_s
    if finished:
        _drop_finished(state, queue)
        if state.settings.searches:
            _drop_finished(state, state.queues[SECOND, feeder.queue_from : feeder.queue_to])
        feeder.queue_to -= finished
    meter_changes(state)


@inlined
def _finish(state: State, number: int, time_s: float) -> None:
    car = state.cars[number]
    set_rate(state, number, 0.0, time_s)
    car.finished_s = time_s
    if time_s <= car.due_s + INSTANT_S:
        car.missing_at_due = 0.0
    free_place_at(state, state.nodes[car.node], max(time_s, car.due_s))
    _count_in(state, car, -1)


@inlined
def _drop_finished(state: State, queue: Indices) -> None:
    kept = 0
    for number in queue:
        queue[kept] = number
        kept += math.isnan(state.cars[number].finished_s)
