"""From a charging log to sessions, with an account of every row and every guess."""

from datetime import timedelta
from pathlib import Path

import numpy as np

from evsched.model.errors import InputError
from evsched.model.sessions import Origin, Sessions
from evsched.model.units import DAY_S, Floats, Ints
from evsched.readers.logs.columns.content import survey
from evsched.readers.logs.columns.roles import assign_roles
from evsched.readers.logs.formats.ocpi import cancelled
from evsched.readers.logs.formats.source import read_source
from evsched.readers.logs.imported import Imported
from evsched.readers.logs.log import Log, Rejects
from evsched.readers.logs.options import ROLES, ImportOptions
from evsched.readers.logs.parks import read_parks
from evsched.readers.logs.screening import EPOCH, local_days, reject_outside_period, reject_unusable
from evsched.readers.logs.values.amounts import read_energy_kwh
from evsched.readers.logs.values.rates import read_rates
from evsched.readers.logs.values.times import Times, read_due_s, read_times
from evsched.readers.sessions import NUMBER_COLUMNS
from evsched.readers.tables.zones import find_zone, to_utc


def import_log(path: Path | str, options: ImportOptions | None = None) -> Imported:
    """Read a log. What is ambiguous or missing raises an InputError that names the flag to use."""
    log, form = _open(path, options or ImportOptions())
    times = read_times(log)
    energy_kwh = read_energy_kwh(log, times.departure_s - times.arrival_s)
    reject_unusable(log, times, energy_kwh)
    parks = read_parks(log)
    days = local_days(times)
    reject_outside_period(log, times, days)
    min_kw, max_kw = read_rates(log, times, energy_kwh)
    due_s = read_due_s(log, times)
    rows = _usable_rows(log, times)
    origin, zero_s = _origin(times, days[rows].min())
    sessions = Sessions(
        ids=_ids(log, rows),
        park=[parks[row] for row in rows.tolist()],
        arrival_s=_since(zero_s, times.arrival_s[rows]),
        due_s=_since(zero_s, due_s[rows]),
        leave_s=None if times.stated_s is None else _since(zero_s, times.departure_s[rows]),
        energy_kwh=energy_kwh[rows],
        min_kw=min_kw[rows],
        max_kw=max_kw[rows],
        origin=origin,
        source=log.table.source,
        lines=log.table.lines[rows],
    )
    columns = {role: str(log.roles[role]) for role in ROLES if role in log.roles}
    assumptions = list(dict.fromkeys(log.assumptions))
    inputs = {"the log": Path(path)} | ({"--park-map": log.options.park_map} if log.options.park_map else {})
    return Imported(sessions, log.rejects, form, columns, assumptions, len(log.table), inputs)


def _open(path: Path | str, options: ImportOptions) -> tuple[Log, str]:
    for name in filter(None, (options.timezone, options.written_in)):
        find_zone(name)  # A misspelled zone is refused before a large file is read.
    table, form = read_source(path, options)
    if all(table.find(name) is not None for name in NUMBER_COLUMNS):
        raise InputError(f"{path}: this is a sessions file already; give it to `evsched run --sessions`.")
    if not len(table):
        raise InputError(f"{path}: no rows under the header; export a period that has sessions.")
    columns = survey(table)
    log = Log(table, columns, assign_roles(table, columns, options.columns), options, Rejects(table))
    log.rejects.add(np.isin(table.lines, list(table.surplus)), "more cells than the header has columns")
    for reason, rows in cancelled(table).items():
        log.rejects.add(rows, reason)
    return log, form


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
    return Origin(EPOCH + timedelta(days=day), times.zone.key if times.zone else None), float(zero_s[0])


def _since(zero_s: float, instants_s: Floats) -> Floats:
    return np.round(instants_s - zero_s, 6)


def _ids(log: Log, rows: Ints) -> list[str]:
    """The log's ids. A car without one is numbered, and one that repeats gets #2, #3 and so on."""
    cells = (
        log.table.columns[log.roles["id"].position][rows].tolist() if "id" in log.roles else [""] * len(rows)
    )
    ids = [cell or f"car{number}" for number, cell in enumerate(cells, start=1)]
    taken = set(ids)
    if "id" not in log.roles:
        log.assume("cars are numbered in order of arrival", "--id")
    elif len(taken) < len(ids):
        log.assume(f"{len(ids) - len(taken):,} repeated ids get #2, #3 and so on after them", "--id")
        uses: dict[str, int] = {}
        for car, name in enumerate(ids):
            uses[name] = uses.get(name, 0) + 1
            while uses[name] > 1 and f"{name}#{uses[name]}" in taken:
                uses[name] += 1
            ids[car] = name if uses[name] == 1 else f"{name}#{uses[name]}"
    return ids
