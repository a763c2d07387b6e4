"""The event loop. It goes from one instant at which something happens to the next, with no time steps."""

import math

from evsched.engine.jit import inlined, kernel, pasted
from evsched.engine.records import INSTANT_S, NONE
from evsched.engine.site.charging import admit, carry_out, set_rate
from evsched.engine.site.limits import set_sun
from evsched.engine.site.meter import read_meter
from evsched.engine.site.parking import find_place
from evsched.engine.site.state import Clock, Site
from evsched.model.units import HOUR_S

# What `next_decision` returns.
DONE, GO_ON, DECIDE = range(3)

# About as many cars are planned before Python gets control again, for progress and Ctrl-C.
_WORK_PER_CALL = 200_000


@inlined
def resume(clock: Clock) -> None:
    """Start a call from Python, which has read the log."""
    clock.work = 0
    clock.logged = 0
    clock.metered = 0


@pasted
def next_decision(site: Site) -> int:
    """Go to the next instant at which something happens, and let it happen.

    Returns DECIDE, after which the strategy may set rates or plans; DONE when the run is over; or GO_ON if
    Python should have control first.
    """
    clock = site.clock
    if clock.work >= _WORK_PER_CALL or 2 * clock.logged >= len(site.log):
        return GO_ON
    clock.now = _next_instant(site)
    clock.work += len(site.feeders)
    _complete(site)
    if _is_over(site):
        _stop(site)
        return DONE
    _pass_outside_changes(site)
    _admit_arrivals(site)
    return DECIDE


@inlined
def _next_arrival_s(site: Site) -> float:
    return site.cars[site.clock.next_car].arrival_s if site.clock.next_car < len(site.cars) else math.inf


@inlined
def _next_instant(site: Site) -> float:
    clock = site.clock
    given_s = min(_next_arrival_s(site), clock.next_hour_s, site.timeline[clock.next_change].time_s)
    if clock.now < site.terms.window_end_s:
        given_s = min(given_s, site.terms.window_end_s)
    full_s = math.inf
    for feeder in site.feeders:
        full_s = min(full_s, feeder.next_full_s)
    return full_s if full_s < given_s - INSTANT_S else given_s


@inlined
def _complete(site: Site) -> None:
    for feeder in site.feeders:
        feeder.disturbed = False
        feeder.completed = feeder.next_full_s <= site.clock.now + INSTANT_S
        if feeder.completed:
            carry_out(site, feeder)


@inlined
def _is_over(site: Site) -> bool:
    terms, clock = site.terms, site.clock
    if math.isinf(terms.window_end_s):
        return clock.unfinished == 0 and clock.next_car == len(site.cars)
    return clock.now >= terms.window_end_s and (terms.stops_at_window_end or clock.unfinished == 0)


@kernel
def _catch_up(site: Site) -> None:
    """Bring every plan and every meter up to now."""
    for feeder in site.feeders:
        carry_out(site, feeder)
    for number in range(len(site.nodes)):
        read_meter(site, number, site.clock.now)


@inlined
def _stop(site: Site) -> None:
    _catch_up(site)
    for feeder in site.feeders:
        for number in site.active[feeder.active_from : feeder.active_to]:
            set_rate(site, number, 0.0, site.clock.now)


@inlined
def _pass_outside_changes(site: Site) -> None:
    clock = site.clock
    new_hour, changed = clock.next_hour_s <= clock.now, site.timeline[clock.next_change].time_s <= clock.now
    if new_hour:
        clock.next_hour_s += HOUR_S
    if changed:
        _catch_up(site)
        set_sun(site, site.timeline[clock.next_change].value)
        clock.next_change += 1
    if new_hour or changed:
        for feeder in site.feeders:
            feeder.disturbed = True


@inlined
def _admit_arrivals(site: Site) -> None:
    clock = site.clock
    clock.first_new_car = clock.next_car
    while _next_arrival_s(site) <= clock.now:
        park = find_place(site, clock.next_car)
        if park != NONE:
            admit(site, clock.next_car, park)
        clock.next_car += 1
