"""The functions that prepare a site's cars: what `evsched import` and `fit` do."""

from dataclasses import fields
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd
from pydantic import BaseModel

from evsched.analysis.fit import History, describe_fit, fit_demand, history_of
from evsched.api.arguments import File, listed, optional_path, path_of, switch, table_source
from evsched.config.demand_model import DemandModel
from evsched.config.inputs import plain
from evsched.model.errors import InputError, spelled, unknown
from evsched.readers.documents import Document, validate
from evsched.readers.logs import importer
from evsched.readers.logs.imported import Imported
from evsched.readers.logs.options import DURATION_UNITS, ENERGY_UNITS, POWER_UNITS, ROLES, ImportOptions
from evsched.readers.sessions import read_sessions, sessions_frame

_WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_SIGNS = {"tab": "\t", "\\t": "\t", "comma": ",", "semicolon": ";", "space": " "}
_CHOICES = {
    "energy_unit": tuple(ENERGY_UNITS),
    "power_unit": tuple(POWER_UNITS),
    "duration_unit": tuple(DURATION_UNITS),
    "date_order": ("dmy", "mdy", "ymd"),
    "decimal": (".", ","),
}


class ImportedLog:
    """What `import_log` returns. Printing it shows what was read, assumed and rejected."""

    def __init__(self, imported: Imported) -> None:
        self._imported = imported
        self._written: tuple[Path | None, Path | None] = (None, None)

    @cached_property
    def sessions(self) -> pd.DataFrame:
        """The usable rows, with the columns of a sessions file. `run` and `fit` take it."""
        return sessions_frame(self._imported.sessions)

    @cached_property
    def rejects(self) -> pd.DataFrame:
        """The other rows as they stood, each after its line and the reason."""
        return pd.concat(self._imported.rejects.frames(), ignore_index=True)

    def write(self, out: File, rejects: File | None = None) -> None:
        """Write the sessions to `out`, and any rejected rows to `rejects` or else beside `out`."""
        paths = path_of("out", out), optional_path("rejects", rejects)
        self._imported.write(*paths)
        self._written = paths

    def __repr__(self) -> str:
        return self._imported.account(*self._written)


def import_log(
    log: File | pd.DataFrame, *, out: File | None = None, rejects: File | None = None, **options: Any
) -> ImportedLog:
    """Turn a charging log into sessions. Its layout, columns, units and time zone are found from the log.

    Args:
        log: A file, such as CSV, xlsx or JSON, or a DataFrame.
        out: A sessions file to write.
        rejects: Where the unusable rows then go; by default beside `out`.
        options: The flags of `evsched import`, such as `timezone="Europe/Oslo"` or `arrival="Plugged in"`.
            `--from`, `--to` and `--park` are `first_day`, `last_day` and `parks`.

    Example:
        log = evsched.import_log("export.csv", max_kw=22)
        print(log)
        evsched.run(sessions=log.sessions, cable_kw=80)
    """
    if out is None and rejects is not None:
        raise InputError("rejects goes with out; give that too.")
    imported = ImportedLog(importer.import_log(table_source("log", log), _import_options(options)))
    if out is not None:
        imported.write(out, rejects)
    return imported


def fit(
    sessions: File | pd.DataFrame,
    *,
    out: File | None = None,
    holdout: bool = False,
    first_day: str | None = None,
) -> DemandModel:
    """Make a demand model of a site's sessions, for any number of seeds at any scale.

    Args:
        sessions: A sessions file, or the `sessions` of `import_log`.
        out: A file to write the model to.
        holdout: Also fit on the earlier days alone, and compare that with the last 30%.
        first_day: The weekday on which time 0 falls, for sessions without dates; by default Monday.

    Example:
        evsched.run(demand=evsched.fit(log.sessions), daily_arrivals=80, cable_kw=100)
    """
    source, file = table_source("sessions", sessions), optional_path("out", out)
    if file and isinstance(source, Path) and file.exists() and source.exists() and file.samefile(source):
        raise InputError(f"{file}: the model would replace the sessions; give --out another file.")
    weekday = None if first_day is None else _WEEKDAYS.index(spelled("first_day", first_day, _WEEKDAYS))
    history = history_of(read_sessions(source), weekday)
    demand = fit_demand(history)
    description = describe_fit(history, demand)
    model = DemandModel(demand, description, _holdout(history) if switch("holdout", holdout) else None)
    if file:
        model.write(file)
    return model


def _holdout(history: History) -> pd.DataFrame:
    from evsched.analysis.fit_holdout import compare_on, split  # SciPy is slow to import.

    earlier, held_out = split(history)
    table = compare_on(held_out, earlier)
    table.attrs = {"fitted_days": len(earlier.days), "held_out_days": len(held_out.days)}
    return table


class _Checked(BaseModel):
    options: ImportOptions


def _import_options(arguments: dict[str, Any]) -> ImportOptions:
    """The arguments with their types checked. One that is named after a role names that role's column."""
    roles = {role.replace("-", "_"): role for role in ROLES}
    known = [*roles, *(each.name for each in fields(ImportOptions) if each.name != "columns")]
    if strange := [key for key in arguments if key not in known]:
        raise unknown("option", strange[0], known)
    given = {key: value for key, value in plain(arguments).items() if value is not None}
    options = {key: value for key, value in given.items() if key not in roles}
    options["columns"] = {roles[key]: str(value) for key, value in given.items() if key in roles}
    options |= {key: spelled(key, options[key], known) for key, known in _CHOICES.items() if key in options}
    options |= {key: listed(options[key]) for key in ("only", "parks") if key in options}
    if "separator" in options:
        options["separator"] = _SIGNS.get(str(options["separator"]).casefold(), options["separator"])
    return validate(_Checked, Document("the arguments", {"options": options})).options
