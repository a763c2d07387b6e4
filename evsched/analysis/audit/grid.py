"""The audit of what cars share: cables and places."""

from collections.abc import Iterator

import numpy as np

from evsched.analysis.audit.breach import TOLERANCE_KW, TOLERANCE_S, Breach, breaches_where
from evsched.analysis.steps import Steps
from evsched.analysis.trace import Trace, draws, firm_limits, limit_of, members
from evsched.model.units import Bools, Floats, Ints

_POWER, _FIRM = "power limit", "firm limit"
CABLE_LIMITS = (_POWER, _FIRM)


def cable_breaches(trace: Trace) -> Iterator[Breach]:
    """One breach for each unbroken time in which a cable is over one of its two limits.

    A building alone may be over a limit. That is a breach only while a car or the battery there takes power.
    """
    grid, charging, flows, firm_kw = trace.grid, trace.charging, trace.battery, firm_limits(trace.grid)
    for (position, rows), (_, draw) in zip(
        members(grid, trace.park[charging.car]), draws(trace), strict=True
    ):
        node = grid.nodes[position]
        rows = rows[np.argsort(charging.from_s[rows], kind="stable")]
        car, from_s, to_s = charging.car[rows], charging.from_s[rows], charging.to_s[rows]
        filling = (flows.node == position) & (flows.kw > 0)
        begins_s, ends_s = np.append(from_s, flows.from_s[filling]), np.append(to_s, flows.to_s[filling])
        takers = Steps.of_stretches(begins_s, ends_s, np.ones(len(begins_s)))
        limit = limit_of(node, trace.horizon_s)
        time_s = np.unique(np.concatenate([draw.time_s, limit.time_s, takers.time_s]))
        limits = [(_POWER, "it carries", draw.at(time_s), limit.at(time_s))]
        if not trace.pause:
            lowest_kw = Steps.of_stretches(from_s, to_s, trace.cars.min_kw[car]).at(time_s)
            limits.append((_FIRM, "lowest rates sum to", lowest_kw, np.full(len(time_s), firm_kw[position])))
        for kind, words, kw, limit_kw in limits:
            for first, last in _overloads(time_s, (kw > limit_kw + TOLERANCE_KW) & (takers.at(time_s) > 0)):
                # The breach names the car whose stretch began last before the overload.
                latest = range(np.searchsorted(from_s, time_s[first], side="right") - 1, -1, -1)
                culprit = next((trace.ids[car[row]] for row in latest if to_s[row] > time_s[first]), None)
                detail = (
                    f"{words} {kw[first]:.10g} kW where {limit_kw[first]:.10g} kW is allowed; "
                    f"over the limit until {time_s[last]:.3f} s"
                )
                yield Breach(kind, culprit, node.id, float(time_s[first]), detail)


def _overloads(time_s: Floats, is_over: Bools) -> Ints:
    """A row for each overload that lasts more than an instant: the indices of its start and its end."""
    edges = np.flatnonzero(np.diff(is_over[:-1], prepend=False, append=False)).reshape(-1, 2)
    return np.compress(time_s[edges[:, 1]] - time_s[edges[:, 0]] > TOLERANCE_S, edges, axis=0)


def park_breaches(trace: Trace) -> Iterator[Breach]:
    """Breaches where a park holds more cars than places, or a car is not in its first choice with room."""
    cars, park = trace.cars, trace.park
    taken = cars.parks == park[:, None]
    stray = (park >= 0) & ~taken.any(axis=1)
    yield from breaches_where(
        trace, "wrong park", stray, cars.arrival_s, "stands in a park that it did not try"
    )
    passed = (np.cumsum(taken, axis=1) == 0) & (cars.arrival_s < trace.end_s - TOLERANCE_S)[:, None]
    leave_s = trace.leaves_s
    for position in np.intersect1d(np.append(cars.parks, park), np.arange(len(trace.grid.nodes))):
        node, parked = trace.grid.nodes[position], np.flatnonzero(park == position)
        places, arrival_s = node.places or 0, cars.arrival_s[parked]
        over = _cars_present(cars.arrival_s, parked, leave_s[parked] - TOLERANCE_S, parked) >= places
        yield from breaches_where(
            trace, "places", over, arrival_s, f"all {places} places are taken", car=parked
        )
        refused = np.flatnonzero((passed & (cars.parks == position)).any(axis=1))
        for car in refused[
            _cars_present(cars.arrival_s, parked, leave_s[parked] + TOLERANCE_S, refused) < places
        ]:
            time_s = float(cars.arrival_s[car])
            yield Breach("wrong park", trace.ids[car], node.id, time_s, "passes a park with a free place")


def _cars_present(arrival_s: Floats, parked: Ints, leave_s: Floats, arriving: Ints) -> Ints:
    """How many of the parked cars each arriving car finds. Cars are numbered in order of arrival."""
    gone_before = np.sort(np.maximum(np.searchsorted(arrival_s, leave_s), parked + 1))
    return np.searchsorted(parked, arriving) - np.searchsorted(gone_before, arriving, side="right")
