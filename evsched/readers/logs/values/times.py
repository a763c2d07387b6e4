"""When each car came and went, as instants, and the time zone of the site."""

import re
import warnings
from dataclasses import dataclass
from zoneinfo import ZoneInfo

import numpy as np

from evsched.model.errors import Caution, InputError
from evsched.model.units import DAY_S, Floats
from evsched.readers.logs.columns import ranking
from evsched.readers.logs.columns.durations import parse_clocks
from evsched.readers.logs.log import Log
from evsched.readers.logs.values.site_zone import find_site_zone, zone_offsets
from evsched.readers.logs.values.stays import read_charging_s, read_stay_s
from evsched.readers.tables.timestamps import AmbiguousDatesError, Timestamps, parse_timestamps
from evsched.readers.tables.zones import find_zone, fixed_offset_s

# A duration in tenths of an hour may be this much too long.
_ROUNDING_S = 180
_LONGEST_STATED_S = 90 * DAY_S
_ORDER_NAMES = {"dmy": "day", "mdy": "month", "ymd": "year"}


@dataclass(frozen=True, eq=False)
class Times:
    """Seconds since 1970 in UTC; with no `zone`, on the log's own clock. NaN where they are not known."""

    arrival_s: Floats
    departure_s: Floats
    charging_s: Floats
    zone: ZoneInfo | None
    stated_s: Floats | None


def read_times(log: Log) -> Times:
    stamps = _read_stamps(log)
    log.require(stamps["arrival"].wall_s, "arrival", "a real date and time")
    zone = find_site_zone(log, stamps["arrival"])
    clock_zone = find_zone(log.options.written_in) if log.options.written_in else zone
    arrival_s = stamps["arrival"].utc_s(clock_zone)
    departure_s = _departure_s(log, arrival_s, stamps.get("departure"), clock_zone)
    _warn_if_end_of_charging(log)
    charging_s = np.full(len(arrival_s), np.nan)
    if log.roles.keys() & {"charge-duration", "idle-duration"}:
        charging_s = read_charging_s(log, departure_s - arrival_s)
    elif charge_end := stamps.get("charge-end", stamps.get("departure")):
        charging_s = charge_end.utc_s(clock_zone) - arrival_s
    stated_s = stamps["stated"].utc_s(clock_zone) if "stated" in stamps else None
    return Times(arrival_s, departure_s, charging_s, zone, stated_s)


def read_due_s(log: Log, times: Times) -> Floats:
    """The stated departure if the user asked for it and the row has one, and else the real one."""
    if times.stated_s is None:
        column = max(log.columns, key=ranking.stated)
        if (
            ranking.stated(column)
            and "stated" not in log.options.columns
            and column not in log.roles.values()
        ):
            log.warn(
                f"{column} seems to be the departure that drivers stated. Strategies will know the real one "
                "instead; with --stated auto they see only the statement."
            )
        return times.departure_s
    stay_s = times.stated_s - times.arrival_s
    stated = (stay_s >= 0) & (stay_s < _LONGEST_STATED_S)
    if (unstated := log.rejects.usable & ~stated).any():
        log.warn(
            f"{log.roles['stated']} is empty, before the arrival or far after it in "
            f"{log.name_rows(unstated)}; there the real departure is taken as the stated one."
        )
    return np.where(stated, times.stated_s, times.departure_s)


def _departure_s(log: Log, arrival_s: Floats, stamps: Timestamps | None, zone: ZoneInfo | None) -> Floats:
    if stamps is None:
        departure_s = arrival_s + read_stay_s(log)
        log.require(departure_s, "duration", "a length of time")
        return departure_s
    departure_s = stamps.utc_s(zone)
    # In the hour that the clocks repeat, a car may leave at an earlier reading than it came.
    early = departure_s <= arrival_s
    departure_s[early] = stamps[early].utc_s(zone, late=True)
    log.require(
        departure_s, "departure" if "departure" in log.roles else "departure-time", "a real date and time"
    )
    if log.roles.keys() >= {"departure", "duration"}:
        log.assume(f"a car stays for {log.roles['duration']} where that is longer", "--duration none")
        stayed_s = arrival_s + read_stay_s(log)
        return np.where(stayed_s > departure_s + _ROUNDING_S, stayed_s, departure_s)
    return departure_s


def _read_stamps(log: Log) -> dict[str, Timestamps]:
    stamps = _read_dates(log)
    for role in ("arrival", "departure"):
        if role in stamps and f"{role}-time" in log.roles:
            stamps[role] = _at_time_of_day(stamps[role], log.cells(f"{role}-time"))
    if "departure" not in stamps and "departure-time" in log.roles:
        stamps["departure"] = _departure_without_date(log, stamps["arrival"])
    if not log.options.written_in:
        for role, stamp in stamps.items():
            _add_offsets(log, role, stamp)
    return stamps


def _read_dates(log: Log) -> dict[str, Timestamps]:
    """All dated columns in one go, since one 25/03 anywhere settles the order for all."""
    roles = [role for role in ("arrival", "departure", "charge-end", "stated") if role in log.roles]
    rows = len(log.table)
    try:
        cells = [cell for role in roles for cell in log.cells(role)]
        stamps = parse_timestamps(cells, log.options.date_order, from_1904=log.table.from_1904)
    except AmbiguousDatesError as error:
        orders = "ymd or dmy" if "year" in error.cause else "dmy or mdy"
        place = log.table.place(error.row % rows)
        raise InputError(f"{place}: {error.cause}; say which with --date-order {orders}.") from None
    if stamps.date_order and not log.options.date_order:
        log.assume(f"dates have the {_ORDER_NAMES[stamps.date_order]} first", "--date-order")
    return {role: stamps[number * rows : (number + 1) * rows] for number, role in enumerate(roles)}


def _at_time_of_day(dates: Timestamps, cells: list[str]) -> Timestamps:
    clock_s, offset_s = parse_clocks(cells)
    return Timestamps(dates.wall_s // DAY_S * DAY_S + clock_s, offset_s, ~np.isnan(clock_s))


def _departure_without_date(log: Log, arrival: Timestamps) -> Timestamps:
    same_day = _at_time_of_day(arrival, log.cells("departure-time"))
    gap_s = same_day.wall_s - arrival.wall_s
    nights = (gap_s < 0).astype(np.float64)
    if "duration" in log.roles:
        nights = np.fmax(nights, np.round((read_stay_s(log) - gap_s) / DAY_S))
    else:
        log.assume("a departure has no date, so every stay is shorter than a day", "--departure")
    offset_s = np.where(np.isnan(same_day.offset_s), arrival.offset_s, same_day.offset_s)
    return Timestamps(same_day.wall_s + nights * DAY_S, offset_s, same_day.timed)


def _add_offsets(log: Log, role: str, stamps: Timestamps) -> None:
    """Give cells without an offset the one that their column's name or the row's zone states."""
    bare = np.isnan(stamps.offset_s)
    named = [log.roles[name] for name in (role, f"{role}-time") if name in log.roles]
    if in_utc := [column.name for column in named if column.means("utc")]:
        shift = re.search(r"(?:UTC|GMT) ?[-+][\d:]+", in_utc[0], re.IGNORECASE)
        stamps.offset_s[bare] = fixed_offset_s(shift[0]) if shift else 0
    elif bare.any():
        own_zone = "departure-zone" if role == "departure" and "departure-zone" in log.roles else "zone"
        if own_zone in log.roles:
            stamps.offset_s[bare] = zone_offsets(log.cells(own_zone), stamps.wall_s)[bare]


def _warn_if_end_of_charging(log: Log) -> None:
    roles = log.roles.keys() & {"departure", "departure-time", "duration", "idle-duration"}
    role = "departure" if "departure" in roles else "duration"
    if roles - {role, "departure-time"} or role not in roles or role in log.options.columns:
        return
    column = log.roles[role]
    if ranking.ends_charging(column) or (roles == {"duration"} and ranking.charge_duration(column)):
        warnings.warn(
            f"{log.table.source}: {column} is all that tells when cars were unplugged. If it is "
            f"about charging only, they stayed longer and delays will be overstated. --{role} confirms it.",
            Caution,
            stacklevel=2,
        )
