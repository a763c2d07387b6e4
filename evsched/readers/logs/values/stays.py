"""A log's columns of durations, in seconds."""

import re

import numpy as np

from evsched.model.units import Floats
from evsched.readers.logs.columns.agreement import typical_value
from evsched.readers.logs.columns.content import Kind
from evsched.readers.logs.columns.durations import parse_durations
from evsched.readers.logs.columns.vocabulary import unit_in
from evsched.readers.logs.log import Log
from evsched.readers.logs.options import DURATION_UNITS
from evsched.readers.tables.numbers import parse_numbers

# The typical stay lies between a quarter of an hour and 16 hours, which tells its unit.
_TYPICAL_STAY_BELOW = {"h": 16, "min": 1000, "s": 3e5, "ms": 3e8, "us": 3e11}
_MINUTES_AND_SECONDS = re.compile(r"(?<!h.)mm.ss", re.IGNORECASE)


def read_stay_s(log: Log) -> Floats:
    """How long each car stayed, where the log has a duration in place of a departure."""
    stay_s, unit = _seconds(log, "duration", log.options.duration_unit)
    if "idle-duration" in log.roles:
        idle_s, _ = _seconds(log, "idle-duration", _named_unit(log, "idle-duration") or unit)
        stay_s += np.nan_to_num(idle_s)
    return stay_s


def read_charging_s(log: Log, stay_s: Floats) -> Floats:
    """How long each car charged. With an idle time beside it, the duration is just that."""
    role = "charge-duration" if "charge-duration" in log.roles else "duration"
    if role not in log.roles:
        return np.full(len(stay_s), np.nan)
    return read_seconds(log, role, stay_s)


def read_seconds(log: Log, role: str, stay_s: Floats | None = None) -> Floats:
    """A role's lengths of time. If they are parts of known stays, those help to tell their unit."""
    return _seconds(log, role, _named_unit(log, role) or log.options.duration_unit, stay_s)[0]


def _seconds(
    log: Log, role: str, unit: str | None, stay_s: Floats | None = None
) -> tuple[Floats, str | None]:
    column, cells = log.roles[role], log.cells(role)
    if column.kind is not Kind.NUMBER:
        seconds = parse_durations(cells)
        if log.options.duration_unit == "min" or _MINUTES_AND_SECONDS.search(column.name):
            seconds[[cell.count(":") == 1 for cell in cells]] /= 60
        return seconds, unit
    decimal = log.options.decimal or log.table.decimal_mark(cells)
    values = parse_numbers(cells, decimal) if decimal else parse_numbers([c.replace(",", ".") for c in cells])
    unit = unit or _named_unit(log, role)
    if unit is None:
        unit, typical = _likely_unit(values, stay_s), typical_value(values)
        if unit is None:
            log.warn(f"{column} is longer than the stays in any unit, so it is ignored.")
            return np.full(len(values), np.nan), None
        log.assume(f"{column} is in {unit}, going by a typical value of {typical:g}", "--duration-unit")
    return values * DURATION_UNITS[unit], unit


def _named_unit(log: Log, role: str) -> str | None:
    return unit_in(log.roles[role].name, "duration")


def _likely_unit(values: Floats, stay_s: Floats | None) -> str | None:
    """The unit of an ordinary stay, or if the stays are known, the largest that fits in them."""
    if stay_s is None:
        typical = typical_value(values)
        return next((unit for unit, below in _TYPICAL_STAY_BELOW.items() if typical < below), "ns")
    share = typical_value(values / np.maximum(stay_s, 1))
    return next((unit for unit in (*_TYPICAL_STAY_BELOW, "ns") if share * DURATION_UNITS[unit] < 1.5), None)
