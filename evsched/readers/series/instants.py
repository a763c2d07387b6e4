"""From the clock times in a file to instants, through both changes of the clocks."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from typing import NamedTuple
from zoneinfo import ZoneInfo

import numpy as np

from evsched.model.demand.sessions import Origin
from evsched.model.errors import InputError
from evsched.model.units import DAY_S, HOUR_S, Bools, Floats
from evsched.readers.series.clocks import day_of
from evsched.readers.series.files.layouts import Channel
from evsched.readers.series.files.times import Times
from evsched.readers.series.quantities import SUN, Quantity
from evsched.readers.tables.zones import find_zone, fixed_offset_s, offsets_at, to_utc, zone_with

UTC = ZoneInfo("UTC")

# One zone for each common date and hour of changing the clocks.
_CHANGING_ZONES = (
    *("Europe/Berlin", "Europe/London", "Europe/Helsinki"),
    *("America/New_York", "Australia/Sydney", "Pacific/Auckland"),
)


class Clock(NamedTuple):
    """How a file's times were read.

    `name` says so in words, `site` is the zone of the cars, and `ahead_s` is how far the file's clock is
    ahead of UTC without summer time. `first_ahead_s` is how far it is ahead in the earliest row.
    """

    name: str
    site: ZoneInfo
    ahead_s: float
    first_ahead_s: float


@dataclass(frozen=True, eq=False)
class _WallTimes:
    """Clock readings without a zone, about `step_s` apart.

    A row is `again` if an earlier one of its series shows the same time, and `filled` if it has a value. Rows
    that are numbered within their day have `counted_s`. The times may mark the `ends` of steps.
    """

    wall_s: Floats
    again: Bools
    filled: Bools
    zero: Bools
    counted_s: Floats | None
    step_s: float
    ends: bool

    def where(self, keep: Bools) -> _WallTimes:
        counted_s = None if self.counted_s is None else self.counted_s[keep]
        return _WallTimes(
            self.wall_s[keep],
            self.again[keep],
            self.filled[keep],
            self.zero[keep],
            counted_s,
            self.step_s,
            self.ends,
        )


@dataclass(frozen=True)
class Zoning:
    """Reads times for cars with this `origin`. `given` is the user's word on clocks that name no zone."""

    quantity: Quantity
    origin: Origin | None
    given: ZoneInfo | None
    longitude: float | None
    notes: list[str]

    def instants(self, times: Times, channels: list[Channel], step_s: float) -> tuple[Floats, Clock]:
        """The UTC of the channels' rows, one channel after the other, and the clock they were read on."""
        stamps = times.stamps[np.concatenate([channel.rows for channel in channels])]
        bare = np.isnan(stamps.offset_s)
        if bare.all():
            return self._bare(times, _wall_times(times, channels, step_s))
        if bare.any():
            place = times.table.place(int(np.isnan(times.stamps.offset_s).argmax()))
            raise InputError(
                f"{place}: this time has no offset from UTC, but others do; write all times in one way."
            )
        utc_s, site = stamps.utc_s(), self.cars_zone or self.given
        if site is None:
            site, words = _likely_zone(utc_s, stamps.offset_s, times.zone, self.longitude)
            self._note_cars_keep(words)
        ahead_s, first_ahead_s = float(stamps.offset_s.min()), float(stamps.offset_s[utc_s.argmin()])
        return utc_s, Clock(f"zone as stamped, shown in {site.key}", site, ahead_s, first_ahead_s)

    @property
    def cars_zone(self) -> ZoneInfo | None:
        return find_zone(self.origin.timezone) if self.origin and self.origin.timezone else None

    @property
    def _key(self) -> str:
        return "solar_timezone" if self.quantity is SUN else "timezone"

    def _bare(self, times: Times, walls: _WallTimes) -> tuple[Floats, Clock]:
        known = self.given or times.zone
        zone = known or self.cars_zone or UTC  # Where nothing has a zone, any will do.
        if self.quantity is not SUN:  # The clocks change in the dark.
            zone = zone if known else self._checked(zone, walls, times.table.source)
        elif times.typical and not (known or self.cars_zone):
            self._note_cars_keep("the file's standard time")
        elif not times.typical and not known:
            self.notes.append(
                "Its times have no zone and are read on the cars' clock; solar_timezone sets another."
            )
        year = self.origin.day.year if times.typical and self.origin else day_of(walls.wall_s.min()).year
        standard_s = _standard_offset_s(zone, year)
        utc_s = None if times.typical else _on_clocks_of(zone, walls)
        if utc_s is None and not times.typical and self.quantity is not SUN:
            # Some fill the hour that the clocks skip with zeros.
            utc_s = _on_clocks_of(zone, replace(walls, filled=walls.filled & ~walls.zero))
        on_cars = f"on the cars' clock, {zone.key}" if self.cars_zone else "on the cars' clock"
        name, site = zone.key if known else on_cars, self.cars_zone or zone
        if utc_s is None:
            if not times.typical:
                self.notes.append(
                    f"It has rows in the hour that {zone.key} skips, so it is read without summer time."
                )
            utc_s, name = walls.wall_s - standard_s, f"{name} without summer time"
        if not known:
            self._note_other_offset(times, walls.wall_s - utc_s)
        name = name if site is zone else f"{name}, shown in {site.key}"
        return utc_s, Clock(name, site, standard_s, float(walls.wall_s.min() - np.nanmin(utc_s)))

    def _note_other_offset(self, times: Times, offset_s: Floats) -> None:
        """Many write EST or PST for the local clock, also in summer, so it is not taken at its word."""
        named = re.search(r"\b[A-Z]{1,2}[SD]T\b", times.table.header[times.columns[0]])
        stated_s = fixed_offset_s(named[0]) if named else None
        if named and stated_s is not None and self.cars_zone and not (offset_s == stated_s).any():
            self.notes.append(
                f"Its header says {named[0]}, but its times are read on the cars' clock, which differs; if "
                f"they are {named[0]} all year, give {self._key}: {named[0]}."
            )

    def _checked(self, zone: ZoneInfo, walls: _WallTimes, source: str) -> ZoneInfo:
        shown = _zone_of_changes(walls, zone)
        if shown is not zone and self.cars_zone:
            raise InputError(
                f"{source}: its times have no zone, and its clocks change when those of {shown.key} do, but "
                f"the cars keep {zone.key}; give the file's zone, as in "
                f"{{file: ..., timezone: {shown.key}}}."
            )
        return shown

    def _note_cars_keep(self, words: str) -> None:
        self.notes.append(f"The cars have no time zone and are taken to keep {words}; {self._key} sets one.")


def _wall_times(times: Times, channels: list[Channel], step_s: float) -> _WallTimes:
    rows = np.concatenate([channel.rows for channel in channels])
    values = np.concatenate([channel.values for channel in channels])
    return _WallTimes(
        wall_s=times.stamps.wall_s[rows],
        again=np.concatenate([_repeated(times.stamps.wall_s[channel.rows]) for channel in channels]),
        filled=~np.isnan(values),
        zero=values == 0,
        counted_s=None if times.counted_s is None else times.counted_s[rows],
        step_s=step_s,
        ends=times.ends,
    )


def _standard_offset_s(zone: ZoneInfo, year: int) -> float:
    """How far the zone is ahead of UTC without summer time."""
    offsets = (datetime(year, month, 15, tzinfo=zone).utcoffset() or timedelta() for month in (1, 7))
    return min(offsets).total_seconds()


def _likely_zone(
    utc_s: Floats, offset_s: Floats, named: ZoneInfo | None, longitude: float | None
) -> tuple[ZoneInfo, str]:
    """The zone of a site that only a file with offsets tells of, and the words for it."""
    if named and named.key not in ("UTC", "GMT"):
        return named, named.key
    if longitude is not None:
        hours = round(longitude / 15)
        return find_zone(f"{hours:+d}"), f"UTC{hours:+d}, going by the longitude, with no summer time"
    zone = zone_with(utc_s, offset_s) or UTC
    return zone, "UTC" if zone.key == "UTC" else "the file's own clock"


def _repeated(wall_s: Floats) -> Bools:
    """Which rows show a time for the second time. A file may begin with its latest row."""
    steps = np.diff(wall_s)
    way = -1 if (steps < 0).sum() > (steps > 0).sum() else 1
    again = np.ones(len(wall_s), dtype=bool)
    again[np.unique(wall_s[::way], return_index=True)[1]] = False
    return again[::way]


def _on_clocks_of(zone: ZoneInfo, times: _WallTimes) -> Floats | None:
    """The instants of these times, with NaN for empty rows in an hour that the clocks skip.

    None if there are values in such an hour: then the file does not follow the zone's summer time.
    """
    if times.counted_s is not None and _counts_elapsed_time(zone, times, times.counted_s):
        return np.where(times.filled, to_utc(times.wall_s - times.counted_s, zone) + times.counted_s, np.nan)
    # At a change of the clocks, some write a step's end on the old clock and some on the new.
    readings = []
    for back_s in (times.step_s, 0) if times.ends else (0,):
        wall_s = times.wall_s - back_s
        early_s, late_s = to_utc(wall_s, zone), to_utc(wall_s, zone, late=True)
        skipped = early_s + offsets_at(early_s, zone) != wall_s
        if not (skipped & times.filled).any():
            utc_s = np.where(skipped, np.nan, np.where(times.again, late_s, early_s) + back_s)
            readings.append(((times.again & (early_s == late_s)).sum(), utc_s))
    return min(readings, key=lambda reading: reading[0])[1] if readings else None


def _zone_of_changes(times: _WallTimes, expected: ZoneInfo) -> ZoneInfo:
    """A zone that explains the file's doubled and missing hours better than `expected` does, or else that."""
    in_order = np.unique(times.wall_s[times.filled])
    odd_s = np.append(times.wall_s[times.again], in_order[:-1][np.diff(in_order) == times.step_s + HOUR_S])
    if times.step_s > HOUR_S or not len(odd_s):
        return expected
    days = np.unique(odd_s // DAY_S)[:100]
    near = times.where(np.isin(times.wall_s // DAY_S, [days - 1, days, days + 1]))

    def unevenness(zone: ZoneInfo) -> int:
        utc_s = _on_clocks_of(zone, near)
        instants = np.unique((near.wall_s if utc_s is None else utc_s)[near.filled])
        return int((np.diff(instants) != times.step_s).sum()) - len(instants)

    best = min([expected, UTC, *map(ZoneInfo, _CHANGING_ZONES)], key=unevenness)
    return expected if best is UTC else best


def _counts_elapsed_time(zone: ZoneInfo, times: _WallTimes, counted_s: Floats) -> bool:
    """Whether the numbered steps follow the length of the day: 25 hours in autumn, and 23 in spring."""
    day_s, counted_s = (times.wall_s - counted_s)[times.filled], counted_s[times.filled]
    on_short_day = counted_s[to_utc(day_s + DAY_S, zone) - to_utc(day_s, zone) < DAY_S]
    return bool((counted_s >= DAY_S).any() or (len(on_short_day) and on_short_day.max() < 23 * HOUR_S))
