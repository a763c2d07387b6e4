"""The walks along a car's path through the load profile. The planners spend most of their time here."""

import math

from evsched.engine.jit import inlined, kernel, lesser
from evsched.engine.records import INSTANT_S, NONE, as_index
from evsched.engine.schemes.plans.profile import Path, add_piece, headroom, next_open, split, take
from evsched.engine.schemes.state import Job, Point, Profile, Sheet


@inlined
def first_fit(path: Path, sheet: Sheet, job: Job, at: int) -> tuple[int, float, float]:
    """Find the first start from this point on that fills the car, and note its rates as `Path.steps`.

    Returns their number, which is 0 if the car never fits; the energy needed at the last of them; and the
    most energy that a gap before the start holds.

    One pass is enough: if a start runs into a stretch without room, so does every later start before it.
    """
    points, high, lowest, end, largest_gap = path.points, job.high, sheet.lowest, sheet.origin + 1, 0.0
    while True:
        room = headroom(path, at)
        while room < path.low and at != end:
            at = next_open(points, lowest, at)
            room = headroom(path, at)
        if at == end:
            return as_index(0), 0.0, largest_gap
        count, need, gap, time_s = as_index(0), job.need, 0.0, points[at].time_s
        while room >= path.low:
            rate, after, step = lesser(high, room), points[at].after, path.steps[count]
            step.at, step.rate, count = at, rate, count + as_index(1)
            duration_s, time_s = points[after].time_s - time_s, points[after].time_s
            if need - rate * duration_s <= rate * INSTANT_S:
                return as_index(count), need, largest_gap
            at, need, gap = after, need - rate * duration_s, gap + room * duration_s
            room = headroom(path, at)
        largest_gap = gap if gap > largest_gap else largest_gap


@inlined
def follow_steps(path: Path, profile: Profile, sheet: Sheet, job: Job, count: int, need: float) -> None:
    """Plan a car as `first_fit` has found."""
    last = path.steps[count - 1]
    end = _end_within(profile, sheet, last.at, last.rate, need)
    piece, piece_rate = NONE, 0.0
    for slot in range(as_index(count)):
        at, rate = path.steps[slot].at, path.steps[slot].rate
        if rate != piece_rate:
            piece, piece_rate = add_piece(profile, sheet, job, piece, at, rate), rate
        take(path, at, rate, path.low)
    profile.pieces[piece].end, job.full_s = end, path.points[end].time_s


@kernel
def _end_within(profile: Profile, sheet: Sheet, at: int, rate: float, need: float) -> int:
    """The point at which a car that still needs this much at `at` is full. It is made if need be."""
    begin_s, after = profile.points[at].time_s, profile.points[at].after
    if need - rate * (profile.points[after].time_s - begin_s) < -rate * INSTANT_S:
        return as_index(split(profile, sheet, at, begin_s + need / rate))
    return after


@inlined
def charge(path: Path, profile: Profile, sheet: Sheet, job: Job, slow_until_s: float) -> float:
    """Plan a held car from now on: at its lowest rate until `slow_until_s`, and then as fast as it can.

    It stops when the car is full or no longer fits, and returns the energy that is then missing.
    """
    points, at, need, high, piece, piece_rate = path.points, sheet.origin, job.need, job.high, NONE, 0.0
    job.piece, begin_s = NONE, points[at].time_s
    while True:
        room = headroom(path, at)
        if room < path.low:
            break
        rate = path.low if begin_s < slow_until_s or slow_until_s == math.inf else lesser(high, room)
        if rate != piece_rate:
            piece, piece_rate = add_piece(profile, sheet, job, piece, at, rate), rate
        after = points[at].after
        end_s = points[after].time_s
        left = need - rate * (end_s - begin_s)
        if left <= rate * INSTANT_S:
            after = _end_within(profile, sheet, at, rate, need)
            take(path, at, rate, path.low)
            at, need = after, 0.0
            break
        take(path, at, rate, path.low)
        at, need, begin_s = after, left, end_s
    if piece != NONE:
        profile.pieces[piece].end = at
    job.full_s = points[at].time_s
    return need


@inlined
def give_back(path: Path, profile: Profile, sheet: Sheet, job: Job) -> None:
    """Take a car's plan out of the profile. Jumps that might now pass over free room are forgotten."""
    points, at, number = path.points, sheet.origin, job.piece
    while number != NONE:
        piece = profile.pieces[number]
        while at != piece.begin:
            at = _unskip(points[at])
        end, rate = piece.end, piece.rate
        while at != end:
            take(path, at, -rate, -path.low)
            at = _unskip(points[at])
        number = piece.after


@inlined
def _unskip(point: Point) -> int:
    after = point.after
    point.skip = after
    return after
