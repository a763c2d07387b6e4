"""The schemes P, S and EQUAL of docs/model.md, as naively as possible and in exact fractions.

Nothing here is shared with the engine. Energy is in kW s. A plan maps a car to its stretches (from, to, kW).
"""

from dataclasses import dataclass
from fractions import Fraction
from math import floor, inf

import numpy as np

HOUR = 3600


def exact(number):
    """The decimal that a float was written as."""
    return Fraction(repr(float(number)))


@dataclass(eq=False)
class Car:
    number: int
    parks: list
    arrival: Fraction
    due: Fraction
    energy: Fraction
    low: Fraction
    high: Fraction
    left: Fraction
    park: int | None = None
    start: Fraction | None = None
    finish: Fraction | None = None
    occupancy: Fraction = 0  # of its feeder and
    overdue: Fraction = 0  # of its worst cable, as the last update found them

    @property
    def started(self):
        return self.left < self.energy


def lsta(car, now):
    if car.started and car.high > car.low:
        return car.due - (car.left - (car.due - now) * car.low) / (car.high - car.low)
    return car.due - car.energy / car.high


def is_jammed(car):
    return car.occupancy >= exact(0.98) and car.overdue >= exact(6.5) * HOUR


def triage(car, now):
    slack = car.due - now - car.left / car.high
    patience = min((HOUR + exact(0.6) * car.overdue) * (1 + exact(1.15) * car.occupancy), 19 * HOUR)
    size = 3 * HOUR if is_jammed(car) else exact(0.012) * car.left
    return max(slack, 0) + size - 10 * max(0, -slack - patience)


KEYS = {
    "FCFS": lambda car, now: car.arrival,
    "EDD": lambda car, now: car.due,
    "LST": lambda car, now: car.due - car.energy / car.high,
    "LSTU": lambda car, now: car.due - car.left / car.high,
    "LSTA": lsta,
    "MinGST": lambda car, now: car.due - now - car.left / car.high,
    "LWKR": lambda car, now: car.left,
    "MWKR": lambda car, now: -car.left,
    "LFRD": lambda car, now: car.high - car.low,
    "GRD": lambda car, now: -car.energy,
    "TRIAGE": triage,
}


class Cables:
    """The two limits under one solar fraction. `rates` maps each charging car to its kW."""

    def __init__(self, grid, sun):
        self.grid = grid
        self.rating = [exact(node.cable_kw) for node in grid.nodes]
        self.solar = [exact(node.solar_kw) * sun for node in grid.nodes]

    def uncurtailed(self, node, rates):
        own = sum(kw for car, kw in rates.items() if car.park == node)
        children = [child for child, parent in enumerate(self.grid.parents) if parent == node]
        return own - self.solar[node] + sum(self.draw(child, rates) for child in children)

    def draw(self, node, rates):
        return max(-self.rating[node], self.uncurtailed(node, rates))

    def headroom(self, car, rates):
        """A car that took far too much would overload each cable by what it took beyond its headroom."""
        flood = 10**9
        flooded = rates | {car: flood}
        return flood - max(self.draw(node, flooded) - self.rating[node] for node in self.grid.path(car.park))

    def firm_headroom(self, car, others):
        return min(
            self.rating[node] - sum(other.low for other in others if node in self.grid.path(other.park))
            for node in self.grid.path(car.park)
        )

    def offer(self, car, rates):
        """The rate that a car gets beside these others, or None if it does not fit."""
        headroom = self.headroom(car, rates)
        return min(car.high, headroom) if min(headroom, self.firm_headroom(car, rates)) >= car.low else None


def equal(cables, order, now):
    """Start in order, then raise the lowest rates by halving steps. Exact to 1e-9 kW."""
    rates = {car: car.low for car in order if car.started}
    for car in order:
        if car not in rates and cables.offer(car, rates):
            rates[car] = car.low

    def at(level):
        return rates | {car: max(car.low, min(car.high, level)) for car in rising}

    def room(car, level):
        return cables.headroom(car, at(level)) - at(level)[car]

    rising, level = list(rates), Fraction(0)
    while rising:
        for step in (Fraction(2) ** power for power in range(6, -32, -1)):
            level += step if all(room(car, level + step) >= 0 for car in rising) else 0
        rates = at(level)
        rising = [car for car in rising if rates[car] < car.high and room(car, level) > 1e-7]
    return {car: [(now, now + car.left / kw, kw)] for car, kw in rates.items()}


def parallel(cables, order, now):
    plan = {car: [] for car in order}
    left = {car: car.left for car in order}
    while left:
        rates = {car: car.low for car in left if left[car] < car.energy}
        for car in left:
            if kw := cables.offer(car, {other: kw for other, kw in rates.items() if other is not car}):
                rates[car] = kw
        step = min(left[car] / kw for car, kw in rates.items())
        for car, kw in rates.items():
            plan[car].append((now, now + step, kw))
            left[car] -= kw * step
        left = {car: energy for car, energy in left.items() if energy}
        now += step
    return plan


def serial(cables, order, now):
    plan = {car: [(now, now + car.left / car.low, car.low)] for car in order if car.started}
    for car in order:
        plan.pop(car, None)
        times = sorted(
            {now} | {time for stretches in plan.values() for *span, _ in stretches for time in span}
        )
        offers = [
            (begin, end, cables.offer(car, rates_at(plan, begin)))
            for begin, end in zip(times, [*times[1:], inf], strict=True)
        ]
        starts = [0] if car.started else range(len(offers))
        plan[car] = next(filter(None, (fill(car, offers[start:]) for start in starts)))
    return plan


def rates_at(plan, time):
    return {car: kw for car, stretches in plan.items() for begin, end, kw in stretches if begin <= time < end}


def fill(car, offers):
    """The stretches in which a car takes every offer until it is full; None if it would have to pause."""
    stretches, left = [], car.left
    for begin, end, kw in offers:
        if kw is None:
            break
        if begin + left / kw <= end:
            return [*stretches, (begin, begin + left / kw, kw)]
        stretches.append((begin, end, kw))
        left -= kw * (end - begin)
    return None


def carry_out(plan, now, until):
    for car, stretches in plan.items():
        for begin, end, kw in stretches:
            if max(begin, now) < min(end, until):
                car.start = car.start if car.started else begin
                car.left -= kw * (min(end, until) - max(begin, now))
                car.finish = None if car.left else end


def parked(cars, now):
    there = (car for car in cars if car.park is not None)
    return [car for car in there if car.finish is None or max(car.due, car.finish) > now]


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


def read_cars(given):
    columns = (given.arrival_s, given.due_s, given.energy_kwh, given.min_kw, given.max_kw)
    for number, parks in enumerate(given.parks.tolist()):
        arrival, due, kwh, low, high = (exact(column[number]) for column in columns)
        yield Car(
            number, [park for park in parks if park >= 0], arrival, due, kwh * HOUR, low, high, kwh * HOUR
        )


def run(world, strategy):
    """Every car, with its park, start and finish, once all are full."""
    cars, congestion = list(read_cars(world.cars)), {}

    def key(car, now):
        car.occupancy, car.overdue = congestion.get(car.park, (0, 0))
        return KEYS[strategy.rule or "FCFS"](car, now)

    sun_changes = {exact(time): exact(sun) for time, sun in zip(*world.solar.changes(), strict=True)}
    if not any(node.solar_kw for node in world.grid.nodes):
        sun_changes = {}  # without panels the solar power never changes
    now, sun, plan, threshold = Fraction(0), 0, {}, inf
    while True:
        completed = any(car.finish == now for car in cars)
        sun = sun_changes.get(now, sun)
        placed = [car for car in cars if car.arrival == now and take_place(car, cars, world.grid, now)]
        if strategy.ib_percent is None:
            triggered = placed or (completed and strategy.scheme != "S")
        else:
            triggered = any(key(car, now) < threshold for car in placed)

        active = [car for car in cars if car.park is not None and car.left]
        if triggered or now % HOUR == 0 or now in sun_changes:
            congestion = survey(cars, world.grid, now)
            order = sorted(active, key=lambda car: (key(car, now), car.arrival, car.number))
            plan = {"P": parallel, "S": serial, "EQUAL": equal}[strategy.scheme](
                Cables(world.grid, sun), order, now
            )
            if strategy.ib_percent is not None:
                index = floor(exact(strategy.ib_percent) / 100 * len(order))
                threshold = key(order[index], now) if index < len(order) else inf

        arrivals = [car.arrival for car in cars if car.arrival > now]
        if not active and not arrivals:
            return cars
        completions = [stretches[-1][1] for stretches in plan.values()]
        events = [*arrivals, *completions, *sun_changes, Fraction(now // HOUR + 1) * HOUR]
        until = min(time for time in events if time > now)
        carry_out(plan, now, until)
        now = until


def outcomes(world, strategy):
    """The arrays `park`, `start_s` and `finish_s`, as in a Schedule."""
    cars = run(world, strategy)
    start_s, finish_s = np.array([(car.start, car.finish) for car in cars], dtype=float).T
    return np.array([-1 if car.park is None else car.park for car in cars]), start_s, finish_s
