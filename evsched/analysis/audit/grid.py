"""The audit of what cars share: cables and places."""

from collections.abc import Iterator

import numpy as np

from evsched.analysis.audit.breach import TOLERANCE_KW, TOLERANCE_S, Breach, blame
from evsched.analysis.trace import Trace, members, power_limits
from evsched.model.units import Floats, Ints

CABLE_LIMITS = _POWER, _FIRM = "power limit", "firm limit"


def cable_breaches(trace: Trace) -> Iterator[Breach]:
    """One breach for each unbroken time in which a cable is over one of its two limits."""
    grid, charging = trace.grid, trace.charging
    limits = power_limits(grid, trace.sun.fraction)
    for (position, rows), (_, limit_kw) in zip(members(grid, trace.park[charging.car]), limits, strict=True):
        if not len(rows):
            continue
        node = grid.nodes[position]
        rows = rows[np.argsort(charging.from_s[rows], kind="stable")]
        car, from_s, to_s = charging.car[rows], charging.from_s[rows], charging.to_s[rows]
        time_s = np.unique(np.concatenate([from_s, to_s, trace.sun.time_s[1:]]))
        on, off = np.searchsorted(time_s, from_s), np.searchsorted(time_s, to_s)
        for kind, words, kw, allowed_kw in (
            (_POWER, "cars draw", charging.kw[rows], limit_kw[trace.sun.step_at(time_s)]),
            (_FIRM, "lowest rates sum to", trace.cars.min_kw[car], np.full(len(time_s), node.cable_kw)),
        ):
            load_kw = np.cumsum(np.bincount(on, kw, len(time_s)) - np.bincount(off, kw, len(time_s)))
            for first, last in _excesses(time_s, load_kw - allowed_kw):
                latest = range(np.searchsorted(on, first, side="right") - 1, -1, -1)
                culprit = next((trace.ids[car[row]] for row in latest if off[row] > first), None)
                detail = (
                    f"{words} {load_kw[first]:.10g} kW where {allowed_kw[first]:.10g} kW is allowed; "
                    f"over the limit until {time_s[last]:.3f} s"
                )
                yield Breach(kind, culprit, node.id, float(time_s[first]), detail)


def _excesses(time_s: Floats, excess_kw: Floats) -> Ints:
    """A row for each lasting excess: the indices of the times at which it begins and ends."""
    edges = np.flatnonzero(np.diff(excess_kw[:-1] > TOLERANCE_KW, prepend=False, append=False)).reshape(-1, 2)
    return np.compress(time_s[edges[:, 1]] - time_s[edges[:, 0]] > TOLERANCE_S, edges, axis=0)


def park_breaches(trace: Trace) -> Iterator[Breach]:
    """No park is over its places, and each car is in the first of its parks that had a place."""
    cars, park = trace.cars, trace.park
    taken = cars.parks == park[:, None]
    stray = (park >= 0) & ~taken.any(axis=1)
    yield from blame(trace, "wrong park", stray, cars.arrival_s, "stands in a park that it did not try")
    passed = (np.cumsum(taken, axis=1) == 0) & (cars.arrival_s < trace.end_s - TOLERANCE_S)[:, None]
    leave_s = np.nan_to_num(np.maximum(trace.finish_s, cars.due_s), nan=np.inf)
    for position in np.intersect1d(np.append(cars.parks, park), np.arange(len(trace.grid.nodes))):
        node, parked = trace.grid.nodes[position], np.flatnonzero(park == position)
        places, arrival_s = node.places or 0, cars.arrival_s[parked]
        over = _present(cars.arrival_s, parked, leave_s[parked] - TOLERANCE_S, parked) >= places
        yield from blame(trace, "places", over, arrival_s, f"all {places} places are taken", car=parked)
        refused = np.flatnonzero((passed & (cars.parks == position)).any(axis=1))
        for car in refused[_present(cars.arrival_s, parked, leave_s[parked] + TOLERANCE_S, refused) < places]:
            time_s = float(cars.arrival_s[car])
            yield Breach("wrong park", trace.ids[car], node.id, time_s, "passes a park with a free place")


def _present(arrival_s: Floats, parked: Ints, leave_s: Floats, arriving: Ints) -> Ints:
    """How many of the parked cars each arriving car finds. Cars are numbered in order of arrival."""
    gone_before = np.sort(np.maximum(np.searchsorted(arrival_s, leave_s), parked + 1))
    return np.searchsorted(parked, arriving) - np.searchsorted(gone_before, arriving, side="right")
