"""Cars, and their keys under the priority rules."""

from dataclasses import dataclass
from fractions import Fraction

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
    leave: Fraction
    park: int | None = None
    start: Fraction | None = None
    finish: Fraction | None = None
    gone: bool = False  # it has left unfilled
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


def read_cars(given):
    columns = (given.arrival_s, given.due_s, given.energy_kwh, given.min_kw, given.max_kw, given.departure_s)
    for number, parks in enumerate(given.parks.tolist()):
        arrival, due, kwh, low, high, leave = (exact(column[number]) for column in columns)
        tried = [park for park in parks if park >= 0]
        yield Car(number, tried, arrival, due, kwh * HOUR, low, high, kwh * HOUR, leave)
