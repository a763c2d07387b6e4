"""How well a column fits each role. 0 is not at all; the highest rank takes the role."""

import re
from collections.abc import Callable

import numpy as np

from evsched.readers.logs.columns.agreement import typical_value
from evsched.readers.logs.columns.content import DATED, Column, Kind, rough_numbers
from evsched.readers.logs.columns.vocabulary import meanings, unit_in

Rank = Callable[[Column], float]

# The rank of a time or a duration that is named for the charging rather than for the stay.
CHARGING_ONLY = 2


def moment(side: str) -> Rank:
    """Plugging comes before a plain start or end, that before charging, and that before bookkeeping."""
    plug, bookkeeping = ("plug_in", "created") if side == "start" else ("unplug", "completed")

    def rank(column: Column) -> float:
        if column.kind not in DATED or column.means("other", "full", "idle"):
            return 0
        if column.side != side:
            return float(column.side is None and column.means(bookkeeping) and not column.means("charging"))
        # "Session start" comes before "Interval start" and "Start received".
        secondary = column.means("interval", "created")
        return _closeness_to_plug(column, plug) + 0.5 * (column.kind is Kind.TIMESTAMP and not secondary)

    return rank


def clock(side: str, date: Column | None) -> Rank:
    """A time of day goes by its name, and next by standing right after its date."""

    def rank(column: Column) -> float:
        if column.means("other", "duration", "idle", "full", "zone", "meter", "energy"):
            return 0
        if not (column.kind is Kind.CLOCK or (column.means("time") and _is_numeric_clock(column))):
            return 0
        follows = date is not None and column.position == date.position + 1
        if column.side is None and column.meanings <= {"time", "utc"}:
            return 1.5 if follows else 1.25 * (side == "start" and column.means("time"))
        if column.side != side:
            return 0
        # "Connected time" is more often a duration than "Start time" is.
        if column.means("stay") and not column.means("start", "end", "unplug"):
            return 1
        return _closeness_to_plug(column, "plug_in" if side == "start" else "unplug") + 0.5 * follows

    return rank


def duration(column: Column) -> float:
    """The time plugged in comes before a plain duration, and that before the time spent charging."""
    if not _is_span(column) or column.means("idle"):
        return 0
    if column.means("charging") and not column.means("session", "plug_in"):
        return CHARGING_ONLY
    if column.means("stay", "plug_in"):
        return 4 + column.means("plug_in", "whole")
    return 3 if column.means("duration", "session") else 1


def whole_stay(column: Column) -> float:
    """A duration whose name says that it lasts until the car leaves."""
    return duration(column) if duration(column) > 3 else 0


def ends_charging(column: Column) -> bool:
    return int(moment("end")(column)) == CHARGING_ONLY


def charge_duration(column: Column) -> float:
    return duration(column) == CHARGING_ONLY


def idle_duration(column: Column) -> float:
    return _is_span(column) and column.means("idle")


def charge_end(column: Column) -> float:
    if column.kind is not Kind.TIMESTAMP or column.means("other", "unplug"):
        return 0
    ended = column.side == "end" or column.means("completed")
    return 2 if column.means("full") else column.means("charging") and ended


def stated(column: Column) -> float:
    """A departure that was announced: as a date and time, or else a time of day, or else a length of stay."""
    if not column.means("stated"):
        return 0
    if column.side == "end" and column.kind in (Kind.TIMESTAMP, Kind.CLOCK):
        return 2 + column.means("unplug") + 2 * (column.kind is Kind.TIMESTAMP)
    lasting = column.means("duration") or unit_in(column.name, "duration") is not None
    return lasting and column.kind in (Kind.CLOCK, Kind.NUMBER) and not column.means("charging", "energy")


def driver(column: Column) -> float:
    """A person or their card. An id counts for more than a name, which two people may share."""
    if not column.means("person") or column.means("stated", "money", "energy", "time", "date", "session"):
        return 0
    if column.kind in (Kind.TIMESTAMP, Kind.DATE, Kind.CLOCK) or len(set(column.sample)) < 2:
        return 0
    return 1 + column.means("id", "name") + column.means("id")


def zone(side: str) -> Rank:
    def rank(column: Column) -> float:
        named = column.means("zone", "utc") or (column.kind is Kind.ZONE and "/" in column.sample[0])
        own = column.side == side or (side == "start" and column.side is None)
        return column.kind is Kind.ZONE and named and own

    return rank


def energy(column: Column) -> float:
    """A stated unit counts most, and then a word for the whole. A part or a meter's reading comes last."""
    if column.kind is not Kind.NUMBER or not column.means("energy") or column.means("other", "duration"):
        return 0
    if column.means("start", "unplug", "max", "mean") or column.side == "end":
        return 0
    if column.means("per_kwh"):
        # A price for each kWh is small, or the same in many rows.
        return typical_value(column.numbers) > 2 and len(set(column.sample)) > len(column.sample) / 2
    if column.means("part", "interval", "meter"):
        return 1
    return 2 + column.means("whole") + 2 * (unit_in(column.name, "energy") is not None)


def meter(side: str) -> Rank:
    def rank(column: Column) -> float:
        reading = column.kind is Kind.NUMBER and column.means("meter", "energy") and not column.means("other")
        return reading and column.side == side

    return rank


def max_power(column: Column) -> float:
    if not _is_power(column) or column.means("min", "mean"):
        return 0
    return 1 + 2 * column.means("max") - 0.5 * column.means("station")


def plain_power(column: Column) -> float:
    return _is_power(column) and not column.means("min", "mean", "max")


def mean_power(column: Column) -> float:
    return _is_power(column) and column.means("mean")


def min_power(column: Column) -> float:
    return _is_power(column) and column.means("min")


def session_id(column: Column) -> float:
    """A session's id by name comes before a bare id. It may repeat only if it plainly is one."""
    if not names_session(column):
        return 0
    numbered = column.means("session") and all(re.search(r"\d", cell) for cell in column.sample)
    if len(set(column.sample)) < len(column.sample) / 2 and not (
        numbered or column.meanings >= {"session", "id"}
    ):
        return 0
    # Beside a transaction's id, an event's is only the number of the row.
    of_row = "event" in column.name.casefold()
    return 2 + column.means("id") - 0.5 * of_row if column.means("session") else 1


def names_session(column: Column) -> bool:
    """Whether its name and cells would suit a session's id."""
    if not _is_label(column) or column.means("station", "site", "status", "duration", "date", "meter"):
        return False
    if column.means("start", "plug_in") and not column.meanings >= {"plug_in", "session", "id"}:
        return False
    plain = column.name.casefold().strip("_# .") in ("id", "uuid", "nr", "no", "objectid", "charge id")
    return plain or column.means("session") or column.meanings == {"charging", "id"}


def station(column: Column) -> float:
    if not _is_label(column):
        return 0
    return 2 + column.means("name") if column.means("station") else column.means("site")


def connector(column: Column) -> float:
    return _is_label(column) and column.means("connector") and not column.means("status")


def status(column: Column) -> float:
    """A column of statuses matters only if one of them withdraws a session."""
    if column.kind is not Kind.TEXT or not column.means("status") or column.means("other", "person"):
        return 0
    return any("void" in meanings(cell) for cell in sorted({*column.sample, *column.head})[:100])


def _is_label(column: Column) -> bool:
    """Text or whole numbers, under a name that is not a quantity's or a person's."""
    whole = column.kind is Kind.NUMBER and not (column.numbers % 1 > 0).any()
    return (whole or column.kind is Kind.TEXT) and not column.means(
        "other", "person", "power", "energy", "time"
    )


def _closeness_to_plug(column: Column, plug: str) -> int:
    if column.means(plug) or (column.side == "end" and column.means("plug_in")):
        return 4
    return CHARGING_ONLY if column.means("charging") and not column.means("session") else 3


def _is_numeric_clock(column: Column) -> bool:
    """Fractions of a day, as spreadsheets have them, or 08.30 and 0830."""
    if column.kind is not Kind.NUMBER:
        return False
    spelled = all(re.fullmatch(r"([01]?\d|2[0-4])\.?[0-5]\d|\d\d?", cell) for cell in column.sample)
    return (spelled and max(map(len, column.sample)) > 3) or bool(np.nanmax(rough_numbers(column.sample)) < 1)


def _is_span(column: Column) -> bool:
    named = column.means("duration", "time") or unit_in(column.name, "duration") is not None
    unrelated = (
        column.means("other", "start", "unplug", "energy", "power", "zone", "id") or column.side == "end"
    )
    vague = (
        column.kind is Kind.NUMBER and column.meanings == {"time"} and not column.name.endswith(("s", "S"))
    )
    return column.kind in (Kind.CLOCK, Kind.NUMBER) and named and not (unrelated or vague)


def _is_power(column: Column) -> bool:
    return column.kind is Kind.NUMBER and column.means("power") and not column.means("other", "energy", "id")
