"""What a mean can hide: too little evidence, cars never measured or turned away, too much demand."""

import math
from collections.abc import Mapping
from typing import Any

# Per cent of the cars turned away: from here on it is said in words, and above here a delay means little.
MANY_TURNED_AWAY, MOST_TURNED_AWAY = 5, 50

# Why a mean has no interval, or a comparison no verdict.
NO_CAR, NOT_RANDOM = "no car measured", "not random"
ALL_EQUAL, TOO_FEW_SEEDS = "all seeds equal", "too few seeds"

Row = Mapping[Any, Any]  # of summary.csv


def remarks(row: Row) -> list[str]:
    """What to know before believing the delays in a row of the summary, as clauses."""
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
    """In a few words, for a row of the summary."""
    if math.isnan(row[metric]):
        return NO_CAR
    if row["random"] == 0:
        return NOT_RANDOM
    return ALL_EQUAL if row[f"{metric}_sd"] == 0 else TOO_FEW_SEEDS


def misleads(row: Row) -> bool:
    """Whether the delays in a row of the summary cannot stand for the site."""
    return bool(row["measured_seeds"] == 0 or pct_turned_away(row) > MOST_TURNED_AWAY or row["queue_grows"])


def pct_turned_away(row: Row) -> float:
    """Per cent of the cars that found no place; 0 if none came."""
    cars = row["served"] + row["non_served"]
    return float(100 * row["non_served"] / cars) if cars else 0.0
