"""The file of charging sessions: a row for each car."""

from __future__ import annotations

import warnings
from contextlib import suppress
from datetime import date
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from evsched.model.demand.sessions import Origin, Sessions
from evsched.model.errors import InputError, located
from evsched.model.units import DAY_S, Floats, Ints
from evsched.readers.csv_files import unprotect, write_csv
from evsched.readers.tables.table import Table, is_totals_label, name_key
from evsched.readers.tables.table_files import read_table

if TYPE_CHECKING:
    import pandas as pd

NUMBER_COLUMNS = ("arrival_s", "due_s", "energy_kwh", "min_kw", "max_kw")
COLUMNS = ("id", "park", *NUMBER_COLUMNS)
ORIGIN_COLUMNS = ("origin_day", "timezone")

_KEYS = frozenset(map(name_key, COLUMNS))


def read_sessions(source: Path | str | pd.DataFrame) -> Sessions:
    """The cars in a sessions file or in its DataFrame, with the calendar behind the seconds if it has one."""
    table = read_table(source, lambda name: name_key(name) in _KEYS)
    columns = _find_columns(table)
    table.require_aligned()
    table.require_results(lambda name: name_key(name) in _KEYS or name in ("leave_s", *ORIGIN_COLUMNS))
    table = _without_remarks(table, columns)
    ids, park = table.cells(columns["id"]), table.cells(columns["park"])
    driver = [] if (column := table.find("driver")) is None else table.cells(column)
    if isinstance(source, str | PathLike):  # Only in a file is text protected from spreadsheets.
        ids, park, driver = (list(map(unprotect, cells)) for cells in (ids, park, driver))
    if "" in ids:
        raise InputError(f"{table.place(ids.index(''))}: id is empty; give every car its own id.")
    numbers = {name: table.strict_numbers(columns[name]) for name in NUMBER_COLUMNS}
    return Sessions(
        ids,
        park,
        **numbers,
        leave_s=_leave_s(table, numbers["due_s"]),
        driver=driver if any(driver) else None,
        origin=_origin(table),
        source=table.source,
        lines=table.lines,
    )


def is_sessions(source: Path | pd.DataFrame) -> bool:
    """Whether this is meant as a sessions file, and is no log that has yet to be imported."""
    with suppress(InputError), warnings.catch_warnings(action="ignore"):
        table = read_table(source, lambda name: name_key(name) in _KEYS)
        return all(table.find(name) is not None for name in ("arrival_s", "due_s"))
    return False


def write_sessions(sessions: Sessions, path: Path | str) -> None:
    """Write the file that `read_sessions` reads."""
    write_csv(sessions_frame(sessions), path)


def sessions_frame(sessions: Sessions) -> pd.DataFrame:
    """The sessions file as a DataFrame. The calendar stands in every row, so rows can be cut or sorted."""
    import pandas as pd

    columns: dict[str, object] = {"id": sessions.ids, "park": sessions.park}
    columns |= {name: _whole_if_possible(getattr(sessions, name)) for name in NUMBER_COLUMNS}
    if origin := sessions.origin:
        columns.update(zip(ORIGIN_COLUMNS, (origin.day.isoformat(), origin.timezone or ""), strict=True))
    if sessions.leave_s is not None:
        columns["leave_s"] = _whole_if_possible(sessions.leave_s)
    if sessions.driver is not None:
        columns["driver"] = sessions.driver
    return pd.DataFrame(columns)


def _whole_if_possible(values: Floats) -> Floats | Ints:
    return values if (values % 1).any() else values.astype(np.int64)


def _leave_s(table: Table, due_s: Floats) -> Floats | None:
    """The real departures, if the file has any. A car with an empty cell leaves when it is due."""
    column = table.find("leave_s")
    if column is None or not (given := table.columns[column] != "").any():
        return None
    leave_s = due_s.copy()
    leave_s[given] = table.where(given).strict_numbers(column)
    return leave_s


def _find_columns(table: Table) -> dict[str, int]:
    keys = [name_key(name) for name in table.header]
    if missing := [name for name in COLUMNS if name_key(name) not in keys]:
        found = ", ".join(name[:40] for name in table.header[:20])
        raise InputError(
            f"{table.source}: no column {', '.join(missing)} (its columns are {found}). A sessions file has "
            f"the header {','.join(COLUMNS)}; `evsched import` makes one from a charging log."
        )
    for name in (*COLUMNS, "leave_s", "driver"):
        if keys.count(name_key(name)) > 1:
            raise InputError(f"{table.source}: two columns are named {name}; delete or rename one.")
    return {name: keys.index(name_key(name)) for name in COLUMNS}


def _without_remarks(table: Table, columns: dict[str, int]) -> Table:
    """Drop comments, a header repeated where files were joined, a row of units, and a row of totals."""
    due, energy = (table.columns[columns[name]] for name in ("due_s", "energy_kwh"))
    remark = (due == "") & (energy == "") & np.strings.startswith(table.columns[0], "#")
    remark |= due == table.header[columns["due_s"]]
    remark[:1] |= any(name_key(cell) == "kwh" for cell in energy[:1])
    table = table.where(~remark)
    return table.where(table.lines != table.lines[-1]) if _ends_in_totals(table, columns) else table


def _ends_in_totals(table: Table, columns: dict[str, int]) -> bool:
    """A car may be named Total, but then its energy is not that of all the others."""
    if len(table) < 2 or not any(is_totals_label(cells[-1]) for cells in table.columns):
        return False
    energy_kwh = table.numbers(columns["energy_kwh"])
    return bool(np.isclose(energy_kwh[-1], energy_kwh[:-1].sum(), rtol=1e-3))


def _origin(table: Table) -> Origin | None:
    day, timezone = (_only_value(table, name) for name in ORIGIN_COLUMNS)
    if day is None:
        return None
    with located(table.source):
        return Origin(_day(day), _zone_name(timezone) if timezone else None)


def _only_value(table: Table, name: str) -> str | None:
    column = table.find(name)
    cells = [] if column is None or table.find(ORIGIN_COLUMNS[0]) is None else table.cells(column)
    values = [value for value in dict.fromkeys(cells) if value]
    if len(values) > 1:
        raise InputError(
            f"{table.place(cells.index(values[1]))}: {name} is {values[1]!r}, but {values[0]!r} further up; "
            "all cars must count their seconds from one midnight, so import the logs as one file."
        )
    return values[0] if values else None


def _day(text: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError:
        pass
    from evsched.readers.tables.timestamps import (
        parse_timestamps,  # Only after a spreadsheet has respelled it.
    )

    with located("origin_day"):
        wall_s = parse_timestamps([text]).wall_s[0]
        if np.isnan(wall_s):
            raise InputError(f"{text!r} is not a date; write it as 2022-04-03.")
    return date.fromordinal(date(1970, 1, 1).toordinal() + int(wall_s // DAY_S))


def _zone_name(text: str) -> str:
    from evsched.readers.tables.zones import find_zone

    return find_zone(unprotect(text)).key
