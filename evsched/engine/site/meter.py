"""The load on every cable and on the site's meter, added up from the log of the cars' rates."""

from evsched.engine.jit import inlined, kernel
from evsched.engine.records import INSTANT_S, NONE, Array
from evsched.engine.site.state import Interval, Meter, RateChange, Site

_AT_LIMIT = 0.99


@inlined
def read_meter(site: Site, number: int, time_s: float) -> None:
    """Account for the time since a node's last reading, as far as it lies in the measured window."""
    meter, node = site.meters[number], site.nodes[number]
    if time_s <= meter.read_s:
        return
    if node.parent == NONE:
        _bill(site.intervals, meter, max(-node.cable, meter.draw + meter.battery), time_s)
    elapsed = min(time_s, site.terms.window_end_s) - max(meter.read_s, site.terms.window_start_s)
    meter.read_s = time_s
    if elapsed <= 2 * INSTANT_S:
        return
    load = max(0.0, meter.draw + meter.battery)
    meter.delivered += meter.charging * elapsed
    meter.otherwise_used += (meter.buildings + meter.battery) * elapsed
    meter.carried += load * elapsed
    meter.peak = max(meter.peak, load)
    if load > _AT_LIMIT * node.limit:
        meter.at_limit_s += elapsed
    if load > node.limit:
        meter.overload_s += elapsed
        meter.overload += (load - node.limit) * elapsed
        meter.overload_peak = max(meter.overload_peak, load - node.limit)


@inlined
def _bill(intervals: Array[Interval], meter: Meter, net: float, time_s: float) -> None:
    """Add a feeder's net power since its last reading to the site's meter. Feeders need not be in step."""
    from_s = meter.read_s
    while True:
        interval = intervals[meter.interval]
        to_s = min(time_s, interval.until_s)
        if net > 0:
            interval.bought += net * (to_s - from_s)
        else:
            interval.exported -= net * (to_s - from_s)
        if to_s == time_s:
            return
        from_s = to_s
        meter.interval += 1


@kernel
def meter_changes(site: Site) -> None:
    """Account for the changes that were logged since the last call."""
    fresh = site.log[site.clock.metered : site.clock.logged]
    _sort_by_time(fresh)
    for change in fresh:
        above, passed_on = site.stays[change.car].park, change.step
        while above != NONE:
            node, meter = site.nodes[above], site.meters[above]
            read_meter(site, above, change.time_s)
            meter.charging += change.step
            before = max(-node.cable, meter.draw)
            meter.draw += passed_on
            above, passed_on = node.parent, max(-node.cable, meter.draw) - before
    site.clock.metered = site.clock.logged


@inlined
def _sort_by_time(changes: Array[RateChange]) -> None:
    """An insertion sort, which keeps the order of changes at the same time."""
    for first_unsorted in range(1, len(changes)):
        slot = first_unsorted
        while slot > 0 and changes[slot].time_s < changes[slot - 1].time_s:
            late, early = changes[slot - 1], changes[slot]
            late.time_s, early.time_s = early.time_s, late.time_s
            late.rate, early.rate = early.rate, late.rate
            late.step, early.step = early.step, late.step
            late.car, early.car = early.car, late.car
            slot -= 1
