"""The Lagrangian subproblem: each car's plan with the least delay plus penalty. All costs are in hours.

Penalties are constant within a slot, so only the slots in which a car starts and ends need be searched. In
the slots between, it takes at least its lowest rate. In those two it charges at its top rate, for any length
of time. The rest of its energy goes where the penalty is lowest. This is exact in continuous time.
"""

from collections.abc import Callable
from typing import NamedTuple, TypeVar, cast

import numpy as np
from numba import njit

from evsched.model.units import Floats, Ints

_TOLERANCE_KWH = 1e-9

_Function = TypeVar("_Function", bound=Callable[..., object])


def _compiled(function: _Function) -> _Function:
    try:
        return cast(_Function, njit(cache=True)(function))
    except RuntimeError:  # There is no folder that the cache could be written to.
        return cast(_Function, njit(function))


class Needs(NamedTuple):
    """The cars, as an array for each property. `park` is a row of the arrays in Penalties.

    A car whose `min_kw` is 0 may pause.
    """

    park: Ints
    arrival_h: Floats
    due_h: Floats
    energy_kwh: Floats
    min_kw: Floats
    max_kw: Floats


class Penalties(NamedTuple):
    """By park and slot: the most kW a lone car can draw, and the multipliers summed over the cables above.

    `power` applies to each kWh charged, and `firm` to each kWh that the car's lowest rate would give.
    """

    edges_h: Floats
    top_kw: Floats
    power: Floats
    firm: Floats


class BestPlans(NamedTuple):
    """Each car's cost (delay plus penalty) and delay, and its use of the two limits.

    The entries from `first[car]` to `first[car + 1]` of the last three arrays belong to that car.
    """

    cost_h: Floats
    delay_h: Floats
    first: Ints
    slot: Ints
    power_kwh: Floats
    firm_kwh: Floats


class _Pieces(NamedTuple):
    """Working arrays for one car. A piece is a slot after its arrival, cut in two at its due time."""

    slot: Ints
    hours: Floats
    top_kw: Floats
    cost_per_kwh: Floats
    room_kwh: Floats
    taken_kwh: Floats
    cheapest_first: Ints


class _Plan(NamedTuple):
    """A car's plan, which runs from the piece `start` to the piece `end`."""

    cost_h: float
    delay_h: float
    start: int
    end: int


@_compiled
def best_plans(needs: Needs, penalties: Penalties) -> BestPlans:
    """Find each car's plan with the least delay plus penalty."""
    count, size = len(needs.park), len(penalties.edges_h) + 1
    pieces = _Pieces(
        slot=np.zeros(size, np.int64),
        hours=np.zeros(size),
        top_kw=np.zeros(size),
        cost_per_kwh=np.zeros(size),
        room_kwh=np.zeros(size),
        taken_kwh=np.zeros(size),
        cheapest_first=np.zeros(size, np.int64),
    )
    best_kwh = np.zeros(size)
    cost_h, delay_h, first = np.zeros(count), np.zeros(count), np.zeros(count + 1, np.int64)
    slots, power_kwh, firm_kwh = [], [], []
    for car in range(count):
        if needs.min_kw[car] > 0:
            plan = _best_plan(needs, penalties, car, pieces, best_kwh)
        else:
            plan = _best_plan_with_pauses(needs, penalties, car, pieces, best_kwh)
        cost_h[car], delay_h[car], start, end = plan
        for piece in range(start, end + 1):
            slots.append(pieces.slot[piece])
            if start < piece < end:  # Here `best_kwh` comes on top of the lowest rate.
                lowest_kwh = pieces.hours[piece] * needs.min_kw[car]
                firm_kwh.append(lowest_kwh)
                power_kwh.append(best_kwh[piece] + lowest_kwh)
            else:
                firm_kwh.append(best_kwh[piece] / pieces.top_kw[piece] * needs.min_kw[car])
                power_kwh.append(best_kwh[piece])
        first[car + 1] = len(slots)
    return BestPlans(cost_h, delay_h, first, np.array(slots), np.array(power_kwh), np.array(firm_kwh))


@_compiled
def _best_plan(needs: Needs, penalties: Penalties, car: int, pieces: _Pieces, best_kwh: Floats) -> _Plan:
    """Try each last piece with each first one. `best_kwh` gets the best plan's `taken_kwh` by piece."""
    park, due_h, min_kw = needs.park[car], needs.due_h[car], needs.min_kw[car]
    edges_h, power_penalty, firm_penalty = penalties.edges_h, penalties.power[park], penalties.firm[park]
    best, begin_h = _Plan(np.inf, 0.0, 0, 0), needs.arrival_h[car]
    for end in range(len(pieces.slot)):
        late, least_delay_h = begin_h >= due_h, max(begin_h - due_h, 0.0)
        if best.cost_h <= least_delay_h or begin_h >= edges_h[-1]:
            break
        until_h = _add_piece(needs, penalties, car, pieces, end, begin_h)
        fixed_cost_h, left_kwh = least_delay_h, needs.energy_kwh[car]
        for start in range(end, -1, -1):
            slot, top_kw, hours = pieces.slot[start], pieces.top_kw[start], pieces.hours[start]
            delay_per_hour = 1.0 if late and start == end else 0.0
            cost_per_hour = firm_penalty[slot] * min_kw + delay_per_hour
            pieces.cost_per_kwh[start] = power_penalty[slot] + cost_per_hour / top_kw
            pieces.room_kwh[start] = top_kw * hours
            pieces.cheapest_first[end - start] = start
            order = pieces.cheapest_first[: end - start + 1]
            cost_h = fixed_cost_h + _fill_cheapest_first(
                order, pieces.cost_per_kwh, pieces.room_kwh, left_kwh, pieces.taken_kwh
            )
            if cost_h < best.cost_h:
                delay_h = least_delay_h + pieces.taken_kwh[end] / pieces.top_kw[end] if late else 0.0
                best = _Plan(cost_h, delay_h, start, end)
                for piece in range(start, end + 1):
                    best_kwh[piece] = pieces.taken_kwh[piece]
            if start < end:  # With any earlier start, the car charges throughout this piece.
                pieces.cost_per_kwh[start] = power_penalty[slot]
                pieces.room_kwh[start] = (top_kw - min_kw) * hours
                fixed_cost_h += (power_penalty[slot] + firm_penalty[slot]) * min_kw * hours
                left_kwh -= min_kw * hours
            if left_kwh < 0 or fixed_cost_h >= best.cost_h:
                break
        begin_h = until_h
    return best


@_compiled
def _best_plan_with_pauses(
    needs: Needs, penalties: Penalties, car: int, pieces: _Pieces, best_kwh: Floats
) -> _Plan:
    """Try each last piece. The car may take anything in all those before it."""
    due_h, power_penalty = needs.due_h[car], penalties.power[needs.park[car]]
    best, begin_h = _Plan(np.inf, 0.0, 0, 0), needs.arrival_h[car]
    for end in range(len(pieces.slot)):
        late, least_delay_h = begin_h >= due_h, max(begin_h - due_h, 0.0)
        if best.cost_h <= least_delay_h or begin_h >= penalties.edges_h[-1]:
            break
        begin_h = _add_piece(needs, penalties, car, pieces, end, begin_h)
        delay_per_kwh = 1 / pieces.top_kw[end] if late else 0.0
        pieces.cost_per_kwh[end] = power_penalty[pieces.slot[end]] + delay_per_kwh
        pieces.room_kwh[end], pieces.cheapest_first[end] = pieces.top_kw[end] * pieces.hours[end], end
        order = pieces.cheapest_first[: end + 1]
        cost_h = least_delay_h + _fill_cheapest_first(
            order, pieces.cost_per_kwh, pieces.room_kwh, needs.energy_kwh[car], pieces.taken_kwh
        )
        if cost_h < best.cost_h:
            best = _Plan(cost_h, least_delay_h + pieces.taken_kwh[end] * delay_per_kwh, 0, end)
            for piece in range(end + 1):
                best_kwh[piece] = pieces.taken_kwh[piece]
        pieces.cost_per_kwh[end] = power_penalty[pieces.slot[end]]
    return best


@_compiled
def _add_piece(
    needs: Needs, penalties: Penalties, car: int, pieces: _Pieces, piece: int, begin_h: float
) -> float:
    """Describe the car's piece that begins at this time, and return when it ends."""
    slot = np.searchsorted(penalties.edges_h, begin_h, side="right") - 1
    until_h = penalties.edges_h[slot + 1]
    if begin_h < needs.due_h[car]:
        until_h = min(until_h, needs.due_h[car])
    pieces.slot[piece], pieces.hours[piece] = slot, until_h - begin_h
    top_kw = min(needs.max_kw[car], penalties.top_kw[needs.park[car], slot])
    pieces.top_kw[piece] = max(needs.min_kw[car], top_kw)
    return float(until_h)


@_compiled
def _fill_cheapest_first(
    order: Ints, cost_per_kwh: Floats, room_kwh: Floats, left_kwh: float, taken_kwh: Floats
) -> float:
    """Spread `left_kwh` over the pieces in `order`, and return its cost; infinity if it does not fit.

    It sorts `order` by cost, and writes each piece's share to `taken_kwh`.
    """
    for rank in range(1, len(order)):  # An insertion sort, as at most two pieces are out of order.
        while rank and cost_per_kwh[order[rank]] < cost_per_kwh[order[rank - 1]]:
            order[rank], order[rank - 1] = order[rank - 1], order[rank]
            rank -= 1
    cost_h = 0.0
    for piece in order:
        taken_kwh[piece] = min(left_kwh, room_kwh[piece])
        cost_h += taken_kwh[piece] * cost_per_kwh[piece]
        left_kwh -= taken_kwh[piece]
    return cost_h if left_kwh <= _TOLERANCE_KWH else np.inf
