"""Removal schemes: which cars a mutation takes out of the plan."""

import math

from numpy.random import Generator

from evsched.engine.jit import inlined, kernel
from evsched.engine.site.state import NONE, Indices, Record, Records, State


@kernel
def choose_removed(state: State, pool: Indices, rng: Generator) -> int:
    """Move the cars to remove to the front of `pool`, and return how many they are."""
    settings = state.settings
    wanted = max(1, round(settings.removal * len(pool)))
    uniform = min(wanted, max(1, round(settings.cluster * len(pool))))
    weighed = 0  # the weights are up to date with this many removed cars
    for count in range(wanted):
        slot = NONE
        if count >= uniform and weighed == 0 and not settings.idealized:
            slot = _try_adjacent_pairs(state.cars, pool, count, rng)
        if count >= uniform and slot == NONE:
            slot = _draw_by_weight(
                pool, state.cars, count, _weigh(state, pool, weighed, count) * rng.random()
            )
            weighed = count
        if slot == NONE:
            slot = count + int(rng.random() * (len(pool) - count))
        pool[count], pool[slot] = pool[slot], pool[count]
    return int(wanted)


@inlined
def _adjacent(one: Record, other: Record) -> bool:
    overlap = (one.start_s < other.full_s) & (other.start_s < one.full_s)
    return bool(overlap & (one.left < other.right) & (other.left < one.right))


@inlined
def _try_adjacent_pairs(cars: Records, pool: Indices, count: int, rng: Generator) -> int:
    """nAdjacent without weights: draw pairs of a removed and another car until one is adjacent.

    Each car is then drawn in proportion to its removed neighbours. NONE if such pairs are too rare.
    """
    for _ in range(8 * len(pool)):
        draw = rng.random() * count
        removed = int(draw)
        slot = count + int((draw - removed) * (len(pool) - count))
        if _adjacent(cars[pool[removed]], cars[pool[slot]]):
            return slot
    return NONE


@inlined
def _weigh(state: State, pool: Indices, weighed: int, count: int) -> float:
    """Add what the newly removed cars contribute to the others' weights; return the sum of these."""
    total = 0.0
    for number in pool[count:]:
        car = state.cars[number]
        if weighed == 0:
            car.weight = 0.0
        for removed in pool[weighed:count]:
            if _adjacent(car, state.cars[removed]):
                car.weight += _idealized_saving(state, number, removed) if state.settings.idealized else 1.0
        total += car.weight
    return total


@inlined
def _draw_by_weight(pool: Indices, cars: Records, count: int, mark: float) -> int:
    for slot in range(count, len(pool)):
        mark -= cars[pool[slot]].weight
        if mark < 0:
            return slot
    return NONE


@inlined
def _idealized_saving(state: State, one: int, other: int) -> float:
    """The delay that the car due first would save if it had the planned power of both."""
    if (state.cars[other].due_s, other) < (state.cars[one].due_s, one):
        one, other = other, one
    urgent = state.cars[one]
    if urgent.full_s <= urgent.due_s:
        return 0.0
    together_s = _filled_together(state, urgent.need, urgent.piece, state.cars[other].piece)
    return float(max(0.0, urgent.full_s - max(together_s, urgent.due_s)))


@kernel
def _filled_together(state: State, need: float, piece: int, other_piece: int) -> float:
    time_s: float = state.clock.now
    while piece != NONE:
        rate, until_s, piece_then = _stretch(state, piece, time_s)
        other_rate, other_until_s, other_then = _stretch(state, other_piece, time_s)
        end_s = min(until_s, other_until_s)
        if (rate + other_rate) * (end_s - time_s) > need:
            return time_s + need / (rate + other_rate)
        need -= (rate + other_rate) * (end_s - time_s)
        time_s = end_s
        piece = piece_then if until_s == end_s else piece
        other_piece = other_then if other_until_s == end_s else other_piece
    return time_s


@inlined
def _stretch(state: State, number: int, time_s: float) -> tuple[float, float, int]:
    """A plan's rate at this time, until when it holds, and the piece that comes then."""
    if number == NONE:
        return 0.0, math.inf, NONE
    piece = state.pieces[number]
    if time_s < state.points[piece.begin].time_s:
        return 0.0, state.points[piece.begin].time_s, number
    return piece.rate, state.points[piece.end].time_s, piece.after
