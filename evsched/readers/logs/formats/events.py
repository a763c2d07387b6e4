"""A log with a row for each event or meter reading, turned into one with a row for each session."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from evsched.model.errors import InputError, located
from evsched.model.units import DAY_S, Bools, Floats, Ints
from evsched.readers.logs.columns import ranking
from evsched.readers.logs.columns.agreement import preference, typical_value
from evsched.readers.logs.columns.content import DATED, Column, Kind, group_numbers, side_of
from evsched.readers.logs.columns.durations import parse_clocks
from evsched.readers.logs.columns.roles import named_column
from evsched.readers.logs.columns.vocabulary import meanings, unit_in
from evsched.readers.logs.formats.ocpp import other_samples
from evsched.readers.logs.options import ENERGY_UNITS, ImportOptions
from evsched.readers.logs.values.dates import read_dates
from evsched.readers.tables.table import Table

_MOST_KINDS = 40
_MOST_PIECE_KWH = 100
_ABSENT = -1


@dataclass(frozen=True, eq=False)
class _Events:
    """The column that says what happened, and the rows in which a session starts and stops."""

    column: Column
    starts: Bools
    stops: Bools


def as_sessions(table: Table, columns: Sequence[Column], options: ImportOptions) -> tuple[Table, str] | None:
    """The table with each start beside its stop, and a few words on how. None if its rows are sessions."""
    moment, chosen = _moment(columns), options.columns.get("event", "")
    if chosen.casefold() == "none" or not (chosen or (moment and not _has_departure(columns, options))):
        return None
    with located(table.source):
        roles = [role for role in ("event", "id", "station") if role in options.columns]
        given = {role: c for role in roles if (c := named_column(columns, role, options.columns[role]))}
        events = _given_events(table, given["event"], moment) if chosen else _found_events(table, columns)
    ids = [given["id"]] if "id" in given else list(filter(ranking.names_session, columns))
    places = [c for c in columns if c == given.get("station") or ranking.station(c) or ranking.connector(c)]
    if events:
        ids, places = ([key for key in keys if _links(table, key, events)] for keys in (ids, places))
        first, last = _pairs(table, events, ids, places, _instants_s(table, moment, options))
        others = len(table) - int((events.starts | events.stops).sum())
        how = f"each start in {events.column} is paired with its stop"
        if others:
            how += f", and {others:,} other rows are skipped"
    elif (ids := [key for key in ids if len(set(key.head)) <= len(key.head) / 2]) and _has_readings(columns):
        first, last = _first_and_last(table, [ids[0], *places], _instants_s(table, moment, options))
        how = f"a row is a meter reading, and a stay lasts from the first to the last of each {ids[0]}"
    elif ids and _has_pieces(columns, ids[0]):
        rows, following = _each_and_next(table, [ids[0], *places], _instants_s(table, moment, options))
        how = f"a row is a piece of a stay, and lasts until the next row with its {ids[0]}"
        return _as_pieces(table, moment, rows, following), how
    else:
        return None
    return _side_by_side(table, columns, moment, first, last), how


def _moment(columns: Sequence[Column]) -> list[Column]:
    """The column with each row's time, or the two with its date and its time of day."""
    plain = [column for column in columns if column.side is None and not column.means("other", "duration")]
    dated = [column for column in plain if column.kind in DATED]
    if not dated:
        return []
    best = min(dated, key=lambda c: (c.kind is Kind.DATE, c.means("created"), preference(c)[:2]))
    clocks = [column for column in plain if column.kind is Kind.CLOCK and best.kind is Kind.DATE]
    return [best, *clocks[:1]]


def _has_departure(columns: Sequence[Column], options: ImportOptions) -> bool:
    chosen = options.columns.keys() & {"departure", "departure-time", "duration"}
    return bool(chosen) or any(
        c.side and c.kind in (*DATED, Kind.CLOCK) and not c.means("other") for c in columns
    )


def _given_events(table: Table, column: Column, moment: Sequence[Column]) -> _Events:
    """The events in the column that the user named. Of two unknown words, the earlier is the start."""
    if not moment:
        raise InputError("--event needs one column with the date and time of every event, and found none.")
    if events := _named_events(table, column, []):
        return events
    cells, words = table.columns[column.position], set(column.sample)
    if len(words) != 2:
        raise InputError(
            f"--event: cannot tell the starts from the stops in {column}; call them start and stop."
        )
    start = column.head[int(np.nanargmin(moment[0].stamps.wall_s))]
    return _Events(column, cells == start, (cells != start) & (cells != ""))


def _found_events(table: Table, columns: Sequence[Column]) -> _Events | None:
    """The column with the most starts and stops, if it has about as many of each."""
    amounts = [column for column in columns if _is_amount(column)]
    texts = (column for column in columns if column.kind is Kind.TEXT)
    counts = {
        e: sorted((e.starts.sum(), e.stops.sum())) for c in texts if (e := _named_events(table, c, amounts))
    }
    balanced = [events for events, (fewer, more) in counts.items() if more <= 2 * fewer]
    return max(balanced, key=counts.__getitem__, default=None)


def _named_events(table: Table, column: Column, amounts: Sequence[Column]) -> _Events | None:
    """Of several kinds of start or stop, those with a meter reading count, and next those of the plug."""
    # A sample may miss the starts among thousands of heartbeats.
    words = set(column.sample if len(set(column.sample)) > _MOST_KINDS else table.cells(column.position))
    sides = {word: side_of(meanings(word)) for word in words} if len(words) <= _MOST_KINDS else {}
    if not {"start", "end"} <= set(sides.values()):
        return None
    cells = table.columns[column.position]

    def rank(word: str) -> tuple[bool, bool, bool]:
        metered = any(
            (table.columns[amount.position][cells == word] != "").mean() > 0.5 for amount in amounts
        )
        return metered, bool(meanings(word) & {"plug_in", "unplug"}), "remote" not in word.casefold()

    rows = []
    for side in ("start", "end"):
        ranks = {word: rank(word) for word in words if sides[word] == side}
        rows.append(np.any([cells == word for word in ranks if ranks[word] == max(ranks.values())], axis=0))
    return _Events(column, *rows)


def _is_amount(column: Column) -> bool:
    return column.kind is Kind.NUMBER and column.means("meter", "energy") and not column.means("other", "id")


def _has_readings(columns: Sequence[Column]) -> bool:
    """Whether a row has one reading of a meter, and no length of time."""
    metered = any(_is_amount(column) and column.means("meter") and not column.side for column in columns)
    return metered and not any(ranking.duration(column) > 1 for column in columns)


def _has_pieces(columns: Sequence[Column], key: Column) -> bool:
    """Whether a session has many rows, each with no length of time and an energy too small for a reading."""
    many = key.means("session", "charging") and 3 * len(set(key.head)) <= len(key.head)
    sizes_kwh = (
        typical_value(column.numbers) * ENERGY_UNITS[unit_in(column.name, "energy") or "kWh"]
        for column in filter(ranking.energy, columns)
    )
    small = 0 < max(sizes_kwh, default=0) < _MOST_PIECE_KWH
    return many and small and not any(map(ranking.duration, columns))


def _instants_s(table: Table, moment: Sequence[Column], options: ImportOptions) -> Floats:
    (dates,) = read_dates(table, moment[:1], options.date_order)
    if len(moment) == 1:
        return dates.utc_s()
    return dates.wall_s // DAY_S * DAY_S + parse_clocks(table.cells(moment[1].position))[0]


def _first_and_last(table: Table, keys: Sequence[Column], time_s: Floats) -> tuple[Ints, Ints]:
    """The first and last row of each session."""
    rows, begins = _by_session(table, keys, time_s)
    return rows[begins], rows[np.roll(begins, -1)]


def _each_and_next(table: Table, keys: Sequence[Column], time_s: Floats) -> tuple[Ints, Ints]:
    """Each row, and the next of its session. The last is its own next."""
    rows, begins = _by_session(table, keys, time_s)
    return rows, np.where(np.roll(begins, -1), rows, np.roll(rows, -1))


def _by_session(table: Table, keys: Sequence[Column], time_s: Floats) -> tuple[Ints, Bools]:
    """The rows in order, and which begin a session. Those between sessions have no id, and are left out."""
    rows = np.flatnonzero((table.columns[keys[0].position] != "") & ~np.isnan(time_s) & ~other_samples(table))
    groups = group_numbers([table.columns[key.position][rows] for key in keys], len(rows))
    order = np.lexsort((time_s[rows], groups))
    return rows[order], np.diff(groups[order], prepend=-1) != 0


def _pairs(
    table: Table, events: _Events, ids: list[Column], places: list[Column], time_s: Floats
) -> tuple[Ints, Ints]:
    """Each start with the stop that follows it on the same connector or transaction, and the lone ones."""
    rows = np.flatnonzero(events.starts | events.stops)
    groups = group_numbers([table.columns[key.position][rows] for key in ids + places], len(rows))
    # Within one second, a car leaves before the next one comes.
    order = np.lexsort((events.starts[rows], time_s[rows], groups))
    rows, with_next = rows[order], np.append(np.diff(groups[order]) == 0, False)
    starts = events.starts[rows]
    opens = starts & with_next & ~np.roll(starts, -1)
    closes = np.roll(opens, 1)
    nested = opens & np.roll(starts & with_next, 1) & np.roll(with_next, -1) & ~np.roll(starts, -2)
    if nested.sum() > opens.sum() / 20 and not ids:
        raise InputError(
            f"{table.place(rows[nested.argmax()])}: sessions overlap, and nothing tells which stop "
            "belongs to which start; give a column that does with --id COLUMN."
        )
    first = np.where(starts, rows, _ABSENT)
    last = np.where(opens, np.roll(rows, -1), np.where(starts, _ABSENT, rows))
    return first[~closes], last[~closes]


def _links(table: Table, key: Column, events: _Events) -> bool:
    """Whether starts and stops both have this column, with the same values."""
    cells = table.columns[key.position]
    starts, stops = cells[events.starts].tolist(), cells[events.stops].tolist()
    known = set(starts) - {""}
    filled = max(starts.count("") / len(starts), stops.count("") / len(stops)) < 0.1
    return filled and sum(cell in known for cell in stops) >= len(stops) / 2


def _as_pieces(table: Table, moment: Sequence[Column], rows: Ints, following: Ints) -> Table:
    """These rows with their own time as "Start …", and that of the rows that follow them as "Stop …"."""
    timed = {column.position for column in moment}
    header = [f"Start {name}" if position in timed else name for position, name in enumerate(table.header)]
    return replace(
        table,
        header=header + [f"Stop {column.name}" for column in moment],
        columns=[cells[rows] for cells in table.columns]
        + [table.columns[c.position][following] for c in moment],
        lines=table.lines[rows],
    )


def _side_by_side(
    table: Table, columns: Sequence[Column], moment: Sequence[Column], first: Ints, last: Ints
) -> Table:
    """One row from each two. Times and readings become two columns, named "Start …" and "Stop …"."""
    own = np.where(first == _ABSENT, last, first)
    order = np.argsort(own, kind="stable")
    header, joined = [], []
    for column in columns:
        cells = table.columns[column.position]
        start, stop = (np.where(rows == _ABSENT, "", cells[rows])[order] for rows in (first, last))
        reading = _is_amount(column) or (column.kind is Kind.NUMBER and not column.meanings)
        differ = ((start != stop) & (start != "") & (stop != "")).any()
        if column in moment or (differ and (reading or column.kind is Kind.ZONE) and not column.side):
            header += [f"Start {column.name}", f"Stop {column.name}"]
            joined += [start, stop]
        else:
            if column.kind is Kind.NUMBER and column.side != "start":
                start, stop = stop, start  # Totals are known at the stop.
            header.append(column.name)
            joined.append(np.where(start != "", start, stop))
    return replace(table, header=header, columns=joined, lines=table.lines[own[order]])
