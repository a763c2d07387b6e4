"""Following a plan: from mean powers in slots to rates that the cars can take, under the planned peak."""

import math
from dataclasses import dataclass

import numpy as np

from evsched.control.predictive.loads import slack_s
from evsched.control.predictive.programme import Supply, draws_kw, subtrees
from evsched.control.protocol import Decision
from evsched.control.site import Site
from evsched.control.views import Nodes
from evsched.model.supply.tariff import PEAK_PERIOD_S
from evsched.model.units import HOUR_S, Floats, Ints

_CRUMB = 1e-6  # of a kW or a kWh
_SHORTEST_S = 10.0  # No car is switched on for less, unless that fills it.
_LIFE_S = HOUR_S
_SURPRISE = 0.02  # of a cable's rating


@dataclass(frozen=True)
class Plan:
    """Tables have a column for each slot."""

    supply: Supply
    lines: dict[str, int]  # of each car in `left_kwh`
    left_kwh: Floats  # what each car is still to need at the end of each slot
    crowd_kw: Floats  # for all cars together, if they were too many to be planned one by one; else 0
    battery_kw: Floats
    peak_kw: float
    fixed_until_s: float  # Until then it holds whatever happens.

    def holds(self, site: Site, nodes: Nodes) -> bool:
        """Whether it is young, and nothing has happened that it did not expect."""
        made_s = self.supply.edges_s[0]
        if site.now_s < self.fixed_until_s:
            return True
        if site.now_s >= made_s - made_s % PEAK_PERIOD_S + _LIFE_S:
            return False
        present, slot = set(site.cars.id), self._slot(site)
        gone = [line for name, line in self.lines.items() if name not in present]
        surprise_kw = np.abs(nodes.load_kw - nodes.solar_kw - self.supply.base_kw[:, slot])
        surprise_kw += np.abs(nodes.limit_kw - self.supply.limit_kw[:, slot])
        return bool(
            present <= self.lines.keys()
            and (self.left_kwh[gone, slot] - self.left_kwh[gone, -1] <= _CRUMB).all()
            and (surprise_kw <= _SURPRISE * nodes.cable_kw).all()
        )

    def follow(self, site: Site, nodes: Nodes) -> Decision:
        """Give each car what it is still owed in this slot. What rounding withholds, it gets later."""
        cars, now_s, slot = site.cars, site.now_s, self._slot(site)
        end_s = self.supply.edges_s[slot + 1]
        lines, spare_s = np.array([self.lines.get(name, -1) for name in cars.id], np.int64), slack_s(site)
        # A car that the plan does not know waits for the next one, if it can.
        left_kwh = cars.remaining_kwh * (spare_s > self.fixed_until_s - now_s)
        left_kwh[lines >= 0] = self.left_kwh[lines[lines >= 0], slot]
        owed_kwh = cars.remaining_kwh - left_kwh
        last_bit = owed_kwh >= cars.remaining_kwh - _CRUMB
        owed_kwh[(owed_kwh < cars.min_kw * _SHORTEST_S / HOUR_S) & ~last_bit] = 0
        by_s = np.where(cars.due_s > now_s, np.minimum(cars.due_s, end_s), end_s)
        wanted_kw = np.minimum(owed_kwh * HOUR_S / (by_s - now_s), cars.max_kw)
        overdue = last_bit & (cars.due_s <= now_s)
        wanted_kw[overdue] = cars.max_kw[overdue]
        order = np.lexsort((spare_s, ~overdue))
        battery_kw = self.battery_kw[:, slot]
        may_buy_kw = math.inf
        if site.peak_price:
            may_buy_kw = (self.peak_kw * PEAK_PERIOD_S - site.quarter_kwh * HOUR_S) / (
                _quarter_end_s(now_s) - now_s
            )
        rates = _Rates(site, nodes, battery_kw, may_buy_kw)
        rates.grant(order[wanted_kw[order] > 0], wanted_kw)
        rates.spread(order, max(wanted_kw.sum(), self.crowd_kw[slot]))
        early = (rates.kw > wanted_kw + _CRUMB) & (wanted_kw > 0) & ~last_bit & ~cars.held
        paid_s = now_s + (owed_kwh[early] / rates.kw[early]).min(initial=np.inf) * HOUR_S
        review_s = self.fixed_until_s if self.fixed_until_s > now_s else math.inf
        return Decision(rates.kw, battery_kw, min(end_s, rates.until_s, paid_s, review_s))

    def _slot(self, site: Site) -> int:
        return int(np.searchsorted(self.supply.edges_s, site.now_s, side="right")) - 1


def _quarter_end_s(now_s: float) -> float:
    return (now_s // PEAK_PERIOD_S + 1) * PEAK_PERIOD_S


class _Rates:
    """Rates that are raised car by car, within the cables and what the meter may still count."""

    def __init__(self, site: Site, nodes: Nodes, battery_kw: Floats, may_buy_kw: float) -> None:
        self._site, cars = site, site.cars
        self.kw: Floats = np.where(cars.held, cars.min_kw, 0.0)
        self.until_s = _quarter_end_s(site.now_s)
        self._spare_kw = may_buy_kw
        self._headroom_kw = np.full(len(cars), np.inf)  # as last seen; it only shrinks
        self._feeder = subtrees(nodes)[nodes.parent < 0].argmax(0)[cars.park]
        own_kw = nodes.load_kw - nodes.solar_kw + np.bincount(cars.park, self.kw, len(nodes))
        if len(battery_kw):
            own_kw[site.batteries.node] += battery_kw
        net_kw = draws_kw(nodes, own_kw)[nodes.parent < 0]
        self._spare_kw -= net_kw.clip(0).sum()
        self._export_kw = (-net_kw).clip(0)

    def grant(self, order: Ints, wanted_kw: Floats) -> None:
        """Give these cars what they want, and at least their lowest rates."""
        cars = self._site.cars
        for car in order:
            metered_kw = self._metered_kw(car)
            most_kw = max(cars.min_kw[car], min(wanted_kw[car], metered_kw))
            if metered_kw >= cars.min_kw[car] - _CRUMB:
                self._raise(car, most_kw)
            elif metered_kw > _CRUMB:
                self._round_up(car, metered_kw / cars.min_kw[car])

    def spread(self, order: Ints, total_kw: float) -> None:
        """Hand out what is left of the planned total."""
        cars, left_kw = self._site.cars, total_kw - self.kw.sum()
        for car in order[(self.kw < cars.max_kw)[order]]:
            if left_kw <= _CRUMB:
                return
            left_kw -= self._raise(car, min(cars.max_kw[car], self.kw[car] + left_kw, self._metered_kw(car)))

    def _round_up(self, car: int, share: float) -> None:
        """The peak leaves only this share of the car's lowest rate."""
        site, cars = self._site, self._site.cars
        if site.pause:
            on_s = share * (self.until_s - site.now_s)
            if on_s >= _SHORTEST_S and self._raise(car, cars.min_kw[car]):
                self.until_s = site.now_s + on_s
        elif cars.remaining_kwh[car] / cars.min_kw[car] * HOUR_S >= cars.due_s[car] - self.until_s:
            self._raise(car, cars.min_kw[car])  # A later start would take a higher rate.

    def _metered_kw(self, car: int) -> float:
        return float(self.kw[car] + max(self._spare_kw, 0) + self._export_kw[self._feeder[car]])

    def _raise(self, car: int, kw: float) -> float:
        """Toward this rate, as far as the cables allow. Returns by how much."""
        least_kw = max(self._site.cars.min_kw[car] - _CRUMB, self.kw[car])
        if min(kw, self._headroom_kw[car]) > least_kw:
            self._headroom_kw = self._site.headroom_kw(self.kw)
        if (kw := min(kw, self._headroom_kw[car])) <= least_kw:
            return 0.0
        added_kw, feeder = float(kw - self.kw[car]), self._feeder[car]
        own_kw = min(added_kw, self._export_kw[feeder])
        self.kw[car] = kw
        self._export_kw[feeder] -= own_kw
        self._spare_kw -= added_kw - own_kw
        return added_kw
