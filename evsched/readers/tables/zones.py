"""Time zones: their names, and the way between a wall clock and UTC. Times are seconds since 1970."""

import re
from datetime import datetime
from functools import cache
from zoneinfo import ZoneInfo, available_timezones

import numpy as np

from evsched.model.errors import InputError, unknown
from evsched.model.units import DAY_S, HOUR_S, Floats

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
# Clocks change only at multiples of this.
_STEP_S = 900.0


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
    known = _zone_names().get(name.strip().replace(" ", "_").casefold())
    return ZoneInfo(known) if known else None


def zone_with(utc_s: Floats, offset_s: Floats) -> ZoneInfo | None:
    """A zone whose clocks had these offsets at these instants."""
    hours = offset_s[0] / HOUR_S
    if (offset_s == offset_s[0]).all() and hours % 1 == 0:
        return named_zone(f"Etc/GMT{-hours:+.0f}" if hours else "UTC")  # These names count westwards.
    for name in (*_COMMON_ZONES, "Asia/Kolkata", *sorted(_zone_names().values())):
        zone = ZoneInfo(name)
        if _offset_at(utc_s[0], zone) == offset_s[0] and (offsets_at(utc_s, zone) == offset_s).all():
            return zone
    return None


def offsets_at(utc_s: Floats, zone: ZoneInfo) -> Floats:
    """How far the zone's clocks are ahead of UTC at each instant; NaN for NaN."""
    offsets = _offsets_on_steps(utc_s, zone, DAY_S)
    changing = offsets != _offsets_on_steps(utc_s + DAY_S, zone, DAY_S)
    offsets[changing] = _offsets_on_steps(utc_s[changing], zone, _STEP_S)
    return offsets


def to_utc(wall_s: Floats, zone: ZoneInfo, *, late: bool = False) -> Floats:
    """The instants at which the zone's clocks show these times.

    A time that is shown twice is the first, or with `late` the second. A time that the clocks skip is read
    as if they had not yet been put forward.
    """
    before, after = offsets_at(wall_s - DAY_S, zone), offsets_at(wall_s + DAY_S, zone)
    utc_s = wall_s - before
    near = np.flatnonzero(before != after)
    fits_before = offsets_at(utc_s[near], zone) == before[near]
    fits_after = offsets_at(wall_s[near] - after[near], zone) == after[near]
    changed = near[fits_after & (late | ~fits_before)]
    utc_s[changed] = wall_s[changed] - after[changed]
    return utc_s


def _offsets_on_steps(utc_s: Floats, zone: ZoneInfo, step_s: float) -> Floats:
    steps, position = np.unique(np.floor(utc_s / step_s), return_inverse=True)
    return np.array([_offset_at(step * step_s, zone) for step in steps.tolist()], dtype=np.float64)[position]


def _offset_at(utc_s: float, zone: ZoneInfo) -> float:
    try:
        offset = datetime.fromtimestamp(utc_s, zone).utcoffset()
    except (ValueError, OverflowError, OSError):
        return np.nan
    return offset.total_seconds() if offset else 0.0


@cache
def _zone_names() -> dict[str, str]:
    return {name.casefold(): name for name in sorted(available_timezones() - {"localtime", "Factory"})}
