"""Line a dated load, limit or price up with the cars: by date, or else on the same weekdays."""

from datetime import timedelta
from zoneinfo import ZoneInfo

import numpy as np

from evsched.model.demand.sessions import Origin
from evsched.model.errors import InputError
from evsched.model.supply.series import WEEK_S, Series
from evsched.model.units import DAY_S, HOUR_S, Floats, Ints
from evsched.readers.series.clocks import day_of, days_needed, midnight_s
from evsched.readers.tables.zones import offsets_at, to_utc

MAX_LINED_UP_ROWS = 20_000_000

_YEAR_S = 365.2425 * DAY_S
# Clocks change only at multiples of this.
_SLOT_S = 900.0


def by_weeks(
    time_s: Floats, value: Floats, site: ZoneInfo, origin: Origin | None, span_s: float, notes: list[str]
) -> Series:
    """Steps between instants in UTC, in the seconds of cars at `site`. The last time ends the last step."""
    first_s, last_s = _wall(time_s[[0, -1]], site).tolist()
    if origin is None:
        origin = Origin(day_of(first_s) + timedelta(days=-day_of(first_s).weekday() % 7))
        notes.append(f"The cars have no dates, so time 0 is a Monday, {origin.day}.")
    # Only a week more, for late cars: where cars cannot pause, any later peak would lower the firm limit.
    start_s, end_s = midnight_s(origin.day), days_needed(span_s) * DAY_S + WEEK_S
    moved_s = _move_s(first_s - start_s, last_s - start_s, span_s)
    if moved_s:
        first_day = day_of(_within(np.array([start_s + moved_s + DAY_S / 2]), first_s, last_s)[0][0])
        notes.append(
            f"Its dates are not the cars', so it is moved by {abs(moved_s) / WEEK_S:,.0f} whole weeks: "
            f"their first day, {origin.day}, gets its {first_day}."
        )
    # Each slot of the cars' time is copied from the file in one piece, so the file's edges begin slots too.
    edges = np.array([first_s, last_s]) % _SLOT_S
    slot_s = np.unique(np.arange(0, end_s, _SLOT_S)[:, np.newaxis] + [0, *edges])
    utc_s = to_utc(np.array([start_s]), site) + slot_s if origin.timezone else to_utc(start_s + slot_s, site)
    wall_s = _wall(utc_s, site) + moved_s
    own = (utc_s >= time_s[0]) & (utc_s < time_s[-1]) & (moved_s == 0)
    source_wall_s, repeats = _within(wall_s, first_s, last_s)
    if (~own & (source_wall_s != wall_s) & (slot_s < span_s)).any():
        notes.append(f"It does not cover all the cars' time, so {repeats}.")
    shift_s = np.where(own, utc_s, to_utc(source_wall_s, site)) - slot_s
    begins = np.append(True, np.diff(shift_s) != 0)
    from_s, shift_s = slot_s[begins], shift_s[begins]
    to_s = np.append(from_s[1:], end_s)
    firsts = np.maximum(np.searchsorted(time_s[:-1], from_s + shift_s, side="right") - 1, 0)
    rows, piece = runs_of_rows(firsts, np.maximum(np.searchsorted(time_s[:-1], to_s + shift_s), 1))
    begin_s = np.where(rows == firsts[piece], from_s[piece], time_s[rows] - shift_s[piece])
    return weekly_after(begin_s, value[rows], end_s)


def runs_of_rows(firsts: Ints, afters: Ints) -> tuple[Ints, Ints]:
    """The rows from each of `firsts` until before its `afters`, and which run each belongs to."""
    counts = afters - firsts
    if counts.sum() > MAX_LINED_UP_ROWS:
        raise InputError(
            f"over the cars' days it comes to more than the limit of {MAX_LINED_UP_ROWS:,} rows; average it "
            "over longer steps."
        )
    run = np.repeat(np.arange(len(counts)), counts)
    return np.arange(len(run)) + (firsts - (np.cumsum(counts) - counts))[run], run


def weekly_after(time_s: Floats, value: Floats, end_s: float) -> Series:
    """These steps until `end_s`, and then their last week for ever. Of equal times the last counts."""
    time_s = np.maximum(time_s, 0)
    lasting = (np.diff(time_s, append=end_s) > 0) & (time_s < end_s)
    time_s, value = Series(time_s[lasting], value[lasting] + 0.0).changes(end_s)
    if len(value) == 1:
        return Series.constant(value[0])
    return Series(np.append(time_s, end_s), np.append(value, value[-1]), WEEK_S)


def _wall(utc_s: Floats, zone: ZoneInfo) -> Floats:
    return utc_s + offsets_at(utc_s, zone)


def _move_s(first_s: float, last_s: float, span_s: float) -> float:
    """The whole weeks from the cars to a file that lasts from `first_s` to `last_s` of their time.

    It is the same season of another year if the file has that, and else the file's first week.
    """
    if first_s < max(span_s, 1) and last_s > 0:
        return 0.0
    years = np.arange(np.floor(first_s / _YEAR_S), np.ceil(last_s / _YEAR_S) + 1)
    moves_s = np.round(years * _YEAR_S / WEEK_S) * WEEK_S
    covered_s = np.minimum(moves_s + max(span_s, DAY_S), last_s) - np.maximum(moves_s, first_s)
    if last_s - first_s >= 8 * WEEK_S and covered_s.max() > 0:
        nearly_best = moves_s[covered_s >= max(covered_s.max() - WEEK_S, 1)]
        return float(nearly_best[np.abs(nearly_best).argmin()])
    return float(np.ceil(first_s // DAY_S / 7) * WEEK_S)


def _within(wall_s: Floats, first_s: float, last_s: float) -> tuple[Floats, str]:
    """For each time, one that the file has and that stands in for it, and the words for how it is found."""
    # A file may lack the last step of its week or day.
    weeks, days = ((last_s - first_s + HOUR_S) // length_s for length_s in (WEEK_S, DAY_S))
    if weeks:
        period_s, words = min(weeks, 52) * WEEK_S, f"its whole weeks repeat, {min(weeks, 52):g} at a time"
    elif days:
        period_s, words = days * DAY_S, "its days repeat, as it has no whole week"
    else:
        period_s, words = DAY_S, "it repeats every day, and its last value fills the hours that it lacks"
    if not weeks:
        same_weekday_s = first_s + (wall_s - first_s) % WEEK_S
        wall_s = np.where(same_weekday_s < last_s, same_weekday_s, wall_s)
    anchor_s = np.where(wall_s < first_s, first_s, max(first_s, last_s - period_s))
    inside = (wall_s >= first_s) & (wall_s < last_s)
    return np.where(inside, wall_s, anchor_s + (wall_s - anchor_s) % period_s), words
