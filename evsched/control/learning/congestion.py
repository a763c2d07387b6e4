"""How crowded the cables will be, and so how much of the energy put off now can be made up later.

The cars present could share the next day by a linear program: deliver the most energy in expectation, within
each cable's room. Its dual has a toll for each cable and half hour. Given the tolls, each car just takes the
half hours that are worth most to it: those in which it is likely to be there, and the toll is low.
"""

import numpy as np

from evsched.control.site import Site
from evsched.model.units import HOUR_S, Floats, Ints

_SLOT_S = 1800.0
AHEAD_S = _SLOT_S * np.arange(48)

# The tolls go on from their last values, so a few small steps at a time are enough.
_SETTLE_EVERY_S, _STEPS, _PACE = 900.0, 12, 0.15
# Worths are logarithms. Plans spread over slots that differ by less than the first, and shun those below the
# second.
_ALIKE, _WORTHLESS = 0.1, -3.0
_TINY = 1e-9


class Congestion:
    """The tolls of one site, kept from one update to the next."""

    def __init__(self, site: Site) -> None:
        self._paths = _paths(site.nodes.parent)
        self._tolls, self._settled_s = np.zeros((len(self._paths), len(AHEAD_S))), -np.inf

    def chance_to_make_up(self, site: Site, there: Floats) -> Floats:
        """For each car, what a kWh put off now is still worth, as a share of one given now.

        `there` is the chance that each car (a row) is there at each of `AHEAD_S`.
        """
        cars = site.cars
        slots = cars.remaining_kwh / cars.max_kw * HOUR_S / _SLOT_S
        if site.now_s >= self._settled_s + _SETTLE_EVERY_S:
            self._settle(site, there, slots)
        tolls = self._paths[cars.park] @ self._tolls
        return _last_needed(there * np.exp(tolls[:, :1] - tolls), slots)

    def _settle(self, site: Site, there: Floats, slots: Floats) -> None:
        """Raise the tolls where the cars' plans overfill a cable, and lower them elsewhere."""
        since_s = min(site.now_s - self._settled_s, AHEAD_S[-1] + _SLOT_S)
        tolls = np.array([np.interp(since_s + AHEAD_S, AHEAD_S, row, right=0) for row in self._tolls])
        paths, room_kw = self._paths[site.cars.park], self._room_kw(site)
        draw_kw, untolled = there * site.cars.max_kw[:, None], np.log(there + _TINY)
        for _ in range(_STEPS):
            worth = untolled - paths @ tolls
            least = np.maximum(_last_needed(worth, np.maximum(slots - 0.5, 0)), _WORTHLESS)
            plans = (1 + np.tanh((worth - least[:, None]) / _ALIKE)) / 2
            plans *= np.minimum(1, slots / (plans.sum(axis=1) + _TINY))[:, None]
            load_kw = paths.T @ (plans * draw_kw)
            tolls = np.maximum(tolls + _PACE * (load_kw - room_kw) / (load_kw + room_kw + _TINY), 0)
        self._tolls, self._settled_s = tolls, site.now_s

    def _room_kw(self, site: Site) -> Floats:
        """What each cable leaves for cars at each of `AHEAD_S`, if the sun and the loads stay as they are."""
        nodes = site.nodes
        limit_kw = np.array([site.limit_kw(node).at(site.now_s + AHEAD_S) for node in range(len(nodes))])
        return np.asarray(np.maximum(limit_kw + ((nodes.solar_kw - nodes.load_kw) @ self._paths)[:, None], 0))


def _paths(parents: Ints) -> Floats:
    """A row for each node, with 1 for each cable between it and the source."""
    paths = np.zeros((len(parents), len(parents)))
    for node in range(len(parents)):
        above = node
        while above >= 0:
            paths[node, above], above = 1, parents[above]
    return paths


def _last_needed(worth: Floats, slots: Floats) -> Floats:
    """The worth of the worst slot of each car (a row), if it takes as many of the best as it needs."""
    ranked, rows, last = np.sort(worth, axis=1), np.arange(len(worth)), worth.shape[1] - 1
    position = np.maximum(last - slots, 0)
    below = np.minimum(position.astype(np.int64), last - 1)
    return np.asarray(
        ranked[rows, below] + (position - below) * (ranked[rows, below + 1] - ranked[rows, below])
    )
