"""What happens outside the site, and the periods of its meter, up to a horizon that grows with the run.

A series may repeat for ever, and nobody knows beforehand when the last car will be full.
"""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from evsched.engine.records import KW, NONE, allocate, columns
from evsched.engine.site.state import LIMIT, LOAD, SUN, Interval, OutsideChange, Price, Site
from evsched.model.calendar import moment
from evsched.model.errors import EndlessWaitError
from evsched.model.supply.series import WEEK_S, Series
from evsched.model.supply.tariff import ANNOUNCED_S, PEAK_PERIOD_S
from evsched.model.units import DAY_S, HOUR_S, Floats
from evsched.model.world import World


def first_horizon_s(world: World) -> float:
    """Whole days, and enough of them for most runs."""
    return DAY_S * (math.ceil(max(world.meter_end_s, world.cars.arrival_s.max(initial=0)) / DAY_S) + 3)


def timeline(world: World, horizon_s: float) -> Any:
    """All outside changes up to the horizon in order of time, and a last one at infinity."""
    parts = [
        allocate(OutsideChange, len(time_s), time_s=time_s, value=value, kind=kind, node=node)
        for kind, node, time_s, value in _changes(world, horizon_s)
    ]
    last = allocate(OutsideChange, 1, time_s=np.inf)
    changes = np.concatenate([*parts, last], dtype=last.dtype)
    return changes[np.argsort(changes["time_s"], kind="stable")]


def prices(world: World, horizon_s: float) -> Any:
    """The changes of the price, as far as they are announced at the horizon."""
    time_s, value = (world.tariff.price or Series.constant(0)).changes(horizon_s + ANNOUNCED_S)
    return allocate(Price, len(time_s) + 1, time_s=np.append(time_s, np.inf), value=np.append(value, 0))


def intervals(world: World, horizon_s: float) -> Any:
    """The periods of the site's meter: quarter hours of the clock, cut where a price changes."""
    start_s, end_s = world.window_start_s, min(world.window_end_s, horizon_s)
    edges_s = [np.array([start_s, end_s]), np.arange(0, end_s, PEAK_PERIOD_S)]
    edges_s += [
        price.changes(end_s)[0] for price in (world.tariff.price, world.tariff.feed_in_price) if price
    ]
    until_s = np.unique(np.clip(np.concatenate(edges_s), start_s, max(start_s, end_s)))
    return allocate(Interval, len(until_s) + 1, until_s=np.append(until_s, np.inf))


def extended(site: Site, world: World) -> Site:
    """The site itself, or if the run has reached its horizon, the same site with one twice as far."""
    if site.clock.now + HOUR_S < site.clock.horizon_s:
        return site
    _require_progress(site, world)
    site.clock.horizon_s *= 2
    longer, known = intervals(world, site.clock.horizon_s), len(site.intervals) - 1
    longer[:known] = columns(site.intervals)[:known]
    horizon_s = site.clock.horizon_s
    return site._replace(
        timeline=timeline(world, horizon_s), prices=prices(world, horizon_s), intervals=longer
    )


def _changes(world: World, horizon_s: float) -> Iterator[tuple[int, int, Floats, Floats]]:
    grid = world.grid
    # Without panels, a change of the fraction is no change of power, and so no event.
    if any(node.solar_kw > 0 for node in grid.nodes):
        time_s, fraction = world.solar.changes()
        yield SUN, NONE, time_s[time_s <= horizon_s], fraction[time_s <= horizon_s]
    for number, position in enumerate(grid.top_down):
        node = grid.nodes[position]
        if node.limit_kw is not None:
            capped = np.minimum(node.limit_kw.value, node.cable_kw)
            time_s, kw = Series(node.limit_kw.time_s, capped, node.limit_kw.repeat_s).changes(horizon_s)
            yield LIMIT, number, time_s, np.rint(kw * KW)
        if node.load_kw is not None:
            time_s, kw = node.load_kw.changes(horizon_s)
            yield LOAD, number, time_s, np.rint(kw * KW)


def _require_progress(site: Site, world: World) -> None:
    """Refuse to go on when drivers wait for power that will never come."""
    stays, nodes = columns(site.stays), world.grid.nodes
    given = [series for node in nodes for series in (node.limit_kw, node.load_kw) if series]
    cycle_s = max((series.settled_s - series.time_s[-1] for series in given), default=0)
    last_news_s = max(
        world.meter_end_s,
        world.solar.end_s,
        stays.since_s.max(initial=0),
        *(series.settled_s for series in given),
    )
    waiting = np.flatnonzero((stays.park != NONE) & ~stays.over)
    is_idle = not stays.rate.any() and site.clock.next_car == len(stays)
    if is_idle and len(waiting) and site.clock.now > last_news_s + cycle_s + WEEK_S:
        car = waiting[0]
        idle_s = max(stays.since_s[car], world.cars.arrival_s[car])
        raise EndlessWaitError(
            f"car {world.cars.names()[car]!r} would wait for ever: from {moment(idle_s)} on, it is never "
            f"given its {world.cars.min_kw[car]:g} kW. The last value of a load or a limit holds for ever, "
            "so end it with a usual one; have a controller serve late cars too; or set drivers: leave."
        )
