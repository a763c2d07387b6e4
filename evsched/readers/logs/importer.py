"""From a charging log to sessions, with an account of every row and every guess."""

from dataclasses import replace
from datetime import timedelta
from pathlib import Path

import numpy as np
import pandas as pd

from evsched.model.demand.sessions import Origin, Sessions
from evsched.model.errors import InputError, located
from evsched.model.units import DAY_S, Floats, Ints
from evsched.readers.logs import screening
from evsched.readers.logs.columns.content import BLANKS, survey
from evsched.readers.logs.columns.roles import assign_roles
from evsched.readers.logs.columns.vocabulary import meanings
from evsched.readers.logs.formats import ocpi
from evsched.readers.logs.formats.events import as_sessions
from evsched.readers.logs.formats.source import read_source
from evsched.readers.logs.imported import Imported
from evsched.readers.logs.log import Log, Rejects
from evsched.readers.logs.options import ROLES, ImportOptions
from evsched.readers.logs.parks import read_parks
from evsched.readers.logs.pieces import one_row_each
from evsched.readers.logs.values.doubts import warn_if_stays_are_longer
from evsched.readers.logs.values.energy import read_energy_kwh, reject_missing_energy
from evsched.readers.logs.values.rates import read_rates
from evsched.readers.logs.values.times import Times, read_due_s, read_times
from evsched.readers.sessions import NUMBER_COLUMNS
from evsched.readers.tables.table import Table, blaming_formulas
from evsched.readers.tables.zones import find_zone, to_utc


def import_log(source: Path | str | pd.DataFrame, options: ImportOptions | None = None) -> Imported:
    """Read a charging log, from a file or a DataFrame, into sessions. Nothing is written.

    What is ambiguous or missing raises an InputError that names the flag to use. Rejected rows, repairs and
    doubts are each a Caution.

        imported = import_log("export.csv", ImportOptions(timezone="Europe/Oslo"))
        print(imported)
        imported.write("sessions.csv")
    """
    options = options or ImportOptions()
    for name in filter(None, (options.timezone, options.written_in)):
        find_zone(name)  # A misspelled zone is refused before a large file is read.
    table, form = read_source(source, options)
    with blaming_formulas(table, lambda name: "other" not in meanings(name)):
        log = _with_roles(table, options)
        sessions = _read_sessions(log)
    if summary := log.rejects.summary():
        log.warn(summary)
    columns = {role: str(log.roles[role]) for role in ROLES if role in log.roles}
    assumptions = list(dict.fromkeys(log.assumptions))
    files = {"the log": source, "--park-map": options.park_map}
    inputs = {name: Path(file) for name, file in files.items() if isinstance(file, str | Path)}
    return Imported(sessions, log.rejects, form, columns, assumptions, len(table), inputs)


def _with_roles(table: Table, options: ImportOptions) -> Log:
    """The table with a row for each session and a role for each column."""
    if all(table.find(name) is not None for name in NUMBER_COLUMNS):
        raise InputError(
            f"{table.source}: this is a sessions file already; give it to `evsched run --sessions`."
        )
    if not len(table):
        raise InputError(f"{table.source}: no rows under the header; export a period that has sessions.")
    columns, is_ocpi, pairing = survey(table), ocpi.is_ocpi(table), None
    if events := as_sessions(table, columns, options):
        # Pairing adds columns, so a column's number must be turned into its name first.
        names = {str(number): name for number, name in enumerate(table.header, start=1)}
        options = replace(options, columns={role: names.get(c, c) for role, c in options.columns.items()})
        table, pairing = events
        columns = survey(table)
    columns = ocpi.in_utc(columns) if is_ocpi else columns
    with located(table.source):
        log = Log(table, columns, assign_roles(columns, options.columns), options, Rejects(table))
    log.rejects.add(np.isin(table.lines, list(table.surplus)), "more cells than the header has columns")
    if pairing:
        log.assume(pairing, "--event")
    if is_ocpi:
        log.assume("the fields are OCPI's, so its times are in UTC", "--written-in")
        for reason, rows in ocpi.withdrawn(table).items():
            log.rejects.add(rows, reason)
    return log


def _read_sessions(log: Log) -> Sessions:
    times = read_times(log)
    energy_kwh = read_energy_kwh(log, times)
    screening.reject_non_sessions(log, times, energy_kwh)
    times, energy_kwh = one_row_each(log, times, energy_kwh)
    reject_missing_energy(log, energy_kwh)
    screening.reject_impossible(log, times, energy_kwh)
    parks, days = read_parks(log), times.local_days()
    screening.reject_outside_period(log, times, days)
    min_kw, max_kw = read_rates(log, times, energy_kwh)
    rows = _usable_rows(log, times)
    screening.warn_of_oddities(log, times, energy_kwh, days)
    warn_if_stays_are_longer(log, times.arrival_s, times.stay_s, energy_kwh)
    origin, zero_s = _origin(times, days[rows].min())
    return Sessions(
        ids=_ids(log, rows),
        park=parks[rows].tolist(),
        arrival_s=_since(zero_s, times.arrival_s[rows]),
        due_s=_since(zero_s, read_due_s(log, times)[rows]),
        leave_s=None if times.stated_s is None else _since(zero_s, times.departure_s[rows]),
        driver=_pseudonyms(log, rows) if "driver" in log.roles else None,
        energy_kwh=energy_kwh[rows],
        min_kw=min_kw[rows],
        max_kw=max_kw[rows],
        origin=origin,
        source=log.table.source,
        lines=log.table.lines[rows],
    )


def _usable_rows(log: Log, times: Times) -> Ints:
    rows = np.flatnonzero(log.rejects.usable)
    if not len(rows):
        reasons = ", ".join(f"{reason}: {count:,}" for reason, count in log.rejects.counts().items())
        flags = " ".join(f"--{role} {log.roles[role]}" for role in ROLES if role in log.roles)
        raise InputError(
            f"{log.table.source}: no usable row ({reasons}). It was read as with {flags}; correct what is "
            "wrong there, or see `evsched import --help`."
        )
    return rows[np.argsort(times.arrival_s[rows], kind="stable")]


def _origin(times: Times, day: float) -> tuple[Origin, float]:
    """The calendar of this day's local midnight, and that instant."""
    midnight_s = np.array([day * DAY_S])
    zero_s = to_utc(midnight_s, times.zone) if times.zone else midnight_s
    return Origin(screening.EPOCH + timedelta(days=day), times.zone.key if times.zone else None), float(
        zero_s[0]
    )


def _since(zero_s: float, instants_s: Floats) -> Floats:
    return np.round(instants_s - zero_s, 6)


def _pseudonyms(log: Log, rows: Ints) -> list[str]:
    """Drivers are numbered as they first arrive, so that nothing of their real ids is left."""
    cells = log.table.columns[log.roles["driver"].position][rows].tolist()
    known = dict.fromkeys(cell for cell in cells if cell.casefold() not in BLANKS)
    names = {cell: f"driver{number}" for number, cell in enumerate(known, start=1)}
    log.assume(f"the {len(names):,} drivers are numbered in order of their first arrival", "--driver")
    return [names.get(cell, "") for cell in cells]


def _ids(log: Log, rows: Ints) -> list[str]:
    """The log's ids. A car without one is numbered, and one that repeats gets #2, #3 and so on."""
    if "id" not in log.roles:
        log.assume("cars are numbered in order of arrival", "--id")
        return [f"car{number}" for number in range(1, len(rows) + 1)]
    cells = log.table.columns[log.roles["id"].position][rows].tolist()
    ids = [cell or f"car{number}" for number, cell in enumerate(cells, start=1)]
    taken = set(ids)
    if len(taken) < len(ids):
        log.assume(f"{len(ids) - len(taken):,} repeated ids get #2, #3 and so on after them", "--id")
        uses: dict[str, int] = {}
        for car, name in enumerate(ids):
            uses[name] = uses.get(name, 0) + 1
            while uses[name] > 1 and f"{name}#{uses[name]}" in taken:
                uses[name] += 1
            ids[car] = name if uses[name] == 1 else f"{name}#{uses[name]}"
    return ids
