"""The scheme S: cars are planned from start to finish, one after another."""

from evsched.engine.jit import inlined, kernel
from evsched.engine.records import INSTANT_S, Array, Numbers
from evsched.engine.schemes.plans.placement import place, release, reserve_lowest_rate
from evsched.engine.schemes.plans.profile import forget_hints, leave_unplanned, next_open
from evsched.engine.schemes.state import Job, Profile, Scheduler, Sheet


@kernel
def plan_serial(
    scheduler: Scheduler, profile: Profile, sheet: Sheet, queue: Numbers, horizon_s: float
) -> None:
    """Plan a queue on an empty sheet. Waiting cars that cannot start before `horizon_s` get no plan."""
    now, last_to_free_room = profile.points[sheet.origin].time_s, -1
    for slot in range(len(queue)):
        job = scheduler.jobs[queue[slot]]
        if job.held:
            reserve_lowest_rate(profile, sheet, job)
            if now + job.need / job.high <= horizon_s + 2 * INSTANT_S:
                last_to_free_room = slot
    shut = False
    for slot in range(len(queue)):
        job = scheduler.jobs[queue[slot]]
        shut = shut or (slot > last_to_free_room and _is_shut(profile, sheet, horizon_s))
        if shut and not job.held:
            leave_unplanned(job)
            continue
        reserved_until_s = job.full_s
        place(profile, sheet, job)
        if scheduler.settings.refill and job.held and job.full_s < reserved_until_s:
            _refill(scheduler.jobs, profile, sheet, queue[:slot], job.full_s)


@inlined
def _is_shut(profile: Profile, sheet: Sheet, horizon_s: float) -> bool:
    """Whether no further car can start before the horizon."""
    origin = profile.points[sheet.origin]
    if min(origin.power, origin.firm) >= sheet.lowest:
        return False
    return (
        profile.points[next_open(profile.points, sheet.lowest, sheet.origin)].time_s
        > horizon_s + 2 * INSTANT_S
    )


@kernel
def _refill(jobs: Array[Job], profile: Profile, sheet: Sheet, placed: Numbers, freed_from_s: float) -> None:
    """Place again the cars that could use the freed power. None ends later, as its old room is still free."""
    for number in placed:
        job = jobs[number]
        if job.full_s > freed_from_s:
            if not job.held:
                release(profile, sheet, job)
                forget_hints(sheet)
            place(profile, sheet, job)
