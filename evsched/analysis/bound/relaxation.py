"""The Lagrangian relaxation of one feeder's cable limits.

Time is cut into slots. Each limit in each slot is dropped, and gets a multiplier instead: a penalty, in hours
of delay, on each kWh that counts against it. The cars are then independent. For any multipliers of 0 or more,
the sum of each car's least delay plus penalty, less the penalty on all capacity, is a lower bound on total
delay, because a feasible schedule uses no more than the capacity.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from evsched.analysis.bound.subproblem import Needs, Penalties, best_plans
from evsched.analysis.trace import Sun, firm_limits, limit_of, solar_below
from evsched.model.schedule import Charging
from evsched.model.supply.grid import Grid
from evsched.model.units import HOUR_S, Floats, Ints

_SUBPROBLEM_WORK = 400_000  # cars times the cube of the slots that a charge spans
_MOST_MULTIPLIERS = 1_000_000
_TRICKLE_KW = 1e-9  # allowed where a limit leaves nothing, as the subproblem divides by the top rate


class Plans(NamedTuple):
    """A charging plan for each car: its delay, and the kWh that it counts against the limits.

    `use` has a column for each car, and a row for each limit (power, firm), park and slot.
    """

    delay_h: Floats
    use: sparse.csc_array


class Evaluation(NamedTuple):
    """The bound at some multipliers, and each car's best plan there.

    `cost_h` is a plan's delay plus its penalty. `delay_h` and `use` are as in Plans.
    """

    bound_h: float
    cost_h: Floats
    delay_h: Floats
    use: sparse.csc_array


@dataclass(frozen=True, eq=False)
class Relaxation:
    """A feeder's cars, and its limits as a capacity in kWh for each slot.

    Multipliers and `capacity_kwh` are flat arrays over limit (power, firm), cable and slot. The last slot
    begins at the end of the run. Its sun is unknown, so it has no limits and no penalties.
    """

    needs: Needs
    edges_h: Floats
    top_kw: Floats
    capacity_kwh: Floats
    paths: sparse.csr_array  # 1 where a cable's limit in a slot counts a park's use in that slot

    @classmethod
    def of(cls, feeder: Grid, needs: Needs, sun: Sun, end_h: float) -> Relaxation:
        """The relaxation for a run that ends at `end_h`. `needs.park` holds positions in the feeder."""
        edges_h = _slot_edges(needs, len(feeder.nodes), end_h)
        counted, power_kwh, top_kw = _power_limits(feeder, sun, edges_h)
        firm_kwh = np.outer(np.maximum(firm_limits(feeder), 0), np.diff(edges_h))
        below = _subtrees(feeder, range(len(feeder.nodes)))
        slots = sparse.eye_array(len(edges_h) - 1, len(edges_h))
        return cls(
            needs=needs,
            edges_h=np.append(edges_h, edges_h[-1] + 2 * _charge_h(needs).max() + 1),
            top_kw=np.pad(top_kw, ((0, 0), (0, 1)), constant_values=np.inf),
            capacity_kwh=np.append(power_kwh, firm_kwh),
            paths=sparse.csr_array(sparse.kron(sparse.block_diag([counted, below]), slots, format="csr")),
        )

    def evaluate(self, multipliers: Floats) -> Evaluation:
        """Solve each car's subproblem at these multipliers, which gives a lower bound."""
        power, firm = (self.paths.T @ multipliers).reshape(2, *self.top_kw.shape)
        best = best_plans(self.needs, Penalties(self.edges_h, self.top_kw, power, firm))
        car = np.repeat(np.arange(len(best.cost_h)), np.diff(best.first))
        use = self._use(car, best.slot, best.power_kwh, best.firm_kwh)
        bound_h = best.cost_h.sum() - multipliers @ self.capacity_kwh
        return Evaluation(bound_h, best.cost_h, best.delay_h, use)

    def waiting_plans(self) -> Evaluation:
        """Each car's plan if it waits for the last slot."""
        needs = self.needs._replace(arrival_h=np.full(len(self.needs.park), self.edges_h[-2]))
        return replace(self, needs=needs).evaluate(np.zeros(len(self.capacity_kwh)))

    def use_of(self, stretches: Charging) -> sparse.csc_array:
        """The `use` matrix of Plans for simulated charging, whose cars are rows of `needs`."""
        from_h, to_h = stretches.from_s / HOUR_S, stretches.to_s / HOUR_S
        first, last = np.searchsorted(self.edges_h[1:-1], [from_h, to_h])
        # A stretch is repeated for each slot that it touches.
        row = np.repeat(np.arange(len(first)), last - first + 1)
        slot, car = first[row] + np.arange(len(row)) - np.searchsorted(row, row), stretches.car[row]
        hours = np.minimum(to_h[row], self.edges_h[slot + 1]) - np.maximum(from_h[row], self.edges_h[slot])
        return self._use(car, slot, hours * stretches.kw[row], hours * self.needs.min_kw[car])

    def _use(self, car: Ints, slot: Ints, power_kwh: Floats, firm_kwh: Floats) -> sparse.csc_array:
        cell, cells = self.needs.park[car] * self.top_kw.shape[1] + slot, self.top_kw.size
        where = np.append(cell, cell + cells), np.tile(car, 2)
        return sparse.csc_array(
            (np.append(power_kwh, firm_kwh), where), shape=(2 * cells, len(self.needs.park))
        )

    def overuse(self, use: sparse.csc_array, weights: Floats) -> Floats:
        """How far a weighted sum of plans exceeds each capacity, as a fraction of it; negative if below."""
        return np.asarray((self.paths @ (use @ weights)) / np.maximum(self.capacity_kwh, 1e-9) - 1)


def _charge_h(needs: Needs) -> Floats:
    """How long each car charges at its lowest rate, or if it has none, at half its highest."""
    return needs.energy_kwh / np.where(needs.min_kw > 0, needs.min_kw, needs.max_kw / 2)


def _slot_edges(needs: Needs, cables: int, end_h: float) -> Floats:
    """The edges of the shortest slots that are affordable, aligned with whole hours as the sun is."""
    charge_h = math.sqrt(np.mean(_charge_h(needs) ** 2))
    slots_per_charge = np.clip((_SUBPROBLEM_WORK / len(needs.park)) ** (1 / 3), 4, 16)
    first_h = needs.arrival_h.min()
    slot_h = max(charge_h / slots_per_charge, (end_h - first_h) * 2 * cables / _MOST_MULTIPLIERS, 1 / HOUR_S)
    slot_h = round(slot_h) if slot_h > 1 else 1 / round(1 / slot_h)
    edges_h = slot_h * np.arange(first_h // slot_h, end_h / slot_h + 1)
    return np.unique(np.clip([first_h, *edges_h, end_h], first_h, max(end_h, first_h + 1 / HOUR_S)))


def _subtrees(feeder: Grid, parks: Iterable[int]) -> sparse.csr_array:
    """A row for each cable, with a 1 for each of these parks that lies below it."""
    pairs = np.array([(above, park) for park in parks for above in feeder.path(park)]).reshape(-1, 2)
    return sparse.csr_array((np.ones(len(pairs)), tuple(pairs.T)), shape=(len(feeder.nodes),) * 2)


def _power_limits(feeder: Grid, sun: Sun, edges_h: Floats) -> tuple[sparse.csr_array, Floats, Floats]:
    """The power limits: which parks each counts, its kWh in each slot, and the most kW a lone car can draw.

    Each cable limits all the cars below it. Where panels exceed their own cable, the cars elsewhere have a
    second limit, since they can get no more from those panels than that cable exports.
    """
    nodes = range(len(feeder.nodes))
    power_kwh, top_kw = _power_by_slot(feeder, sun, edges_h, feeder.parks)
    surplus = feeder.surplus_nodes(float(sun.fraction.max()))
    elsewhere = [node for node in nodes if surplus.isdisjoint(feeder.path(node))]
    cables = sorted({above for node in surplus for above in feeder.path(node)}.intersection(elsewhere))
    second_kwh, second_top_kw = _power_by_slot(feeder, sun, edges_h, elsewhere)
    top_kw[elsewhere] = np.minimum(top_kw, second_top_kw)[elsewhere]
    counted = sparse.vstack([_subtrees(feeder, nodes), _subtrees(feeder, elsewhere)[cables]], format="csr")
    return counted, np.vstack([power_kwh, second_kwh[cables]]), top_kw


def _power_by_slot(feeder: Grid, sun: Sun, edges_h: Floats, parks: Iterable[int]) -> tuple[Floats, Floats]:
    """By node and slot: the energy that can reach these parks, and the most a lone car can draw."""
    end_s = HOUR_S * edges_h[-1]
    supply = (series for node in feeder.nodes for series in (node.load_kw, node.limit_kw) if series)
    changes_s = np.concatenate([sun.time_s, *(series.changes(end_s)[0] for series in supply)])
    fine_h = np.union1d(edges_h, np.clip(changes_s / HOUR_S, edges_h[0], edges_h[-1]))
    time_s, slot_starts = HOUR_S * (fine_h[:-1] + fine_h[1:]) / 2, np.searchsorted(fine_h, edges_h[:-1])
    fraction = sun.fraction[sun.step_at(time_s)]
    power_kwh, top_kw = np.zeros((2, len(feeder.nodes), len(slot_starts)))
    for node, local_kw in solar_below(feeder, fraction, parks, less_loads_at_s=time_s):
        limit_kw = np.maximum(limit_of(feeder.nodes[node], end_s).at(time_s) + local_kw, _TRICKLE_KW)
        power_kwh[node] = np.add.reduceat(limit_kw * np.diff(fine_h), slot_starts)
        top_kw[node] = np.maximum.reduceat(limit_kw, slot_starts)
        if battery := feeder.nodes[node].battery:  # It is taken to be full at the start of every slot.
            power_kwh[node] += np.minimum(battery.kw * np.diff(edges_h), battery.kwh)
            top_kw[node] += battery.kw
    for node in feeder.top_down[1:]:
        top_kw[node] = np.minimum(top_kw[node], top_kw[feeder.parents[node]])
    return power_kwh, top_kw
