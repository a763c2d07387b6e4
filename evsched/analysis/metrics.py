"""The figures of one run."""

import numpy as np

from evsched.model.schedule import Schedule
from evsched.model.units import DELAYED_ABOVE_S, Bools, Floats
from evsched.model.world import World

PERCENTILES = (50, 95, 99)

# The thesis's metrics lead every table; the others follow its fixed columns.
MAIN_METRICS = ("max_delay_s", "mean_delay_s", "pct_delayed", "served", "non_served", "runtime_s")
FURTHER_METRICS = (
    *(f"p{percent}_delay_s" for percent in PERCENTILES),
    "total_delay_s",
    "delivered_kwh",
    "missing_at_due_kwh",
    "solar_used_kwh",
    "solar_curtailed_kwh",
    "tightest_peak_kw",
    "tightest_mean_kw",
    "overload_peak_kw",
    "overload_s",
)
METRICS = MAIN_METRICS + FURTHER_METRICS
# These are figures of the measured cars, so a run that measured none has none of them.
PER_CAR_METRICS = tuple(metric for metric in METRICS if "delay" in metric or metric == "missing_at_due_kwh")
# What strategies are ranked by, unless something else is asked for.
HEADLINE = "mean_delay_s"


def delays(world: World, schedule: Schedule) -> Floats:
    """Each car's delay; NaN for a car that was not served or not yet gone or full."""
    return leaving_s(world, schedule) - world.cars.departure_s


def leaving_s(world: World, schedule: Schedule) -> Floats:
    """When each car leaves; NaN for a car that was not served or not yet gone or full."""
    wanted_s = world.cars.departure_s
    if world.drivers == "wait":
        return np.maximum(schedule.finish_s, wanted_s)
    is_known = (schedule.park >= 0) & ((wanted_s <= schedule.end_s) | np.isfinite(schedule.finish_s))
    return np.where(is_known, wanted_s, np.nan)


def measured(world: World, schedule: Schedule) -> Bools:
    """The cars whose delays count."""
    if world.population == "arrivals":
        return world.arrives_in_window() & (schedule.park >= 0)
    leaves_s = leaving_s(world, schedule)
    return (leaves_s >= world.window_start_s) & (leaves_s < world.window_end_s)


def measure(world: World, schedule: Schedule) -> dict[str, float]:
    """Every metric in METRICS. With no measured car, those in PER_CAR_METRICS are NaN."""
    counted = measured(world, schedule)
    delay_s = delays(world, schedule)[counted] if counted.any() else np.zeros(1)
    served = (schedule.park >= 0)[world.arrives_in_window()]
    metrics = {
        "max_delay_s": float(delay_s.max()),
        "mean_delay_s": float(delay_s.mean()),
        "pct_delayed": float(100 * (delay_s > DELAYED_ABOVE_S).mean()),
        "served": int(served.sum()),
        "non_served": int((~served).sum()),
        "runtime_s": schedule.cpu_s,
        **{f"p{percent}_delay_s": float(np.percentile(delay_s, percent)) for percent in PERCENTILES},
        "total_delay_s": float(delay_s.sum()),
        "delivered_kwh": schedule.delivered_kwh,
        "missing_at_due_kwh": float(schedule.missing_at_due_kwh[counted].sum()),
        "solar_used_kwh": schedule.solar_used_kwh,
        "solar_curtailed_kwh": schedule.solar_curtailed_kwh,
        **_cable_metrics(world, schedule),
    }
    return metrics if counted.any() else metrics | dict.fromkeys(PER_CAR_METRICS, np.nan)


def _cable_metrics(world: World, schedule: Schedule) -> dict[str, float]:
    """The tightest cable is the one whose mean load is the largest part of its rating."""
    loads = schedule.cables
    rating_kw = np.array([node.cable_kw for node in world.grid.nodes])
    tightest = np.argmax(loads.mean_kw / np.maximum(rating_kw, 1e-9))
    return {
        "tightest_peak_kw": float(loads.peak_kw[tightest]),
        "tightest_mean_kw": float(loads.mean_kw[tightest]),
        "overload_peak_kw": schedule.overload_peak_kw,
        "overload_s": float(loads.overload_s.max()),
    }
