"""One mutation of a plan: take cars out, reserve for the started ones, and put all back."""

from evsched.engine.jit import inlined, kernel, pasted
from evsched.engine.schemes.placement import place, reserve
from evsched.engine.schemes.profile import keep_points, rebuild
from evsched.engine.site.state import INSTANT_S, SECOND, Indices, Record, Records, State
from evsched.model.units import DELAYED_ABOVE_S, HOUR_S


@inlined
def cost_of_delay(settings: Record, delay_s: float) -> float:
    """The objective. With the default settings it is the delay itself."""
    if delay_s <= INSTANT_S:
        return 0.0
    cost: float = delay_s * (1 + settings.square_weight / HOUR_S * delay_s)
    return cost + settings.late_car_s if delay_s > DELAYED_ABOVE_S else cost


@inlined
def avoidable_cost(settings: Record, car: Record) -> float:
    """The part of a car's cost that another plan might save. Counting only this shows a lost cause early."""
    return float(max(0.0, cost_of_delay(settings, car.full_s - car.due_s) - car.least_cost))


@pasted
def mutate(state: State, feeders: Records, removed: Indices, least_gain: float) -> tuple[bool, float]:
    """Keep the new plan if it gains more than `least_gain`. Returns whether it was kept, and the gain."""
    freed = _take_out(state, feeders, removed)
    budget = freed - least_gain
    # Feeders that can gain come first: if they do not, the others need not be looked at.
    for can_gain in (True, False):
        for feeder in feeders:
            if budget > 0 and feeder.removed and (feeder.removed_cost > 0) == can_gain:
                budget = _reinsert(state, feeder, budget)
    if budget > 0:
        _keep(state, feeders, removed)
    else:
        _undo(state, feeders, removed)
    return budget > 0, budget + least_gain


@inlined
def _take_out(state: State, feeders: Records, removed: Indices) -> float:
    for feeder in feeders:
        feeder.removed, feeder.removed_cost = False, 0.0
        feeder.undo_points_to, feeder.undo_pieces_to = feeder.points_to, feeder.pieces_to
    freed = 0.0
    for number in removed:
        car = state.cars[number]
        car.removed, car.undo_piece, car.undo_start_s, car.undo_full_s = (
            True,
            car.piece,
            car.start_s,
            car.full_s,
        )
        feeder, cost = state.feeders[state.nodes[car.node].feeder], avoidable_cost(state.settings, car)
        feeder.removed = True
        feeder.removed_cost += cost
        freed += cost
    return freed


@kernel
def _reinsert(state: State, feeder: Record, budget: float) -> float:
    """Plan the feeder's removed cars again, until their cost has used up the budget; return what is left."""
    rebuild(state, feeder)
    count = 0
    for number in state.queues[SECOND, feeder.queue_from : feeder.queue_to]:
        state.lists[1, count] = number
        count += state.cars[number].removed
    for number in state.lists[1, :count]:
        if state.cars[number].started and not reserve(state, feeder, state.cars[number]):
            return 0.0
    for number in state.lists[1, :count]:
        place(state, feeder, state.cars[number])
        budget -= avoidable_cost(state.settings, state.cars[number])
        if budget <= 0:
            break
    return budget


@inlined
def _keep(state: State, feeders: Records, removed: Indices) -> None:
    for number in removed:
        state.cars[number].removed = False
    for feeder in feeders:
        if feeder.removed:
            keep_points(state, feeder)


@inlined
def _undo(state: State, feeders: Records, removed: Indices) -> None:
    for number in removed:
        car = state.cars[number]
        car.removed, car.piece, car.start_s, car.full_s = (
            False,
            car.undo_piece,
            car.undo_start_s,
            car.undo_full_s,
        )
    for feeder in feeders:
        feeder.points_to, feeder.pieces_to = feeder.undo_points_to, feeder.undo_pieces_to
