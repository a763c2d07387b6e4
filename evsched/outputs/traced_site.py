"""A traced run's site, rebuilt from its rows in the tables: grid, sun, series, prices and calendar."""

from collections.abc import Mapping
from datetime import date
from typing import Any
from zoneinfo import ZoneInfoNotFoundError

import numpy as np
import pandas as pd

from evsched.analysis.trace import Sun
from evsched.model.calendar import Origin
from evsched.model.errors import InputError, located
from evsched.model.schedule import BatteryFlows
from evsched.model.supply.battery import Battery
from evsched.model.supply.grid import Grid, Node
from evsched.model.supply.series import Series
from evsched.model.supply.solar import SolarSeries
from evsched.model.supply.tariff import Tariff
from evsched.outputs.reader import AGAIN
from evsched.runner.traces import NODE_SERIES, TARIFF_SERIES

NamedSeries = Mapping[tuple[str, str], Series]


def series_of(changes: pd.DataFrame, cables: pd.DataFrame) -> NamedSeries:
    """A scenario's rows of series.csv, by their key and their node. A price's node is empty."""
    known = {(key, node) for key in NODE_SERIES for node in cables["node"]}
    known |= {(key, "") for key in TARIFF_SERIES}
    series = {}
    for (key, node), rows in changes.sort_values("time_s").groupby(["series", "node"]):
        with located(f"series {key!r} of node {node!r}" if node else f"series {key!r}"):
            if (key, node) not in known:
                raise InputError(f"the site has no such series; {AGAIN}")
            series[str(key), str(node)] = Series(
                rows["time_s"].to_numpy(float), rows["value"].to_numpy(float)
            )
    return series


def grid_of(cables: pd.DataFrame, series: NamedSeries) -> Grid:
    """A run's rows of cables.csv."""
    return Grid("traced", tuple(_node(row, series) for row in cables.to_dict("records")))


def sun_of(changes: pd.DataFrame) -> Sun:
    """A world's rows of sun.csv."""
    changes = changes.sort_values("time_s")
    checked = SolarSeries(changes["time_s"].to_numpy(), changes["fraction"].to_numpy())
    return Sun.from_changes(checked.time_s, checked.fraction)


def flows_of(stretches: pd.DataFrame, grid: Grid) -> BatteryFlows:
    """A run's rows of battery.csv."""
    node = pd.Index(list(grid.index)).get_indexer(pd.Index(stretches["node"]))
    if (node < 0).any():
        raise InputError(f"node {stretches['node'][node < 0].iloc[0]!r} is not in cables.csv; {AGAIN}")
    return BatteryFlows(
        node, *(stretches[each].to_numpy(float) for each in ("from_s", "to_s", "kw", "stored_kwh"))
    )


def tariff_of(run: Mapping[str, Any], series: NamedSeries) -> Tariff:
    """The prices of a row of runs.csv."""
    sale_price = None if np.isnan(run["sale_price"]) else run["sale_price"]
    return Tariff(series.get(("price", "")), series.get(("feed_in_price", "")), run["peak_price"], sale_price)


def origin_of(run: Mapping[str, Any]) -> Origin | None:
    """The calendar of a row of runs.csv, if it has one."""
    if not run["start_date"]:
        return None
    try:
        origin = Origin(date.fromisoformat(run["start_date"]), run["timezone"] or None)
        origin.midnight_s(origin.day)
    except (ValueError, OSError, ZoneInfoNotFoundError):
        raise InputError(
            f"start_date {run['start_date']!r} with timezone {run['timezone']!r} is no calendar; write them "
            "like 2024-05-01 and Europe/Amsterdam."
        ) from None
    return origin


def _node(row: dict[Any, Any], series: NamedSeries) -> Node:
    has_battery = row["battery_kwh"] != 0
    return Node(
        row["node"],
        row["parent"],
        row["cable_kw"],
        None if np.isnan(row["places"]) else int(row["places"]),
        solar_kw=row["solar_kw"],
        load_kw=series.get(("load_kw", row["node"])),
        limit_kw=series.get(("limit_kw", row["node"])),
        battery=Battery(row["battery_kwh"], row["battery_kw"], row["battery_efficiency"])
        if has_battery
        else None,
    )
