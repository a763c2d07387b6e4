"""The slots of a plan: short ones now, and longer ones where less is known."""

import numpy as np

from evsched.control.views import Steps
from evsched.model.supply.tariff import ANNOUNCED_S, PEAK_PERIOD_S
from evsched.model.units import HOUR_S, Floats

# The length of the slots, and how far ahead they reach.
_ZONES_S = ((PEAK_PERIOD_S, HOUR_S), (HOUR_S, 10 * HOUR_S), (2 * HOUR_S, ANNOUNCED_S))
_MOST_CHANGES = 8


def slot_edges_s(now_s: float, announced: list[Steps]) -> Floats:
    """Edges on the clock's quarters and hours, and at the first changes of what is announced."""
    on_clock = [
        np.arange(now_s // slot_s + 1, (now_s + reach_s) // slot_s + 1) * slot_s
        for slot_s, reach_s in _ZONES_S
    ]
    changes = [steps.time_s[1:][np.diff(steps.value) != 0] for steps in announced]
    first_changes = np.unique(np.concatenate(changes))[:_MOST_CHANGES]
    return np.unique(np.concatenate([[now_s], *on_clock, first_changes]))


def slot_means(steps: Steps, edges_s: Floats) -> Floats:
    """The mean of a series in each slot."""
    if len(steps.value) == 1:
        return np.full(len(edges_s) - 1, steps.value[0])
    within = slice(*np.searchsorted(steps.time_s, edges_s[[0, -1]]))
    time_s = np.union1d(edges_s, steps.time_s[within])
    areas = steps.at(time_s[:-1]) * np.diff(time_s)
    return np.add.reduceat(areas, np.searchsorted(time_s, edges_s[:-1])) / np.diff(edges_s)


def slot_shares(from_s: Floats | float, to_s: Floats, edges_s: Floats) -> Floats:
    """For each of these periods, the share of each slot that it covers."""
    covered_s = np.minimum(to_s[:, None], edges_s[1:]) - np.maximum(np.reshape(from_s, (-1, 1)), edges_s[:-1])
    return np.asarray(np.maximum(covered_s, 0) / np.diff(edges_s))
