"""A whole run: the events, the batteries and the meter."""

from collections import Counter
from fractions import Fraction
from math import ceil, floor, inf

import numpy as np

from tests.engine.reference.cars import HOUR, KEYS, exact, read_cars
from tests.engine.reference.schemes import Cables, carry_out, equal, parallel, rates_at, serial, value

QUARTER, DAY = 900, 86_400
SCHEMES = {"P": parallel, "S": serial, "EQUAL": equal}


def parked(cars, now):
    there = (car for car in cars if car.park is not None and not car.gone)
    return [car for car in there if car.finish is None or max(car.leave, car.finish) > now]


def survey(cars, grid, now):
    """Each park's occupancy and overdue time, as the rules see them."""
    there = parked(cars, now)
    late = [car for car in there if car.left > max(0, (car.due - now) * car.high)]

    def below(node, some):
        return [car for car in some if node in grid.path(car.park)]

    def of_park(park):
        path = grid.path(park)
        places = sum(grid.nodes[other].places for other in grid.parks if path[-1] in grid.path(other))
        overdue = (
            sum(car.left for car in below(node, late)) / exact(grid.nodes[node].cable_kw) for node in path
        )
        return Fraction(len(below(path[-1], there)), max(places, 1)), max(overdue)

    return {park: of_park(park) for park in grid.parks}


def take_place(car, cars, grid, now):
    there = [other.park for other in parked(cars, now)]
    car.park = next((park for park in car.parks if there.count(park) < grid.nodes[park].places), None)
    if car.park is not None and not car.energy:
        car.start = car.finish = now
    return car.park is not None


def times_of(series):
    return {exact(time) for series in filter(None, series) for time in series.changes(60 * DAY)[0]}


class Run:
    def __init__(self, world, strategy):
        self.world, self.grid, self.strategy = world, world.grid, strategy
        self.cars, self.now = list(read_cars(world.cars)), Fraction(0)
        self.plan, self.threshold, self.congestion = {}, inf, {}
        self.sun = {exact(time): exact(sun) for time, sun in zip(*world.solar.changes(), strict=True)}
        nodes, tariff = self.grid.nodes, world.tariff
        supply_times = times_of(series for node in nodes for series in (node.load_kw, node.limit_kw))
        self.given_times = {*supply_times, *self.sun, *times_of([tariff.price, tariff.feed_in_price])}
        at_all_times = [Cables(self.grid, 0, time) for time in {0, *supply_times}]
        self.firm = [min(cables.spare(node) for cables in at_all_times) for node in range(len(nodes))]
        self.stored = {at: exact(node.battery.kwh) * HOUR for at, node in enumerate(nodes) if node.battery}
        self.bought, self.cost = Counter(), 0

    def cables(self):
        sun = self.sun.get(max((time for time in self.sun if time <= self.now), default=None), 0)
        cables = Cables(self.grid, sun, self.now, self.world.pause)
        cables.firm = self.firm
        return cables

    def key(self, car):
        car.occupancy, car.overdue = self.congestion.get(car.park, (0, 0))
        return KEYS[self.strategy.rule or "FCFS"](car, self.now)

    def unfinished(self):
        return [car for car in self.cars if car.park is not None and car.left and not car.gone]

    def depart(self):
        """Whether any car leaves unfilled."""
        leaving = [
            car for car in self.unfinished() if car.leave <= self.now and self.world.drivers == "leave"
        ]
        for car in leaving:
            car.gone = True
        return bool(leaving)

    def arrive(self):
        """Whether the new cars call for an update."""
        placed = []
        for car in self.cars:
            if car.arrival == self.now and take_place(car, self.cars, self.grid, self.now):
                placed.append(car)
                self.depart()
        return any(self.strategy.ib_percent is None or self.key(car) < self.threshold for car in placed)

    def update(self):
        self.congestion, cables = survey(self.cars, self.grid, self.now), self.cables()
        for at, stored in self.stored.items():
            kw = exact(self.grid.nodes[at].battery.kw)
            cables.limit[at] += kw if stored >= 60 * kw else 0
        order = sorted(self.unfinished(), key=lambda car: (self.key(car), car.number))
        self.plan = SCHEMES[self.strategy.scheme](cables, order, self.now)
        if self.strategy.ib_percent is not None:
            index = floor(exact(self.strategy.ib_percent) / 100 * len(order))
            self.threshold = self.key(order[index]) if index < len(order) else inf

    def battery_flow(self, at, spare):
        """What a battery takes, what it gains by that, and how long that can last."""
        battery, stored = self.grid.nodes[at].battery, self.stored[at]
        kw, room = min(exact(battery.kw), abs(spare)), exact(battery.kwh) * HOUR - stored
        if spare < 0 and stored > 0:
            return -kw, -kw, stored / kw
        if spare > 0 and room > 0:
            return kw, kw * exact(battery.efficiency), room / (kw * exact(battery.efficiency))
        return 0, 0, inf

    def step(self):
        """Go to the next time at which any power may change. Returns whether a battery has run empty."""
        now, cables, rates = self.now, self.cables(), rates_at(self.plan, self.now)
        draws = {
            at: cables.uncurtailed(at, rates) for at, parent in enumerate(self.grid.parents) if parent < 0
        }
        flows = {at: self.battery_flow(at, cables.limit[at] - draws[at]) for at in self.stored}
        times = [
            *self.given_times,
            (now // QUARTER + 1) * QUARTER,
            *(now + lasts for *_, lasts in flows.values()),
        ]
        times += [time for car in self.cars for time in (car.arrival, car.leave)]
        times += [time for stretches in self.plan.values() for *span, _ in stretches for time in span]
        until = Fraction(min(time for time in times if time > now))
        carry_out(self.plan, now, until)
        for at, draw in draws.items():
            taken, gained, _ = flows.get(at, (0, 0, inf))
            self.bill(max(-cables.rating[at], draw + taken) * (until - now))
            if at in self.stored:
                self.stored[at] += gained * (until - now)
        self.now = until
        return any(taken < 0 and self.stored[at] == 0 for at, (taken, *_) in flows.items())

    def bill(self, energy):
        price = self.world.tariff.price if energy > 0 else self.world.tariff.feed_in_price
        self.cost += energy / HOUR * value(price, self.now) if price else 0
        self.bought[self.now // QUARTER] += max(energy, 0)

    def finish(self):
        midnight = ceil(max((car.leave for car in self.cars), default=0) / DAY) * DAY
        last_arrival, supply, ran_empty = max(car.arrival for car in self.cars), None, False
        responds_to_completions = self.strategy.scheme != "S" and self.strategy.ib_percent is None
        while self.now < midnight or self.now <= last_arrival or self.unfinished():
            cables = self.cables()
            before, supply = supply, (cables.solar, cables.load, cables.limit)
            completed = responds_to_completions and any(car.finish == self.now for car in self.cars)
            if any(
                [completed, self.depart(), self.arrive(), supply != before, ran_empty, self.now % HOUR == 0]
            ):
                self.update()
            ran_empty = self.step()
        return self


def outcomes(world, strategy):
    """The arrays `park`, `start_s`, `finish_s` and `missing_kwh` of a Schedule, and the meter's figures."""
    run = Run(world, strategy).finish()
    rows = [(car.start, car.finish, car.left / HOUR if car.gone else 0) for car in run.cars]
    meter = {
        "bought_kwh": float(sum(run.bought.values()) / HOUR),
        "energy_cost": float(run.cost),
        "peak_kw": float(max(run.bought.values(), default=0) / QUARTER),
    }
    return (
        np.array([-1 if car.park is None else car.park for car in run.cars]),
        *np.array(rows, float).T,
    ), meter
