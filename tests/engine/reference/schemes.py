"""The limits of one instant, and the schemes P, S and EQUAL."""

from fractions import Fraction
from math import inf

from tests.engine.reference.cars import exact


def value(series, time):
    return exact(series.at([float(time)])[0])


class Cables:
    """The two limits at one instant. `rates` maps each charging car to its kW."""

    def __init__(self, grid, sun, now=0, pause=False):
        self.grid, self.pause = grid, pause
        self.rating = [exact(node.cable_kw) for node in grid.nodes]
        self.solar = [exact(node.solar_kw) * sun for node in grid.nodes]
        self.load = [value(node.load_kw, now) if node.load_kw else 0 for node in grid.nodes]
        self.limit = [
            min(rating, value(node.limit_kw, now)) if node.limit_kw else rating
            for node, rating in zip(grid.nodes, self.rating, strict=True)
        ]
        self.firm = self.rating

    def spare(self, node):
        """The limit less the loads below."""
        return self.limit[node] - sum(kw for at, kw in enumerate(self.load) if node in self.grid.path(at))

    def holds(self, car, left):
        return left < car.energy and not self.pause

    def uncurtailed(self, node, rates):
        own = sum(kw for car, kw in rates.items() if car.park == node) + self.load[node]
        children = [child for child, parent in enumerate(self.grid.parents) if parent == node]
        return own - self.solar[node] + sum(self.draw(child, rates) for child in children)

    def draw(self, node, rates):
        return max(-self.rating[node], self.uncurtailed(node, rates))

    def excess(self, car, rates):
        return max(self.draw(node, rates) - self.limit[node] for node in self.grid.path(car.park))

    def headroom(self, car, rates):
        """A car that took far too much would overload the worst cable by what it took beyond its headroom."""
        flood = 10**9
        return 0 if self.excess(car, rates | {car: 0}) > 0 else flood - self.excess(car, rates | {car: flood})

    def firm_headroom(self, car, others):
        return min(
            self.firm[node] - sum(other.low for other in others if node in self.grid.path(other.park))
            for node in self.grid.path(car.park)
        )

    def offer(self, car, rates):
        """The rate that a car gets beside these others, or None if it does not fit."""
        headroom = self.headroom(car, rates)
        fits = headroom >= car.low and (self.pause or self.firm_headroom(car, rates) >= car.low)
        return min(car.high, headroom) if fits else None


def equal(cables, order, now):
    """Start in order, then raise the lowest rates by halving steps. Exact to 1e-9 kW."""
    rates = {car: car.low for car in order if cables.holds(car, car.left)}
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
        rates = {car: car.low for car in left if cables.holds(car, car.left) or plan[car]}
        for car in left:
            if kw := cables.offer(car, {other: kw for other, kw in rates.items() if other is not car}):
                rates[car] = kw
        if not rates:
            break
        step = min(left[car] / kw for car, kw in rates.items())
        for car, kw in rates.items():
            plan[car].append((now, now + step, kw))
            left[car] -= kw * step
        left = {car: energy for car, energy in left.items() if energy}
        now += step
    return {car: stretches for car, stretches in plan.items() if stretches}


def serial(cables, order, now):
    plan = {car: [(now, now + car.left / car.low, car.low)] for car in order if cables.holds(car, car.left)}
    for car in order:
        plan.pop(car, None)
        times = sorted(
            {now} | {time for stretches in plan.values() for *span, _ in stretches for time in span}
        )
        offers = [
            (begin, end, cables.offer(car, rates_at(plan, begin)))
            for begin, end in zip(times, [*times[1:], inf], strict=True)
        ]
        starts = [0] if cables.holds(car, car.left) else range(len(offers))
        if found := next(filter(None, (fill(car, offers[start:]) for start in starts)), None):
            plan[car] = found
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
