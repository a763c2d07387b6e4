"""Which metrics matter in a scenario: delay or missing energy, and cost or profit.

`rows` are rows of runs.csv or summary.csv. In those of an older release, drivers wait and power is free.
"""

import pandas as pd

from evsched.analysis.metrics import HEADLINE
from evsched.analysis.site_metrics import LEAVING_HEADLINE
from evsched.model.strategies.names import recommendation


def drivers_leave(rows: pd.DataFrame) -> "pd.Series[bool]":
    """For each row, whether drivers go at their time, full or not."""
    return rows["drivers"] == "leave" if "drivers" in rows else pd.Series(False, rows.index)


def headline_of(rows: pd.DataFrame) -> str:
    """What the strategies of one scenario are ranked by."""
    return LEAVING_HEADLINE if drivers_leave(rows).any() else HEADLINE


def by_headline(rows: pd.DataFrame) -> list[tuple[str, pd.DataFrame]]:
    """The rows in which drivers wait and those in which they leave, if any, each with their headline."""
    return [(headline_of(part), part) for _, part in rows.groupby(drivers_leave(rows), sort=False)]


def has_prices(rows: pd.DataFrame) -> "pd.Series[bool]":
    """For each row, whether any money changed hands in its scenario."""
    if not {"cost", "profit"} <= set(rows):
        return pd.Series(False, rows.index)
    paid = rows["cost"].fillna(0).ne(0) | rows["profit"].notna()
    return paid.groupby(rows["scenario"]).transform("any")


def money_metric(rows: pd.DataFrame) -> str | None:
    """The profit if all rows have one, else the cost; None without prices."""
    if not has_prices(rows).any():
        return None
    return "profit" if rows["profit"].notna().all() else "cost"


def currency_of(rows: pd.DataFrame) -> str:
    """The currency that the rows share; empty if they have none, or several."""
    named = rows["currency"].fillna("").unique() if "currency" in rows else []
    return str(named[0]) if len(named) == 1 else ""


def recommended_in(rows: pd.DataFrame) -> list[str]:
    """What `recommended` stands for in these rows' scenarios. Older results have only the thesis's world."""
    return list(rows["recommended"].unique()) if "recommended" in rows else [recommendation("wait", False)]
