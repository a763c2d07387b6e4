"""Charging: cars plug in, change their rates as the strategy says, and finish.

A strategy gives a feeder's cars either rates, by `charge_at`, or plans, by `follow_plan`. It calls
`drop_orders` before and `confirm_orders` after.
"""

import math

from evsched.engine.jit import inlined, kernel, lesser
from evsched.engine.records import INSTANT_S, NONE, OutOfRoomError
from evsched.engine.site.meter import meter_changes
from evsched.engine.site.parking import free_place_at, take_place
from evsched.engine.site.state import Feeder, Site, Stay


@inlined
def admit(site: Site, number: int, park: int) -> None:
    """Park a car. It waits until the strategy gives it a rate or a plan."""
    car, stay = site.cars[number], site.stays[number]
    take_place(site.nodes[park])
    stay.park = park
    _count_in(site, number, 1)
    if stay.remaining <= 4 * INSTANT_S * car.high:
        stay.start_s = car.arrival_s
        _finish(site, number, car.arrival_s)
    elif len(site.leavers) and stay.leave_s <= car.arrival_s:
        _unplug(site, number, car.arrival_s)


@kernel
def leave_unfilled(site: Site, number: int) -> None:
    """Let a driver go whose car is not full."""
    feeder = site.feeders[site.nodes[site.stays[number].park].feeder]
    carry_out(site, feeder)
    _unplug(site, number, site.clock.now)
    carry_out(site, feeder)  # which takes it off the active cars
    feeder.disturbed = True


@inlined
def remaining_at(stay: Stay, time_s: float) -> float:
    """The energy that a car needs at this time, if its rate stays as it is."""
    return stay.remaining - stay.rate * (time_s - stay.since_s)


@inlined
def drop_orders(feeder: Feeder) -> None:
    """Forget which of the feeder's cars have rates or plans."""
    feeder.active_to = feeder.active_from
    feeder.next_full_s = math.inf


@inlined
def charge_at(site: Site, feeder: Feeder, number: int, rate: float) -> None:
    """Charge a car at this rate from now on."""
    stay, now = site.stays[number], site.clock.now
    if rate != stay.rate:
        set_rate(site, number, rate, now)
        stay.full_s = now + max(0.0, stay.remaining) / rate
    _activate(site, feeder, number)


@inlined
def pause(site: Site, number: int) -> None:
    """Give a car nothing from now on."""
    set_rate(site, number, 0.0, site.clock.now)


@inlined
def follow_plan(site: Site, feeder: Feeder, number: int, piece: int, full_s: float) -> None:
    """Charge a car as a chain of pieces says. With NONE it waits."""
    stay = site.stays[number]
    stay.piece, stay.full_s = piece, full_s
    if stay.rate > 0 and (piece == NONE or site.pieces[piece].begin_s > site.clock.now):
        pause(site, number)
    if piece != NONE:
        _activate(site, feeder, number)


@inlined
def confirm_orders(site: Site) -> None:
    """Let the meters see the new rates."""
    meter_changes(site)


@inlined
def _activate(site: Site, feeder: Feeder, number: int) -> None:
    site.active[feeder.active_to] = number
    feeder.active_to += 1
    feeder.next_full_s = lesser(feeder.next_full_s, site.stays[number].full_s)


@inlined
def set_rate(site: Site, number: int, rate: float, time_s: float) -> None:
    """Change a car's rate at this time, and log that."""
    stay, clock = site.stays[number], site.clock
    if rate == stay.rate:
        return
    if not stay.started:
        stay.started, stay.start_s = True, time_s
    stay.remaining = remaining_at(stay, time_s)
    stay.missing_at_due -= stay.rate * max(0.0, min(time_s, stay.leave_s) - stay.since_s)
    if clock.logged == len(site.log):
        raise OutOfRoomError
    change = site.log[clock.logged]
    change.time_s, change.rate, change.step, change.car = time_s, rate, rate - stay.rate, number
    clock.logged += 1
    stay.rate, stay.since_s = rate, time_s


@kernel
def carry_out(site: Site, feeder: Feeder) -> None:
    """Follow the feeder's plans up to now. What is planned to begin at this very instant has not begun."""
    now = site.clock.now
    active = site.active[feeder.active_from : feeder.active_to]
    drop_orders(feeder)
    for number in active:
        stay = site.stays[number]
        if stay.over:
            continue
        if stay.full_s <= now + INSTANT_S:
            _follow_pieces(site, number, math.inf)
            _finish(site, number, min(stay.full_s, now))
        else:
            _follow_pieces(site, number, now - INSTANT_S)
            _activate(site, feeder, number)
    meter_changes(site)


@inlined
def begin_pieces(site: Site, feeder: Feeder) -> float:
    """Follow the feeder's plans through this instant, once it is decided. Returns when they next change."""
    next_s = math.inf
    for number in site.active[feeder.active_from : feeder.active_to]:
        _follow_pieces(site, number, site.clock.now + INSTANT_S)
        if site.stays[number].piece != NONE:
            next_s = min(next_s, site.pieces[site.stays[number].piece].begin_s)
    meter_changes(site)
    return next_s


@inlined
def _follow_pieces(site: Site, number: int, before_s: float) -> None:
    stay = site.stays[number]
    while stay.piece != NONE and site.pieces[stay.piece].begin_s < before_s:
        piece = site.pieces[stay.piece]
        set_rate(site, number, piece.rate, min(piece.begin_s, site.clock.now))
        stay.piece = piece.after


@inlined
def _finish(site: Site, number: int, time_s: float) -> None:
    stay = site.stays[number]
    _unplug(site, number, time_s)
    stay.finish_s, stay.remaining = time_s, 0.0
    if time_s <= stay.leave_s + INSTANT_S:
        stay.missing_at_due = 0.0


@kernel
def _unplug(site: Site, number: int, time_s: float) -> None:
    """End a car's charging. It keeps its place until its driver comes."""
    stay = site.stays[number]
    set_rate(site, number, 0.0, time_s)
    stay.over = True
    free_place_at(site.leaving, site.nodes[stay.park], max(time_s, stay.leave_s), site.clock.now)
    _count_in(site, number, -1)


@inlined
def _count_in(site: Site, number: int, sign: int) -> None:
    """Add a car to the counts of unfinished cars, or with -1 take it off."""
    car, above = site.cars[number], site.stays[number].park
    if site.terms.window_start_s <= car.arrival_s < site.terms.window_end_s:
        site.clock.unfinished += sign
    site.nodes[above].unfinished += sign
    site.feeders[site.nodes[above].feeder].unfinished += sign
    while above != NONE:
        site.nodes[above].demand += sign * car.high
        above = site.nodes[above].parent
