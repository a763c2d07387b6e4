"""The best that each car can do for itself when the cables have prices. Times and costs are in hours.

Prices are constant within a slot, so only the slots in which a car starts and ends need be searched. In the
slots between, it takes at least its lowest rate. In those two it charges at its top rate, for any length of
time. The rest of its need it buys where that is cheapest. This is exact in continuous time.
"""

from collections.abc import Callable
from typing import NamedTuple, TypeVar, cast

import numpy as np
from numba import njit

from evsched.model.units import Floats, Ints

_CRUMB_KWH = 1e-9

_Function = TypeVar("_Function", bound=Callable[..., object])


def _compiled(function: _Function) -> _Function:
    try:
        return cast(_Function, njit(cache=True)(function))
    except RuntimeError:  # There is no folder that the cache could be written to.
        return cast(_Function, njit(function))


class Needs(NamedTuple):
    """Cars as columns. `park` is a row of the Tariff."""

    park: Ints
    arrival_h: Floats
    due_h: Floats
    energy_kwh: Floats
    min_kw: Floats
    max_kw: Floats


class Tariff(NamedTuple):
    """By park and slot: the most a lone car can draw, and the prices of a kWh of the two limits."""

    edges_h: Floats
    top_kw: Floats
    power_price: Floats
    firm_price: Floats


class Choices(NamedTuple):
    """For each car its cost and delay, and from `first[car]` on its use of the two limits by slot."""

    cost_h: Floats
    delay_h: Floats
    first: Ints
    slot: Ints
    power_kwh: Floats
    firm_kwh: Floats


class _Pieces(NamedTuple):
    """The slots after a car's arrival, cut at its due time, and the offers in those under consideration."""

    slot: Ints
    hours: Floats
    top_kw: Floats
    price: Floats
    room_kwh: Floats
    bought_kwh: Floats
    cheapest_first: Ints


@_compiled
def choose(needs: Needs, tariff: Tariff) -> Choices:
    """Each car's charging with the least delay plus payment."""
    count, size = len(needs.park), len(tariff.edges_h) + 1
    ints, floats = np.zeros((2, size), np.int64), np.zeros((6, size))
    pieces = _Pieces(ints[0], floats[0], floats[1], floats[2], floats[3], floats[4], ints[1])
    best_kwh = floats[5]
    cost_h, delay_h, first = np.zeros(count), np.zeros(count), np.zeros(count + 1, np.int64)
    slots, power_kwh, firm_kwh = [0][:0], [0.0][:0], [0.0][:0]
    for car in range(count):
        cost_h[car], delay_h[car], start, end = _search(needs, tariff, car, pieces, best_kwh)
        for piece in range(start, end + 1):
            throughout, bought_kwh = start < piece < end, best_kwh[piece]
            hours = pieces.hours[piece] if throughout else bought_kwh / pieces.top_kw[piece]
            slots.append(pieces.slot[piece])
            firm_kwh.append(hours * needs.min_kw[car])
            power_kwh.append(bought_kwh + throughout * firm_kwh[-1])
        first[car + 1] = len(slots)
    return Choices(cost_h, delay_h, first, np.array(slots), np.array(power_kwh), np.array(firm_kwh))


@_compiled
def _search(
    needs: Needs, tariff: Tariff, car: int, pieces: _Pieces, best_kwh: Floats
) -> tuple[float, float, int, int]:
    """The cost, delay, first and last piece of a car's cheapest charging. `best_kwh` gets what it buys."""
    park, due_h, min_kw = needs.park[car], needs.due_h[car], needs.min_kw[car]
    power_price, firm_price = tariff.power_price[park], tariff.firm_price[park]
    best, begin_h = (np.inf, 0.0, 0, 0), needs.arrival_h[car]
    for end in range(len(pieces.slot)):
        late = begin_h >= due_h
        if best[0] <= late * (begin_h - due_h) or begin_h >= tariff.edges_h[-1]:
            break
        slot = pieces.slot[end] = np.searchsorted(tariff.edges_h, begin_h, side="right") - 1
        until_h = tariff.edges_h[slot + 1] if late else min(tariff.edges_h[slot + 1], due_h)
        pieces.hours[end] = until_h - begin_h
        pieces.top_kw[end] = max(min_kw, min(needs.max_kw[car], tariff.top_kw[park, slot]))
        sure_h, left_kwh = late * (begin_h - due_h), needs.energy_kwh[car]
        for start in range(end, -1, -1):
            slot, top_kw, hours = pieces.slot[start], pieces.top_kw[start], pieces.hours[start]
            pieces.price[start] = (
                power_price[slot] + (firm_price[slot] * min_kw + (late and start == end)) / top_kw
            )
            pieces.room_kwh[start] = top_kw * hours
            pieces.cheapest_first[end - start] = start
            cost_h = sure_h + _buy(
                pieces.cheapest_first[: end - start + 1],
                pieces.price,
                pieces.room_kwh,
                left_kwh,
                pieces.bought_kwh,
            )
            if cost_h < best[0]:
                best = (
                    cost_h,
                    late * (begin_h - due_h + pieces.bought_kwh[end] / pieces.top_kw[end]),
                    start,
                    end,
                )
                for piece in range(start, end + 1):
                    best_kwh[piece] = pieces.bought_kwh[piece]
            if start < end:  # With any earlier start, the car charges throughout this piece.
                pieces.price[start], pieces.room_kwh[start] = power_price[slot], (top_kw - min_kw) * hours
                sure_h += (power_price[slot] + firm_price[slot]) * min_kw * hours
                left_kwh -= min_kw * hours
            if left_kwh < 0 or sure_h >= best[0]:
                break
        begin_h = until_h
    return best


@_compiled
def _buy(order: Ints, price: Floats, room_kwh: Floats, left_kwh: float, bought_kwh: Floats) -> float:
    """What this energy costs in the pieces of `order`, which gets sorted; infinity if it does not fit."""
    for rank in range(1, len(order)):  # An insertion sort, as at most two pieces are out of order.
        while rank and price[order[rank]] < price[order[rank - 1]]:
            order[rank], order[rank - 1] = order[rank - 1], order[rank]
            rank -= 1
    cost_h = 0.0
    for piece in order:
        bought_kwh[piece] = min(left_kwh, room_kwh[piece])
        cost_h += bought_kwh[piece] * price[piece]
        left_kwh -= bought_kwh[piece]
    return cost_h if left_kwh <= _CRUMB_KWH else np.inf
