"""A few runs out of a trace, and their course over time."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from evsched.analysis.intervals import ratio
from evsched.model.errors import InputError
from evsched.model.units import Floats
from evsched.outputs.reader import AGAIN
from evsched.readers.csv_files import exact_floats, protect, unprotect
from evsched.readers.tables.resaved import as_written

_CHUNK_ROWS = 200_000
_COLUMNS = {
    "cars.csv": (
        ("strategy", "id", "park"),
        ("arrival_s", "due_s", "start_s", "finish_s", "served", "measured"),
    ),
    "charging.csv": (("strategy", "id"), ("from_s", "to_s", "kw")),
    "sun.csv": ((), ("time_s", "fraction")),
}
TRACE_FILES = tuple(_COLUMNS)


def read_runs(path: Path, scenario: str, seed: int, strategies: Sequence[str]) -> pd.DataFrame:
    """The rows of these runs. The file is read in pieces, as a whole trace may not fit in memory."""
    texts, numbers = _COLUMNS[path.name]
    types = dict.fromkeys(["scenario", *texts], "str") | dict.fromkeys(["seed", *numbers], "float")
    empty = {column: [""] for column in numbers}
    try:
        with pd.read_csv(
            as_written(path, ["scenario", *texts]),
            usecols=list(types),
            dtype=types,
            keep_default_na=False,
            na_values=empty,
            chunksize=_CHUNK_ROWS,
            **exact_floats(),
        ) as pieces:
            rows = pd.concat(_chosen(piece, scenario, seed, strategies) for piece in pieces)
    except InputError:
        raise
    except (OSError, ValueError) as error:
        raise InputError(
            f"{path}: not a trace as evsched writes it ({str(error).strip()}); {AGAIN}"
        ) from None
    return rows.assign(**{column: rows[column].map(unprotect) for column in texts})


def means_between(edges_s: Floats, from_s: ArrayLike, to_s: ArrayLike, level: ArrayLike = 1) -> Floats:
    """The mean, between each edge and the next, of levels that each hold from one time to another."""
    start, end = (np.clip(np.asarray(times, float), edges_s[0], edges_s[-1]) for times in (from_s, to_s))
    levels = np.broadcast_to(np.asarray(level, float), start.shape) * (end > start)
    times, changes = np.concatenate([edges_s[[0, -1]], start, end]), np.concatenate([[0, 0], levels, -levels])
    order = np.argsort(times, kind="stable")
    area = np.append(0, np.cumsum(np.cumsum(changes[order])[:-1] * np.diff(times[order])))
    return ratio(np.diff(np.interp(edges_s, times[order], area)), np.diff(edges_s))


def _chosen(rows: pd.DataFrame, scenario: str, seed: int, strategies: Sequence[str]) -> pd.DataFrame:
    rows = rows[(rows["seed"] == seed) & (rows["scenario"] == protect(scenario))]
    return rows[rows["strategy"].isin(list(map(protect, strategies)))] if "strategy" in rows else rows
