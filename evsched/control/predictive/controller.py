"""The strategy MPC."""

import numpy as np

from evsched.control.predictive.history import Announced, History
from evsched.control.predictive.loads import (
    chosen,
    joined,
    kwh_worth,
    pooled,
    present_loads,
    slack_s,
    visit_loads,
)
from evsched.control.predictive.peak import PeakPricer
from evsched.control.predictive.plan import Plan
from evsched.control.predictive.programme import Programme
from evsched.control.predictive.slots import slot_edges_s, slot_shares
from evsched.control.protocol import Decision
from evsched.control.site import Site
from evsched.control.views import Nodes
from evsched.model.errors import require_range
from evsched.model.units import HOUR_S

# A car that may come is worth less than one that is here.
_DOUBT = 0.9
# In a crowd something happens all the time, and one car changes little.
_CROWD_PLAN_S = 300.0


class Predictive:
    """Plans the next 24 hours for the cars that are here and those that like days have brought.

    It serves the drivers first and then lowers the cost. With a sale price, and drivers who leave, it
    raises the profit.

    Args:
        memory_days: How many past days the forecasts are made from.
        haste_pct_per_h: What putting a kWh off for an hour is taken to cost, as a per cent of the sale price
            or the dearest price. More guards against surprises, and less follows the prices more closely.
        planned_cars: How many cars are planned one by one. Less urgent ones are pooled, to save time.
    """

    def __init__(
        self, *, memory_days: int = 28, haste_pct_per_h: float = 0.3, planned_cars: int = 60
    ) -> None:
        require_range("memory_days", memory_days, 1, 366, whole=True)
        require_range("haste_pct_per_h", haste_pct_per_h, 0.001, 10)
        require_range("planned_cars", planned_cars, 1, 10_000, whole=True)
        self._memory_days, self._planned_cars = int(memory_days), int(planned_cars)
        self._haste_per_h = haste_pct_per_h / 100
        self._plan: Plan | None = None
        self._learned: tuple[History, PeakPricer] | None = None

    def decide(self, site: Site) -> Decision:
        if self._learned is None:
            history = History(site, self._memory_days)
            self._learned = history, PeakPricer(history)
        history, pricer = self._learned
        history.observe(site)
        if not len(site.cars) and not len(site.batteries):
            return Decision([])
        nodes = site.nodes
        if self._plan is None or not self._plan.holds(site, nodes):
            self._plan = self._new_plan(site, nodes, history, pricer)
        return self._plan.follow(site, nodes)

    def _new_plan(self, site: Site, nodes: Nodes, history: History, pricer: PeakPricer) -> Plan:
        cars, announced = site.cars, Announced.at(site, nodes)
        edges_s = slot_edges_s(site.now_s, [announced.price, announced.feed_in_price, *announced.limit_kw])
        supply = announced.supply(edges_s, history.base_kw(nodes, edges_s))

        present = present_loads(site, supply, history.errors_s, self._haste_per_h)
        urgent, others = np.split(np.argsort(slack_s(site), kind="stable"), [self._planned_cars])
        pools = pooled(chosen(present, others), cars.due_s[others] - site.now_s)
        visits = history.expected(site.now_s)
        shares = slot_shares(visits["arrival_s"], visits["leave_s"], edges_s)
        expected = visit_loads(visits, shares, edges_s, _DOUBT * kwh_worth(site, supply))

        loads = joined(chosen(present, urgent), pools, expected)
        best = Programme(nodes, site.batteries, supply, loads, pricer.cost(site)).solve()
        kw = np.zeros(present.most_kw.shape)
        kw[urgent], is_crowd = best.load_kw[: len(urgent)], len(others) > 0
        return Plan(
            supply,
            lines={name: line for line, name in enumerate(cars.id)},
            left_kwh=cars.remaining_kwh[:, None] - np.cumsum(kw * np.diff(edges_s) / HOUR_S, axis=1),
            crowd_kw=best.load_kw.sum(0) * is_crowd,
            battery_kw=best.battery_kw,
            peak_kw=best.peak_kw,
            fixed_until_s=site.now_s + _CROWD_PLAN_S * is_crowd,
        )
