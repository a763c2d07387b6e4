"""Which rows are usable."""

import warnings
from datetime import date

import numpy as np
import pandas as pd

from evsched.model.errors import Caution
from evsched.model.limits import MAX_DAYS, MAX_ENERGY_KWH
from evsched.model.units import DAY_S, Floats
from evsched.readers.logs.columns.content import BLANKS
from evsched.readers.logs.log import Log
from evsched.readers.logs.values.times import Times
from evsched.readers.tables.table import is_totals_label
from evsched.readers.tables.zones import offsets_at

EPOCH = date(1970, 1, 1)

# A station whose clock was never set reports 1970.
_EARLIEST_S = (date(1990, 1, 1) - EPOCH).days * DAY_S
_ODD_GAP_DAYS = 365


def local_days(times: Times) -> Floats:
    """The day of each arrival at the site, counted from 1970."""
    offset_s = offsets_at(times.arrival_s, times.zone) if times.zone else 0
    return np.floor((times.arrival_s + offset_s) / DAY_S)


def reject_unusable(log: Log, times: Times, energy_kwh: Floats) -> None:
    _reject_totals(log, times, energy_kwh)
    log.rejects.add(times.arrival_s < _EARLIEST_S, "arrival before 1990")
    log.rejects.add(times.departure_s <= times.arrival_s, "departure not after arrival")
    log.rejects.add(energy_kwh == 0, "energy is 0")
    log.rejects.add(energy_kwh < 0, "energy is negative")
    log.rejects.add(energy_kwh > MAX_ENERGY_KWH, f"energy above the limit of {MAX_ENERGY_KWH:,.0f} kWh")
    if "id" in log.roles:
        ids = log.cells("id")
        rows = pd.DataFrame({"id": ids, "from": times.arrival_s, "to": times.departure_s, "kwh": energy_kwh})
        repeated = rows.duplicated().to_numpy(copy=True)
        repeated[repeated] = [ids[row].casefold() not in BLANKS for row in np.flatnonzero(repeated)]
        log.rejects.add(repeated, "same id, times and energy as an earlier row")


def reject_outside_period(log: Log, times: Times, days: Floats) -> None:
    """Keep the period asked for, and within it the busiest stretch that the model can hold."""
    if log.options.first_day:
        log.rejects.add(days < (log.options.first_day - EPOCH).days, "arrival before --from")
    if log.options.last_day:
        log.rejects.add(days > (log.options.last_day - EPOCH).days, "arrival after --to")
    kept = np.sort(days[log.rejects.usable])
    if not len(kept):
        return
    first = kept[np.argmax(np.searchsorted(kept, kept + MAX_DAYS - 2) - np.arange(len(kept)))]
    beyond = (days < first) | (times.departure_s > (first + MAX_DAYS - 1) * DAY_S)
    log.rejects.add(beyond, f"too far from the other dates for the limit of {MAX_DAYS:,} days")
    gaps = np.diff(kept := np.unique(days[log.rejects.usable]))
    if gaps.max(initial=0) > _ODD_GAP_DAYS:
        last = date.fromordinal(EPOCH.toordinal() + int(kept[gaps.argmax()]))
        message = f"no car arrives for {gaps.max():,.0f} days after {last}; --from and --to pick a period."
        warnings.warn(f"{log.table.source}: {message}", Caution, stacklevel=2)


def _reject_totals(log: Log, times: Times, energy_kwh: Floats) -> None:
    """Total is also an operator's name, so the row must lack an arrival or hold the sum of the others."""
    is_sum = np.isclose(2 * energy_kwh, np.nansum(energy_kwh), rtol=1e-3) & (len(energy_kwh) > 2)
    suspects = np.flatnonzero(np.isnan(times.arrival_s) | is_sum)
    totals = np.zeros(len(log.table), dtype=bool)
    for cells in log.table.columns:
        totals[suspects] |= np.array([is_totals_label(c) for c in cells[suspects].tolist()], dtype=bool)
    arrival = log.roles["arrival"]
    header = log.table.columns[arrival.position] == arrival.name
    log.rejects.add(totals, "totals row", overrule=True)
    log.rejects.add(header & bool(arrival.name), "repeated header", overrule=True)
