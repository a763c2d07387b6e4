"""A log's columns of durations, in seconds."""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from evsched.model.units import DAY_S, HOUR_S, Floats
from evsched.readers.logs.columns.agreement import typical_value
from evsched.readers.logs.columns.content import Kind
from evsched.readers.logs.columns.durations import parse_durations
from evsched.readers.logs.columns.vocabulary import unit_in
from evsched.readers.logs.log import Log
from evsched.readers.logs.options import DURATION_UNITS
from evsched.readers.tables.numbers import parse_numbers

# The typical stay lies between a quarter of an hour and 16 hours, which tells its unit.
_TYPICAL_STAY_BELOW = {"h": 16, "min": 1000, "s": 3e5, "ms": 3e8, "us": 3e11}
_ORDINARY_STAY_S = (HOUR_S / 4, DAY_S)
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


def stay_unit(typical: float) -> str:
    """The unit in which this number is an ordinary stay."""
    return next((unit for unit, below in _TYPICAL_STAY_BELOW.items() if typical < below), "ns")


def _seconds(
    log: Log, role: str, unit: str | None, stay_s: Floats | None = None
) -> tuple[Floats, str | None]:
    column, cells = log.roles[role], log.cells(role)
    if column.kind is not Kind.NUMBER:
        seconds = parse_durations(cells)
        in_minutes = log.options.duration_unit == "min" or _MINUTES_AND_SECONDS.search(column.name)
        if in_minutes or _drops_hours(column.sample):
            seconds[[cell.count(":") == 1 for cell in cells]] /= 60
        elif unit is None and role == "duration" and all(cell.count(":") == 1 for cell in column.sample):
            _warn_if_either(log, typical_value(seconds) / 60, "h", {"h": 60.0, "min": 1.0})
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
        if role == "duration":
            _warn_if_either(log, typical, unit, DURATION_UNITS)
    return values * DURATION_UNITS[unit], unit


def _drops_hours(cells: Sequence[str]) -> bool:
    """Whether 45:10 stands beside 1:05:10. A spreadsheet's 8:30 beside 26:30:00 is another matter."""
    short_s, full_s = (parse_durations([c for c in cells if c.count(":") == colons]) for colons in (1, 2))
    if not len(short_s) or not len(full_s):
        return False
    return bool(HOUR_S <= full_s.min() < DAY_S and full_s.max() < short_s.max() < 60 * HOUR_S)


def _warn_if_either(log: Log, typical: float, unit: str, units: Mapping[str, float]) -> None:
    """Warn if another unit makes an ordinary stay as well, as 20 does in minutes and in hours."""
    for other, seconds in units.items():
        if other != unit and _ORDINARY_STAY_S[0] <= typical * seconds <= _ORDINARY_STAY_S[1]:
            log.warn(
                f"{log.roles['duration']} has no unit and is taken to be in {unit}, so a typical stay lasts "
                f"{typical * units[unit] / 60:,.0f} minutes. If it is in {other}, give "
                f"--duration-unit {other}."
            )


def _named_unit(log: Log, role: str) -> str | None:
    return unit_in(log.roles[role].name, "duration")


def _likely_unit(values: Floats, stay_s: Floats | None) -> str | None:
    """The unit of an ordinary stay, or if the stays are known, the largest that fits in them."""
    if stay_s is None:
        return stay_unit(typical_value(values))
    share = typical_value(values / np.maximum(stay_s, 1))
    return next((unit for unit in (*_TYPICAL_STAY_BELOW, "ns") if share * DURATION_UNITS[unit] < 1.5), None)
