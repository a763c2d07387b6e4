"""The load on every cable, added up from the log of the cars' rates."""

from evsched.engine.jit import inlined, kernel
from evsched.engine.records import INSTANT_S, NONE, Array
from evsched.engine.site.state import RateChange, Site

_AT_LIMIT = 0.99


@inlined
def read_meter(site: Site, number: int, time_s: float) -> None:
    """Account for the time since a node's last reading, as far as it lies in the measured window."""
    meter, limit = site.meters[number], site.nodes[number].limit
    elapsed = min(time_s, site.terms.window_end_s) - max(meter.read_s, site.terms.window_start_s)
    meter.read_s = max(meter.read_s, time_s)
    if elapsed <= 2 * INSTANT_S:
        return
    load = max(0.0, meter.draw)
    meter.delivered += meter.charging * elapsed
    meter.carried += load * elapsed
    meter.peak = max(meter.peak, load)
    if load > _AT_LIMIT * limit:
        meter.at_limit_s += elapsed
    if load > limit:
        meter.overload_s += elapsed
        meter.overload += (load - limit) * elapsed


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
