"""Hold a log's departure and duration against its other columns."""

import numpy as np

from evsched.model.units import DAY_S, HOUR_S, Floats
from evsched.readers.logs.columns import ranking
from evsched.readers.logs.columns.agreement import typical_value
from evsched.readers.logs.columns.content import Column, Kind
from evsched.readers.logs.columns.durations import parse_durations
from evsched.readers.logs.columns.vocabulary import unit_in
from evsched.readers.logs.log import Log
from evsched.readers.logs.options import DEFAULT_MAX_KW, DURATION_UNITS
from evsched.readers.logs.values.amounts import read_power_kw
from evsched.readers.logs.values.stays import stay_unit

# Clocks are compared within half a day, as their AM or PM may stand apart.
_DIAL_S = 12 * HOUR_S
_LONGEST_TYPICAL_STAY_S = 14 * DAY_S
_MOST_CARS_AT_A_STATION = 4
_NEXT_UNIT = {"s": "min", "min": "h"}
_ENDS = ("departure-time", "departure")


def pass_over_set_departure(log: Log) -> None:
    """Go by another end or by the duration if the departure keeps to a few times of day, as a timer does."""
    role = next((role for role in _ENDS if role in log.roles), None)
    if role is None or log.options.columns.keys() & {*_ENDS, "duration"}:
        return
    arrival, departure = log.roles.get("arrival-time", log.roles["arrival"]), log.roles[role]
    if not 0 < 3 * _times_of_day(departure) <= _times_of_day(arrival):
        return
    duration = log.roles.get("duration") or max(log.columns, key=ranking.duration)
    has_duration = ranking.duration(duration) >= ranking.CHARGING_ONLY
    if has_duration and _lasts(duration, departure.clocks_s - arrival.clocks_s):
        return
    doubt = f"{departure} keeps to a few times of day, so it may be a setting."
    advice = (
        f"If they really left then, give --{role} {departure}; if it is what drivers stated, give "
        f"--stated {departure}."
    )
    if end := _other_end(log, departure):
        log.warn(f"{doubt} Cars leave at {end}. {advice}")
        del log.roles[role]
        log.roles["departure" if end.kind is Kind.TIMESTAMP else "departure-time"] = end
    elif has_duration and not ranking.charge_duration(duration):
        log.warn(f"{doubt} Cars stay for {duration}, which disagrees with it. {advice}")
        log.roles["duration"] = duration
        for role in _ENDS:
            log.roles.pop(role, None)
    elif has_duration or (departure.means("unplug") and _times_of_day(arrival) >= 10):
        log.warn(f"{doubt} It is taken for the departure; --{role} confirms it.")


def _times_of_day(column: Column) -> int:
    return len(np.unique(column.clocks_s[column.clocks_s >= 0]))


def _other_end(log: Log, setting: Column) -> Column | None:
    """The best free column that is named for the end of the stay and varies as real departures do."""

    def rank(column: Column) -> float:
        return (ranking.moment("end") if column.kind is Kind.TIMESTAMP else ranking.clock("end", None))(
            column
        )

    ends = [c for c in log.columns if rank(c) >= ranking.CHARGING_ONLY + 1 and c not in log.roles.values()]
    varied = [end for end in ends if _times_of_day(end) >= 3 * _times_of_day(setting)]
    return max(varied, key=rank, default=None)


def _lasts(duration: Column, stay_s: Floats) -> bool:
    """Whether, in some unit, the duration ends where most of these stays do on the clock's dial."""
    lengths_s = [parse_durations(duration.head)]
    if duration.kind is Kind.NUMBER:
        lengths_s = [duration.numbers * seconds for seconds in DURATION_UNITS.values()]
    gaps_s = np.abs((np.array(lengths_s) - stay_s + _DIAL_S / 2) % _DIAL_S - _DIAL_S / 2)
    return bool(((gaps_s > HOUR_S / 4).sum(axis=1) <= (gaps_s <= HOUR_S / 4).sum(axis=1)).any())


def warn_if_stays_are_longer(log: Log, arrival_s: Floats, stay_s: Floats, energy_kwh: Floats) -> None:
    """A bare 1600 or 30 is a fast charge, or in the next unit a day's parking, unless other columns tell."""
    column = log.roles.get("duration")
    if column is None or column.kind is not Kind.NUMBER or log.roles.keys() & _ENDS:
        return
    if log.options.duration_unit or unit_in(column.name, "duration"):
        return
    rows = log.rejects.usable
    typical_s, rate_kw = typical_value(stay_s[rows]), typical_value(energy_kwh[rows] / stay_s[rows] * HOUR_S)
    # Up to a day, the warning comes with the choice of the unit.
    if not DAY_S < 60 * typical_s < _LONGEST_TYPICAL_STAY_S:
        return
    unit = stay_unit(typical_value(column.numbers))
    if unit not in _NEXT_UNIT:
        return
    # Few logs count in whole hours, so in minutes a short stay is no cause for doubt by itself.
    is_ordinary = typical_s >= HOUR_S or unit == "min"
    rating_kw = log.options.charger_kw or log.options.max_kw
    if rating_kw := rating_kw or typical_value(read_power_kw(log, "max-power")):
        suits = rate_kw <= 1.1 * rating_kw and (is_ordinary or rate_kw > rating_kw / 5)
    else:
        suits = rate_kw <= DEFAULT_MAX_KW and is_ordinary
    if not suits and not _overfills_stations(log, arrival_s, 60 * stay_s):
        log.warn(
            f"{column} has no unit and is taken to be in {unit}, so a typical car stays "
            f"{typical_s / 60:,.0f} minutes and takes {rate_kw:.3g} kW. If it stays as many hours, give "
            f"--duration-unit {_NEXT_UNIT[unit]}."
        )


def _overfills_stations(log: Log, arrival_s: Floats, stay_s: Floats) -> bool:
    """Whether with these stays most cars would still be at their station when several more have come."""
    if log.station is None or not log.station.means("station"):
        return False
    rows = np.flatnonzero(log.rejects.usable)
    rows = rows[np.lexsort((arrival_s[rows], log.connectors[rows]))]
    car, later = rows[:-_MOST_CARS_AT_A_STATION], rows[_MOST_CARS_AT_A_STATION:]
    overlaps = (log.connectors[car] == log.connectors[later]) & (arrival_s[later] < (arrival_s + stay_s)[car])
    return bool(2 * overlaps.sum() > len(rows))
