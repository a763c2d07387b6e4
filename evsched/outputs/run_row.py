"""A run's row of runs.csv: its stored figures, and what its task says about how to read them."""

import math

import numpy as np

from evsched.analysis.metrics import PER_CAR_METRICS
from evsched.analysis.site_metrics import SHORTFALL_METRICS, SITE_METRICS
from evsched.model.overload import overload
from evsched.model.scenario import Scenario
from evsched.model.strategies.names import recommendation
from evsched.model.units import HOUR_S
from evsched.runner.task import Figures, Task


def metrics_of(task: Task, figures: Figures) -> dict[str, float]:
    """Every metric of a run, also of one that an older release stored.

    Such a run lacks the SITE_METRICS, and has delays of 0 if it measured no car.
    """
    metrics = figures["metrics"]
    if "measured" in metrics:
        return metrics
    if metrics["max_delay_s"] == 0 and not _may_have_measured(task, metrics):
        metrics = metrics | dict.fromkeys(PER_CAR_METRICS, math.nan)
    return metrics | _derived_site_metrics(task.scenario, metrics, figures)


def site_terms(scenario: Scenario) -> dict[str, object]:
    """The scenario's rules, prices and calendar, which say how to read its metrics and its trace."""
    tariff, origin = scenario.tariff, scenario.origin
    return {
        "drivers": scenario.drivers,
        "pause": int(scenario.pause),
        "currency": tariff.currency or "",
        "peak_price": float(tariff.peak_price),
        "sale_price": math.nan if tariff.sale_price is None else float(tariff.sale_price),
        "start_date": origin.day.isoformat() if origin else "",
        "timezone": (origin.timezone or "") if origin else "",
        "due_error_s": math.nan if scenario.due_error_s is None else float(scenario.due_error_s),
        "charger_kw": math.nan if scenario.charger_kw is None else float(scenario.charger_kw),
        "recommended": recommendation(scenario.drivers, tariff.rewards_timing),
    }


def overload_columns(scenario: Scenario) -> dict[str, float]:
    """How much more the cars ask for than the cables can ever deliver, and whether the queue then grows."""
    found = overload(scenario)
    return {
        "excess_kwh_per_day": found.asked_kwh - found.deliverable_kwh if found else 0.0,
        "queue_grows": int(found is not None and found.queue_grows),
    }


def _derived_site_metrics(
    scenario: Scenario, metrics: dict[str, float], figures: Figures
) -> dict[str, float]:
    """What follows exactly from an older run, in which drivers wait and power is free. The rest is NaN."""
    has_measured, cars = not math.isnan(metrics["max_delay_s"]), metrics["served"] + metrics["non_served"]
    if scenario.population == "arrivals":
        measured = metrics["served"]
    elif metrics["mean_delay_s"] > 0:
        measured = round(metrics["total_delay_s"] / metrics["mean_delay_s"])
    else:
        measured = math.nan if has_measured else 0
    start_s, end_s = scenario.window_s
    hours = max(min(end_s, figures["end_s"]) - start_s, 0) / HOUR_S
    feeders_kw = np.array(figures["cables"]["mean_kw"])[np.array(scenario.grid.parents) < 0]
    return {
        **dict.fromkeys(SITE_METRICS, math.nan),
        "measured": measured,
        "pct_non_served": 100 * metrics["non_served"] / cars if cars else math.nan,
        **dict.fromkeys(SHORTFALL_METRICS, 0.0 if has_measured else math.nan),
        "bought_kwh": float(feeders_kw.sum() * hours),
        **dict.fromkeys(("energy_cost", "peak_cost", "cost"), 0.0),
    }


def _may_have_measured(task: Task, metrics: dict[str, float]) -> bool:
    """For a run without delay. Among departures, a measured car was then full and due in the window."""
    scenario = task.scenario
    if scenario.population == "arrivals":
        return metrics["served"] > 0
    if not any(node.places for node in scenario.grid.nodes):
        return False
    cars, (start_s, end_s) = scenario.world(task.seed).cars, scenario.window_s
    soonest_s = cars.arrival_s + cars.energy_kwh / cars.max_kw * HOUR_S
    came_earlier = cars.arrival_s < start_s
    could_be_full = came_earlier | (
        (metrics["served"] > 0) & (cars.energy_kwh <= metrics["delivered_kwh"] + 1e-6)
    )
    on_time = could_be_full & (soonest_s <= cars.due_s + 1e-6)
    return bool(np.any(on_time & (cars.due_s >= start_s) & (cars.due_s < end_s)))
