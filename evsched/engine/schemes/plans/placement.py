"""Putting one car's charging into the load profile, and taking it out again."""

import math

from evsched.engine.jit import inlined, kernel, lesser
from evsched.engine.records import INSTANT_S, KWH, NONE, as_index
from evsched.engine.schemes.plans.profile import (
    Path,
    along_path,
    forget_hints,
    headroom,
    leave_unplanned,
    path_of,
    split,
)
from evsched.engine.schemes.plans.walks import charge, first_fit, follow_steps, give_back
from evsched.engine.schemes.state import HINTS_PER_RATE, Job, Profile, Sheet

_GAP_STEP = 4 * KWH


@along_path
def place(path: Path, profile: Profile, sheet: Sheet, job: Job) -> None:
    """Plan a car as early and as fast as it can charge. A held car gives up its reservation first."""
    if job.held:
        reserved_until_s = job.full_s
        give_back(path, profile, sheet, job)
        charge(path, profile, sheet, job, 0.0)
        if job.full_s != reserved_until_s:
            forget_hints(sheet)
    else:
        _place_waiting(path, profile, sheet, job)


@along_path
def reserve_lowest_rate(path: Path, profile: Profile, sheet: Sheet, job: Job) -> float:
    """Plan a held car at its lowest rate from now on. Returns the energy for which there was no room."""
    return charge(path, profile, sheet, job, math.inf)


@inlined
def reserve(profile: Profile, sheet: Sheet, job: Job) -> bool:
    """Plan a held car as slowly as still fills it without a pause. Returns whether that is possible."""
    missing = reserve_lowest_rate(profile, sheet, job)
    return missing == 0 or _top_up(profile, sheet, job, missing)


@kernel
def release(profile: Profile, sheet: Sheet, job: Job) -> None:
    """Take a car's plan out of the profile."""
    give_back(path_of(profile, sheet, job, NONE), profile, sheet, job)


@inlined
def _place_waiting(path: Path, profile: Profile, sheet: Sheet, job: Job) -> None:
    """Start a car at the first point from which it can charge until it is full.

    Earlier cars with the same park and lowest rate left hints: where they started, and the largest gap that
    they passed. A car that needs more than that gap holds can skip to there.
    """
    hints, points = profile.hints[job.hints], profile.points
    if hints[0].version != sheet.version or hints[0].low != job.low:
        hints[0].version, hints[0].low = sheet.version, job.low
        for slot in range(HINTS_PER_RATE):
            hints[slot].start, hints[slot].largest_gap = sheet.origin, 0.0
    usable = 0
    for slot in range(1, HINTS_PER_RATE):
        usable = slot if job.need > hints[slot].largest_gap + 2 * job.high * INSTANT_S else usable
    count, need, largest_gap = first_fit(path, sheet, job, hints[usable].start)
    largest_gap = max(largest_gap, hints[usable].largest_gap)
    start = path.steps[0].at if count else as_index(sheet.origin + 1)
    # The first hint stays at the origin. Each further one is for larger gaps than the one before.
    for slot in range(1, HINTS_PER_RATE):
        is_for_it = largest_gap < slot * _GAP_STEP or slot == HINTS_PER_RATE - 1
        if is_for_it and points[start].time_s >= points[hints[slot].start].time_s:
            hints[slot].start, hints[slot].largest_gap = start, largest_gap
    if count:
        follow_steps(path, profile, sheet, job, count, need)
    else:
        leave_unplanned(job)


@kernel
def _top_up(profile: Profile, sheet: Sheet, job: Job, missing: float) -> bool:
    """Add the missing energy at the end of a reservation that ran out of room. Returns whether it fits."""
    release(profile, sheet, job)
    path, points = path_of(profile, sheet, job, NONE), profile.points
    spare, at = -missing, sheet.origin
    while points[at].time_s < job.full_s:
        after = points[at].after
        spare += (lesser(job.high, headroom(path, at)) - job.low) * (points[after].time_s - points[at].time_s)
        at = after
    if spare < -job.low * INSTANT_S / 2:
        return False
    # Stay low for as long as the energy to spare allows.
    at = sheet.origin
    while spare > 0 and points[at].time_s < job.full_s:
        extra, after = lesser(job.high, headroom(path, at)) - job.low, points[at].after
        forgone = extra * (points[after].time_s - points[at].time_s)
        at = after if forgone <= spare else split(profile, sheet, at, points[at].time_s + spare / extra)
        spare -= forgone
    return charge(path, profile, sheet, job, points[at].time_s) == 0
