"""Which rows are usable. What cannot be true is rejected, and what is only odd is kept with a warning."""

from datetime import date, timedelta

import numpy as np

from evsched.model.limits import MAX_DAYS, MAX_ENERGY_KWH
from evsched.model.units import DAY_S, HOUR_S, Floats
from evsched.readers.logs.columns.agreement import typical_value
from evsched.readers.logs.columns.vocabulary import meanings
from evsched.readers.logs.log import Log
from evsched.readers.logs.values.times import Times
from evsched.readers.logs.values.totals import find_totals

EPOCH = date(1970, 1, 1)

# A station whose clock was never set reports 1970.
_EARLIEST_S = (date(1990, 1, 1) - EPOCH).days * DAY_S
_ODD_GAP_DAYS = 365
# Cars stand at an airport for weeks, and the largest lorries take several hundred kWh. So these are held
# against a row only if it is also many times what is typical of its log.
_MANY_TIMES = 10
_ODD_STAY_DAYS, _IMPOSSIBLE_STAY_DAYS = 21, 180
_ODD_KWH, _IMPOSSIBLE_KWH = 150, 1_000


def reject_non_sessions(log: Log, times: Times, energy_kwh: Floats) -> None:
    """Reject totals, repeated headers, withdrawn sessions and rows from a clock that was never set."""
    _reject_totals(log, times, energy_kwh)
    if "status" in log.roles:
        cells = log.table.columns[log.roles["status"].position]
        for status in sorted(set(cells.tolist()))[:100]:
            if "void" in meanings(status):
                log.rejects.add(cells == status, f"status is {status}")
    log.rejects.add(times.arrival_s < _EARLIEST_S, "arrival before 1990")


def reject_impossible(log: Log, times: Times, energy_kwh: Floats) -> None:
    """Reject stays and energies that no vehicle can have had."""
    log.rejects.add(times.stay_s <= 0, "departure not after arrival")
    log.rejects.add(energy_kwh == 0, "energy is 0")
    log.rejects.add(energy_kwh < 0, "energy is negative")
    log.rejects.add(energy_kwh > MAX_ENERGY_KWH, f"energy above the limit of {MAX_ENERGY_KWH:,.0f} kWh")
    most_kwh = max(_IMPOSSIBLE_KWH, _MANY_TIMES * _lower_median(energy_kwh[log.rejects.usable]))
    log.rejects.add(energy_kwh > most_kwh, "more energy than a vehicle holds, as when a meter was not read")


def reject_outside_period(log: Log, times: Times, days: Floats) -> None:
    """Keep the period asked for, and within it the busiest stretch that the model can hold."""
    if log.options.first_day:
        log.rejects.add(days < (log.options.first_day - EPOCH).days, "arrival before --from", asked=True)
    if log.options.last_day:
        log.rejects.add(days > (log.options.last_day - EPOCH).days, "arrival after --to", asked=True)
    kept = np.sort(days[log.rejects.usable])
    if not len(kept):
        return
    first = kept[np.argmax(np.searchsorted(kept, kept + MAX_DAYS - 2) - np.arange(len(kept)))]
    beyond = (days < first) | (times.departure_s > (first + MAX_DAYS - 1) * DAY_S)
    log.rejects.add(beyond, f"too far from the other dates for the limit of {MAX_DAYS:,} days")
    longest_s = max(
        _IMPOSSIBLE_STAY_DAYS * DAY_S, _MANY_TIMES * _lower_median(times.stay_s[log.rejects.usable])
    )
    log.rejects.add(times.stay_s > longest_s, f"stay of more than {_IMPOSSIBLE_STAY_DAYS} days")


def warn_of_oddities(log: Log, times: Times, energy_kwh: Floats, days: Floats) -> None:
    """Point out the usable rows that would weigh most on a result if they were wrong."""
    usable, stay_s = log.rejects.usable, times.stay_s
    long = usable & (stay_s > max(_ODD_STAY_DAYS * DAY_S, _MANY_TIMES * _lower_median(stay_s[usable])))
    if long.any():
        log.warn(
            f"the stay lasts more than {_ODD_STAY_DAYS} days in {log.name_rows(long)} "
            f"({stay_s[long][0] / DAY_S:.0f} days). Such a car is kept and takes a place; check its dates."
        )
    rate_kw = energy_kwh / np.maximum(stay_s, 1) * HOUR_S
    large = usable & (energy_kwh > max(_ODD_KWH, 5 * typical_value(energy_kwh[usable])))
    large &= rate_kw > 5 * typical_value(rate_kw[usable])
    if large.any():
        log.warn(
            f"the energy and the rate are far above the other cars' in {log.name_rows(large)} "
            f"({energy_kwh[large][0]:.6g} kWh). Such a car is kept; check that its meter was read."
        )
    tiny = (
        usable & (energy_kwh < typical_value(energy_kwh[usable & (energy_kwh > 1)]) / 200) & (stay_s > HOUR_S)
    )
    if tiny.sum() >= max(3, usable.sum() / 10):
        log.warn(
            f"a car stays for hours but takes only a few Wh in {log.name_rows(tiny)}. If a station counts in "
            "kWh where the others count in Wh, give the column that tells them apart with --station."
        )
    gaps = np.diff(busy := np.unique(days[usable]))
    if gaps.max(initial=0) > _ODD_GAP_DAYS:
        last = EPOCH + timedelta(days=busy[gaps.argmax()])
        log.warn(f"no car arrives for {gaps.max():,.0f} days after {last}; --from and --to pick a period.")


def _lower_median(values: Floats) -> float:
    """A median that one wild value among two does not move."""
    return float(np.quantile(values, 0.5, method="lower")) if len(values) else 0.0


def _reject_totals(log: Log, times: Times, energy_kwh: Floats) -> None:
    arrival = log.roles["arrival"]
    header = log.table.columns[arrival.position] == arrival.name
    log.rejects.add(find_totals(log.table, times, energy_kwh), "totals row", overrule=True)
    log.rejects.add(header & bool(arrival.name), "repeated header", overrule=True)
