"""An output folder, read back from its files alone."""

import json
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd
from pydantic import BaseModel, ValidationError

from evsched.analysis.statistics import KEYS
from evsched.model.errors import InputError
from evsched.outputs.ledger import is_part_of_results
from evsched.outputs.older import renewed_estimates, renewed_tables
from evsched.readers.csv_files import read_csv

AGAIN = "write the folder again with the command that made it."

_TEXT = (*KEYS, "baseline", "metric", "verdict", "node", "parent")
_TABLE_TEXT = ("footnotes", "scheme", "rule", "second_rule", "modifiers")
_ESTIMATE = ("mean_delay_s", "mean_delay_s_low", "mean_delay_s_high", "feasible", "seeds")
_COLUMNS = {
    "summary": (*_ESTIMATE, "p95_delay_s", "max_delay_s", "pct_delayed", "served", "non_served", "runtime_s"),
    "runs": (
        *("seed", "mean_delay_s", "max_delay_s", "served", "non_served", "feasible"),
        *("window_start_s", "window_end_s", "end_s"),
    ),
    "comparisons": (
        *("baseline", "metric", "verdict", "seeds", "difference", "difference_low", "difference_high"),
        *("mean", "change_pct", "wins", "losses", "p_adjusted", "feasible", "baseline_feasible"),
    ),
    "cables": ("node", "parent", "cable_kw", "places", "solar_kw", "mean_kw", "peak_kw", "at_limit_s"),
    "delays": ("delay_s", "pct_above"),
    "bound": ("mean_delay_s", "mean_bound_s", "solved", "feasible"),
}


@dataclass(frozen=True)
class Focus:
    """What the user wants drawn in detail. Empty leaves the choice to the report."""

    scenarios: Sequence[str] = ()
    strategies: Sequence[str] = ()
    seed: int | None = None


@dataclass(frozen=True)
class Folder:
    """Tables other than the summary and the runs are empty if their file is missing."""

    path: Path
    summary: pd.DataFrame
    runs: pd.DataFrame
    comparisons: pd.DataFrame
    cables: pd.DataFrame
    delays: pd.DataFrame
    bound: pd.DataFrame

    @property
    def scenarios(self) -> list[str]:
        return list(self.summary["scenario"].unique())

    def has(self, *names: str) -> bool:
        return all(is_part_of_results(self.path / name) for name in names)

    def only(self, scenario: str) -> "Folder":
        tables = {name: getattr(self, name) for name in _COLUMNS}
        return Folder(
            self.path, **{name: rows[rows["scenario"] == scenario] for name, rows in tables.items()}
        )

    def estimates(self, name: str, *more: str, text: Collection[str] = ()) -> pd.DataFrame:
        """A file that has the summary's columns and `more`."""
        rows = _read(self.path / name, (*_COLUMNS["summary"], *more), (*_TEXT, *_TABLE_TEXT, *text))
        return rows if _is_current(rows) else renewed_estimates(rows, self.summary)

    def record(self, name: str, shape: type[BaseModel]) -> dict[str, Any]:
        """A JSON file that has this shape."""
        try:
            record: dict[str, Any] = json.loads((self.path / name).read_bytes())
            shape.model_validate(record, strict=True)
            return record
        except ValidationError as error:
            key = ".".join(map(str, error.errors()[0]["loc"])) or "the top"
            raise InputError(f"{self.path / name}: the file is damaged at {key}; {AGAIN}") from None
        except (OSError, ValueError, RecursionError):
            raise InputError(f"{self.path / name}: the file is missing or damaged; {AGAIN}") from None


def read_folder(path: Path) -> Folder:
    _require_results(path)
    tables = {
        name: _read(file, columns, _TEXT)
        if is_part_of_results(file)
        else pd.DataFrame(columns=[*KEYS, *columns])
        for name, columns in _COLUMNS.items()
        for file in [path / f"{name}.csv"]
    }
    summed, run = (set(tables[name][KEYS].itertuples(index=False)) for name in ("summary", "runs"))
    if not summed or summed != run or len(summed) < len(tables["summary"]):
        raise InputError(f"{path}: summary.csv is empty or does not match runs.csv; {AGAIN}")
    return Folder(path, **(tables if _is_current(tables["summary"]) else renewed_tables(tables)))


def _is_current(summary: pd.DataFrame) -> bool:
    return {"measured_seeds", "random", "excess_kwh_per_day", "queue_grows", "worst_delay_s"} <= set(summary)


def _require_results(path: Path) -> None:
    remedy = "give the output folder of `evsched run`, `sweep` or `table`"
    try:
        if not path.is_dir():
            raise InputError(f"{path}: there is no such folder; {remedy}.")
        missing = [name for name in ("summary.csv", "runs.csv") if not (path / name).is_file()]
        if missing and (path / "results.sqlite").is_file():
            remedy = "a command was stopped here, so run it again to finish it"
        elif missing and (below := min(path.glob("*/summary.csv"), default=None)):
            remedy += f", such as {below.parent}"
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}); {remedy}.") from None
    if missing:
        raise InputError(f"{path}: this folder has no results ({missing[0]} is missing); {remedy}.")


def _read(path: Path, columns: Sequence[str], text: Collection[str]) -> pd.DataFrame:
    table = read_csv(path, text)
    for column in (*KEYS, *columns):
        if column not in table:
            raise InputError(f"{path}: there is no column {column!r}; {AGAIN}")
        if column not in text and len(table) and not pd.api.types.is_numeric_dtype(table[column]):
            raise InputError(f"{path}: the column {column!r} holds more than numbers; {AGAIN}")
    for column in {"mean_delay_s", "feasible", "seeds", "seed", "cable_kw"}.intersection(columns):
        empty = table[column].isna() & table["strategy"].ne("change (%)")
        if column == "mean_delay_s":  # with no measured car all delays are empty, but one alone is damage
            empty &= table["mean_bound_s" if "mean_bound_s" in columns else "max_delay_s"].notna()
        if empty.any():
            raise InputError(f"{path}, row {empty.argmax() + 2}: {column} is empty; {AGAIN}")
    return table
