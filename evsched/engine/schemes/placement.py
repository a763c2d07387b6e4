"""Putting one car's charging into the load profile, and taking it out again."""

import math

from evsched.engine.jit import inlined, kernel, lesser
from evsched.engine.records import INSTANT_S, NONE
from evsched.engine.schemes.profile import (
    add_piece,
    forget_hints,
    headroom,
    leave_unplanned,
    link,
    next_open,
    path_of,
    split,
    take,
)
from evsched.engine.schemes.state import Job, Profile, Sheet


@inlined
def place(profile: Profile, sheet: Sheet, job: Job) -> None:
    """Plan a car as early and as fast as it can charge. A held car gives up its reservation first."""
    if job.held:
        reserved_until_s = job.full_s
        release(profile, sheet, job)
        _charge(profile, sheet, job, sheet.origin, slow_until_s=0.0)
        if job.full_s != reserved_until_s:
            forget_hints(sheet)
        return
    start = _earliest_start(profile, sheet, job)
    if start == sheet.origin + 1:
        leave_unplanned(job)
    else:
        _charge(profile, sheet, job, start, slow_until_s=0.0)


@inlined
def reserve_lowest_rate(profile: Profile, sheet: Sheet, job: Job) -> float:
    """Plan a held car at its lowest rate from now on. Returns the energy for which there was no room."""
    return _charge(profile, sheet, job, sheet.origin, slow_until_s=math.inf)


@inlined
def reserve(profile: Profile, sheet: Sheet, job: Job) -> bool:
    """Plan a held car as slowly as still fills it without a pause. Returns whether that is possible."""
    missing = reserve_lowest_rate(profile, sheet, job)
    return missing == 0 or _top_up(profile, sheet, job, missing)


@inlined
def release(profile: Profile, sheet: Sheet, job: Job) -> None:
    """Take a car's plan out of the profile. Jumps that might now pass over free room are forgotten."""
    path, points = path_of(profile, sheet, job), profile.points
    at, number = sheet.origin, job.piece
    while number != NONE:
        piece = profile.pieces[number]
        while at != piece.begin:
            link(points[at], points[at].after)
            at = points[at].after
        while at != piece.end:
            take(path, at, -piece.rate, -path.low)
            link(points[at], points[at].after)
            at = points[at].after
        number = piece.after


@inlined
def _earliest_start(profile: Profile, sheet: Sheet, job: Job) -> int:
    """The first point from which a waiting car can charge until it is full; the last if it never fits.

    The last car with the same park and lowest rate left a hint: where it started, and the largest gap that it
    passed. A car that needs more than that gap holds can skip to there.
    """
    hint, points = profile.hints[job.park][job.hint], profile.points
    if hint.version != sheet.version or hint.low != job.low:
        hint.version, hint.low, hint.start, hint.largest_gap = sheet.version, job.low, sheet.origin, 0.0
    too_large = job.need > hint.largest_gap + 2 * job.high * INSTANT_S
    start, largest_gap = _first_fit(profile, sheet, job, hint.start if too_large else sheet.origin)
    if points[start].time_s >= points[hint.start].time_s:
        hint.start, hint.largest_gap = start, max(largest_gap, hint.largest_gap if too_large else 0.0)
    return start


@inlined
def _first_fit(profile: Profile, sheet: Sheet, job: Job, start: int) -> tuple[int, float]:
    """The first start from here on that fills the car, and the most energy that a gap before it holds.

    One pass is enough: if a start runs into a stretch without room, so does every later start before it.
    """
    path, points = path_of(profile, sheet, job), profile.points
    at, need, gap, largest_gap = start, job.need, 0.0, 0.0
    while at != sheet.origin + 1:
        room = headroom(path, at)
        if room < path.low:
            start = next_open(points, sheet.lowest, at)
            at, need, gap, largest_gap = start, job.need, 0.0, gap if gap > largest_gap else largest_gap
            continue
        rate, after = lesser(job.high, room), points[at].after
        duration_s = points[after].time_s - points[at].time_s
        need -= rate * duration_s
        if need <= rate * INSTANT_S:
            return start, largest_gap
        at, gap = after, gap + room * duration_s
    return at, largest_gap


@inlined
def _charge(profile: Profile, sheet: Sheet, job: Job, at: int, slow_until_s: float) -> float:
    """Plan a car from a point on: at its lowest rate until `slow_until_s`, and then as fast as it can.

    It stops when the car is full or no longer fits, and returns the energy that is then missing.
    """
    path, points = path_of(profile, sheet, job), profile.points
    need, high, piece, piece_rate = job.need, job.high, NONE, 0.0
    job.piece = NONE
    while need > 0:
        begin_s, after = points[at].time_s, points[at].after
        rate = lesser(high if begin_s >= slow_until_s else path.low, headroom(path, at))
        if rate < path.low:
            break
        if rate != piece_rate:
            piece, piece_rate = add_piece(profile, sheet, job, piece, at, rate), rate
        left = need - rate * (points[after].time_s - begin_s)
        if left <= rate * INSTANT_S:
            if left < -rate * INSTANT_S:
                after = split(profile, sheet, at, begin_s + need / rate)
            left = 0.0
        take(path, at, rate, path.low)
        at, need = after, left
    if piece != NONE:
        profile.pieces[piece].end = at
    job.full_s = points[at].time_s
    return need


@kernel
def _top_up(profile: Profile, sheet: Sheet, job: Job, missing: float) -> bool:
    """Add the missing energy at the end of a reservation that ran out of room. Returns whether it fits."""
    release(profile, sheet, job)
    path, points = path_of(profile, sheet, job), profile.points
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
    return _charge(profile, sheet, job, sheet.origin, points[at].time_s) == 0
