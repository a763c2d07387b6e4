"""The rates between which each car may charge."""

import re

import numpy as np

from evsched.model.limits import MAX_DAYS, MAX_RATE_KW, MIN_RATE_KW
from evsched.model.units import DAY_S, HOUR_S, Floats
from evsched.readers.logs.columns.content import BLANKS
from evsched.readers.logs.log import Log
from evsched.readers.logs.options import DEFAULT_MAX_KW, DEFAULT_MIN_KW
from evsched.readers.logs.values.amounts import read_power_kw
from evsched.readers.logs.values.times import Times

# A time spent charging that would mean more than this is a fault in the log.
_CREDIBLE_KW = 1_000.0
_NO_RATE = re.compile(r"(-[\d.,]+|[0.,]+) ?(k?w)?", re.IGNORECASE)


def read_rates(log: Log, times: Times, energy_kwh: Floats) -> tuple[Floats, Floats]:
    """`min_kw` and `max_kw`: the log's or the defaults. `max_kw` is at least what the car took."""
    default_min = log.options.min_kw or DEFAULT_MIN_KW
    default_max = log.options.max_kw or max(DEFAULT_MAX_KW, default_min)
    peak_kw = read_power_kw(log, "max-power")
    stated_kw = np.nan_to_num(peak_kw, nan=default_max)
    seen_kw = np.fmax(_seen_kw(times, energy_kwh), read_power_kw(log, "mean-power"))
    # Rounded up to a watt, so that a car on its own is never late.
    max_kw = np.ceil(np.round(np.fmax(np.fmax(stated_kw, seen_kw), MIN_RATE_KW) * 1000, 7)) / 1000
    if log.options.charger_kw:
        max_kw = _capped(log, max_kw, seen_kw, log.options.charger_kw)
    least_kw = read_power_kw(log, "min-power")
    min_kw = np.clip(np.nan_to_num(least_kw, nan=default_min), MIN_RATE_KW, max_kw)
    log.rejects.add(max_kw > MAX_RATE_KW, f"rate above the limit of {MAX_RATE_KW:,.0f} kW")
    too_slow = energy_kwh / min_kw * HOUR_S > MAX_DAYS * DAY_S
    log.rejects.add(too_slow, f"charging at min_kw would take more than {MAX_DAYS:,} days")
    _warn_if_too_fast(log, times, energy_kwh, peak_kw)
    _warn_if_unreadable(log, "max-power", peak_kw)
    _warn_if_unreadable(log, "min-power", least_kw)
    raised = int((log.rejects.usable & (seen_kw > stated_kw) & (max_kw > stated_kw)).sum())
    log.assume(f"min_kw is {_origin(log, 'min-power', default_min)}, and never above max_kw", "--min-kw")
    exceptions = f", raised for {raised:,} cars that took more" if raised else ""
    log.assume(f"max_kw is {_origin(log, 'max-power', default_max)}{exceptions}", "--max-kw")
    return np.minimum(np.round(min_kw, 6), max_kw), max_kw


def _warn_if_too_fast(log: Log, times: Times, energy_kwh: Floats, peak_kw: Floats) -> None:
    """Warn of energies that the row's own highest rate, or any charger, could not deliver in the stay."""
    # A minute more allows for times that are rounded.
    least_kw = energy_kwh / (np.abs(times.stay_s) + 60) * HOUR_S
    too_fast = log.rejects.usable & (least_kw > np.fmin(1.5 * peak_kw, _CREDIBLE_KW)) & (energy_kwh > 1)
    if too_fast.any():
        rate = log.roles.get("max-power", f"{_CREDIBLE_KW:,.0f} kW")
        log.warn(
            f"the energy is more than {rate} can deliver during the stay in {log.name_rows(too_fast)}. "
            "Such a car is kept with a higher max_kw; --charger-kw sets a limit."
        )


def _warn_if_unreadable(log: Log, role: str, rate_kw: Floats) -> None:
    """An empty rate or one of 0 plainly means the default, but "about 7.4" does not."""
    if role not in log.roles:
        return
    rows = np.flatnonzero(log.rejects.usable & np.isnan(rate_kw))
    cells = log.table.columns[log.roles[role].position][rows].tolist()
    unread = rows[[cell.casefold() not in BLANKS and not _NO_RATE.fullmatch(cell) for cell in cells]]
    if len(unread):
        log.warn(
            f"{log.roles[role]} is not a number in {log.name_rows(log.mask(unread))}. The default is used."
        )


def _capped(log: Log, max_kw: Floats, seen_kw: Floats, charger_kw: float) -> Floats:
    log.assume(f"no max_kw is above {charger_kw:g} kW", "--charger-kw")
    faster = log.rejects.usable & (np.round(seen_kw, 3) > charger_kw)
    if faster.any():
        log.warn(
            f"the log shows more than --charger-kw {charger_kw:g} (up to {seen_kw[faster].max():.4g} kW) in "
            f"{log.name_rows(faster)}. Such a car keeps its energy, and may be late under any strategy."
        )
    return np.minimum(max_kw, charger_kw)


def _seen_kw(times: Times, energy_kwh: Floats) -> Floats:
    """The mean rate while charging, or over the stay if the log does not say how long that took."""
    with np.errstate(divide="ignore", invalid="ignore"):
        staying_kw = energy_kwh / times.stay_s * HOUR_S
        charging_kw = energy_kwh / times.charging_s * HOUR_S
    return np.fmax(staying_kw, np.where(charging_kw <= _CREDIBLE_KW, charging_kw, np.nan))


def _origin(log: Log, role: str, default_kw: float) -> str:
    return f"{log.roles[role]} or else {default_kw:g} kW" if role in log.roles else f"{default_kw:g} kW"
