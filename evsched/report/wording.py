"""Metrics and their values as they read in a sentence."""

import math
from collections.abc import Sequence

from evsched.analysis.hidden import ALL_EQUAL, NOT_RANDOM, TOO_FEW_SEEDS
from evsched.analysis.site_metrics import LEAVING_HEADLINE, MONEY_METRICS
from evsched.report.sheet import MISSING, Record, counted, number

# Each unit of time serves up to a size, in seconds.
_TIME_UNITS = ((120, 1, "s"), (7200, 60, "min"), (172_800, 3600, "h"), (math.inf, 86_400, "days"))
_NAMES = {
    "mean_delay_s": "mean delay",
    "max_delay_s": "mean of each seed's worst delay",
    "pct_delayed": "share of cars delayed",
    "served": "number of cars served",
    "non_served": "number of cars turned away",
    "runtime_s": "CPU time",
    "measured": "number of cars measured",
    "pct_non_served": "share of cars turned away",
    "missing_kwh": "total of missing energy",
    "pct_missing": "share of missing energy",
    "pct_short": "share of cars that left short",
    "bought_kwh": "total of energy bought",
    "energy_cost": "cost of energy",
    "peak_kw": "quarter-hour peak",
    "peak_cost": "peak charge",
}
_HEADINGS = {
    "mean_delay_s": "mean delay\n(s)",
    "p50_delay_s": "p50\n(s)",
    "p95_delay_s": "p95\n(s)",
    "p99_delay_s": "p99\n(s)",
    "worst_delay_s": "worst\n(s)",
    "pct_delayed": "delayed\n(%)",
    "non_served": "not\nserved",
    "runtime_s": "CPU time\n(s)",
    "pct_missing": "missing\n(%)",
    "missing_kwh": "missing\n(kWh)",
    "pct_short": "cars short\n(%)",
    "pct_non_served": "no place\n(%)",
    "peak_kw": "peak\n(kW)",
}
SURENESS = {
    **dict.fromkeys(("better", "worse"), "a clear difference over {seeds}"),
    "no clear difference": "but over {seeds} that may be chance",
    TOO_FEW_SEEDS: "but on {seeds}, too few to be sure",
    NOT_RANDOM: "which is exact for this input but says nothing of other days",
    ALL_EQUAL: "but all {seeds} gave the same, so this is one observation",
}


def metric_name(metric: str) -> str:
    return _NAMES.get(metric, metric)


def metric_title(metric: str) -> str:
    """A metric's name at the start of a title."""
    return "Missing energy" if metric == LEAVING_HEADLINE else metric_name(metric).capitalize()


def heading(metric: str) -> str:
    """A metric's name at the top of a column."""
    return _HEADINGS.get(metric, metric)


def sureness(pair: Record) -> str:
    """The end of a sentence about a row of comparisons.csv."""
    text = SURENESS.get(pair["verdict"], SURENESS[TOO_FEW_SEEDS])
    return text.format(seeds=counted(int(pair["seeds"]), "seed"))


def money(value: float, largest: float = 0) -> str:
    """A sum of money, with cents unless it or the `largest` sum beside it is in the thousands."""
    decimals = 2 if max(abs(value), largest) < 999.995 else 0
    return MISSING if math.isnan(value) else f"{value:z,.{decimals}f}"


def in_currency(title: str, currency: str) -> str:
    return f"{title}, in {currency}" if currency else title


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


def amount(value: float, metric: str, currency: str = "") -> str:
    """A value of a metric, with its unit."""
    if metric in MONEY_METRICS:
        return f"{money(value)} {currency}".rstrip()
    if metric.endswith("_s"):
        return duration(value)
    if metric.startswith("pct_"):
        return f"{number(value)}%"
    return number(value) + {"kw": " kW", "kwh": " kWh"}.get(metric.rpartition("_")[2], "")


def change(difference: float, metric: str, currency: str = "") -> str:
    """The size of a difference in a metric."""
    if metric.startswith("pct_"):
        return f"{number(abs(difference))} percentage points"
    return amount(abs(difference), metric, currency)


def bracketed(low: float | None, high: float | None, metric: str) -> str:
    """An interval, to follow its mean; nothing if there is none."""
    if low is None or high is None or math.isnan(low):
        return ""
    return f" (95% interval {amount(low, metric)} to {amount(high, metric)})"


def listed(names: Sequence[str], most: int = 3) -> str:
    """`A, B and C`, or `A, B, C and 4 more`."""
    *first, last = [*names[:most], f"{len(names) - most} more"] if len(names) > most else names
    return f"{', '.join(first)} and {last}" if first else last
