"""What a mean can hide: too little evidence, cars never measured or turned away, too much demand."""

import math
from collections.abc import Mapping
from typing import Any

from evsched.analysis.site_metrics import SHORTFALL_METRICS

MANY_TURNED_AWAY = 5  # per cent of the cars, from which the user is warned
MOST_TURNED_AWAY = 50  # per cent of the cars, above which a mean delay is misleading

# Why a mean has no interval, or a comparison no verdict.
NO_CAR, NOT_RANDOM = "no car measured", "not random"
ALL_EQUAL, TOO_FEW_SEEDS = "all seeds equal", "too few seeds"
NOT_KNOWN = "not known"

Row = Mapping[Any, Any]  # of summary.csv


def remarks(row: Row) -> list[str]:
    """The caveats on the means in a row of the summary, each a clause to put in a sentence."""
    found = []
    if row["measured_seeds"] == 0:
        found.append("no car was measured")
    elif row["measured_seeds"] < row["seeds"]:
        found.append(f"only {row['measured_seeds']} of {row['seeds']} seeds had a car to measure")
    if (share := pct_turned_away(row)) >= MANY_TURNED_AWAY:
        found.append(f"{share:.0f}% of the cars found no place and were turned away")
    if row["excess_kwh_per_day"] > 0:
        effect = ", so the delay depends on the number of days" if row["queue_grows"] else ""
        found.append(
            f"the cars ask for about {row['excess_kwh_per_day']:,.0f} kWh a day more than the cables can "
            f"ever deliver{effect}"
        )
    return found


def why_no_interval(row: Row, metric: str) -> str:
    """The reason, in a few words, that a row of the summary has no confidence interval for a metric."""
    if math.isnan(row[metric]):
        return NO_CAR if row["measured_seeds"] == 0 else NOT_KNOWN
    if row["random"] == 0:
        return NOT_RANDOM
    return ALL_EQUAL if row[f"{metric}_sd"] == 0 else TOO_FEW_SEEDS


def why_always_zero(row: Row, metric: str) -> str | None:
    """A clause for a metric that is 0 under any strategy, because of what this row's drivers do."""
    if row.get("drivers") == "leave":
        return "drivers leave on time, so no car is ever delayed" if "delay" in metric else None
    return "drivers wait until they are full, so nothing is missing" if metric in SHORTFALL_METRICS else None


def misleads(row: Row) -> bool:
    """Whether a row's delays are misleading: no car measured, most turned away, or a growing queue."""
    return bool(row["measured_seeds"] == 0 or pct_turned_away(row) > MOST_TURNED_AWAY or row["queue_grows"])


def pct_turned_away(row: Row) -> float:
    """Per cent of the cars that found no place; 0 if none came."""
    cars = row["served"] + row["non_served"]
    return float(100 * row["non_served"] / cars) if cars else 0.0
