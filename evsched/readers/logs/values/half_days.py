"""Times on a 12-hour clock whose AM or PM stands in a column of its own."""

import re

import numpy as np
import pandas as pd

from evsched.model.units import DAY_S, HOUR_S, Floats
from evsched.readers.logs.columns.content import Column, Kind
from evsched.readers.logs.log import Log
from evsched.readers.tables.timestamp_shapes import HALF_DAY, is_afternoon

_HALF_DAY = re.compile(HALF_DAY, re.IGNORECASE)
# In a cell of its own, the half of the day may be shorter or longer than after a time.
_MORNING = re.compile(r"a|vm|vorm(\.|ittags?)?|morning", re.IGNORECASE)
_AFTERNOON = re.compile(r"p|nm|nachm(\.|ittags?)?|afternoon", re.IGNORECASE)
_NOON_S = 12 * HOUR_S


def in_24_hours(log: Log, role: str, wall_s: Floats) -> Floats:
    """This role's clock readings, each moved to its half of the day. NaN where a row does not say which."""
    column, markers = log.roles[role], list(filter(_is_marker, log.columns))
    if not _may_lack_half(column):
        return wall_s
    if not markers:
        if role.startswith("arrival") and _lacks_afternoons(wall_s) and not _has_24_hours(log):
            log.warn(
                f"{column} has only the hours 1 to 12, and is read on a 24-hour clock. If AM and PM were "
                "lost, export the log again with them."
            )
        return wall_s
    if marker := _own_marker(log, role, markers):
        log.assume(f"{marker} has the AM or PM of {column}", f"--{role}")
        rows, cells = pd.factorize(log.table.columns[marker.position].astype(object))
        afternoon: Floats = np.array(list(map(_half, cells)))
        return wall_s // DAY_S * DAY_S + wall_s % _NOON_S + afternoon[rows] * _NOON_S
    if not _has_24_hours(log):
        log.warn(
            f"{markers[0]} has AM or PM, but does not seem to belong to {column}, which is read on a 24-hour "
            f"clock. If that is wrong, write AM or PM after its times, or give another column with --{role}."
        )
    return wall_s


def _own_marker(log: Log, role: str, markers: list[Column]) -> Column | None:
    """The nearest marker that is named for the same end of the stay, or else the one beside the time."""
    column, side = log.roles[role], "start" if role.startswith("arrival") else "end"
    # Markers follow their times, unless one of them cannot: in Korean they come first.
    timed = {c.position for c in log.columns if c.kind in (Kind.CLOCK, Kind.TIMESTAMP)}
    step = 1 if all(marker.position - 1 in timed for marker in markers) else -1
    if named := [marker for marker in markers if marker.side == side]:
        return min(named, key=lambda marker: abs(marker.position - column.position - step / 2))
    # Beside a 24-hour clock, an AM or PM that names no time is something else, such as a shift.
    unnamed = [] if _has_24_hours(log) else [marker for marker in markers if marker.side is None]
    if len(unnamed) == 2 and unnamed[1].position == unnamed[0].position + 1:
        return unnamed[side == "end"]
    only_time = not log.roles.keys() & {"departure", "departure-time"} and side == "start"
    beside = [marker for marker in unnamed if marker.position == column.position + step]
    return next(iter(beside or (unnamed if only_time else [])), None)


def _half(cell: str) -> float:
    """0 for a cell that says morning, 1 for afternoon, and NaN for any other."""
    if _HALF_DAY.fullmatch(cell):
        return float(is_afternoon(cell))
    return 0 if _MORNING.fullmatch(cell) else 1 if _AFTERNOON.fullmatch(cell) else np.nan


def _is_marker(column: Column) -> bool:
    if column.kind is not Kind.TEXT:
        return False
    known = [cell for cell in column.sample if not np.isnan(_half(cell))]
    # A column of nothing but A is more likely a charger or a tariff.
    is_clear = any(map(_HALF_DAY.fullmatch, known)) or len(set(map(_half, known))) == 2
    return is_clear and len(known) > 0.8 * len(column.sample)


def _lacks_afternoons(wall_s: Floats) -> bool:
    """Whether many cars come between 1 and 5 at night, though none does from 13:00 to 01:00."""
    hours = wall_s[~np.isnan(wall_s)] % DAY_S // HOUR_S
    return bool(len(hours) >= 20 and 1 <= hours.min() <= hours.max() == 12 and np.mean(hours < 5) > 0.15)


def _may_lack_half(column: Column) -> bool:
    return not (column.clocks_s >= 13 * HOUR_S).any() and not any(map(_HALF_DAY.search, column.sample))


def _has_24_hours(log: Log) -> bool:
    roles = log.roles.keys() & {"arrival", "arrival-time", "departure", "departure-time"}
    return not all(_may_lack_half(log.roles[role]) for role in roles)
