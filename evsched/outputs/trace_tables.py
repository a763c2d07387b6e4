"""The CSV files of a traced output folder, as checked tables."""

from pathlib import Path

import numpy as np
import pandas as pd

from evsched.model.errors import InputError
from evsched.readers.csv_files import read_csv

RUN_KEY = ["scenario", "strategy", "seed"]
CAR_INPUTS = ["arrival_s", "due_s", "energy_kwh", "min_kw", "max_kw"]
REPORTED = ["served", "non_served", "max_delay_s", "mean_delay_s", "total_delay_s"]

_TEXT = ("scenario", "strategy", "id", "park", "node", "parent")
_COLUMNS = {
    "runs": [*RUN_KEY, *REPORTED, "feasible", "window_start_s", "window_end_s", "end_s"],
    "cars": [*RUN_KEY, "id", "park", *CAR_INPUTS, "start_s", "finish_s", "delay_s", "served", "measured"],
    "charging": [*RUN_KEY, "id", "from_s", "to_s", "kw"],
    "cables": ["scenario", "strategy", "node", "parent", "cable_kw", "places", "solar_kw"],
    "sun": ["scenario", "seed", "time_s", "fraction"],
}
# A fault in a car's row is a breach that names the car. Without the other tables nothing can be judged.
_JUDGED = ("cars", "charging")
_AGAIN = "write the folder again with `evsched run --trace`."


def read_tables(folder: Path) -> dict[str, pd.DataFrame]:
    """Each table by the name of its file. In cars and charging, a cell that is no number is NaN."""
    if not folder.is_dir():
        raise InputError(f"{folder}: there is no such folder; give the --out of `evsched run --trace`.")
    if missing := [f"{name}.csv" for name in _COLUMNS if not (folder / f"{name}.csv").is_file()]:
        raise InputError(
            f"{folder}: this folder has no trace ({', '.join(missing)} missing); "
            "write one with `evsched run --trace`."
        )
    tables = {name: _read(folder / f"{name}.csv") for name in _COLUMNS}
    if tables["runs"].empty:
        raise InputError(f"{folder / 'runs.csv'}: there are no runs; {_AGAIN}")
    for name, table in tables.items():
        keys = table[[column for column in RUN_KEY if column in table]].drop_duplicates()
        runs = pd.MultiIndex.from_frame(tables["runs"][keys.columns])
        for row in keys.index[~pd.MultiIndex.from_frame(keys).isin(runs)][:1]:
            raise InputError(f"{folder / name}.csv, row {row + 2}: this run is not in runs.csv; {_AGAIN}")
    return tables


def _read(path: Path) -> pd.DataFrame:
    given, columns = read_csv(path, _TEXT), _COLUMNS[path.stem]
    if missing := [column for column in columns if column not in given]:
        raise InputError(f"{path}: there is no column {missing[0]!r}; {_AGAIN}")
    table = given[columns].reset_index(drop=True)
    for column in (column for column in columns if column not in _TEXT):
        cells = table[column]
        table[column] = pd.to_numeric(cells, errors="coerce").astype(float)
        open_ended = (column == "places") & cells.isna() | (column == "window_end_s") & table[column].gt(0)
        unmeasured = column.endswith("_delay_s") & cells.isna()  # the audit judges whether that is right
        usable = np.isfinite(table[column]) | open_ended | unmeasured | (path.stem in _JUDGED)
        for row in table.index[~usable][:1]:
            cell = "" if pd.isna(cells[row]) else str(cells[row])
            raise InputError(f"{path}, row {row + 2}: {column} is {cell!r}, not a finite number; {_AGAIN}")
    return table
