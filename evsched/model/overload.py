"""Whether the cars ask for more energy than the cables can ever deliver, whatever the strategy."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from evsched.model.calendar import moment
from evsched.model.demand.cars import open_parks
from evsched.model.demand.sessions import Sessions, named_parks
from evsched.model.scenario import Scenario
from evsched.model.supply.grid import Grid
from evsched.model.units import DAY_S, Floats
from evsched.model.world import World


@dataclass(frozen=True)
class Overload:
    """Energy a day. `cable` is None for the whole site."""

    asked_kwh: float
    deliverable_kwh: float
    cable: str | None
    places_run_out: bool
    drivers_leave: bool

    @property
    def queue_grows(self) -> bool:
        return not (self.places_run_out or self.drivers_leave)

    def __str__(self) -> str:
        cars = "the cars" if self.cable is None else f"the cars that come to the parks behind {self.cable!r}"
        cables = "the cables" if self.cable is None else "that cable"
        if self.drivers_leave:
            effect = "so under any strategy drivers leave short or find no place"
        elif self.places_run_out:
            effect = "so under any strategy the places fill up and cars find none"
        else:
            effect = (
                "so the queue keeps growing: the delay depends on the number of days, and the time that "
                "a run takes grows much faster than they do"
            )
        return (
            f"{cars} ask for about {self.asked_kwh:,.0f} kWh a day, which is more than {cables} can ever "
            f"deliver ({self.deliverable_kwh:,.0f} kWh), {effect}."
        )


def overload(scenario: Scenario) -> Overload | None:
    """The overload of the whole site if there is one, or else that of the worst cable."""
    grid = scenario.grid
    days, cars, kwh_by_park = _demand(scenario)
    cars, kwh_by_park = scenario.growth * cars, scenario.growth * kwh_by_park
    asked_kwh = _subtree_sums(grid, kwh_by_park) / days
    deliverable_kwh = 24 * _deliverable_kw(scenario, days)
    places = _subtree_sums(grid, np.array([node.places or 0 for node in grid.nodes]))

    def excess(nodes: list[int], cable: str | None) -> Overload | None:
        asked, deliverable = asked_kwh[nodes].sum(), deliverable_kwh[nodes].sum()
        if asked <= deliverable or not places[nodes].any():
            return None
        # At the end there are the cars of that day, and those whose energy is still owed.
        queue = cars * (asked + days * (asked - deliverable)) / kwh_by_park.sum()
        places_run_out = bool(places[nodes].sum() < queue)
        return Overload(float(asked), float(deliverable), cable, places_run_out, scenario.drivers == "leave")

    heads = [node for node, parent in enumerate(grid.parents) if parent < 0]
    worst = int(np.argmax(np.where(places > 0, asked_kwh - deliverable_kwh, -np.inf)))
    return excess(heads, None) or excess([worst], grid.nodes[worst].id)


def load_over_limit(grid: Grid) -> str | None:
    """A sentence on the node whose buildings alone are furthest over its limit, if any are."""
    node, spare = min(zip(grid.nodes, grid.spare, strict=True), key=lambda pair: pair[1].least_kw)
    if spare.least_kw >= 0:
        return None
    return (
        f"the load alone is up to {-spare.least_kw:,.6g} kW over the limit of {node.id!r}, on "
        f"{moment(spare.least_at_s)}. Unless sun or a battery makes up for that, the cars below get nothing "
        "at such times, and the cable is overloaded through no fault of the strategy."
    )


def _demand(scenario: Scenario) -> tuple[float, float, Floats]:
    """The days over which cars come, their number, and the energy that they ask of their first choice."""
    grid, demand, kwh = scenario.grid, scenario.demand, np.zeros(len(scenario.grid.nodes))
    if isinstance(demand, Sessions):
        span_s = demand.last_departure_s - demand.arrival_s.min() if len(demand) else 0
        days, cars = max(float(span_s) / DAY_S, 1), float(len(demand))
        by_choice: Counter[str] = Counter()
        for names, energy_kwh in zip(demand.park, demand.energy_kwh.tolist(), strict=True):
            by_choice[names] += energy_kwh
        for names, energy_kwh in by_choice.items():
            chosen = named_parks(grid, names)
            kwh += energy_kwh * (np.arange(len(kwh)) == chosen[0] if chosen else _shares(grid))
        return days, cars, kwh
    days = scenario.window_s[1] / DAY_S
    cars = days * (scenario.daily_arrivals or 0) * float(np.mean(scenario.weekly_profile or 1))
    return days, cars, cars * demand.mean_energy_kwh * _shares(grid)


def _shares(grid: Grid) -> Floats:
    shares = np.array([node.share for node in grid.nodes], dtype=float)
    return np.asarray(shares / shares[open_parks(grid)].sum())


def _deliverable_kw(scenario: Scenario, days: float) -> Floats:
    """For each node, an upper bound on the mean power that the cars below it can take together."""
    grid = scenario.grid
    # The firm limit keeps cars with one fixed rate from gaining anything by the sun.
    fraction = 0.0 if scenario.fixed_kw and not scenario.pause else scenario.solar.mean_fraction(days * DAY_S)
    spare = grid.spare_until(days * DAY_S)
    sun_kw = _subtree_sums(grid, np.array([node.solar_kw * fraction for node in grid.nodes]))
    most_kw, of_children_kw = np.zeros((2, len(grid.nodes)))
    for position in reversed(grid.top_down):
        node = grid.nodes[position]
        stored_kwh = node.battery.kwh if node.battery else 0
        supply_kw = spare[position].mean_kw(days * DAY_S) + sun_kw[position] + stored_kwh / (24 * days)
        most_kw[position] = supply_kw if node.places else min(supply_kw, of_children_kw[position])
        if grid.parents[position] >= 0:
            of_children_kw[grid.parents[position]] += most_kw[position]
    return np.asarray(most_kw)


def _subtree_sums(grid: Grid, values: Floats) -> Floats:
    sums = values.astype(float)
    for position in reversed(grid.top_down):
        if grid.parents[position] >= 0:
            sums[grid.parents[position]] += sums[position]
    return sums


def charges_one_at_a_time(world: World) -> bool:
    """Whether no feeder can charge two typical cars at their full rate."""
    grid = world.grid
    feeders_kw = [node.cable_kw for node, parent in zip(grid.nodes, grid.parents, strict=True) if parent < 0]
    return len(world.cars) > 0 and max(feeders_kw) < 2 * float(np.median(world.cars.max_kw))
