"""Several rows of one car: a credit that takes a row back, a row sent again, or a stay listed in pieces."""

from dataclasses import replace

import numpy as np
import pandas as pd

from evsched.model.units import DAY_S, HOUR_S, Bools, Floats, Ints
from evsched.readers.logs.columns.content import BLANKS
from evsched.readers.logs.log import Log
from evsched.readers.logs.values.times import Times

# A piece may end at 23:59, and the next begin at 00:00.
_SEAM_S = 60
# What chargers send when they are offline and no back office has given them an id.
_NO_IDS = BLANKS | {"0", "-1"}


def one_row_each(log: Log, times: Times, energy_kwh: Floats) -> tuple[Times, Floats]:
    """Leave one usable row for each car. That of a stay in pieces gets the whole stay's end and energy."""
    _reject_credited(log, times, energy_kwh)
    rows, groups = _rows_that_share_an_id(log, energy_kwh)
    if len(rows):
        order = np.lexsort((times.arrival_s[rows], groups))
        rows, groups = rows[order], groups[order]
        again = _follows(groups) & _starts_alike(times.arrival_s[rows], times.departure_s[rows])
        # Of rows with one start, the one that counts comes first: the most energy, then the earliest end.
        rows = rows[np.lexsort((times.departure_s[rows], -energy_kwh[rows], np.cumsum(~again)))]
        energy_kwh = _with_parts_added(log, rows, again, times, energy_kwh)
        _reject_repeats(log, rows, again, times, energy_kwh)
        times, energy_kwh = _joined(log, rows[~again], groups[~again], times, energy_kwh)
    _warn_of_unproven_pieces(log, times, energy_kwh)
    return times, energy_kwh


def _follows(values: Floats | Ints) -> Bools:
    """Where a value equals the one before it."""
    return np.append(False, values[1:] == values[:-1])[: len(values)]


def _starts_alike(arrival_s: Floats, departure_s: Floats) -> Bools:
    """Where a row starts with the one before it, or a moment later and long before that one ends."""
    moment_later = arrival_s - np.roll(arrival_s, 1) <= _SEAM_S
    return _follows(arrival_s) | (moment_later & (np.roll(departure_s, 1) - arrival_s > 2 * _SEAM_S))


def _reject_credited(log: Log, times: Times, energy_kwh: Floats) -> None:
    """A negative energy takes back one row with the same times and the opposite energy."""
    credits = log.rejects.usable & (energy_kwh < 0)
    if not credits.any():
        return
    rows = np.flatnonzero(log.rejects.usable & np.isin(times.arrival_s, times.arrival_s[credits]))
    key = [times.arrival_s[rows], times.departure_s[rows], np.abs(energy_kwh[rows])]
    is_credit = pd.Series(credits[rows])
    taken_back = (~is_credit).groupby(key).cumsum() <= is_credit.groupby(key).transform("sum")
    log.rejects.add(log.mask(rows[taken_back & ~is_credit]), "cancelled by a row with the opposite energy")


def _rows_that_share_an_id(log: Log, energy_kwh: Floats) -> tuple[Ints, Ints]:
    """The rows whose id another row has too, and a number for each id on each connector."""
    ids = log.cells("id") if "id" in log.roles else []
    if len(set(ids)) == len(ids):
        return np.array([], dtype=np.int64), np.array([], dtype=np.int64)
    codes, distinct = pd.factorize(np.array(ids, dtype=object))
    real = np.array([name.casefold() not in _NO_IDS for name in distinct])
    rows = np.flatnonzero(log.rejects.usable & ~(energy_kwh < 0) & (real & (np.bincount(codes) > 1))[codes])
    return rows, codes[rows] * len(ids) + log.connectors[rows]


def _with_parts_added(log: Log, rows: Ints, again: Bools, times: Times, energy_kwh: Floats) -> Floats:
    """Add up rows with one id and the same times but quite different energies, as for each tariff."""
    heads = np.flatnonzero(~again)
    kwh, departure_s = np.nan_to_num(energy_kwh[rows]), times.departure_s[rows]
    in_parts = np.minimum.reduceat(departure_s, heads) == np.maximum.reduceat(departure_s, heads)
    in_parts &= np.minimum.reduceat(kwh, heads) < 0.8 * np.maximum.reduceat(kwh, heads)
    if "energy" in log.roles and log.roles["energy"].means("interval"):
        in_parts |= np.diff(heads, append=len(rows)) > 1
    if "meter-start" in log.roles or not in_parts.any():
        return energy_kwh
    parts = in_parts[np.cumsum(~again) - 1]
    log.rejects.absorb(rows[parts & again])
    log.warn(
        f"the energies are added where one {log.roles['id']} has the same times in several rows "
        f"({log.name_rows(log.mask(rows[parts]))}); --id none keeps them apart."
    )
    energy_kwh = energy_kwh.copy()
    energy_kwh[rows[heads[in_parts]]] = np.add.reduceat(kwh, heads)[in_parts].round(9)
    return energy_kwh


def _reject_repeats(log: Log, rows: Ints, again: Bools, times: Times, energy_kwh: Floats) -> None:
    exact = again & _follows(times.departure_s[rows]) & _follows(energy_kwh[rows])
    log.rejects.add(log.mask(rows[exact]), "same id, times and energy as an earlier row")
    log.rejects.add(log.mask(rows[again]), "same id, station and start as another row")


def _joined(log: Log, rows: Ints, groups: Ints, times: Times, energy_kwh: Floats) -> tuple[Times, Floats]:
    continues = _continues(rows, groups, times)
    if not continues.any():
        return times, energy_kwh
    pieces = continues | np.roll(continues, -1)
    rows, continues = rows[pieces], continues[pieces]
    heads = np.flatnonzero(~continues)
    first, last = rows[heads], rows[np.append(heads[1:], len(rows)) - 1]
    whole_kwh, summed, how = _whole_energies(rows, heads, times, energy_kwh)
    if (unread := log.mask(rows[np.isnan(energy_kwh[rows])])).any():
        how += f", with nothing for pieces that have no number ({log.name_rows(unread)})"
    lengths_s = np.fmin(times.charging_s[rows], times.stay_s[rows])
    charged_s = np.add.reduceat(np.where(energy_kwh[rows] > 0, lengths_s, 0), heads)

    departure_s, charging_s, energy_kwh = times.departure_s.copy(), times.charging_s.copy(), energy_kwh.copy()
    departure_s[first], energy_kwh[first] = departure_s[last], np.round(whole_kwh, 9)
    charging_s[first] = np.where(summed, charged_s, np.nan)
    log.rejects.absorb(rows[continues])
    example = log.table.columns[log.roles["id"].position][first[0]]
    log.warn(
        f"{len(rows):,} rows are pieces of {len(first):,} of the stays, such as {log.roles['id']} "
        f"{example!r} on line {log.table.lines[first[0]]}. They are joined, and {how}; "
        "--id none keeps them apart."
    )
    return replace(times, departure_s=departure_s, charging_s=charging_s), energy_kwh


def _continues(rows: Ints, groups: Ints, times: Times) -> Bools:
    """Which rows carry on the stay of the row before. In a log of pieces, idle ones may be left out."""
    arrival_s, ended_s = times.arrival_s[rows], np.roll(times.departure_s[rows], 1)
    same_id = _follows(groups)
    seamless = same_id & (np.abs(arrival_s - ended_s) <= _SEAM_S)
    if 2 * seamless.sum() <= same_id.sum():
        return seamless
    same_day: Bools = times.on_the_clock(arrival_s) // DAY_S == times.on_the_clock(ended_s) // DAY_S
    return seamless | (same_id & same_day & (arrival_s > ended_s))


def _whole_energies(rows: Ints, heads: Ints, times: Times, energy_kwh: Floats) -> tuple[Floats, Bools, str]:
    """Each stay's energy, whether that is the sum of its pieces, and the same in words.

    A piece may hold its own energy, the whole stay's, or the total so far.
    """
    kwh, lengths_s = energy_kwh[rows], times.stay_s[rows]
    most_kwh = np.fmax.reduceat(kwh, heads)
    later = ~np.isin(np.arange(len(rows)), heads)
    steps = np.diff(kwh, prepend=np.nan)
    # Own energies rise too after a short first piece, so only the steps after that one count.
    # A total also stands still, where equal own energies would need equal lengths.
    still = (steps == 0) & (kwh > 0) & (np.abs(lengths_s - np.roll(lengths_s, 1)) > _SEAM_S)
    signs = ((steps > 0) | still)[later & np.roll(later, 1)].sum()
    if not (steps[later] < 0).any() and (steps[later] > 0).any() and signs >= 3:
        return most_kwh, np.zeros(len(heads), dtype=bool), "their energies are taken as running totals"
    # Equal energies in equal slots are steady charging, but in unequal ones they are one figure repeated.
    equal = most_kwh == np.minimum.reduceat(kwh, heads)
    shortest_s = np.minimum.reduceat(lengths_s, heads)
    uneven = np.maximum.reduceat(lengths_s, heads) - shortest_s > _SEAM_S
    at_midnight = (times.on_the_clock(times.arrival_s[rows]) % DAY_S <= _SEAM_S) | ~later
    repeated = (
        equal & (most_kwh > 0) & (uneven | (np.minimum.reduceat(at_midnight, heads) & (shortest_s > HOUR_S)))
    )
    sums_kwh = np.where(np.isnan(most_kwh), np.nan, np.add.reduceat(np.nan_to_num(kwh), heads))
    how = "an energy that each piece repeats is counted once" if repeated.any() else "their energies added"
    return np.where(repeated, most_kwh, sums_kwh), ~repeated, how


def _warn_of_unproven_pieces(log: Log, times: Times, energy_kwh: Floats) -> None:
    """Rows that look like one car's, but have no common id to prove it, are kept and reported."""
    rows = np.flatnonzero(log.rejects.usable & (energy_kwh > 0))
    rows = rows[np.lexsort((times.arrival_s[rows], log.connectors[rows]))]
    same_place, arrival_s = _follows(log.connectors[rows]), times.arrival_s[rows]
    seam_s = np.abs(arrival_s - np.roll(times.departure_s[rows], 1))
    wall_s = times.on_the_clock(arrival_s)
    pieces = same_place & (seam_s <= 1)
    if pieces.sum() < max(3, len(rows) / 3):
        pieces = same_place & (seam_s <= _SEAM_S) & (wall_s % DAY_S == 0)
        # One such seam may be chance, and a stay through midnight shows that the log does not cut there.
        if pieces.sum() < 2 or (wall_s % DAY_S + times.stay_s[rows] > DAY_S + _SEAM_S).any():
            pieces &= _follows(energy_kwh[rows])
    twice = same_place & _follows(arrival_s)
    if "meter-start" in log.roles:
        readings = log.table.columns[log.roles["meter-start"].position][rows]
        twice &= _follows(readings) & (readings != "0")
    else:
        twice &= _follows(energy_kwh[rows])
    for suspects, sign in (
        (pieces, "begins as another ends"),
        (twice, "seems to repeat another"),
    ):
        if suspects.any():
            log.warn(
                f"a session {sign} in {log.name_rows(log.mask(rows[suspects]))}. Each is kept as a car; if "
                "they are the same car, give the column that shows it with --id."
            )
