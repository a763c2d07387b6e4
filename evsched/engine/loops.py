"""The compiled runs: the site's event loop, with a strategy that answers each of its calls for a decision.

Each loop is compiled when a strategy first needs it.
"""

from evsched.engine.jit import entry_point, inlined, kernel, pasted
from evsched.engine.records import Numbers
from evsched.engine.references import by_reference
from evsched.engine.schemes.baselines import choose_cheap, ignore_limits, share_equally, wake_when_dear
from evsched.engine.schemes.plans.parallel import plan_parallel
from evsched.engine.schemes.plans.profile import clear
from evsched.engine.schemes.plans.serial import plan_serial
from evsched.engine.schemes.priority import KeyOf, sort_queue
from evsched.engine.schemes.queue import cars_of, needs_update, next_update_by, refresh, take_in_arrivals
from evsched.engine.schemes.requests import take_requests
from evsched.engine.schemes.reserve import SHORT_QUEUE, call_up, set_aside
from evsched.engine.schemes.sharing import run_held, share_out
from evsched.engine.schemes.state import CHEAP, CONTROLLED, EQUAL, FIRST, SERIAL_PLAN, UNCONTROLLED, Scheduler
from evsched.engine.search.improve import improve
from evsched.engine.search.state import Planner
from evsched.engine.site.charging import charge_at, confirm_orders, drop_orders, follow_plan, pause
from evsched.engine.site.events import DECIDE, catch_up, next_decision, resume
from evsched.engine.site.state import Feeder, Site


@entry_point
def advance_by_rates(whole_site: Site, whole_scheduler: Scheduler, user_key: KeyOf) -> int:
    """Simulate for a while with a scheme that decides the present instant.

    Returns DONE or GO_ON. For a controller it returns DECIDE at each update, and begins the next call by
    granting that controller's requests.
    """
    site, scheduler = by_reference(whole_site), by_reference(whole_scheduler)
    settings = scheduler.settings
    resume(site.clock)
    for feeder in range(len(site.feeders) if settings.has_requests else 0):
        _set_rates(site, scheduler, feeder, user_key)
    settings.has_requests = False
    while True:
        status = next_decision(site)
        if status != DECIDE:
            return status
        take_in_arrivals(site, scheduler, user_key)
        first = 0
        while first < len(site.feeders):
            feeders = _next_to_update(site, scheduler, first)
            for feeder in feeders:
                refresh(site, scheduler, feeder, user_key)
                if settings.scheme != CONTROLLED:
                    _set_rates(site, scheduler, feeder, user_key)
            if settings.scheme == CONTROLLED and len(feeders):
                catch_up(site)
                return DECIDE
            first = feeders.stop


@entry_point
def advance_by_plans(whole_site: Site, whole_planner: Planner, user_key: KeyOf) -> int:
    """Simulate for a while with a scheme that plans ahead. Returns DONE or GO_ON."""
    site, planner = by_reference(whole_site), by_reference(whole_planner)
    resume(site.clock)
    while True:
        status = next_decision(site)
        if status != DECIDE:
            return status
        take_in_arrivals(site, planner.scheduler, user_key)
        first = 0
        while first < len(site.feeders):
            feeders = _next_to_update(site, planner.scheduler, first)
            _replan(site, planner, feeders, user_key)
            first = feeders.stop


@inlined
def _next_to_update(site: Site, scheduler: Scheduler, first: int) -> range:
    """The next feeders from `first` on that are updated together: one, all, or none at the end."""
    count = len(site.feeders)
    for feeder in range(first, count):
        if needs_update(site, scheduler, feeder):
            return range(feeder, feeder + 1) if scheduler.settings.local else range(count)
    return range(count, count)


@kernel
def _set_rates(site: Site, scheduler: Scheduler, feeder: int, user_key: KeyOf) -> None:
    branch, queue, most = site.feeders[feeder], scheduler.queues[feeder], 1
    while True:
        count = _share(site, scheduler, branch, cars_of(scheduler, feeder))
        is_long = scheduler.settings.reserves and queue.end - queue.begin - count > queue.long_from
        if not ((is_long or queue.reserved) and call_up(site, scheduler, branch, queue, most)):
            break
        for number in scheduler.running[:count]:
            scheduler.shares[number].running = False
        sort_queue(site, scheduler, queue, FIRST, scheduler.rules[0], user_key)
        queue.sorted_end, most = queue.end, 2 * most
    if is_long:
        set_aside(site, scheduler, queue)
        queue.long_from = SHORT_QUEUE + 1.25 * (queue.end - queue.begin - count)
    if site.terms.pause:
        for number in site.active[branch.active_from : branch.active_to]:
            if not scheduler.shares[number].running:
                pause(site, number)
    drop_orders(branch)
    for number in scheduler.running[:count]:
        charge_at(site, branch, number, scheduler.shares[number].offer)
    confirm_orders(site)


@inlined
def _share(site: Site, scheduler: Scheduler, feeder: Feeder, queue: Numbers) -> int:
    """Make the scheme's offers, and return how many cars are running."""
    scheme = scheduler.settings.scheme
    count = run_held(site.nodes, scheduler, feeder, site.active[feeder.active_from : feeder.active_to])
    if scheme == UNCONTROLLED:
        return ignore_limits(scheduler, queue)
    if scheme == CHEAP:
        queue = scheduler.chosen[: choose_cheap(site, scheduler, queue)]
    if scheme == CONTROLLED:
        queue = scheduler.chosen[: take_requests(site.cars, scheduler, queue)]
    if scheme in (EQUAL, CONTROLLED):
        return share_equally(site.nodes, scheduler, feeder, queue, count)
    count = share_out(site.nodes, scheduler, feeder, queue, count)
    if scheme == CHEAP:
        wake_when_dear(site, scheduler, queue)
    return count


@pasted
def _replan(site: Site, planner: Planner, feeders: range, user_key: KeyOf) -> None:
    scheduler, profile = planner.scheduler, planner.profile
    for feeder in feeders:
        refresh(site, scheduler, feeder, user_key)
        branch, sheet, queue = site.feeders[feeder], profile.sheets[feeder], cars_of(scheduler, feeder)
        clear(profile, sheet, site.clock.now, branch.curtails)
        if scheduler.settings.scheme == SERIAL_PLAN:
            plan_serial(scheduler, profile, sheet, queue, next_update_by(site, scheduler))
        else:
            plan_parallel(scheduler, profile, sheet, branch, queue)
    if scheduler.settings.searches:
        improve(site, planner, feeders, user_key)
    for feeder in feeders:
        drop_orders(site.feeders[feeder])
        for number in cars_of(scheduler, feeder):
            job = scheduler.jobs[number]
            follow_plan(site, site.feeders[feeder], number, job.piece, job.full_s)
    confirm_orders(site)
