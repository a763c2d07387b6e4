"""The time zone of the site: the user's, the one the log names, or one with the log's offsets."""

from collections import Counter
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from evsched.model.units import Floats
from evsched.readers.logs.columns.agreement import alike
from evsched.readers.logs.columns.content import Kind, rough_stamps
from evsched.readers.logs.log import Log
from evsched.readers.tables.timestamps import Timestamps
from evsched.readers.tables.zones import find_zone, fixed_offset_s, named_zone, to_utc, zone_with

_COMPARED_ROWS = 2_000


def find_site_zone(log: Log, arrival: Timestamps) -> ZoneInfo | None:
    """None if nothing says where the clocks stood."""
    if log.options.timezone:
        return find_zone(log.options.timezone)
    offset_s = arrival.offset_s
    if "zone" in log.roles:
        name = Counter(log.roles["zone"].sample).most_common(1)[0][0] if log.roles["zone"].sample else ""
        if fixed_offset_s(name) is None and (zone := named_zone(name)):
            log.assume(f"the site is in {zone.key}, as {log.roles['zone']} says", "--timezone")
            return zone
        stated_s = zone_offsets(log.cells("zone"), arrival.wall_s)
        offset_s = np.where(np.isnan(stated_s), offset_s, stated_s)
    zone = _zone_of_offsets(arrival.utc_s(), offset_s)
    if (zone is None or zone.key == "UTC") and not log.options.written_in:
        zone = _zone_of_twin(log) or zone
    if zone is None and log.options.written_in:
        zone = find_zone(log.options.written_in)
    if zone is None:
        log.assume("times are local, and the clocks never change", "--timezone, --written-in")
    elif zone.key == "UTC":
        log.assume("times are in UTC, and so is the site, for want of its zone", "--timezone")
    else:
        log.assume(f"the site keeps the time of {zone.key}, which has the log's offsets", "--timezone")
    return zone


def zone_offsets(names: list[str], wall_s: Floats) -> Floats:
    """The offset from UTC that each row's zone has at its clock reading; NaN for an unknown zone."""
    codes, distinct = pd.factorize(np.array(names, dtype=object))
    offset_s = np.array([fixed_offset_s(name) for name in distinct], dtype=np.float64)[codes]
    for code, name in enumerate(distinct):
        if fixed_offset_s(name) is None and (zone := named_zone(name)):
            rows = codes == code
            offset_s[rows] = np.round(wall_s[rows] - to_utc(wall_s[rows], zone))
    return offset_s


def _zone_of_twin(log: Log) -> ZoneInfo | None:
    """The zone that shows where a log gives its arrivals both in UTC and in local time."""
    arrival = log.roles["arrival"]
    for twin in log.columns:
        paired = twin.kind is arrival.kind is Kind.TIMESTAMP and twin.side == arrival.side
        if paired and twin.is_absolute != arrival.is_absolute and alike(arrival, twin):
            pair = sorted((arrival, twin), key=lambda column: column.is_absolute)
            local, absolute = (rough_stamps(log.table.cells(column.position)) for column in pair)
            return _zone_of_offsets(absolute.utc_s(), np.round((local.wall_s - absolute.utc_s()) / 900) * 900)
    return None


def _zone_of_offsets(utc_s: Floats, offset_s: Floats) -> ZoneInfo | None:
    """A zone that fits all rows, or all but some written in UTC, or at least the first."""
    known = np.flatnonzero((utc_s > 0) & ~np.isnan(offset_s))
    rows = known[np.argsort(utc_s[known], kind="stable")][:: len(known) // _COMPARED_ROWS + 1]
    for chosen in (rows, rows[offset_s[rows] != 0], rows[:1]):
        if len(chosen) and (zone := zone_with(utc_s[chosen], offset_s[chosen])):
            return zone
    return None
