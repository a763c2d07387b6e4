"""The one reader of an output folder. It needs only the folder's CSV and JSON files."""

import json
import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import pandas as pd
from pydantic import BaseModel, ValidationError

from evsched.analysis.site_metrics import SITE_METRICS
from evsched.analysis.statistics import KEYS
from evsched.model.errors import InputError
from evsched.outputs.columns import ASSUMED, COLUMNS, FINITE, TEXT
from evsched.outputs.ledger import is_part_of_results
from evsched.outputs.older import renewed_estimates, renewed_tables
from evsched.readers.csv_files import exact_floats, protect, read_csv, unprotect
from evsched.readers.tables.resaved import as_written
from evsched.runner.traces import TRACE_TABLES

AGAIN = "write the folder again with the command that made it."

TRACE_FILES = tuple(f"{name}.csv" for name in TRACE_TABLES)

_SMALL_TABLES = ("summary", "runs", "comparisons", "cables", "delays", "bound")
_JUDGED = ("cars", "charging", "battery")  # A bad cell in these is left to the audit, which says whose.
# The report reads these too, where a table has them.
_NEWER_NUMBERS = {
    "summary": [metric + end for metric in SITE_METRICS for end in ("", "_low", "_high")],
    "runs": [*SITE_METRICS, "feed_in_pay", "peak_price", "sale_price", "due_error_s", "charger_kw"],
    "cables": ["battery_kwh", "battery_kw", "battery_efficiency", "highest_load_kw", "lowest_limit_kw"],
}
_CHUNK_ROWS = 200_000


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
        tables = {name: getattr(self, name) for name in _SMALL_TABLES}
        return replace(self, **{name: rows[rows["scenario"] == scenario] for name, rows in tables.items()})

    def estimates(self, name: str, *more: str, text: Collection[str] = ()) -> pd.DataFrame:
        """A file that has the summary's columns and `more`."""
        rows = read_table(self.path / name, "summary", more, text)
        _require_mean_delays(rows, self.path / name)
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
    """The folder with all its tables but the trace. Those of an older release are brought up to date."""
    require_results(path)
    tables = {
        name: read_table(file) if is_part_of_results(file) else pd.DataFrame(columns=COLUMNS[name])
        for name, file in ((name, path / f"{name}.csv") for name in _SMALL_TABLES)
    }
    for name in ("summary", "runs", "bound"):
        _require_mean_delays(tables[name], path / f"{name}.csv")
    summed, run = (set(tables[name][KEYS].itertuples(index=False)) for name in ("summary", "runs"))
    if not summed or summed != run or len(summed) < len(tables["summary"]):
        raise InputError(f"{path}: summary.csv is empty or does not match runs.csv; {AGAIN}")
    return Folder(path, **(tables if _is_current(tables["summary"]) else renewed_tables(tables)))


def _is_current(summary: pd.DataFrame) -> bool:
    return {"measured_seeds", "random", "excess_kwh_per_day", "queue_grows", "worst_delay_s"} <= set(summary)


def require_results(path: Path, needed: Sequence[str] = ("summary.csv", "runs.csv")) -> None:
    """Refuse anything but an output folder with these files."""
    remedy = "give the output folder of `evsched run`, `sweep` or `table`"
    try:
        if not path.is_dir():
            raise InputError(f"{path}: there is no such folder; {remedy}.")
        missing = [name for name in needed if not (path / name).is_file()]
        if missing and (path / "results.sqlite").is_file():
            remedy = "a command was stopped here, so run it again to finish it"
        elif missing and (below := min(path.glob("*/summary.csv"), default=None)):
            remedy += f", such as {below.parent}"
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}); {remedy}.") from None
    if missing:
        raise InputError(f"{path}: this folder has no results ({missing[0]} is missing); {remedy}.")


def read_table(
    path: Path, like: str | None = None, more: Sequence[str] = (), text: Collection[str] = ()
) -> pd.DataFrame:
    """A whole table, checked against the columns of its name, or of the table that it is `like`.

    It must also have the `more` columns. Those in `text` are read as text.
    """
    kind, texts = like or path.stem, (*TEXT, *text)
    table = _with_columns(read_csv(path, texts), (*COLUMNS[kind], *more), path)
    for column in (*COLUMNS[kind], *more, *table.columns.intersection(_NEWER_NUMBERS.get(kind, []))):
        if column not in texts:
            table[column] = _numbers(table[column], kind, path)
    return table.copy() if kind == "summary" else table  # in one block, or pandas warns of its many columns


def read_site_table(folder: Path, name: str) -> pd.DataFrame:
    """One of SITE_TABLES. It has no rows if the site has no such file."""
    path = folder / f"{name}.csv"
    return read_table(path) if is_part_of_results(path) else pd.DataFrame(columns=COLUMNS[name])


def read_trace_of(path: Path, scenario: str, seed: int, strategies: Sequence[str]) -> pd.DataFrame:
    """The rows of some runs in a file of the trace. It is read in pieces, as it may not fit in memory."""
    needed = COLUMNS[path.stem]
    columns, texts = (
        [*needed, *ASSUMED.get(path.stem, ()), "leave_s"],
        [each for each in needed if each in TEXT],
    )
    try:
        with pd.read_csv(
            as_written(path, texts),
            usecols=lambda column: column in columns,
            dtype={column: "str" if column in texts else "float" for column in columns},
            keep_default_na=False,
            na_values={column: [""] for column in columns if column not in texts},
            chunksize=_CHUNK_ROWS,
            **exact_floats(),
        ) as pieces:
            rows = pd.concat(
                _chosen(_with_columns(piece, needed, path), scenario, seed, strategies) for piece in pieces
            )
    except InputError:
        raise
    except (OSError, ValueError) as error:
        cause = str(error).strip()
        raise InputError(f"{path}: not a trace as evsched writes it ({cause}); {AGAIN}") from None
    return rows.assign(**{column: rows[column].map(unprotect) for column in texts})


def _with_columns(table: pd.DataFrame, needed: Sequence[str], path: Path) -> pd.DataFrame:
    """The table, unless it lacks one of these columns."""
    if missing := [column for column in needed if column not in table]:
        raise InputError(f"{path}: there is no column {missing[0]!r}; {AGAIN}")
    return table


def _chosen(rows: pd.DataFrame, scenario: str, seed: int, strategies: Sequence[str]) -> pd.DataFrame:
    rows = rows[(rows["seed"] == seed) & (rows["scenario"] == protect(scenario))]
    return rows[rows["strategy"].isin(list(map(protect, strategies)))] if "strategy" in rows else rows


def _numbers(cells: "pd.Series[Any]", kind: str, path: Path) -> "pd.Series[Any]":
    numbers = pd.to_numeric(cells, errors="coerce")
    if kind in _JUDGED:
        return numbers
    finite = numbers.abs() < math.inf
    if cells.name in FINITE.get(kind, ()):
        wrong = ~finite
    elif cells.name == "window_end_s":  # It has no end where all sessions are measured.
        wrong = ~(numbers > 0)
    elif cells.name == "places":
        wrong = cells.notna() & ~finite
    else:
        wrong = cells.notna() & numbers.isna()
    if wrong.any():
        row = int(wrong.argmax())
        fault = "empty" if pd.isna(cells.iloc[row]) else f"{str(cells.iloc[row])!r}, not a finite number"
        raise InputError(f"{path}, row {row + 2}: {cells.name} is {fault}; {AGAIN}")
    return numbers


def _require_mean_delays(table: pd.DataFrame, path: Path) -> None:
    """With no measured car all delays are empty, but an empty mean alone is damage."""
    other = table["mean_bound_s" if "mean_bound_s" in table else "max_delay_s"]
    empty = table["mean_delay_s"].isna() & other.notna() & table["strategy"].ne("change (%)")
    if empty.any():
        raise InputError(f"{path}, row {empty.argmax() + 2}: mean_delay_s is empty; {AGAIN}")
