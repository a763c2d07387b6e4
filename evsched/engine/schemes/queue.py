"""Each feeder's queue of unfinished cars, and when it calls for an update."""

import math

from evsched.engine.jit import inlined, kernel, pasted
from evsched.engine.records import NONE, Array, Numbers
from evsched.engine.schemes.congestion import survey
from evsched.engine.schemes.priority import KeyOf, key_of, sort_queue
from evsched.engine.schemes.state import FIRST, PARALLEL_PLAN, RATES_PER_PARK, SECOND, Queue, Scheduler
from evsched.engine.site.charging import carry_out, remaining_at
from evsched.engine.site.parking import find_place
from evsched.engine.site.state import Site, Stay


@pasted
def cars_of(scheduler: Scheduler, feeder: int) -> Numbers:
    """The feeder's queue, in the order of the first rule."""
    queue = scheduler.queues[feeder]
    return scheduler.orders[FIRST][queue.begin : queue.end]


@inlined
def take_in_arrivals(site: Site, scheduler: Scheduler, user_key: KeyOf) -> None:
    """Put the cars that have just got a place at the end of their queues."""
    for number in range(site.clock.first_new_car, site.clock.next_car):
        stay = site.stays[number]
        if stay.park != NONE:
            feeder = site.nodes[stay.park].feeder
            _describe(site, scheduler, number)
            if not stay.over:
                _append(site.stays, scheduler, scheduler.queues[feeder], number)
            if not scheduler.settings.interval_based or _is_urgent(site, scheduler, number, user_key):
                scheduler.queues[feeder].stale = True


@inlined
def needs_update(site: Site, scheduler: Scheduler, feeder: int) -> bool:
    """A completion calls for an update only under the schemes that have no plan for it."""
    happened = site.feeders[feeder]
    unplanned = happened.completed and scheduler.settings.scheme < PARALLEL_PLAN
    return unplanned or happened.disturbed or scheduler.queues[feeder].stale


@kernel
def refresh(site: Site, scheduler: Scheduler, feeder: int, user_key: KeyOf) -> None:
    """Begin an update: bring the feeder's queue up to date, and put it in the order of the first rule."""
    branch, queue = site.feeders[feeder], scheduler.queues[feeder]
    if scheduler.settings.scheme >= PARALLEL_PLAN:
        carry_out(site, branch)
    if queue.end - queue.begin + queue.reserved > branch.unfinished:
        _drop_finished(site.stays, scheduler, queue)
    for number in site.active[branch.active_from : branch.active_to]:
        stay, job = site.stays[number], scheduler.jobs[number]
        if stay.started:
            job.need, job.held = max(1.0, remaining_at(stay, site.clock.now)), not site.terms.pause
    if scheduler.settings.surveys:
        survey(site, scheduler, feeder)
    sort_queue(site, scheduler, queue, FIRST, scheduler.rules[0], user_key)
    queue.sorted_end, queue.stale = queue.end, False
    if scheduler.settings.interval_based:
        queue.ranked_end = queue.end
        for slot in range(queue.begin, queue.end):
            scheduler.ranked[slot] = scheduler.keys[FIRST][slot]
    site.clock.work += queue.end - queue.begin


@inlined
def next_update_by(site: Site, scheduler: Scheduler) -> float:
    """A time by which the plan is sure to be replaced.

    This looks at coming arrivals, but only to spare work on a part of the plan that is never carried out: the
    schedule is the same as with the whole plan.
    """
    settings, clock = scheduler.settings, site.clock
    if settings.searches or settings.refill:
        return math.inf
    certain_s = min(clock.next_hour_s, site.timeline[clock.next_change].time_s)
    if not (settings.interval_based or settings.local):
        for number in range(clock.next_car, len(site.cars)):
            if site.cars[number].arrival_s >= certain_s or find_place(site, number) != NONE:
                return min(certain_s, site.cars[number].arrival_s)
    return certain_s


@inlined
def _describe(site: Site, scheduler: Scheduler, number: int) -> None:
    car, stay, job = site.cars[number], site.stays[number], scheduler.jobs[number]
    job.low, job.high, job.need, job.due_s = car.low, car.high, stay.remaining, car.due_s
    job.park, job.hints = stay.park, stay.park * RATES_PER_PARK + int(car.min_kw) % RATES_PER_PARK
    top = stay.park if scheduler.settings.lineage else site.feeders[site.nodes[stay.park].feeder].head
    job.near_from, job.near_to = top, site.nodes[top].end


@inlined
def _append(stays: Array[Stay], scheduler: Scheduler, queue: Queue, number: int) -> None:
    if queue.end == queue.capacity_end:
        _drop_finished(stays, scheduler, queue)
    scheduler.orders[FIRST][queue.end] = number
    scheduler.orders[SECOND][queue.end] = number
    queue.end += 1


@kernel
def _drop_finished(stays: Array[Stay], scheduler: Scheduler, queue: Queue) -> None:
    kept, unsorted = 0, 0
    for number in scheduler.orders[FIRST][queue.sorted_end : queue.end]:
        unsorted += not stays[number].over
    for row in range(2 if scheduler.settings.searches else 1):
        order, keys = (
            scheduler.orders[row][queue.begin : queue.end],
            scheduler.keys[row][queue.begin : queue.end],
        )
        kept = 0
        for slot in range(len(order)):
            order[kept], keys[kept] = order[slot], keys[slot]
            kept += not stays[order[slot]].over
    queue.end = queue.begin + kept
    queue.sorted_end = queue.end - unsorted


@inlined
def _is_urgent(site: Site, scheduler: Scheduler, number: int, user_key: KeyOf) -> bool:
    """Whether a new car's key is below the given quantile of the last update's keys."""
    key = key_of(site, scheduler, number, scheduler.rules[0], user_key)
    own = site.nodes[scheduler.jobs[number].park].feeder
    keys, not_above = 0, 0
    for queue in scheduler.queues[own : own + 1] if scheduler.settings.local else scheduler.queues:
        for other in scheduler.ranked[queue.begin : queue.ranked_end]:
            keys += 1
            not_above += other <= key
    return not_above <= scheduler.settings.ib_share * keys + 1e-9
