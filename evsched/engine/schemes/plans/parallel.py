"""A whole plan by the scheme P: the power is shared out again at every planned completion."""

import math

from evsched.engine.jit import inlined, kernel, lesser
from evsched.engine.records import INSTANT_S, NONE, Numbers
from evsched.engine.schemes.plans.profile import add_piece, leave_unplanned, split
from evsched.engine.schemes.sharing import run_held, share_out, take
from evsched.engine.schemes.state import Profile, Scheduler, Sheet
from evsched.engine.site.state import Feeder


@kernel
def plan_parallel(
    scheduler: Scheduler, profile: Profile, sheet: Sheet, feeder: Feeder, queue: Numbers
) -> None:
    """Plan a queue on an empty sheet. The order of priority stays that of the queue."""
    order = scheduler.chosen[: len(queue)]
    for slot in range(len(queue)):
        order[slot] = queue[slot]
        share = scheduler.shares[queue[slot]]
        share.last_piece, share.planned_rate = NONE, 0.0
        leave_unplanned(scheduler.jobs[queue[slot]])
    count, at = run_held(profile.nodes, scheduler, feeder, queue), sheet.origin
    settled, next_full_s = 0, math.inf
    while len(order):
        count = share_out(profile.nodes, scheduler, feeder, order[settled:], count)
        next_full_s = lesser(next_full_s, _plan_offers(scheduler, profile, sheet, at, count))
        if next_full_s == math.inf:
            return  # The others do not fit even alone, and wait for the next update.
        at = split(profile, sheet, at, next_full_s)
        while settled < len(order) and _settle(scheduler, profile, order[settled]):
            settled += 1
        count, ended = _end_running(scheduler, profile, order, count, at)
        order = order[ended:]
        ended, next_full_s = _end_settled(scheduler, profile, order[:settled], at)
        order, settled = order[ended:], settled - ended


@inlined
def _settle(scheduler: Scheduler, profile: Profile, number: int) -> bool:
    """Leave the first unsettled car out of all further sharing, if it has its highest rate.

    Only the cars before it could take power from it, and they have all that they can use.
    """
    job, share = scheduler.jobs[number], scheduler.shares[number]
    if share.planned_rate < job.high:
        return False
    take(profile.nodes, scheduler.settled, job.park, job.low - job.high)
    share.running = False
    return True


@inlined
def _end_running(
    scheduler: Scheduler, profile: Profile, order: Numbers, count: int, at: int
) -> tuple[int, int]:
    """Drop the settled and the full cars from those running. Returns how many stay, and are full."""
    kept, ended, until_s = 0, 0, profile.points[at].time_s + INSTANT_S
    for number in scheduler.running[:count]:
        if not scheduler.shares[number].running:
            continue
        if scheduler.jobs[number].full_s <= until_s:
            _end_plan(scheduler, profile, number, at)
            _overwrite_from_front(order[ended:], number)
            ended += 1
        else:
            scheduler.running[kept], kept = number, kept + 1
    return kept, ended


@inlined
def _end_settled(scheduler: Scheduler, profile: Profile, cars: Numbers, at: int) -> tuple[int, float]:
    """Move the cars that go on to the back. Returns how many others are full, and when the next is."""
    ended, next_full_s, until_s = 0, math.inf, profile.points[at].time_s + INSTANT_S
    for slot in range(len(cars)):
        job = scheduler.jobs[cars[slot]]
        if job.full_s <= until_s:
            _end_plan(scheduler, profile, cars[slot], at)
            take(profile.nodes, scheduler.settled, job.park, job.high - job.low)
            cars[slot], ended = cars[ended], ended + 1
        else:
            next_full_s = lesser(next_full_s, job.full_s)
    return ended, next_full_s


@inlined
def _plan_offers(scheduler: Scheduler, profile: Profile, sheet: Sheet, at: int, count: int) -> float:
    """Begin a piece for every car whose rate changes at this point; return the next completion."""
    time_s, next_full_s = profile.points[at].time_s, math.inf
    for number in scheduler.running[:count]:
        job, share = scheduler.jobs[number], scheduler.shares[number]
        if share.offer != share.planned_rate:
            need = job.need if share.last_piece == NONE else (job.full_s - time_s) * share.planned_rate
            share.last_piece = add_piece(profile, sheet, job, share.last_piece, at, share.offer)
            share.planned_rate, job.full_s = share.offer, time_s + need / share.offer
        next_full_s = lesser(next_full_s, job.full_s)
    return next_full_s


@inlined
def _end_plan(scheduler: Scheduler, profile: Profile, number: int, at: int) -> None:
    job = scheduler.jobs[number]
    profile.pieces[scheduler.shares[number].last_piece].end = at
    job.full_s = profile.points[at].time_s
    take(profile.nodes, scheduler.firm_slack, job.park, -job.low)


@inlined
def _overwrite_from_front(order: Numbers, number: int) -> None:
    """Move the cars before this one back by one. Those that finish are mostly near the front."""
    slot, moved = 0, order[0]
    while moved != number:
        slot += 1
        order[slot], moved = moved, order[slot]
