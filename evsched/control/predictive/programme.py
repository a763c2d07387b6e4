"""The linear programme of a plan: who gets how much in each slot, and what the meter then says."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from evsched.control.predictive.linear import Linear
from evsched.control.views import Batteries, Nodes
from evsched.model.supply.tariff import PEAK_PERIOD_S
from evsched.model.units import HOUR_S, Floats, Ints

# Shares of the dearest price. A battery rests unless it gains more than its wear, and rests full.
_WEAR = 1e-2
_RESERVE_PER_H = 2e-4


class Supply(NamedTuple):
    """What the site offers in each slot. Tables have a line for each node."""

    edges_s: Floats
    price: Floats
    feed_in_price: Floats
    limit_kw: Floats
    base_kw: Floats  # a node's own building, less its own panels


class Loads(NamedTuple):
    """Cars, or pools of cars. Tables have a line for each load and a column for each slot."""

    park: Ints
    kwh: Floats
    firm_share: Floats  # the least part of its power that counts toward the firm limit
    least_kw: Floats
    most_kw: Floats
    worth: Floats  # of a kWh


class PeakCost(NamedTuple):
    """The peak is free up to `free_kw`. Steps follow, each with its price for a kW."""

    free_kw: float
    step_kw: Floats
    price: Floats
    quarter_kwh: float = 0.0  # bought already in the first quarter of an hour


@dataclass(frozen=True)
class Solution:
    """Mean powers in each slot."""

    load_kw: Floats
    battery_kw: Floats
    bought_kw: Floats
    peak_kw: float


class Programme:
    """The most worth for the least cost. It always has a solution, as an overload is only very dear."""

    def __init__(
        self, nodes: Nodes, batteries: Batteries, supply: Supply, loads: Loads, peak: PeakCost
    ) -> None:
        self._lp, self._nodes, self._supply = Linear(), nodes, supply
        self._hours = np.diff(supply.edges_s) / HOUR_S
        self._price_scale = float(np.abs([supply.price, supply.feed_in_price]).max()) or 1.0
        dearest = self._price_scale + loads.worth.max(initial=0) + peak.price.max() * HOUR_S / PEAK_PERIOD_S
        self._overload_cost = 2 * dearest * self._hours
        # In each slot a node passes on what it takes, less what its cars, children and battery take.
        self._balance = self._lp.rows(supply.base_kw, supply.base_kw)
        self._add_tree()
        self._add_loads(loads)
        self._add_batteries(batteries)
        self._add_peak(peak)

    def solve(self) -> Solution:
        values, load_kw = self._lp.solve(), np.zeros(self._usable.shape)
        load_kw[self._usable] = values[self._charging]
        battery_kw = values[self._taken] - values[self._given]
        return Solution(load_kw, battery_kw, values[self._bought].sum(0), float(values[self._peak].sum()))

    def cost_at(self, free_kw: float) -> float:
        """After `solve`: the cost, less the worth, if the peak were free up to here."""
        return self._lp.cost_with(int(self._peak[0]), free_kw)

    def _add_tree(self) -> None:
        lp, nodes, supply = self._lp, self._nodes, self._supply
        feeders, cable_kw = nodes.parent < 0, nodes.cable_kw[:, None]
        # Where exports pay more than imports cost, the programme would do both at once. One price then holds.
        idle_kw = draws_kw(nodes, supply.base_kw)
        higher, lower = (
            np.maximum(supply.price, supply.feed_in_price),
            np.minimum(supply.price, supply.feed_in_price),
        )
        exports = idle_kw[feeders] < 0
        self._bought = lp.variables(0, np.inf, np.where(exports, higher, supply.price) * self._hours)
        sold = lp.variables(0, np.inf, -np.where(exports, supply.feed_in_price, lower) * self._hours)
        upstream = self._balance[nodes.parent]
        upstream[feeders] = lp.rows(0, np.zeros(sold.shape))
        lp.add(upstream[feeders], self._bought)
        lp.add(upstream[feeders], sold, -1)
        draw = lp.variables(-cable_kw, supply.limit_kw)
        overload = lp.variables(np.zeros(draw.shape), np.inf, self._overload_cost)
        for part in (draw, overload):
            lp.add(self._balance, part)
            lp.add(upstream, part, -1)
        curtailed = idle_kw < -cable_kw
        lp.add(self._balance[curtailed], lp.variables(0, (-cable_kw - idle_kw)[curtailed]), -1)

    def _add_loads(self, loads: Loads) -> None:
        lp, nodes = self._lp, self._nodes
        self._usable = usable = loads.most_kw > 0
        load, slot = np.nonzero(usable)
        hours, park = self._hours[slot], loads.park[load]
        self._charging = lp.variables(
            loads.least_kw[usable], loads.most_kw[usable], -loads.worth[usable] * hours
        )
        lp.add(self._balance[park, slot], self._charging, -1)
        needs = lp.rows(-np.inf, np.maximum(loads.kwh, loads.least_kw @ self._hours))
        lp.add(needs[load], self._charging, hours)
        if np.isfinite(nodes.firm_kw).all():
            firm_kw = np.maximum(nodes.firm_kw, 0)[:, None]
            firm = lp.rows(-np.inf, np.broadcast_to(firm_kw, self._balance.shape))
            node, term = np.nonzero(subtrees(nodes)[:, park])
            lp.add(firm[node, slot[term]], self._charging[term], loads.firm_share[load[term]])
            lp.add(firm, lp.variables(np.zeros(firm.shape), np.inf, self._overload_cost), -1)

    def _add_batteries(self, batteries: Batteries) -> None:
        lp, hours = self._lp, self._hours
        self._taken = self._given = np.zeros((0, len(hours)), np.int64)
        if not len(batteries):
            return
        kw, efficiency = batteries.kw[:, None], batteries.efficiency[:, None]
        wear = _WEAR * self._price_scale
        self._taken, self._given = lp.variables(0, kw, 0 * hours), lp.variables(0, kw, wear * hours)
        worth = np.tile(_RESERVE_PER_H * self._price_scale * hours, (len(batteries), 1))
        # What is left at the end need not be bought again.
        worth[:, -1] += max(self._supply.price.min(), 0) / batteries.efficiency
        stored = lp.variables(0, batteries.kwh[:, None], -worth)
        at_first = np.where(np.arange(len(hours)) == 0, batteries.stored_kwh[:, None], 0)
        kept = lp.rows(at_first, at_first)
        lp.add(kept, stored)
        lp.add(kept[:, 1:], stored[:, :-1], -1)
        lp.add(kept, self._taken, -efficiency * hours)
        lp.add(kept, self._given, hours)
        lp.add(self._balance[batteries.node], self._taken, -1)
        lp.add(self._balance[batteries.node], self._given)

    def _add_peak(self, peak: PeakCost) -> None:
        lp, begins_s = self._lp, self._supply.edges_s[:-1]
        self._peak = np.append(
            lp.variables(peak.free_kw, peak.free_kw), lp.variables(0, peak.step_kw, peak.price)
        )
        level, total = lp.variables(0, np.inf), lp.rows(0, 0)
        lp.add(total, self._peak)
        lp.add(total, level, -1)
        # The meter takes the mean of all slots that begin in one quarter of an hour.
        _, period = np.unique(begins_s // PEAK_PERIOD_S, return_inverse=True)
        period_h = np.maximum(np.bincount(period, self._hours), PEAK_PERIOD_S / HOUR_S)
        means = lp.rows(-np.inf, np.where(np.arange(len(period_h)) == 0, -peak.quarter_kwh / period_h, 0))
        lp.add(means[period], self._bought, self._hours / period_h[period])
        lp.add(means, level, -1)


def subtrees(nodes: Nodes) -> Floats:
    """A table with 1 where the node of the column is that of the line, or hangs below it."""
    table, below = np.zeros((len(nodes), len(nodes))), np.arange(len(nodes))
    above = below
    while len(below):
        table[above, below] = 1
        above = nodes.parent[above]
        above, below = above[above >= 0], below[above >= 0]
    return table


def draws_kw(nodes: Nodes, own_kw: Floats) -> Floats:
    """What each node draws if each takes `own_kw` itself, before its own cable curtails its exports."""
    draw_kw = own_kw.copy()
    for node in np.argsort(subtrees(nodes).sum(1), kind="stable"):
        if nodes.parent[node] >= 0:
            draw_kw[nodes.parent[node]] += np.maximum(draw_kw[node], -nodes.cable_kw[node])
    return draw_kw
