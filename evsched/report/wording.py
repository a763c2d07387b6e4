"""Metrics and their values as they read in a sentence."""

import math
from collections.abc import Sequence

from evsched.report.sheet import MISSING, number

# Each unit of time serves up to a size, in seconds.
_TIME_UNITS = ((120, 1, "s"), (7200, 60, "min"), (172_800, 3600, "h"), (math.inf, 86_400, "days"))
_NAMES = {
    "mean_delay_s": "mean delay",
    "max_delay_s": "mean of each seed's worst delay",
    "pct_delayed": "share of cars delayed",
    "served": "number of cars served",
    "non_served": "number of cars turned away",
    "runtime_s": "CPU time",
}


def metric_name(metric: str) -> str:
    return _NAMES.get(metric, metric)


def time_unit(seconds: float) -> tuple[int, str]:
    """The unit in which a time of this size reads best: its length in seconds, and its name."""
    return next((length, name) for up_to, length, name in _TIME_UNITS if abs(seconds) <= up_to)


def duration(seconds: float) -> str:
    """Two or three digits in a fitting unit: 4,053 s is `68 min`."""
    if math.isnan(seconds):
        return MISSING
    length, name = time_unit(seconds)
    value = seconds / length
    if abs(value) < 1:
        return f"{value:.2g} {name}"
    decimals = 1 if abs(value) < 20 else 0
    return f"{value:,.{decimals}f}".removesuffix(".0") + f" {name}"


def amount(value: float, metric: str) -> str:
    """A value of a metric, with its unit."""
    if metric.endswith("_s"):
        return duration(value)
    if metric.startswith("pct_"):
        return f"{number(value)}%"
    return number(value) + {"kw": " kW", "kwh": " kWh"}.get(metric.rpartition("_")[2], "")


def change(difference: float, metric: str) -> str:
    """The size of a difference in a metric."""
    return amount(abs(difference), metric).replace("%", " percentage points")


def bracketed(low: float | None, high: float | None, metric: str) -> str:
    """An interval, to follow its mean; nothing if there is none."""
    if low is None or high is None or math.isnan(low):
        return ""
    return f" (95% interval {amount(low, metric)} to {amount(high, metric)})"


def listed(names: Sequence[str], most: int = 3) -> str:
    """`A, B and C`, or `A, B, C and 4 more`."""
    *first, last = [*names[:most], f"{len(names) - most} more"] if len(names) > most else names
    return f"{', '.join(first)} and {last}" if first else last
