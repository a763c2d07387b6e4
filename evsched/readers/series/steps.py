"""From the rows of one series to its steps: how long each lasts, and its mean power."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from evsched.model.errors import InputError
from evsched.model.units import DAY_S, HOUR_S, Bools, Floats, Ints
from evsched.readers.tables.table import Table

# So many equal distances in a row are a step of their own, and not gaps.
_RUN = 8


@dataclass(frozen=True, eq=False)
class Steps:
    """Values in order of time, each from `time_s` (UTC) for `length_s`, and NaN where there is none.

    `rows` are their rows in the table.
    """

    time_s: Floats
    length_s: Floats
    value: Floats
    rows: Ints

    def __getitem__(self, keep: Bools | Ints) -> Steps:
        return Steps(self.time_s[keep], self.length_s[keep], self.value[keep], self.rows[keep])

    @property
    def end_s(self) -> Floats:
        return self.time_s + self.length_s

    @property
    def filled(self) -> Steps:
        return self[~np.isnan(self.value)]

    def at(self, time_s: Floats) -> Floats:
        """The values at these times, with NaN in gaps."""
        step = np.searchsorted(self.time_s, time_s, side="right") - 1
        return np.where((step >= 0) & (time_s < self.end_s[step]), self.value[step], np.nan)


def usual_step_s(time_s: Floats) -> float:
    """The median distance between different times."""
    distances = np.sort(np.diff(np.unique(time_s)))
    return float(distances[(len(distances) - 1) // 2]) if len(distances) else HOUR_S


def each_time_once(steps: Steps, table: Table) -> Steps:
    """The rows in order of time. A time may come again only with about the same value, or with none."""
    steps = steps[~np.isnan(steps.time_s)]
    steps = steps[np.lexsort((np.isnan(steps.value), steps.time_s))]
    again = np.append(False, np.diff(steps.time_s) == 0)
    size = np.abs(steps.filled.value).max(initial=0)
    differs = again & (np.abs(np.diff(steps.value, prepend=0)) > 0.01 * size)
    if differs.any():
        first, second = table.lines[steps.rows[differs.argmax() - 1 : differs.argmax() + 1]]
        raise InputError(
            f"{table.source}, line {second}: line {first} has the same time and another value; keep one "
            "series, with one row for each time."
        )
    return steps[~again]


def is_regular(steps: Steps, step_s: float) -> bool:
    """Whether the rows come at a fixed step or state their ends, and do not just mark changes."""
    distances = np.diff(steps.time_s)
    on_step = (np.abs(distances - step_s) <= 0.1 * step_s) | _in_runs(distances)
    mostly = step_s <= 3 * HOUR_S and 3 * int(on_step.sum()) >= 2 * len(distances)
    return mostly or not np.isnan(steps.length_s).all()


def at_fixed_steps(steps: Steps, step_s: float, before: float) -> Steps:
    """Give each row the length that it states, or else the step around it.

    `before` is the part of a step that lies before its stamp.
    """
    distances = np.diff(steps.time_s)
    around_s = np.where(_in_runs(distances) & (distances <= HOUR_S), distances, step_s)
    around_s = (
        np.pad(around_s, (1, 0) if before else (0, 1), "edge") if len(distances) else np.array([step_s])
    )
    # Across a change of the clocks, a stated end is an hour late.
    stated_s = np.minimum(steps.length_s, np.append(distances, np.inf))
    length_s = np.where(np.isnan(stated_s), around_s, stated_s)
    return replace(steps, time_s=steps.time_s - before * length_s, length_s=length_s)


def without_slack(steps: Steps) -> Steps:
    """Stretch or cut each step to the next, unless half a step or more is missing between them."""
    distances = np.diff(steps.time_s, append=steps.end_s[-1])
    return replace(steps, length_s=np.where(distances < 1.5 * steps.length_s, distances, steps.length_s))


def until_changed(steps: Steps, step_s: float) -> Steps:
    """Let each row last until the next, and the last one as long as the longest before it."""
    distances = np.diff(steps.time_s)
    last_s = distances[~np.isnan(steps.value[:-1])].max(initial=step_s)
    return replace(steps, length_s=np.append(distances, last_s))


def count_up(parts: list[Steps], *, sun: bool, named: bool) -> bool:
    """Whether these are meters' readings, and not each step's energy. One tariff's meter may stand still.

    What is `named` like a meter needs fewer rises to show it.
    """
    return any(_counts_up(part, sun, named) for part in parts)


def false_readings(steps: Steps) -> Bools:
    """Which of a meter's readings leave its count and come back to it, such as a 0 where it was not read."""
    changed = np.append(True, np.diff(steps.value) != 0)
    levels = np.abs(steps.value[changed])
    before, own, after = levels[:-2], levels[1:-1], levels[2:]
    false = np.zeros(len(levels), dtype=bool)
    false[1:-1] = (before <= after) & (after < 2 * before) & ((own < before) | (own > after))
    false[0] = len(own) > 2 and levels[0] == 0 and levels[1] > 100 * np.median(np.abs(after - own))
    # What goes up and down all the time is no meter, unless it only drops to 0 or slips in its last digit.
    if false.sum() > max(4, len(levels) / 10):
        false[1:-1] &= (own == 0) | ((own < before) & (own > 0.99999 * before))
    level: Ints = np.cumsum(changed) - 1
    return false[level]


def from_readings(steps: Steps, shortest_s: float) -> Steps:
    """The mean power from each reading to the next. It is unknown across a reset, and after the last."""
    steps = _true_readings(steps)
    rises, distances = np.diff(steps.value), np.diff(steps.time_s)
    power = np.where(rises < 0, np.nan, rises) * HOUR_S / np.maximum(distances, shortest_s)
    return replace(steps, length_s=np.append(distances, 0), value=np.append(power, np.nan))


def added(parts: list[Steps], *, absent_is_zero: bool) -> Steps:
    """The sum. It is unknown where a part is, unless the parts take turns, as tariffs do."""
    if len(parts) == 1:
        return parts[0]
    edges = np.unique(np.concatenate([times for part in parts for times in (part.time_s, part.end_s)]))
    values = np.array([part.at(edges) for part in parts])
    known = (~np.isnan(values)).sum(axis=0)
    enough = 1 if absent_is_zero or known.max() == 1 else len(parts)
    nearest = np.maximum(np.searchsorted(parts[0].time_s, edges, side="right") - 1, 0)
    total = np.where(known >= enough, np.nansum(values, axis=0), np.nan)
    return Steps(edges, np.diff(edges, append=edges[-1]), total, parts[0].rows[nearest])


def far_above_the_rest(values: Floats, times: float) -> Bools:
    """The few values, if any, that are so many `times` higher than all others."""
    high = np.sort(values[values > 0])[::-1]
    few = min(max(3, len(high) // 100), len(high) // 4)
    leaps = np.flatnonzero(high[:few] > times * high[1 : few + 1])
    return values >= high[leaps[-1]] if len(leaps) else np.zeros(len(values), dtype=bool)


def _in_runs(distances: Floats) -> Bools:
    run = np.cumsum(np.diff(distances, prepend=0) != 0)
    lengths: Ints = np.bincount(run)[run]
    return lengths >= _RUN


def _true_readings(steps: Steps) -> Steps:
    """Without empty and false readings. Some meters count downwards from 0."""
    steps = steps.filled[~false_readings(steps.filled)]
    return replace(steps, value=np.abs(steps.value)) if steps.value.max() <= 0 else steps


def _counts_up(steps: Steps, sun: bool, named: bool) -> bool:
    """A meter falls only when it is reset, at most once a day."""
    steps = _true_readings(steps)
    rises, days = np.diff(steps.value), (steps.time_s[-1] - steps.time_s[0]) / DAY_S
    ups, falls = int((rises > 0).sum()), rises < 0
    if falls.sum() > math.ceil(days) or ups <= 3 * falls.sum():
        return False
    large = bool(steps.value[0] > 10 * rises.max())
    if sun:  # The energy of each step would fall all afternoon.
        return large or days > 0.8
    resets = steps.value[1:][falls] < 0.2 * steps.value[:-1][falls]
    # A load that rises every day is soon back where it began; a meter is only when it is replaced.
    quarter = len(rises) // 4 + 1
    if (~resets).sum() > 1 and np.median(steps.value[-quarter:]) <= steps.value[:quarter].max():
        return False
    return (large and (named or 4 * ups >= len(rises))) or (ups >= 12 and (bool(resets.all()) or large))
