"""The runs of a traced output folder, rebuilt from its CSV files alone."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from evsched.analysis.audit.breach import TOLERANCE_S, Breach
from evsched.analysis.audit.checks import audit_trace
from evsched.analysis.trace import Sun, Trace
from evsched.model.demand.cars import Cars
from evsched.model.errors import InputError, located
from evsched.model.schedule import Charging
from evsched.model.supply.grid import Grid, Node
from evsched.model.supply.solar import SolarSeries
from evsched.outputs.columns import CAR_INPUTS, COLUMNS, RUN_KEY, TEXT
from evsched.outputs.reader import AGAIN, read_table

Row = dict[Any, Any]

_NEEDED = ("runs", "cars", "charging", "cables", "sun")


@dataclass(frozen=True, eq=False)
class TracedRun:
    """`faults` are the breaches in the files themselves: rows left out of the trace, and wrong totals."""

    scenario: str
    strategy: str
    seed: int
    feasible: bool
    trace: Trace
    faults: list[Breach]

    def __str__(self) -> str:
        return f"{self.scenario}, {self.strategy}, seed {self.seed}"

    def breaches(self) -> list[Breach]:
        return self.faults + audit_trace(self.trace)


def read_traced_runs(folder: Path) -> list[TracedRun]:
    """In the order of runs.csv."""
    tables = _read_tables(folder)
    rows = {
        name: table.groupby([column for column in RUN_KEY if column in table]).indices
        for name, table in tables.items()
    }

    def part(name: str, run: Row) -> pd.DataFrame:
        key = tuple(run[column] for column in RUN_KEY if column in tables[name])
        return tables[name].iloc[rows[name].get(key, [])]

    runs = []
    for run in tables["runs"].to_dict("records"):
        with located(folder / "cables.csv"):
            grid = _grid(part("cables", run))
        with located(folder / "sun.csv"):
            sun = _sun(part("sun", run))
        runs.append(_traced_run(run, grid, sun, part("cars", run), part("charging", run)))
    return runs


def _read_tables(folder: Path) -> dict[str, pd.DataFrame]:
    """Each table by its name, with floats for numbers. In cars and charging, a bad cell is NaN."""
    if missing := [f"{name}.csv" for name in _NEEDED if not (folder / f"{name}.csv").is_file()]:
        raise InputError(
            f"{folder}: this folder has no trace ({', '.join(missing)} missing); "
            "write one with `evsched run --trace`."
        )
    tables = {
        name: read_table(folder / f"{name}.csv").astype(
            {column: float for column in COLUMNS[name] if column not in TEXT}
        )
        for name in _NEEDED
    }
    if tables["runs"].empty:
        raise InputError(f"{folder / 'runs.csv'}: there are no runs; {AGAIN}")
    for name, table in tables.items():
        keys = table[[column for column in RUN_KEY if column in table]].drop_duplicates()
        runs = pd.MultiIndex.from_frame(tables["runs"][keys.columns])
        strays = keys.index[~pd.MultiIndex.from_frame(keys).isin(runs)]
        if len(strays):
            raise InputError(
                f"{folder / name}.csv, row {strays[0] + 2}: this run is not in runs.csv; {AGAIN}"
            )
    return tables


def _grid(cables: pd.DataFrame) -> Grid:
    nodes = (
        Node(row["node"], row["parent"], row["cable_kw"], _places(row["places"]), solar_kw=row["solar_kw"])
        for row in cables.to_dict("records")
    )
    return Grid("traced", tuple(nodes))


def _places(cell: float) -> int | None:
    return None if np.isnan(cell) else int(cell)


def _sun(changes: pd.DataFrame) -> Sun:
    changes = changes.sort_values("time_s")
    checked = SolarSeries(changes["time_s"].to_numpy(), changes["fraction"].to_numpy())
    return Sun.from_changes(checked.time_s, checked.fraction)


def _traced_run(run: Row, grid: Grid, sun: Sun, cars: pd.DataFrame, stretches: pd.DataFrame) -> TracedRun:
    wrong = _wrong_cars(cars, grid)
    faults = [fault for why in wrong for fault in _record_faults(cars[wrong[why]], "arrival_s", str(why))]
    cars = cars[~wrong.any(axis=1)].sort_values("arrival_s", kind="stable")
    car = pd.Index(cars["id"]).get_indexer(pd.Index(stretches["id"]))
    faults += _record_faults(stretches[car < 0], "from_s", "charges but has no usable row in cars.csv")
    stretches, car = stretches[car >= 0], car[car >= 0]

    park = pd.Index(list(grid.index)).get_indexer(pd.Index(cars["park"]))
    arrival_s, due_s, energy_kwh, min_kw, max_kw = (cars[column].to_numpy() for column in CAR_INPUTS)
    trace = Trace(
        grid=grid,
        cars=Cars(arrival_s, due_s, energy_kwh, min_kw, max_kw, park[:, None], cars["id"].tolist()),
        sun=sun,
        park=park,
        start_s=cars["start_s"].to_numpy(),
        finish_s=cars["finish_s"].to_numpy(),
        delay_s=cars["delay_s"].to_numpy(),
        measured=cars["measured"].to_numpy() == 1,
        end_s=run["end_s"],
        charging=Charging(car, *(stretches[column].to_numpy() for column in ("from_s", "to_s", "kw"))),
    )
    faults += _wrong_totals(run, trace)
    return TracedRun(run["scenario"], run["strategy"], int(run["seed"]), bool(run["feasible"]), trace, faults)


def _wrong_cars(cars: pd.DataFrame, grid: Grid) -> pd.DataFrame:
    """A column for each way in which a row of cars.csv can be unusable."""
    parked = cars["park"] != ""
    possible = (cars["due_s"] >= cars["arrival_s"]) & (cars["energy_kwh"] >= 0) & (cars["min_kw"] > 0)
    possible &= (cars["max_kw"] >= cars["min_kw"]) & cars[CAR_INPUTS].abs().lt(np.inf).all(axis=1)
    wrong = {
        "is in cars.csv twice": cars["id"].duplicated(),
        "its park is not in cables.csv": parked & ~cars["park"].isin(grid.index),
        "served does not go with its park": cars["served"] != parked,
        "measured is neither 0 nor 1": ~cars["measured"].isin([0, 1]),
        f"one of {', '.join(CAR_INPUTS)} is missing or impossible": ~possible,
    }
    return pd.DataFrame(wrong)


def _record_faults(rows: pd.DataFrame, time_column: str, detail: str) -> list[Breach]:
    firsts = rows.drop_duplicates("id").to_dict("records")
    return [Breach("record", row["id"], row.get("park") or None, row[time_column], detail) for row in firsts]


def _wrong_totals(run: Row, trace: Trace) -> Iterator[Breach]:
    """These also show a car whose rows are all gone."""
    arrival_s, delay_s = trace.cars.arrival_s, np.nan_to_num(trace.delay_s[trace.measured])
    served = (trace.park >= 0)[(arrival_s >= run["window_start_s"]) & (arrival_s < run["window_end_s"])]
    totals = {
        "served": served.sum(),
        "non_served": (~served).sum(),
        "max_delay_s": delay_s.max(initial=0),
        "mean_delay_s": delay_s.sum() / max(len(delay_s), 1),
        "total_delay_s": delay_s.sum(),
    }
    for metric, value in totals.items():
        rightly_empty = np.isnan(run[metric]) and "delay" in metric and not len(delay_s)
        if not (rightly_empty or np.isclose(run[metric], value, rtol=1e-9, atol=TOLERANCE_S)):
            detail = f"{metric} is {run[metric]:.12g} in runs.csv, but cars.csv gives {value:.12g}"
            yield Breach("record", None, None, np.nan, detail)
