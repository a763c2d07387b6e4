"""The runs of a traced output folder, rebuilt from its CSV files alone."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from evsched.analysis.audit.breach import Breach
from evsched.analysis.audit.checks import audit_trace
from evsched.analysis.site_metrics import SITE_METRICS
from evsched.analysis.trace import Trace
from evsched.model.demand.cars import Cars
from evsched.model.errors import InputError, located, require_range, spelled
from evsched.model.limits import MAX_DAYS
from evsched.model.schedule import Charging
from evsched.model.supply.grid import Grid
from evsched.model.units import DAY_S
from evsched.model.world import DRIVERS
from evsched.outputs.columns import ASSUMED, CAR_INPUTS, COLUMNS, RUN_KEY, TEXT
from evsched.outputs.reader import AGAIN, Folder, read_site_table, read_table, read_trace_of
from evsched.outputs.traced_site import flows_of, grid_of, origin_of, series_of, sun_of, tariff_of
from evsched.runner.traces import SITE_TABLES, TRACE_TABLES

Row = dict[Any, Any]

_NEEDED = ("runs", "cars", "charging", "cables", "sun")
_LAST_S = 10 * MAX_DAYS * DAY_S


@dataclass(frozen=True, eq=False)
class TracedRun:
    """`faults` are the rows that were left out of the trace, and `reported` is the run's row of runs.csv."""

    scenario: str
    strategy: str
    seed: int
    feasible: bool
    trace: Trace
    faults: list[Breach]
    reported: Row

    def __str__(self) -> str:
        return f"{self.scenario}, {self.strategy}, seed {self.seed}"

    def breaches(self) -> list[Breach]:
        return self.faults + audit_trace(self.trace, self.reported)


def read_traced_runs(folder: Path) -> list[TracedRun]:
    """In the order of runs.csv."""
    tables = _read_tables(folder)
    keys = {name: [column for column in RUN_KEY if column in table] for name, table in tables.items()}
    rows = {name: table.groupby(keys[name]).indices for name, table in tables.items()}

    def part(name: str, run: Row) -> pd.DataFrame:
        key = tuple(run[column] for column in keys[name])
        return tables[name].iloc[rows[name].get(key if len(key) > 1 else key[0], [])]

    return [
        _traced_run(folder, run, {name: part(name, run) for name in tables})
        for run in tables["runs"].to_dict("records")
    ]


def read_traced_seed(folder: Folder, seed: int, strategies: Sequence[str]) -> dict[str, Trace]:
    """By strategy, some runs of a folder that is cut to one scenario. The others never fill the memory."""
    scenario, series = folder.scenarios[0], read_site_table(folder.path, "series")
    tables = {
        "runs": folder.runs[folder.runs["seed"] == seed],
        "cables": folder.cables,
        "series": series[series["scenario"] == scenario],
        "battery": pd.DataFrame(columns=COLUMNS["battery"]),
    }
    for name in (*TRACE_TABLES, "battery"):
        if folder.has(f"{name}.csv"):
            tables[name] = read_trace_of(folder.path / f"{name}.csv", scenario, seed, strategies)
    tables, traces = {name: _completed(name, table) for name, table in tables.items()}, {}
    for strategy in strategies:
        parts = {
            name: rows[rows["strategy"] == strategy] if "strategy" in rows else rows
            for name, rows in tables.items()
        }
        if runs := parts["runs"].to_dict("records"):
            traces[strategy] = _traced_run(folder.path, runs[0], parts).trace
    return traces


def _read_tables(folder: Path) -> dict[str, pd.DataFrame]:
    """Each table by its name, with floats for numbers. Where the audit judges the cells, a bad one is NaN."""
    if missing := [f"{name}.csv" for name in _NEEDED if not (folder / f"{name}.csv").is_file()]:
        raise InputError(
            f"{folder}: this folder has no trace ({', '.join(missing)} missing); "
            "write one with `evsched run --trace`."
        )
    tables = {name: read_table(folder / f"{name}.csv") for name in _NEEDED}
    tables |= {name: read_site_table(folder, name) for name in SITE_TABLES}
    tables = {name: _completed(name, table) for name, table in tables.items()}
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


def _completed(name: str, table: pd.DataFrame) -> pd.DataFrame:
    """The table with the columns that evsched 0.1.0 did not write, and with all its numbers as floats."""
    assumed: dict[str, Any] = ASSUMED.get(name, {}) | ({"leave_s": table["due_s"]} if name == "cars" else {})
    table = table.assign(**{column: value for column, value in assumed.items() if column not in table})
    numbers = table.columns.intersection([*COLUMNS[name], *assumed, *SITE_METRICS, "feed_in_pay"]).difference(
        list(TEXT)
    )
    return table.assign(
        **{each: pd.to_numeric(table[each], errors="coerce").astype(float) for each in numbers}
    )


def _traced_run(folder: Path, run: Row, parts: dict[str, pd.DataFrame]) -> TracedRun:
    with located(folder / "series.csv"):
        series = series_of(parts["series"], parts["cables"])
    with located(folder / "cables.csv"):
        grid = grid_of(parts["cables"], series)
    with located(folder / "sun.csv"):
        sun = sun_of(parts["sun"])
    with located(folder / "battery.csv"):
        flows = flows_of(parts["battery"], grid)
    with located(folder / "runs.csv"):
        tariff, origin = tariff_of(run, series), origin_of(run)
        drivers = spelled("drivers", run["drivers"], DRIVERS)
        require_range("pause", run["pause"], 0, 1, whole=True)

    cars, stretches = parts["cars"], parts["charging"]
    wrong = _wrong_cars(cars, grid)
    faults = [fault for why in wrong for fault in _record_faults(cars[wrong[why]], "arrival_s", str(why))]
    cars = cars[~wrong.any(axis=1)].sort_values("arrival_s", kind="stable")
    car = pd.Index(cars["id"]).get_indexer(pd.Index(stretches["id"]))
    faults += _record_faults(stretches[car < 0], "from_s", "charges but has no usable row in cars.csv")
    stretches, car = stretches[car >= 0], car[car >= 0]

    park = pd.Index(list(grid.index)).get_indexer(pd.Index(cars["park"]))
    arrival_s, due_s, energy_kwh, min_kw, max_kw = (cars[column].to_numpy() for column in CAR_INPUTS)
    ids, leave_s = cars["id"].tolist(), cars["leave_s"].to_numpy()
    trace = Trace(
        grid=grid,
        cars=Cars(arrival_s, due_s, energy_kwh, min_kw, max_kw, park[:, None], ids, leave_s),
        sun=sun,
        park=park,
        start_s=cars["start_s"].to_numpy(),
        finish_s=cars["finish_s"].to_numpy(),
        delay_s=cars["delay_s"].to_numpy(),
        measured=cars["measured"].to_numpy() == 1,
        end_s=run["end_s"],
        charging=Charging(car, *(stretches[column].to_numpy() for column in ("from_s", "to_s", "kw"))),
        missing_kwh=cars["missing_kwh"].to_numpy(),
        battery=flows,
        pause=bool(run["pause"]),
        drivers=drivers,
        tariff=tariff,
        origin=origin,
        window_start_s=run["window_start_s"],
        window_end_s=run["window_end_s"],
    )
    labels = run["scenario"], run["strategy"], int(run["seed"]), bool(run["feasible"])
    return TracedRun(*labels, trace, faults, run)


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
        "leave_s is missing or impossible": possible & ~cars["leave_s"].between(cars["arrival_s"], _LAST_S),
    }
    return pd.DataFrame(wrong)


def _record_faults(rows: pd.DataFrame, time_column: str, detail: str) -> list[Breach]:
    firsts = rows.drop_duplicates("id").to_dict("records")
    return [Breach("record", row["id"], row.get("park") or None, row[time_column], detail) for row in firsts]
