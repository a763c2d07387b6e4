"""Priority rules: the car with the lower key goes first.

To add a rule, write its function here and list it in RULES. The engine compiles what it finds there.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

from evsched.model.units import HOUR_S


class Car(NamedTuple):
    """What a rule sees of a car."""

    arrival_s: float
    due_s: float
    energy_kwh: float
    remaining_kwh: float
    min_kw: float
    max_kw: float
    started: bool
    occupancy: float = 0.0  # the share of its feeder's places that are taken
    overdue_s: float = 0.0  # how long the worst cable above it would need to fill the cars that will be late


class Rule(NamedTuple):
    """A built-in rule: `key(car, now)` gives the priority. The flags let the engine skip work."""

    key: Callable[[Car, float], float]
    meaning: str
    static: bool = False  # a car's key never changes
    congestion: bool = False  # it reads `occupancy` or `overdue_s`
    # A waiting car's key moves with its slack, and is never below that of a full car with less slack.
    # Under all other rules, a waiting car's key must stay as it is.
    by_slack: bool = False


@dataclass(frozen=True)
class UserRule:
    """A user's rule: `function(car, now)` in the Python `source`, which travels to every worker."""

    name: str
    function: str
    source: str
    filename: str = field(compare=False)


def _arrival(car: Car, now: float) -> float:
    return car.arrival_s


def _due(car: Car, now: float) -> float:
    return car.due_s


def _latest_start(car: Car, now: float) -> float:
    return car.due_s - HOUR_S * car.energy_kwh / car.max_kw


def _latest_start_updated(car: Car, now: float) -> float:
    return car.due_s - HOUR_S * car.remaining_kwh / car.max_kw


def _latest_speed_up(car: Car, now: float) -> float:
    """The last time at which a started car can go from its lowest to its top rate and be full when due."""
    if car.started and car.max_kw > car.min_kw:
        missing_kws = HOUR_S * car.remaining_kwh - (car.due_s - now) * car.min_kw
        return car.due_s - missing_kws / (car.max_kw - car.min_kw)
    return car.due_s - HOUR_S * car.energy_kwh / car.max_kw


def _slack(car: Car, now: float) -> float:
    return car.due_s - now - HOUR_S * car.remaining_kwh / car.max_kw


def _least_remaining(car: Car, now: float) -> float:
    return car.remaining_kwh


def _most_remaining(car: Car, now: float) -> float:
    return -car.remaining_kwh


def _rate_range(car: Car, now: float) -> float:
    return car.max_kw - car.min_kw


def _greatest_demand(car: Car, now: float) -> float:
    return -car.energy_kwh


def _triage(car: Car, now: float) -> float:
    """The recommended rule. docs/strategies.md says why it works, and how its numbers were chosen."""
    slack_s = car.due_s - now - HOUR_S * car.remaining_kwh / car.max_kw
    patience_s = min((HOUR_S + 0.6 * car.overdue_s) * (1 + 1.15 * car.occupancy), 19 * HOUR_S)
    starving_s = max(0.0, -slack_s - patience_s)
    if car.occupancy >= 0.98 and car.overdue_s >= 6.5 * HOUR_S:
        # On a full feeder, finishing a small car only lets the next one in. Late cars go in order of arrival.
        return max(slack_s, 0.0) + 3 * HOUR_S - 10 * starving_s
    return max(slack_s, 0.0) + 0.012 * HOUR_S * car.remaining_kwh - 10 * starving_s


RULES = {
    "FCFS": Rule(_arrival, "first come, first served", static=True),
    "EDD": Rule(_due, "earliest due time", static=True),
    "LST": Rule(_latest_start, "earliest latest start, for the whole energy need", static=True),
    "LSTU": Rule(_latest_start_updated, "earliest latest start, for the energy still needed"),
    "LSTA": Rule(_latest_speed_up, "as LST; for a started car, the latest time to go from min to max"),
    "MinGST": Rule(_slack, "least slack", by_slack=True),
    "LWKR": Rule(_least_remaining, "least energy still needed"),
    "MWKR": Rule(_most_remaining, "most energy still needed"),
    "LFRD": Rule(_rate_range, "narrowest range of rates", static=True),
    "GRD": Rule(_greatest_demand, "greatest energy need", static=True),
    "TRIAGE": Rule(
        _triage, "least slack; of the late cars the smallest, within limits", congestion=True, by_slack=True
    ),
}
