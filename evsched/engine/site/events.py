"""The event loop. It goes from one instant at which something happens to the next, with no time steps."""

import math

from evsched.engine.jit import inlined, kernel, pasted
from evsched.engine.records import INSTANT_S, NONE
from evsched.engine.site.battery import offer_battery, run_battery
from evsched.engine.site.charging import admit, carry_out, drop_orders, leave_unfilled, set_rate
from evsched.engine.site.limits import apply_outside_changes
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
    clock.flows_logged = 0


@pasted
def next_decision(site: Site) -> int:
    """Go to the next instant at which something happens, and let it happen.

    Returns DECIDE, after which the strategy may set rates or plans; DONE when the run is over; or GO_ON if
    Python should have control first.
    """
    clock = site.clock
    for battery in site.batteries:
        run_battery(site, battery)
    if _needs_python(site):
        return GO_ON
    clock.now = _next_instant(site)
    clock.work += len(site.feeders)
    _complete(site)
    while _next_departure_s(site) <= clock.now:
        leave_unfilled(site, site.leavers[clock.next_leaver])
    if not clock.cars_done and _cars_are_done(site):
        _stop_cars(site)
    if clock.cars_done and clock.now >= site.terms.meter_end_s:
        catch_up(site)
        return DONE
    _pass_outside_changes(site)
    _admit_arrivals(site)
    for battery in site.batteries:
        offer_battery(site, battery)
    return DECIDE


@inlined
def _needs_python(site: Site) -> bool:
    """Whether it is time to report progress, to read the logs, or to extend the timeline."""
    clock = site.clock
    logs_filling = 2 * clock.logged >= len(site.log) or 2 * clock.flows_logged >= len(site.flow_log)
    return clock.work >= _WORK_PER_CALL or logs_filling or clock.now + HOUR_S >= clock.horizon_s


@inlined
def _next_arrival_s(site: Site) -> float:
    return site.cars[site.clock.next_car].arrival_s if site.clock.next_car < len(site.cars) else math.inf


@inlined
def _next_departure_s(site: Site) -> float:
    """When the next driver may leave unfilled. Cars that are full or found no place are passed over."""
    clock = site.clock
    while clock.next_leaver < len(site.leavers):
        number = site.leavers[clock.next_leaver]
        stay = site.stays[number]
        if number >= clock.next_car and stay.leave_s > site.cars[number].arrival_s:
            return stay.leave_s
        if stay.park != NONE and not stay.over:
            return stay.leave_s
        clock.next_leaver += 1
    return math.inf


@inlined
def _next_instant(site: Site) -> float:
    """The next time given from outside, unless a computed one comes clearly before it."""
    clock = site.clock
    given_s = min(_next_arrival_s(site), _next_departure_s(site))
    given_s = min(given_s, clock.wake_s)
    given_s = min(given_s, min(clock.next_hour_s, site.timeline[clock.next_change].time_s))
    if clock.now < site.terms.meter_end_s:
        given_s = min(given_s, site.terms.meter_end_s)
    computed_s = math.inf
    for feeder in site.feeders:
        computed_s = min(computed_s, feeder.next_full_s)
    for battery in site.batteries:
        computed_s = min(computed_s, battery.review_s)
    return computed_s if computed_s < given_s - INSTANT_S else given_s


@inlined
def _complete(site: Site) -> None:
    for feeder in site.feeders:
        feeder.disturbed = False
        feeder.completed = feeder.next_full_s <= site.clock.now + INSTANT_S
        if feeder.completed:
            carry_out(site, feeder)


@inlined
def _cars_are_done(site: Site) -> bool:
    terms, clock = site.terms, site.clock
    if math.isinf(terms.window_end_s):
        return clock.unfinished == 0 and clock.next_car == len(site.cars)
    return clock.now >= terms.window_end_s and (terms.stops_at_window_end or clock.unfinished == 0)


@kernel
def catch_up(site: Site) -> None:
    """Bring every plan and every meter up to now."""
    for feeder in site.feeders:
        carry_out(site, feeder)
    for number in range(len(site.nodes)):
        read_meter(site, number, site.clock.now)


@inlined
def _stop_cars(site: Site) -> None:
    """End the measuring of cars and cables. Only the site's meter may run on."""
    clock = site.clock
    catch_up(site)
    clock.cars_done, clock.end_s = True, clock.now
    site.terms.window_end_s = min(site.terms.window_end_s, clock.now)
    for feeder in site.feeders:
        for number in site.active[feeder.active_from : feeder.active_to]:
            set_rate(site, number, 0.0, clock.now)
        drop_orders(feeder)


@inlined
def _pass_outside_changes(site: Site) -> None:
    clock = site.clock
    new_hour, changed = clock.next_hour_s <= clock.now, site.timeline[clock.next_change].time_s <= clock.now
    if new_hour:
        clock.next_hour_s += HOUR_S
    if changed:
        catch_up(site)
        apply_outside_changes(site)
    while site.prices[clock.price + 1].time_s <= clock.now:
        clock.price += 1
    if clock.wake_s <= clock.now:
        clock.wake_s, changed = math.inf, True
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
