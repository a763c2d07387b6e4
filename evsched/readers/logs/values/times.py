"""When each car came and went, as instants, and the time zone of the site."""

import re
from dataclasses import dataclass, replace
from zoneinfo import ZoneInfo

import numpy as np

from evsched.model.units import DAY_S, HOUR_S, Floats
from evsched.readers.logs.columns import ranking
from evsched.readers.logs.columns.agreement import alike
from evsched.readers.logs.columns.content import DATED, Column, Kind, rough_stamps
from evsched.readers.logs.columns.durations import parse_clocks
from evsched.readers.logs.log import Log
from evsched.readers.logs.values.dates import read_dates, repair_swapped_dates
from evsched.readers.logs.values.doubts import pass_over_set_departure
from evsched.readers.logs.values.half_days import in_24_hours
from evsched.readers.logs.values.site_zone import find_site_zone, zone_offsets
from evsched.readers.logs.values.stays import read_charging_s, read_seconds, read_stay_s
from evsched.readers.tables.timestamps import Timestamps
from evsched.readers.tables.zones import find_zone, fixed_offset_s, offsets_at

# A duration in tenths of an hour may be this much too long.
_ROUNDING_S = 180
_LONGEST_STATED_S = 90 * DAY_S
_ORDER_NAMES = {"dmy": "day", "mdy": "month", "ymd": "year"}


@dataclass(frozen=True, eq=False)
class Times:
    """Seconds since 1970 in UTC; with no `zone`, on the log's own clock. NaN where they are not known.

    `charging_s` is how long power flowed, and `stated_s` the departure that the driver stated.
    """

    arrival_s: Floats
    departure_s: Floats
    charging_s: Floats
    zone: ZoneInfo | None
    stated_s: Floats | None

    @property
    def stay_s(self) -> Floats:
        return self.departure_s - self.arrival_s

    def local_days(self) -> Floats:
        """The day of each arrival at the site, counted from 1970."""
        return self.on_the_clock(self.arrival_s) // DAY_S

    def on_the_clock(self, instants_s: Floats) -> Floats:
        """What the site's clocks showed at these instants."""
        return instants_s + offsets_at(instants_s, self.zone) if self.zone else instants_s


def read_times(log: Log) -> Times:
    """The times of every row. A row without a readable arrival or departure is rejected."""
    pass_over_set_departure(log)
    stamps = _read_stamps(log)
    arrival = stamps.pop("arrival")
    log.require(arrival.wall_s, "arrival", "a real date and time")
    zone = find_site_zone(log, arrival)
    clock_zone = find_zone(log.options.written_in) if log.options.written_in else zone
    arrival_s = arrival.utc_s(clock_zone)
    _lend_offsets(log, arrival, stamps, clock_zone)
    departure_s = _departure_s(log, arrival_s, stamps.get("departure"), clock_zone)
    _warn_if_end_of_charging(log)
    _warn_of_later_time(log, arrival.wall_s + departure_s - arrival_s)
    _warn_of_later_end(log)
    charging_s = np.full(len(arrival_s), np.nan)
    if log.roles.keys() & {"charge-duration", "idle-duration"}:
        charging_s = read_charging_s(log, departure_s - arrival_s)
    elif charge_end := stamps.get("charge-end", stamps.get("departure")):
        charging_s = charge_end.utc_s(clock_zone) - arrival_s
    stated_s = None
    if "stated" in stamps:
        stated_s = stamps["stated"].utc_s(clock_zone)
    elif "stated" in log.roles and _is_time_of_day(log.roles["stated"]):
        stated_s = _stated_time_of_day_s(log, arrival, arrival_s, clock_zone)
    elif "stated" in log.roles:
        stated_s = arrival_s + read_seconds(log, "stated")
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
    stated = (stay_s > 0) & (stay_s < _LONGEST_STATED_S)
    if (unstated := log.rejects.usable & ~stated).any():
        log.warn(
            f"{log.roles['stated']} is empty, not after the arrival or far after it in "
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
    """The clock readings of each role that has any, with the offsets that their own columns state."""
    roles: list[str] = [role for role in ("arrival", "departure", "charge-end") if role in log.roles]
    stated = log.roles.get("stated")
    if stated and stated.kind in DATED:
        roles.append("stated")
    dates = read_dates(log.table, [log.roles[role] for role in roles], log.options.date_order)
    if dates[0].date_order and not log.options.date_order:
        log.assume(f"dates have the {_ORDER_NAMES[dates[0].date_order]} first", "--date-order")
    repair_swapped_dates(log, dates)
    stamps = dict(zip(roles, dates, strict=True))
    for role in roles:
        if f"{role}-time" in log.roles:
            stamps[role] = _at_time_of_day(log, stamps[role], f"{role}-time")
        else:
            stamps[role].wall_s[:] = in_24_hours(log, role, stamps[role].wall_s)
    if "departure" not in stamps and "departure-time" in log.roles:
        stamps["departure"] = _departure_without_date(log, stamps["arrival"])
    if not log.options.written_in:
        for role, stamp in stamps.items():
            _add_offsets(log, role, stamp)
    return stamps


def _at_time_of_day(log: Log, dates: Timestamps, role: str) -> Timestamps:
    cells = log.cells(role)
    clock_s, offset_s = parse_clocks(cells)
    if np.isnan(clock_s).all() and not np.isnan((stamps := rough_stamps(cells)).wall_s).all():
        log.warn(f"the date in {log.roles[role]} is ignored, and its time goes with {log.roles['arrival']}.")
        clock_s, offset_s = stamps.wall_s % DAY_S, stamps.offset_s
    clock_s = in_24_hours(log, role, clock_s)
    return Timestamps(dates.wall_s // DAY_S * DAY_S + clock_s, offset_s, ~np.isnan(clock_s))


def _next_time_of_day(log: Log, arrival: Timestamps, role: str) -> Timestamps:
    """The first moment from the arrival on at which the clock shows this role's time."""
    stamps = _at_time_of_day(log, arrival, role)
    stamps.wall_s[stamps.wall_s < arrival.wall_s] += DAY_S
    return stamps


def _is_time_of_day(column: Column) -> bool:
    """7:30 is one unless the name says otherwise, and 7h 30m is not."""
    lasting = column.means("duration", "stay") or np.isnan(parse_clocks(column.sample)[0]).mean() > 0.5
    return column.kind is Kind.CLOCK and not lasting


def _stated_time_of_day_s(log: Log, arrival: Timestamps, arrival_s: Floats, zone: ZoneInfo | None) -> Floats:
    """Drivers go by the site's clock, also in a log that is in UTC."""
    if log.roles["stated"].means("utc"):
        zone = find_zone("UTC")
    wall_s = arrival_s + offsets_at(arrival_s, zone) if zone else arrival_s
    return _next_time_of_day(log, replace(arrival, wall_s=wall_s), "stated").utc_s(zone)


def _departure_without_date(log: Log, arrival: Timestamps) -> Timestamps:
    departure = _next_time_of_day(log, arrival, "departure-time")
    if "duration" in log.roles:
        nights = np.round((arrival.wall_s + read_stay_s(log) - departure.wall_s) / DAY_S)
        departure.wall_s[:] += np.fmax(nights, 0) * DAY_S
    else:
        log.assume("a departure has no date, so every stay is shorter than a day", "--departure")
    return departure


def _add_offsets(log: Log, role: str, stamps: Timestamps) -> None:
    """Give cells without an offset the one that their column's name or their own column of zones states."""
    bare = np.isnan(stamps.offset_s)
    named = [log.roles[name] for name in (role, f"{role}-time") if name in log.roles]
    zone_role = {"arrival": "zone", "departure": "departure-zone"}.get(role)
    if in_utc := [column.name for column in named if column.means("utc")]:
        shift = re.search(r"(?:UTC|GMT) ?[-+][\d:]+", in_utc[0], re.IGNORECASE)
        stamps.offset_s[bare] = fixed_offset_s(shift[0]) if shift else 0
    elif bare.any() and zone_role in log.roles:
        stamps.offset_s[bare] = zone_offsets(log.cells(zone_role), stamps.wall_s)[bare]


def _lend_offsets(log: Log, arrival: Timestamps, later: dict[str, Timestamps], zone: ZoneInfo | None) -> None:
    """Give later times without an offset the row's, unless that is the site's: its clocks may yet change."""
    for role, stamps in later.items():
        bare = np.isnan(stamps.offset_s)
        dateless = role not in log.roles or log.roles[role].kind is Kind.CLOCK
        if not bare.any():
            continue
        if "zone" in log.roles and not log.options.written_in:
            names = log.cells("zone")
            offset_s, on_arrival_s = (zone_offsets(names, times.wall_s) for times in (stamps, arrival))
        elif dateless:
            offset_s = on_arrival_s = arrival.offset_s
        else:
            continue
        if zone is not None:
            bare &= on_arrival_s != offsets_at(arrival.utc_s(zone), zone)
        stamps.offset_s[bare] = offset_s[bare]


def _warn_of_later_time(log: Log, departure_wall_s: Floats) -> None:
    """A duration may cover only the charging, with the departure in a column of unknown name."""
    if "departure" in log.roles or "duration" in log.options.columns or "duration" not in log.roles:
        return
    for column in log.columns:
        if column.kind is Kind.TIMESTAMP and column.meanings <= {"date", "time"}:
            later_s = column.stamps.wall_s - departure_wall_s[: len(column.head)]
            if np.mean((later_s > _ROUNDING_S) & (later_s < 2 * DAY_S)) > 0.5:
                log.warn(
                    f"{column} is later than the end of {log.roles['duration']}. If that is when cars were "
                    f"unplugged, give --departure {column}."
                )


def _warn_of_later_end(log: Log) -> None:
    """No car leaves before its session ends, so such a departure is probably only a planned one."""
    departure = log.roles.get("departure")
    if departure is None or departure.kind is not Kind.TIMESTAMP or "departure" in log.options.columns:
        return
    for column in log.columns:
        is_end = ranking.moment("end")(column) > ranking.CHARGING_ONLY and not column.means(
            "interval", "created"
        )
        if is_end and column.is_absolute == departure.is_absolute and not alike(column, departure):
            later_s = column.stamps.utc_s() - departure.stamps.utc_s()
            if np.mean((later_s > HOUR_S / 2) & (later_s < DAY_S)) > 0.2:
                log.warn(
                    f"{column} is often later than {departure}, which is taken for the departure. If that is "
                    f"only what drivers stated, give --stated {departure}."
                )


def _warn_if_end_of_charging(log: Log) -> None:
    roles = log.roles.keys() & {"departure", "departure-time", "duration", "idle-duration"}
    role = "departure" if "departure" in roles else "duration"
    if roles - {role, "departure-time"} or role not in roles or role in log.options.columns:
        return
    column = log.roles[role]
    if ranking.ends_charging(column) or (roles == {"duration"} and ranking.charge_duration(column)):
        log.warn(
            f"{column} is all that tells when cars were unplugged. If it is about charging only, they "
            f"stayed longer and delays will be overstated. --{role} confirms it."
        )
