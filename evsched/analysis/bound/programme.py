"""Every way to charge some cars on a site, as one linear programme in kWh for each slot of time.

Cars may pause and have no lowest rate, and batteries may be run at will. Every schedule of the model is thus
a solution, with the same energy and the same bill, and the best solution is a bound on all of them.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from evsched.analysis.bound.linear import LinearProgramme, Sum
from evsched.analysis.site_metrics import metered_months
from evsched.analysis.steps import Steps
from evsched.analysis.trace import Sun, limit_of
from evsched.model.calendar import Origin
from evsched.model.supply.battery import Battery
from evsched.model.supply.grid import Grid
from evsched.model.supply.tariff import PEAK_PERIOD_S, Tariff
from evsched.model.units import HOUR_S, Floats, Ints

# Slots are joined where there would be more variables than this.
MOST_VARIABLES = 300_000
_NEGLIGIBLE_KWH = 1e-6


class Stays(NamedTuple):
    """For each car: its park's position in the grid, when it is there, and the energy that it may get."""

    park: Ints
    from_s: Floats
    to_s: Floats
    least_kwh: Floats
    most_kwh: Floats
    max_kw: Floats


@dataclass(frozen=True, eq=False)
class Problem:
    """A site and its cars from time 0, when the batteries are full, until the cars and the meter are done."""

    grid: Grid
    sun: Sun
    stays: Stays
    tariff: Tariff
    origin: Origin | None
    metered_s: tuple[float, float]

    @property
    def end_s(self) -> float:
        return max(float(self.stays.to_s.max(initial=1)), self.metered_s[1])


class Programme(NamedTuple):
    """`got` is the variable for each car's energy. `sold_kwh` and `cost` cover the metered period."""

    linear: LinearProgramme
    got: Ints
    sold_kwh: Sum
    cost: Sum
    edges_s: Floats  # of the slots
    bought: Ints  # the variable for each feeder's energy in each slot


class _Slots(NamedTuple):
    """Slots of time. Each is a run of steps, within which nothing about the site or its cars changes."""

    edges_s: Floats
    step_edges_s: Floats

    def kwh(self, step_kw: Floats) -> Floats:
        return np.add.reduceat(step_kw * np.diff(self.step_edges_s) / HOUR_S, self._first_steps())

    def kwh_at_highest(self, step_kw: Floats) -> Floats:
        """The energy if each slot's highest power lasted throughout."""
        return np.maximum.reduceat(step_kw, self._first_steps()) * np.diff(self.edges_s) / HOUR_S

    def _first_steps(self) -> Ints:
        return np.searchsorted(self.step_edges_s, self.edges_s[:-1])


class _Feeder(NamedTuple):
    """A feeder's variables for each slot, and the most power that it can buy or export in each step."""

    bought: Ints
    exported: Ints
    most_bought_kw: Floats
    most_exported_kw: Floats


def build_programme(
    problem: Problem, beside: LinearProgramme | None = None, most_variables: int | None = None
) -> Programme:
    """The programme of a problem, perhaps `beside` others. Any sum of its variables may be minimised."""
    linear, stays = beside or LinearProgramme(), problem.stays
    slots = _slots(problem, most_variables or MOST_VARIABLES)
    balances, feeders = _add_grid(linear, problem, slots)
    first, counts = _spans(stays, slots.edges_s)
    car = np.repeat(np.arange(len(first)), counts)
    slot = first[car] + np.arange(len(car)) - np.searchsorted(car, car)
    from_s, to_s = slots.edges_s[slot], slots.edges_s[slot + 1]
    present_s = np.minimum(to_s, stays.to_s[car]) - np.maximum(from_s, stays.from_s[car])
    charged = linear.variables(0, stays.max_kw[car] * present_s / HOUR_S)
    linear.add(balances[stays.park[car], slot], charged, -1)
    got, totals = linear.variables(stays.least_kwh, stays.most_kwh), linear.rows(0 * first, equal=True)
    linear.add(totals[car], charged)
    linear.add(totals, got, -1)
    sold = charged[(from_s >= problem.metered_s[0]) & (to_s <= problem.metered_s[1])]
    cost, bought = _add_meter(linear, problem, slots, feeders), np.array([each.bought for each in feeders])
    return Programme(linear, got, Sum(sold, np.ones(len(sold))), cost, slots.edges_s, bought)


def _slots(problem: Problem, most_variables: int) -> _Slots:
    """A slot for each step. If those are too many, they are joined, but never across a change of the bill."""
    tariff, stays, end_s, nodes = problem.tariff, problem.stays, problem.end_s, problem.grid.nodes

    def within(*times_s: Floats) -> Floats:
        return np.unique(np.clip(np.concatenate(times_s), 0, end_s))

    billed_s = within(
        np.array([0, *problem.metered_s, end_s]),
        np.arange(0, problem.metered_s[1] if tariff.peak_price else 0, PEAK_PERIOD_S),
        *(Steps.of_series(price, end_s).time_s for price in (tariff.price, tariff.feed_in_price)),
    )
    supply = (
        series.changes(end_s)[0] for node in nodes for series in (node.load_kw, node.limit_kw) if series
    )
    sun_s = problem.sun.time_s if any(node.solar_kw for node in nodes) else np.zeros(0)
    steps_s = within(billed_s, stays.from_s, stays.to_s, sun_s, *supply)
    size = _spans(stays, steps_s)[1].sum() + len(steps_s) * len(nodes)
    return _Slots(within(billed_s, steps_s[:: math.ceil(size / most_variables)]), steps_s)


def _spans(stays: Stays, edges_s: Floats) -> tuple[Ints, Ints]:
    """The first slot of each stay, and how many it touches."""
    first = np.searchsorted(edges_s, stays.from_s, side="right") - 1
    return first, np.maximum(np.searchsorted(edges_s, stays.to_s) - first, 0)


def _add_grid(linear: LinearProgramme, problem: Problem, slots: _Slots) -> tuple[Ints, list[_Feeder]]:
    """Add each cable's energy within its limits. Returns the rows that balance each node in each slot.

    A row says: the node's cable brings what its building, cars, battery and children take, less the sun used.
    """
    grid, time_s, feeders = problem.grid, slots.step_edges_s[:-1], []
    fraction = problem.sun.fraction[problem.sun.step_at(time_s)]
    own_kw = [
        Steps.of_series(node.load_kw, problem.end_s).at(time_s) - node.solar_kw * fraction
        for node in grid.nodes
    ]
    balances = np.array([linear.rows(slots.kwh(kw), equal=True) for kw in own_kw])
    # What each node would draw if no car charged, and if all charged at their highest rates.
    idle_kw, busy_kw = np.array(own_kw), np.array(own_kw)
    for position in reversed(grid.top_down):
        node, parent, balance = grid.nodes[position], grid.parents[position], balances[position]
        _, from_s, to_s, _, _, max_kw = (column[problem.stays.park == position] for column in problem.stays)
        busy_kw[position] += Steps.of_stretches(from_s, to_s, max_kw).at(time_s)
        battery_kw = node.battery.kw if node.battery else 0
        # A building alone may be over the limit.
        allowed_kw = np.maximum(limit_of(node, problem.end_s).at(time_s), idle_kw[position])
        high_kw = np.clip(busy_kw[position] + battery_kw, -node.cable_kw, allowed_kw)
        low_kw = np.maximum(idle_kw[position] - battery_kw, -node.cable_kw)
        curtailed = linear.variables(0, slots.kwh(low_kw - (idle_kw[position] - battery_kw)))
        linear.add(balance, curtailed, -1)
        if node.battery:
            _add_battery(linear, node.battery, balance, np.diff(slots.edges_s) / HOUR_S)
        if parent >= 0:
            carried = linear.variables(slots.kwh(low_kw), slots.kwh(high_kw))
            linear.add(balance, carried)
            linear.add(balances[parent], carried, -1)
            idle_kw[parent] += low_kw
            busy_kw[parent] += high_kw
        else:
            most_kw = np.maximum([high_kw, -low_kw], 0)
            bought, exported = (linear.variables(0, slots.kwh(kw)) for kw in most_kw)
            linear.add(balance, bought)
            linear.add(balance, exported, -1)
            feeders.append(_Feeder(bought, exported, *most_kw))
    return balances, feeders


def _add_battery(linear: LinearProgramme, battery: Battery, balance: Ints, hours: Floats) -> None:
    taken, given = linear.variables(0, battery.kw * hours), linear.variables(0, battery.kw * hours)
    linear.add(balance, taken, -1)
    linear.add(balance, given)
    in_turn = linear.rows(battery.kw * hours, equal=False)
    linear.add(in_turn, taken)
    linear.add(in_turn, given)
    stored = linear.variables(0, np.full(len(hours), battery.kwh))  # at the end of each slot
    kept = linear.rows(np.pad([battery.kwh], (0, len(hours) - 1)), equal=True)
    linear.add(kept, stored)
    linear.add(kept[1:], stored[:-1], -1)
    linear.add(kept, taken, -battery.efficiency)
    linear.add(kept, given)


def _add_meter(linear: LinearProgramme, problem: Problem, slots: _Slots, feeders: list[_Feeder]) -> Sum:
    """Add each month's peak, and return the cost."""
    (start_s, end_s), tariff = problem.metered_s, problem.tariff
    metered = np.flatnonzero((slots.edges_s[:-1] >= start_s) & (slots.edges_s[1:] <= end_s))
    time_s = slots.edges_s[metered]
    price, feed_in = (
        Steps.of_series(each, end_s).at(time_s) for each in (tariff.price, tariff.feed_in_price)
    )
    months_s, parts = metered_months(problem.origin, start_s, end_s)
    peak_kw = linear.variables(0, np.full(len(parts), np.inf))
    cost = Sum(peak_kw, tariff.peak_price * parts)
    for feeder in feeders:
        cost = cost.plus(Sum(feeder.bought[metered], price)).plus(Sum(feeder.exported[metered], -feed_in))
        _take_turns(linear, feeder, slots, metered[feed_in > price])
    if tariff.peak_price:
        quarters, quarter = np.unique(time_s // PEAK_PERIOD_S, return_inverse=True)
        month = np.searchsorted(months_s, quarters * PEAK_PERIOD_S, side="right") - 1
        below_peak = linear.rows(np.zeros(len(quarters)), equal=False)
        linear.add(below_peak, peak_kw[month], -PEAK_PERIOD_S / HOUR_S)
        for feeder in feeders:
            linear.add(below_peak[quarter], feeder.bought[metered])
    return cost


def _take_turns(linear: LinearProgramme, feeder: _Feeder, slots: _Slots, tempting: Ints) -> None:
    """Where exports pay more than power costs, make a feeder divide the slot between the two."""
    buying_kwh = slots.kwh_at_highest(feeder.most_bought_kw)[tempting]
    exporting_kwh = slots.kwh_at_highest(feeder.most_exported_kw)[tempting]
    both = np.minimum(buying_kwh, exporting_kwh) > _NEGLIGIBLE_KWH
    whole_slot = linear.rows(np.ones(both.sum()), equal=False)
    linear.add(whole_slot, feeder.bought[tempting[both]], 1 / buying_kwh[both])
    linear.add(whole_slot, feeder.exported[tempting[both]], 1 / exporting_kwh[both])
