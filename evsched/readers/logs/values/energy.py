"""Each row's energy, checked against the meter's readings and against the other stations."""

import numpy as np
import pandas as pd

from evsched.model.errors import InputError
from evsched.model.units import HOUR_S, Bools, Floats
from evsched.readers.logs.columns.agreement import Rounded, typical_value
from evsched.readers.logs.columns.energy import TYPICAL_KWH_BELOW, rival
from evsched.readers.logs.columns.vocabulary import unit_in
from evsched.readers.logs.log import Log
from evsched.readers.logs.options import ENERGY_UNITS
from evsched.readers.logs.values.amounts import TYPICAL_KW_BELOW, explain_unit, read_amounts
from evsched.readers.logs.values.times import Times

# More than all but the very largest car batteries hold.
_LARGE_KWH = 200
# A station whose cars all take less than this counts in kWh, and was read as if in Wh.
_TINY_KWH = 0.25
_COARSE_KWH = 0.1


def read_energy_kwh(log: Log, times: Times) -> Floats:
    """The energy of each row, or the rise of its meter. NaN where the row has neither."""
    if "energy" not in log.roles:
        start, end = _read_meter_kwh(log, times, None)
        energy_kwh = end - start
        _reject_unread_meters(log, times, start, end, energy_kwh)
    else:
        energy_kwh = _read_column_kwh(log, times)
        if "meter-start" in log.roles:
            start, end = _read_meter_kwh(log, times, energy_kwh)
            _reject_unread_meters(log, times, start, end, energy_kwh)
            energy_kwh = _checked_by_meter(log, energy_kwh, start, end)
    if not log.options.energy_unit:
        energy_kwh = _in_each_stations_unit(log, times, energy_kwh)
    return np.round(energy_kwh, 9)


def reject_missing_energy(log: Log, energy_kwh: Floats) -> None:
    """Reject the rows without an energy, saying which cell is to blame."""
    if "energy" in log.roles:
        log.require(energy_kwh, "energy", "a number")
    elif np.isnan(energy_kwh).any():
        for role in ("meter-start", "meter-end"):
            readings, _ = read_amounts(log, role, "energy")
            log.require(np.where(np.isnan(energy_kwh), readings, 0), role, "a number")


def _read_column_kwh(log: Log, times: Times) -> Floats:
    column = log.roles["energy"]
    values, unit = read_amounts(log, "energy", "energy")
    if "energy" not in log.options.columns:
        if not column.means("energy") and "meter-start" not in log.roles:
            log.warn(f"no column is named as the energy, so {column} is taken for it. --energy confirms it.")
        elif "meter-start" not in log.roles and (other := rival(column, log.columns)):
            log.warn(f"{column} is taken for the session's energy, and not {other}. --energy confirms it.")
        if column.means("meter") and _only_rises(log, times, values):
            raise InputError(
                f"{log.table.source}: {column} only rises, as a meter's reading does, and no column has "
                "the other reading. Give --meter-start and --meter-end, or --energy if it is the energy."
            )
    return values * ENERGY_UNITS[_settled_unit(log, "energy", unit, values, times)]


def _only_rises(log: Log, times: Times, values: Floats) -> bool:
    rows = np.flatnonzero(log.rejects.usable & (values > 0))
    rows = rows[np.lexsort((times.arrival_s[rows], log.connectors[rows]))]
    steps = np.diff(values[rows])[np.diff(log.connectors[rows]) == 0]
    return len(steps) >= 4 and bool(np.mean(steps >= 0) > 0.95)


def _read_meter_kwh(log: Log, times: Times, energy_kwh: Floats | None) -> tuple[Floats, Floats]:
    """Both readings. With an energy beside them, they are in the unit that fits it best."""
    (start, start_unit), (end, unit) = (
        read_amounts(log, role, "energy") for role in ("meter-start", "meter-end")
    )
    if start_unit and unit:
        start = start * ENERGY_UNITS[start_unit] / ENERGY_UNITS[unit]
    if energy_kwh is None:
        scale = ENERGY_UNITS[_settled_unit(log, "meter-end", unit or start_unit, end - start, times)]
    else:
        ratio = (typical_value(energy_kwh) or 1) / (typical_value(end - start) or 1)
        scale = min(ENERGY_UNITS.values(), key=lambda scale: abs(np.log(scale / ratio)))
    return start * scale, end * scale


def _settled_unit(log: Log, role: str, stated: str | None, energy: Floats, times: Times) -> str:
    typical = typical_value(energy)
    likely = "Wh" if typical > TYPICAL_KWH_BELOW or _typical_rate(energy, times) > TYPICAL_KW_BELOW else "kWh"
    if not log.options.energy_unit:
        explain_unit(log, role, stated, likely, typical, "--energy-unit")
        if stated is None and likely == "kWh" and typical > _LARGE_KWH:
            log.warn(
                f"{log.roles[role]} has no unit and is taken to be in kWh, so a typical car takes "
                f"{typical:g} kWh. If it is in Wh, give --energy-unit Wh."
            )
    return stated or likely


def _typical_rate(energy: Floats, times: Times) -> float:
    """The energy per hour. Where rows are pieces with a running total, that is the rise from row to row."""
    steps, follows = np.diff(energy, prepend=0), times.arrival_s == np.roll(times.departure_s, 1)
    if follows.mean() > 0.5 and (steps[follows] >= 0).all() and (steps[follows] > 0).mean() > 0.1:
        energy = np.where(follows, steps, energy)
    lasting = times.stay_s > 0
    return typical_value(energy[lasting] / times.stay_s[lasting] * HOUR_S)


def _reject_unread_meters(log: Log, times: Times, start: Floats, end: Floats, energy_kwh: Floats) -> None:
    """Reject the rows whose energy rests on a reading of 0 that stands for no reading.

    A meter that is new, was replaced or starts afresh for each car does begin at 0, and its rows are kept.
    """
    start = np.where(start > end / 1000, start, 0)  # An empty cell, -1 or 1 says no more than 0 does.
    from_readings = np.abs(energy_kwh - (end - start)) <= 1 + end.clip(0) / 1000
    log.rejects.add((end <= 0) & (start > 0) & from_readings, "meter not read: its end reading is 0")
    zero = (start <= 0) & (end > 0) & from_readings
    if not zero.any():
        return
    order = np.argsort(times.arrival_s, kind="stable")
    rows = pd.DataFrame({"end": np.where(end > 0, end, np.nan), "zero": start <= 0}).iloc[order]
    meters = log.connectors[order]
    before = rows["end"].groupby(meters).shift().groupby(meters).ffill().sort_index().to_numpy()
    usual = rows["zero"].groupby(meters).transform("mean").sort_index().to_numpy() > 0.5
    large = end > max(_LARGE_KWH, 4 * typical_value(np.where(start > 0, energy_kwh, 0)))
    runs_on = np.mean(start > 0) >= 0.5
    unread = ((end >= before) & ~usual) | (large & runs_on)
    log.rejects.add(zero & unread, "meter not read: its start reading is 0")


def _checked_by_meter(log: Log, energy_kwh: Floats, start: Floats, end: Floats) -> Floats:
    """The energy, filled in or made more exact by the meter. Where the two disagree, the user is told."""
    column, rise = log.roles["energy"], end - start
    read = (end > 0) & (rise >= 0) & ((start > 0) | (np.mean(start > 0) < 0.5))
    energy_step, meter_step = Rounded.of(energy_kwh).step, Rounded.of(np.append(start[:999], end[:999])).step
    # Half a per cent allows for readings taken a moment apart from the energy.
    tolerance = energy_step + meter_step + 0.005 * rise
    differ: Bools = read & log.rejects.usable & (np.abs(energy_kwh - rise) >= tolerance)
    from_meter = read & np.isnan(energy_kwh)
    if energy_step >= _COARSE_KWH and meter_step < energy_step:
        from_meter |= read & ~differ
    if from_meter.any():
        log.assume(f"the meter gives the energy where {column} is empty or rounded", "--energy")
    if differ.any():
        distrusted = differ.sum() > read.sum() / 2 and unit_in(column.name, "energy") is None
        row, readings = differ.argmax(), [log.roles[role] for role in ("meter-start", "meter-end")]
        log.warn(
            f"{column} and the meter readings disagree in {log.name_rows(differ)} ({energy_kwh[row]:.6g} "
            f"against {rise[row]:.6g} kWh). {'The readings are' if distrusted else f'{column} is'} used; "
            f"choose with --energy {column}, or --meter-start {readings[0]} --meter-end {readings[1]}."
        )
        if distrusted:
            return np.where(read, rise, np.nan)
    return np.where(from_meter, rise, energy_kwh)


def _in_each_stations_unit(log: Log, times: Times, energy_kwh: Floats) -> Floats:
    """Rescale a station whose amounts are all a thousand times too small or too large beside the others'."""
    counted = log.rejects.usable & (energy_kwh > 0)
    odd = (energy_kwh < _TINY_KWH) | (energy_kwh > TYPICAL_KWH_BELOW)
    mostly_odd = np.bincount(log.stations, np.where(odd, 1, -1) * counted) > 0
    if log.station is None or not mostly_odd.any() or not (counted & ~odd).any():
        return energy_kwh
    rows = pd.DataFrame({"kwh": energy_kwh, "stay_s": times.stay_s})[counted].groupby(log.stations[counted])
    kwh, usual_kwh = rows["kwh"].agg(["size", "max", "median"]), typical_value(energy_kwh[counted & ~odd])
    tiny = (kwh["max"] < _TINY_KWH) & (rows["stay_s"].median() > HOUR_S / 4)
    for factor, suspect in ((1000, tiny), (0.001, kwh["median"] > TYPICAL_KWH_BELOW)):
        fits = (kwh["median"] * factor / usual_kwh).between(0.2, 5)
        if stations := kwh.index[suspect & fits & (kwh["size"] > 1)].tolist():
            rescaled = np.isin(log.stations, stations)
            energy_kwh = np.where(rescaled, energy_kwh * factor, energy_kwh)
            names = list(dict.fromkeys(log.table.columns[log.station.position][rescaled].tolist()))
            size, unit = ("a thousandth of", "kWh") if factor > 1 else ("a thousand times", "Wh")
            log.warn(
                f"the amounts of {', '.join(map(repr, names[:10]))} are about {size} the other stations', "
                f"so they are taken to be in {unit}. --energy-unit sets one unit for all."
            )
    return energy_kwh
