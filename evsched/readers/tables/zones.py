"""Time zones: their names, and the way between a wall clock and UTC. Times are seconds since 1970."""

from __future__ import annotations

import re
from datetime import datetime, timedelta
from functools import cache
from typing import TYPE_CHECKING
from zoneinfo import ZoneInfo, available_timezones

import numpy as np

from evsched.model.errors import InputError, unknown
from evsched.model.units import DAY_S, HOUR_S, Floats

if TYPE_CHECKING:
    import pandas as pd

# Hours east of UTC. CST and BST are taken as American and British; IST has no usual meaning.
_ABBREVIATIONS = {
    name: hours
    for names, hours in (
        *(("Z UT UTC GMT WET", 0), ("BST WEST CET MEZ MET", 1), ("CEST MESZ MEST EET", 2), ("EEST", 3)),
        *(("AWST SGT HKT", 8), ("JST KST", 9), ("ACST", 9.5), ("AEST", 10), ("ACDT", 10.5), ("AEDT", 11)),
        *(("NZST", 12), ("NZDT", 13), ("NDT", -2.5), ("ADT", -3), ("NST", -3.5), ("AST EDT", -4)),
        *(("EST CDT", -5), ("CST MDT", -6), ("MST PDT", -7), ("PST AKDT", -8), ("AKST", -9), ("HST", -10)),
    )
    for name in names.split()
}
_OFFSET = re.compile(r"(?:UTC|GMT)? ?([-+])([01]?\d)(?::?([0-5]\d))?", re.IGNORECASE)
# One zone for each common way of changing the clocks.
_COMMON_ZONES = (
    *("Europe/London", "Europe/Berlin", "Europe/Helsinki", "America/St_Johns", "America/Halifax"),
    *("America/New_York", "America/Chicago", "America/Denver", "America/Los_Angeles", "America/Anchorage"),
    *("Australia/Adelaide", "Australia/Sydney", "Pacific/Auckland"),
)
# The years 1700 to 2250, in which every version of pandas can convert times.
_RANGE_S = (-8_520_336_000, 8_835_955_200)


def fixed_offset_s(name: str) -> float | None:
    """The seconds east of UTC that "MST", "+01:00" or "UTC-7" stands for."""
    if name.upper() in _ABBREVIATIONS:
        return _ABBREVIATIONS[name.upper()] * HOUR_S
    if match := _OFFSET.fullmatch(name):
        return int(match[1] + "1") * (int(match[2]) * HOUR_S + int(match[3] or 0) * 60)
    return None


def find_zone(name: str) -> ZoneInfo:
    """The zone of this IANA name in any letter case, or one that keeps this offset."""
    if zone := named_zone(name):
        return zone
    offset_s = fixed_offset_s(name.strip())
    if offset_s is not None and (zone := zone_with(np.array([1.7e9]), np.array([offset_s]))):
        return zone
    nearest = str(unknown("time zone", name, _zone_names().values())).partition(" Choose from")[0]
    raise InputError(f"{nearest} Give a name such as Europe/Amsterdam, or an offset such as +01:00.")


def named_zone(name: str) -> ZoneInfo | None:
    """The zone of this IANA name in any letter case, or None."""
    known = _zone_names().get(name.strip().replace(" ", "_").casefold())
    return ZoneInfo(known) if known else None


def zone_with(utc_s: Floats, offset_s: Floats) -> ZoneInfo | None:
    """A zone whose clocks had these offsets at these instants."""
    hours = offset_s[0] / HOUR_S
    if (offset_s == offset_s[0]).all() and hours % 1 == 0:
        return named_zone(f"Etc/GMT{-hours:+.0f}" if hours else "UTC")  # These names count westwards.
    for name in (*_COMMON_ZONES, "Asia/Kolkata", *sorted(_zone_names().values())):
        zone = ZoneInfo(name)
        first_fits = datetime.fromtimestamp(utc_s[0], zone).utcoffset() == timedelta(seconds=offset_s[0])
        if first_fits and (offsets_at(utc_s, zone) == offset_s).all():
            return zone
    return None


def offsets_at(utc_s: Floats, zone: ZoneInfo) -> Floats:
    """How far the zone's clocks are ahead of UTC at each instant; NaN for NaN."""
    instants = _index(utc_s)
    return _seconds(instants.tz_localize("UTC").tz_convert(zone).tz_localize(None)) - _seconds(instants)


def to_utc(wall_s: Floats, zone: ZoneInfo, *, late: bool = False) -> Floats:
    """The instants at which the zone's clocks show these times.

    A time that is shown twice is the first, or with `late` the second. A time that the clocks skip is read
    as if they had not yet been put forward.
    """
    clocks = _index(wall_s)
    summer, winter = (
        _seconds(clocks.tz_localize(zone, np.full(len(clocks), dst), nonexistent="NaT").tz_convert(None))
        for dst in (True, False)
    )
    utc_s = (np.maximum if late else np.minimum)(summer, winter) + wall_s % 1
    skipped = np.isnan(utc_s)
    utc_s[skipped] = wall_s[skipped] - offsets_at(wall_s[skipped] - DAY_S, zone)
    return utc_s


def _index(seconds: Floats) -> pd.DatetimeIndex:
    import pandas as pd  # A sessions file needs the names of zones, but not pandas.

    known = (seconds >= _RANGE_S[0]) & (seconds <= _RANGE_S[1])
    return pd.DatetimeIndex(np.where(known, np.floor(seconds), np.nan).astype("datetime64[s]"))


def _seconds(times: pd.DatetimeIndex) -> Floats:
    seconds: Floats = (times.to_numpy() - np.datetime64(0, "s")) / np.timedelta64(1, "s")
    return seconds


@cache
def _zone_names() -> dict[str, str]:
    return {name.casefold(): name for name in sorted(available_timezones() - {"localtime", "Factory"})}
