"""Find the times of a table: in one column, as a date and a time or a period, or as month, day and hour."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import accumulate
from zoneinfo import ZoneInfo

import numpy as np

from evsched.model.errors import InputError
from evsched.model.units import DAY_S, HOUR_S, Bools, Floats
from evsched.readers.series import vocabulary as v
from evsched.readers.series.vocabulary import mentions
from evsched.readers.tables.table import Table
from evsched.readers.tables.timestamps import DATE_ORDERS, AmbiguousDatesError, Timestamps, parse_timestamps
from evsched.readers.tables.zones import fixed_offset_s, named_zone

TYPICAL_YEAR = 2001  # stands in where a file has no year; it has no leap day

CLOCK = re.compile(r"\d\d?[:hu]\d\d(:\d\d)?( ?[ap]\.?m\.?)?", re.IGNORECASE)
_FROM_TO = (" - ", " \u2013 ", " to ", " bis ", "\uff5e", "\u301c", "~", "/", "\u2013", "-")
_SERIAL = re.compile(r"\d{5}([.,]\d+)?")
_HOURS = re.compile(r"^(\d\d?)\s?[-\u2013]\s?(\d\d?)$")
# In a header these stand for the local clock, with its summer time.
_ZONES = {"cet": "Europe/Berlin", "mez": "Europe/Berlin", "eet": "Europe/Helsinki", "wet": "Europe/Lisbon"}
_ZONES |= {"bst": "Europe/London", "jst": "Asia/Tokyo", "kst": "Asia/Seoul", "aest": "Australia/Brisbane"}
_TIME_NAMES = (*v.TIME, *v.START, *v.END, *v.LOCAL, "utc", "gmt")


@dataclass(frozen=True, eq=False)
class Times:
    """The dated rows of a table, and the `columns` that their times take up.

    `length_s` is how long each row says that it lasts, or NaN. If the rows are numbered within each day,
    `counted_s` is how far each is into its day. `zone` is one that the header names. The stamps may mark the
    `ends` of steps instead of their starts. A `typical` year has months and days, but belongs to no year.
    """

    table: Table
    columns: list[int]
    stamps: Timestamps
    length_s: Floats
    counted_s: Floats | None = None
    zone: ZoneInfo | None = None
    ends: bool = False
    typical: bool = False


def find_times(table: Table) -> Times:
    """The times of a table. Rows of words, such as units, totals and legends, are left out."""
    parts = {part: at for part, names in v.DATE_PARTS.items() if (at := table.find(*names)) is not None}
    found = _stamp_columns(table)
    if {"month", "day", "hour"} <= parts.keys() and not any(_is_named(table, own[0]) for own in found):
        times = _dated_rows(table, list(parts.values()), _joined_parts(table, parts))
        ends = "minute" not in parts and "24" in table.cells(parts["hour"])  # Hours from 1 to 24.
        return replace(times, ends=ends, typical="year" not in parts)
    if not found:
        listed = ", ".join(name[:40] for name in table.header[:20])
        raise InputError(
            f"{table.source}: no times were found (its columns are {listed}). Give a column of dates and "
            "times, or of the cars' seconds named time_s, beside one of values."
        )
    own, *others = found
    starts, ends_in_cell = _texts(table, own)
    times = _dated_rows(table, own, starts)
    if ends_in_cell:
        dated = np.isin(table.lines, times.table.lines)
        return _with_lengths(times, np.array(ends_in_cell, dtype=object)[dated].tolist())
    times = replace(times, ends=_is_end(table, own), columns=[at for columns in found for at in columns])
    return _with_local_time(_with_ends(_with_periods(times, own), own, others), others)


def with_days_in_order(times: Times, notes: list[str]) -> Times:
    """Turn day and month back if a spreadsheet swapped them, which it does only for days up to 12."""
    dates = (times.stamps.wall_s // DAY_S).astype("datetime64[D]")
    months, years = dates.astype("datetime64[M]"), dates.astype("datetime64[Y]")
    day, month = (dates - months).astype(int), (months - years).astype(int)
    swapped = (years + day.astype("timedelta64[M]")).astype("datetime64[D]") + month.astype("timedelta64[D]")
    turned = np.where(day < 12, swapped, dates)
    leaps, leaps_if_turned = ((np.abs(np.diff(each).astype(int)) > 1).sum() for each in (dates, turned))
    # Without a later day to prove it, the file may as well hold one day of each month.
    if 2 * leaps_if_turned >= leaps - 1 or (day < 12).all():
        return times
    notes.append("Day and month are swapped where the day is 12 or less, and are turned back.")
    wall_s = times.stamps.wall_s + (turned - dates).astype(int) * DAY_S
    return replace(times, stamps=replace(times.stamps, wall_s=wall_s))


def holds_stamps(cells: list[str]) -> bool:
    """Whether a fair part of these cells are dates."""
    return bool(cells) and 4 * _real_dates(_any_order(cells)) >= len(cells)


def split_ranges(cells: list[str]) -> tuple[list[str], list[str]]:
    """The two halves of cells such as "00:00 - 00:15". Other cells come back whole, with no second halves."""
    sample = cells[:: len(cells) // 50 + 1] + cells[:5]
    hours = [_HOURS.fullmatch(cell) for cell in sample]
    if 2 * sum(1 for pair in hours if pair and (int(pair[2]) - int(pair[1])) % 24 == 1) > len(sample):
        return [_HOURS.sub(r"\1:00", cell) for cell in cells], []
    for sign in _FROM_TO:
        pairs = [cell.rpartition(sign) for cell in sample]
        ends = [end for start, _, end in pairs if CLOCK.search(start) and CLOCK.search(end)]
        # What looks like a second half but hardly varies is an offset from UTC.
        if 2 * len(ends) > len(sample) and (len(set(ends)) > 2 or sign != "-"):
            pairs = [cell.rpartition(sign) for cell in cells]
            return [(start or end).strip() for start, _, end in pairs], [end.strip() for *_, end in pairs]
    return cells, []


def _stamp_columns(table: Table) -> list[list[int]]:
    """Each column of dates, with its column of clock times if it needs one. The best comes first."""
    named = [at for at in range(len(table.header)) if _is_named(table, at)]
    unnamed = [at for at in range(len(table.header)) if at not in named]
    dates = [at for at in named if holds_stamps(_sample(table, at))]
    # A meter's reading can look like a spreadsheet's serial date.
    dates = [at for at in dates if not _SERIAL.fullmatch(table.sample(at)[-1])] or dates
    dates = dates or next(([at] for at in unnamed if holds_stamps(_sample(table, at))), [])
    found = [_with_clock(table, at, named + unnamed) for at in dates]
    # A column such as the day of the export, or a date beside a full stamp, has few different times.
    head = table.where(np.arange(len(table)) < 1000)
    variety = [len(set(_texts(head, own)[0])) for own in found]
    ranks = [
        (2 * count <= max(variety), _is_end(table, own), not _is_utc(table, own), _is_local(table, own))
        for own, count in zip(found, variety, strict=True)
    ]
    return [own for _, own in sorted(zip(ranks, found, strict=True), key=lambda pair: pair[0])]


def _with_clock(table: Table, date: int, columns: list[int]) -> list[int]:
    stamps = _any_order(_sample(table, date))
    if stamps.timed.any() and np.ptp(stamps.wall_s[~np.isnan(stamps.wall_s)] % DAY_S):
        return [date]
    clocks = [at for at in columns if _holds_clocks(table, at)]
    alike = sorted(clocks, key=lambda at: (_is_end(table, [at]) != _is_end(table, [date]), at < date))
    return [date, *alike[:1]]


def _texts(table: Table, own: list[int]) -> tuple[list[str], list[str]]:
    """The whole stamp of each row, and its end if one cell holds both."""
    starts, ends = split_ranges(table.cells(own[-1]))
    if len(own) > 1:
        days = [day.removesuffix(" 00:00:00") for day in table.cells(own[0])]
        # Some date only each day's first row.
        latest: Iterator[str] = accumulate(days, lambda above, day: day or above)
        starts = [
            f"{on} {clock}" if clock else day for day, on, clock in zip(days, latest, starts, strict=True)
        ]
    return starts, ends


def _joined_parts(table: Table, parts: dict[str, int]) -> list[str]:
    absent = {"year": [str(TYPICAL_YEAR)] * len(table), "minute": ["0"] * len(table)}
    cells = {part: table.cells(parts[part]) if part in parts else absent[part] for part in v.DATE_PARTS}
    days = zip(cells["month"], cells["day"], strict=True)
    if "year" not in parts and any(day == "29" and month in ("2", "02") for month, day in days):
        cells["year"] = [str(TYPICAL_YEAR - 1)] * len(table)
    return ["{}-{}-{} {}:{}".format(*row) for row in zip(*cells.values(), strict=True)]


def _dated_rows(table: Table, own: list[int], cells: list[str]) -> Times:
    name = _name(table, own)
    stamps = _parse(cells, table, name)
    dated = ~np.isnan(stamps.wall_s)
    _refuse_false_dates(table, own, dated)
    name = " ".join([name, *cells[: dated.argmax()][:3]])  # A row of units may name the zone.
    table, stamps, zone = table.where(dated), _with_closing_midnights(stamps[dated]), _zone_in(name)
    bare = np.isnan(stamps.offset_s)
    zone_columns = [at for at, text in enumerate(table.header) if at not in own and mentions(text, v.ZONE)]
    if zone and bare.any():  # Some mark the offset only around a change of the clocks.
        stamps.offset_s[:] = np.nan
    elif stated := re.search(r"(?:utc|gmt)( ?[-+][\d:]+)?", name, re.IGNORECASE):
        stamps.offset_s[bare] = fixed_offset_s(stated[0])
    elif zone_columns and bare.all():
        zones = table.cells(zone_columns[0])
        offsets = {text: fixed_offset_s(text) for text in set(zones)}
        stamps.offset_s[:] = [offsets[text] for text in zones]
        zone = _zone_in(zones[0])
    return Times(table, own, stamps, np.full(len(table), np.nan), zone=zone)


def _with_closing_midnights(stamps: Timestamps) -> Timestamps:
    """Some write the 24:00 that closes a day as 00:00 of that same date, after its last hour."""
    changed = np.diff(stamps.wall_s, prepend=np.inf) != 0
    times_s = stamps.wall_s[changed]
    back_s, on_s = -np.diff(times_s, prepend=times_s[0]), np.diff(times_s, append=np.inf)
    closing = (times_s % DAY_S == 0) & (back_s >= DAY_S - HOUR_S) & (back_s < DAY_S) & (on_s > DAY_S)
    return replace(stamps, wall_s=stamps.wall_s + DAY_S * closing[np.cumsum(changed) - 1])


def _with_periods(times: Times, own: list[int]) -> Times:
    """Bare dates may have a column beside them that numbers the hours, half hours or quarters."""
    table = times.table
    named = [
        at for at, name in enumerate(table.header) if at not in times.columns and mentions(name, v.PERIOD)
    ]
    numbered = [at for at in named if np.strings.isdigit(table.columns[at]).all()]
    if len(own) > 1 or not numbered or np.ptp(times.stamps.wall_s % DAY_S):
        return times
    # The column that counts through the day goes first, and a minute or a quarter of its hours after it.
    numbered.sort(key=lambda at: (mentions(table.header[at], ("minut",)), -len(set(table.sample(at)))))
    numbers, day_s = table.numbers(numbered[0]), times.stamps.wall_s
    times = replace(times, columns=[*times.columns, *numbered])
    if numbers.max() > 25 * 12 and (numbers % 100 < 60).all():  # 930 is 09:30.
        clock_s = numbers // 100 * HOUR_S + numbers % 100 * 60
        return replace(times, stamps=replace(times.stamps, wall_s=day_s + clock_s))
    step_s = HOUR_S / next((count for count in (1, 2, 4, 6, 12) if numbers.max() <= 25 * count), 60)
    counted_s = (numbers - min(numbers.min(), 1)) * step_s
    for column in numbered[1:]:
        parts, part = np.unique(table.numbers(column), return_inverse=True)
        finer_s = counted_s + part * step_s / len(parts)
        if len(np.unique(day_s + finer_s)) > 1.5 * len(np.unique(day_s + counted_s)):
            counted_s = finer_s
    return replace(times, stamps=replace(times.stamps, wall_s=day_s + counted_s), counted_s=counted_s)


def _with_local_time(times: Times, others: list[list[int]]) -> Times:
    """A column of local time gives the site's clock, and shows that a column which differs is in UTC."""
    table, stamps = times.table, times.stamps
    in_utc = bool((stamps.offset_s == 0).all())
    for other in others:
        if _is_end(table, other) != times.ends or not (in_utc or _is_local(table, other)):
            continue
        order = stamps.date_order or _any_order(_sample(table, other[0])).date_order
        local = parse_timestamps(_texts(table, other)[0], order, from_1904=table.from_1904)
        offset_s = local.wall_s - stamps.wall_s
        is_clock = ((np.abs(offset_s) <= 14 * HOUR_S) & (offset_s % 900 == 0)).all() and np.ptp(
            offset_s
        ) <= HOUR_S
        if is_clock and offset_s.any() and (in_utc or np.isnan(stamps.offset_s).all()):
            return replace(
                times, stamps=replace(local, offset_s=offset_s), zone=_zone_in(_name(table, other))
            )
    return times


def _with_ends(times: Times, own: list[int], others: list[list[int]]) -> Times:
    table = times.table
    clocks = [[at] for at in range(len(table.header)) if _is_end(table, [at]) and _holds_clocks(table, at)]
    alike = [
        other
        for other in others + clocks
        if _is_end(table, other) and _is_utc(table, other) == _is_utc(table, own)
    ]
    if times.ends or not alike:
        return times
    return _with_lengths(times, _texts(table, alike[0])[0])


def _with_lengths(times: Times, ends: list[str]) -> Times:
    starts = times.stamps
    if CLOCK.fullmatch(ends[0]):
        length_s = (parse_timestamps([f"2001-01-01 {end}" for end in ends]).wall_s - starts.wall_s) % DAY_S
    else:
        stamps = parse_timestamps(ends, starts.date_order or "dmy", from_1904=times.table.from_1904)
        if 4 * len(np.unique(stamps.wall_s)) < len(np.unique(starts.wall_s)):  # The whole export's end.
            return times
        length_s = stamps.wall_s - starts.wall_s
    # An end such as 00:59 or 00:14:59 is the last moment that still belongs to the step.
    length_s = np.where(length_s % 300 >= 240, np.ceil(length_s / 300) * 300, length_s)
    return replace(times, length_s=np.where(length_s > 0, length_s, np.nan))


def _parse(cells: list[str], table: Table, name: str) -> Timestamps:
    spelled = re.search(r"\b(dd|tt|jj|mm)\W(mm|dd)\W(yy|jj|aa)", name, re.IGNORECASE)
    stated = spelled and ("mdy" if spelled[1].lower() == "mm" else "dmy")
    try:
        return parse_timestamps(cells, stated, from_1904=table.from_1904)
    except AmbiguousDatesError as error:
        # A series goes from one day to the next; read the wrong way round, it leaps by months.
        readings = [parse_timestamps(cells, order) for order in DATE_ORDERS]
        readings = [stamps for stamps in readings if _real_dates(stamps) == max(map(_real_dates, readings))]
        spans = [np.nanmax(stamps.wall_s) - np.nanmin(stamps.wall_s) for stamps in readings]
        if spans.count(min(spans)) > 1 or any(map(_is_monthly, readings)):
            raise InputError(f"{table.place(error.row)}: {error}") from None
        return readings[int(np.argmin(spans))]


def _is_monthly(stamps: Timestamps) -> bool:
    """Whether there is one row for each first of a month, as a tariff may have."""
    times = stamps.wall_s[~np.isnan(stamps.wall_s)].astype("datetime64[s]")
    return bool((times == times.astype("datetime64[M]")).all()) and len(np.unique(times)) == len(times)


def _refuse_false_dates(table: Table, columns: list[int], dated: Bools) -> None:
    """Rows of words around the dated ones are no fault. A row that tries to be a date is."""
    within = np.logical_or.accumulate(dated) & np.logical_or.accumulate(dated[::-1])[::-1]
    for row in np.flatnonzero(~dated).tolist():
        text = " ".join(table.columns[column][row] for column in columns).strip()
        remark = text.startswith((table.header[columns[0]], "#")) or table.columns[0][row].startswith("#")
        if text[:1].isdigit() or (within[row] and not remark):
            raise InputError(
                f"{table.place(row)}: {text[:60]!r} is not a date and time; write it as 2022-04-03 14:00."
            )
    if not dated.any():
        raise InputError(f"{table.source}: it has no rows with a time; export the hourly values again.")


def _zone_in(name: str) -> ZoneInfo | None:
    names = re.findall(r"[A-Za-z]+/[\w/-]+", name) + [_ZONES.get(word, "") for word in v.words(name).split()]
    return next(filter(None, map(named_zone, names)), None)


def _any_order(cells: list[str]) -> Timestamps:
    return max((parse_timestamps(cells, order) for order in ("dmy", "mdy")), key=_real_dates)


def _real_dates(stamps: Timestamps) -> int:
    return int(np.isfinite(stamps.wall_s).sum())


def _sample(table: Table, column: int) -> list[str]:
    return split_ranges(table.sample(column))[0]


def _holds_clocks(table: Table, column: int) -> bool:
    return any(map(CLOCK.fullmatch, _sample(table, column)))


def _name(table: Table, columns: list[int]) -> str:
    return " ".join(table.header[column] for column in columns)


def _is_named(table: Table, column: int) -> bool:
    """Whether the name is that of a time, and not one such as Day yield."""
    name = table.header[column]
    return mentions(name, _TIME_NAMES) and not mentions(name, (*v.ENERGY, *v.COUNTER, "wh_", "_w_", "_kw_"))


def _is_end(table: Table, columns: list[int]) -> bool:
    return mentions(_name(table, columns), v.END) and not mentions(_name(table, columns), v.START)


def _is_local(table: Table, columns: list[int]) -> bool:
    return mentions(_name(table, columns), v.LOCAL)


def _is_utc(table: Table, columns: list[int]) -> bool:
    """Whether the header or the cells tie these times to UTC."""
    stamps = _any_order(_sample(table, columns[0])[:20])
    return mentions(_name(table, columns), ("utc", "gmt")) or bool(np.isfinite(stamps.offset_s).any())
