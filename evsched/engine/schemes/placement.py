"""One car into or out of the load profile."""

import math

from evsched.engine.jit import inlined, kernel, lesser
from evsched.engine.schemes.profile import add_piece, forget_notes, headroom, next_open, path_of, split, take
from evsched.engine.site.state import INSTANT_S, NONE, NOTES_PER_PARK, Record, State


@inlined
def place(state: State, feeder: Record, car: Record) -> None:
    """Charge a car as fast as it can: a started one from now, in place of its reservation."""
    if car.started:
        reserved_until_s = car.full_s
        release(state, feeder, car)
        charge(state, feeder, car, feeder.origin, -math.inf)
        if car.full_s != reserved_until_s:
            forget_notes(state)
    else:
        charge(state, feeder, car, _earliest_start(state, feeder, car), -math.inf)


@inlined
def _earliest_start(state: State, feeder: Record, car: Record) -> int:
    """The last car like this one noted how far it had to go, and the largest gap that it passed."""
    note, points = state.notes[car.node, int(car.min_kw) % NOTES_PER_PARK], state.points
    if note.profile != state.clock.profile or note.low != car.low:
        note.profile, note.low, note.start, note.largest_gap = (
            state.clock.profile,
            car.low,
            feeder.origin,
            0.0,
        )
    too_large = car.need > note.largest_gap + 2 * car.high * INSTANT_S
    start, largest_gap = _sweep(state, feeder, car, note.start if too_large else feeder.origin)
    if points[start].time_s >= points[note.start].time_s:
        note.start, note.largest_gap = start, max(largest_gap, note.largest_gap if too_large else 0.0)
    return start


@inlined
def _sweep(state: State, feeder: Record, car: Record, start: int) -> tuple[int, float]:
    """The first start from here on that fills the car, and the most energy that a gap before it holds.

    One pass does: if a start runs into a block, so does every later start before that block.
    """
    path, points = path_of(state, feeder, car), state.points
    at, need, gap, largest_gap = start, car.need, 0.0, 0.0
    while True:
        room = headroom(path, at)
        if room < path.low:
            at = start = next_open(state, at)
            need, gap, largest_gap = car.need, 0.0, gap if gap > largest_gap else largest_gap
            continue
        rate, after = lesser(car.high, room), points[at].after
        duration_s = points[after].time_s - points[at].time_s
        need -= rate * duration_s
        if need <= rate * INSTANT_S:
            return start, largest_gap
        at, gap = after, gap + room * duration_s


@inlined
def charge(state: State, feeder: Record, car: Record, at: int, fast_from_s: float) -> float:
    """Plan a car from a point on: at its lowest rate, and from `fast_from_s` as fast as it can.

    It stops when the car is full or no longer fits, and returns the energy that is then missing.
    """
    path, points = path_of(state, feeder, car), state.points
    need: float = car.need
    high, piece, piece_rate = car.high, NONE, 0.0
    car.piece = NONE
    while need > 0:
        begin_s, after = points[at].time_s, points[at].after
        rate = lesser(high if begin_s >= fast_from_s else path.low, headroom(path, at))
        if rate < path.low:
            break
        if rate != piece_rate:
            piece, piece_rate = add_piece(state, feeder, car, piece, at, rate), rate
        left = need - rate * (points[after].time_s - begin_s)
        if left <= rate * INSTANT_S:
            if left < -rate * INSTANT_S:
                after = split(state, feeder, at, begin_s + need / rate)
            left = 0.0
        take(path, at, rate, path.low)
        at, need = after, left
    if piece != NONE:
        state.pieces[piece].end = at
    car.full_s = points[at].time_s
    return need


@inlined
def release(state: State, feeder: Record, car: Record) -> None:
    """Take a car's plan out of the profile. Jumps that might now pass over free room are forgotten."""
    path, points = path_of(state, feeder, car), state.points
    at, number = feeder.origin, car.piece
    while number != NONE:
        piece = state.pieces[number]
        while at != piece.begin:
            points[at].skip = at = points[at].after
        while at != piece.end:
            take(path, at, -piece.rate, -path.low)
            points[at].skip = at = points[at].after
        number = piece.after


@inlined
def reserve(state: State, feeder: Record, car: Record) -> bool:
    """Reserve for a started car as late and as low as is possible without a pause; False if nothing is."""
    missing = charge(state, feeder, car, feeder.origin, math.inf)
    return missing == 0 or _top_up(state, feeder, car, missing)


@kernel
def _top_up(state: State, feeder: Record, car: Record, missing: float) -> bool:
    """Add the missing energy at the end of a reservation that ran into a block."""
    release(state, feeder, car)
    path, points = path_of(state, feeder, car), state.points
    spare, at = -missing, feeder.origin
    while points[at].time_s < car.full_s:
        after = points[at].after
        spare += (lesser(car.high, headroom(path, at)) - car.low) * (points[after].time_s - points[at].time_s)
        at = after
    if spare < -car.low * INSTANT_S / 2:
        return False
    # Stay low for as long as the energy to spare allows.
    at = feeder.origin
    while spare > 0 and points[at].time_s < car.full_s:
        extra, after = lesser(car.high, headroom(path, at)) - car.low, points[at].after
        forgone = extra * (points[after].time_s - points[at].time_s)
        at = after if forgone <= spare else split(state, feeder, at, points[at].time_s + spare / extra)
        spare -= forgone
    return charge(state, feeder, car, feeder.origin, points[at].time_s) == 0
