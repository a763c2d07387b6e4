"""Turning an order of the cars into rates that fit the grid."""

from bisect import bisect_left

import numpy as np

from evsched.control.site import Site
from evsched.model.units import Floats, Ints

_ROUNDING_KW = 1e-9
_NEGLIGIBLE_KW = 1e-3


def rates_in_order(site: Site, order: Ints) -> Floats:
    """Each car in turn gets as much as fits. Cars that may not be paused keep their lowest rates."""
    cars = site.cars
    kw, queue = np.where(cars.held, cars.min_kw, 0.0), order
    while True:
        most = np.minimum(cars.max_kw, site.headroom_kw(kw))
        queue = queue[(most > kw)[queue] & (most >= cars.min_kw - _ROUNDING_KW)[queue]]
        if not len(queue):
            return _with_leftover_used(site, order, kw) if site.pause else kw
        served, queue = np.split(queue, [_how_many_fit(site, kw, most, queue)])
        kw[served] = most[served]


def _how_many_fit(site: Site, kw: Floats, most: Floats, queue: Ints) -> int:
    """How many cars from the head of the queue can have their most together. The first one always can."""

    def overfills(count: int) -> bool:
        tried, head = kw.copy(), queue[:count]
        tried[head] = most[head]
        return bool((site.headroom_kw(tried) < tried - _ROUNDING_KW)[head].any())

    return 1 + bisect_left(range(2, len(queue) + 1), True, key=overfills)


def _with_leftover_used(site: Site, order: Ints, kw: Floats) -> Floats:
    """Power below every waiting car's lowest rate would go unused, so a charging car makes up the rest."""
    min_kw = site.cars.min_kw
    while len(idle := order[((kw == 0) & (site.headroom_kw(kw) > _NEGLIGIBLE_KW))[order]]):
        taker, tried = idle[np.argmin(min_kw[idle])], kw.copy()
        tried[taker] = min_kw[taker]
        room = site.headroom_kw(tried)
        givers = order[((room < kw - _ROUNDING_KW) & (room >= min_kw))[order]]
        if not len(givers):
            break
        tried[givers[-1]] = room[givers[-1]]
        if (site.headroom_kw(tried) < tried - _ROUNDING_KW).any():
            break
        kw = tried
    return kw
