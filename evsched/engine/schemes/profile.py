"""A feeder's load profile: a chain of points in time, each with the slack of every limit until the next.

Points keep their numbers while others are inserted, so that the pieces of a plan can refer to them.
"""

import math
from typing import NamedTuple

import numpy as np

from evsched.engine.jit import inlined, kernel, lesser
from evsched.engine.site.limits import curtailed_headroom, select_limits
from evsched.engine.site.state import FIRST, NONE, Indices, OutOfRoomError, Record, Records, State
from evsched.model.units import Floats


class Path(NamedTuple):
    """A feeder's profile as one car sees it: the limits between its park and the source."""

    points: Records
    slack: Floats
    width: int
    columns: Indices
    power_limits: int
    all_limits: int
    low: float
    nodes: Records
    park: int
    head: int
    curtails: bool


@inlined
def path_of(state: State, feeder: Record, car: Record) -> Path:
    node = state.nodes[car.node]
    columns = state.columns[car.node]
    return Path(
        state.points,
        state.slack,
        feeder.width,
        columns,
        node.power_limits,
        node.all_limits,
        car.low,
        state.nodes,
        car.node,
        feeder.head,
        feeder.curtails,
    )


@inlined
def headroom(path: Path, at: int) -> float:
    """The power free for the car from this point to the next; 0 if the firm limit keeps it out."""
    point, row = path.points[at], at * path.width
    power, firm = point.power, point.firm
    for slot in range(path.power_limits):
        power = lesser(power, path.slack[row + path.columns[slot]])
    for slot in range(path.power_limits, path.all_limits):
        firm = lesser(firm, path.slack[row + path.columns[slot]])
    if path.curtails:
        power = curtailed_headroom(path.nodes, path.park, path.head, point.power, path.slack[row:])
    return power if firm >= path.low else 0.0


@inlined
def take(path: Path, at: int, rate: float, firm: float) -> None:
    """Lower the slack from this point to the next."""
    point, row = path.points[at], at * path.width
    point.power -= rate
    point.firm -= firm
    for slot in range(path.power_limits):
        path.slack[row + path.columns[slot]] -= rate
    for slot in range(path.power_limits, path.all_limits):
        path.slack[row + path.columns[slot]] -= firm


@inlined
def forget_notes(state: State) -> None:
    """What earlier cars found out about the profile holds only while it fills up."""
    state.clock.profile += 1


@inlined
def clear(state: State, feeder: Record) -> None:
    """Forget the feeder's plan, and leave one stretch from now to infinity."""
    select_limits(state, feeder)
    forget_notes(state)
    origin = state.points[feeder.origin]
    origin.time_s = state.clock.now
    origin.after = origin.skip = feeder.origin + 1
    state.points[origin.after].time_s = math.inf
    feeder.points_to, feeder.pieces_to = feeder.origin + 2, feeder.pieces_from
    if feeder.points_to * feeder.width > len(state.slack):
        raise OutOfRoomError
    _fill_origin(state, feeder)


@inlined
def _fill_origin(state: State, feeder: Record) -> None:
    origin, head = state.points[feeder.origin], state.nodes[feeder.head]
    origin.power, origin.firm = head.capacity, head.cable
    for column in range(feeder.width):
        state.slack[feeder.origin * feeder.width + column] = state.capacities[column]


@inlined
def split(state: State, feeder: Record, at: int, time_s: float) -> int:
    """Insert a point after `at`, with the same slack."""
    new: int = feeder.points_to
    width = feeder.width
    if new == feeder.points_end or (new + 1) * width > len(state.slack):
        raise OutOfRoomError
    feeder.points_to += 1
    before, point = state.points[at], state.points[new]
    point.time_s, point.power, point.firm = time_s, before.power, before.firm
    point.after, point.skip = before.after, before.skip
    before.after = before.skip = new
    source, target = state.slack[at * width :], state.slack[new * width :]
    for column in range(width):
        target[column] = source[column]
    return new


@inlined
def add_piece(state: State, feeder: Record, car: Record, last: int, begin: int, rate: float) -> int:
    """Continue the car's plan after its piece `last`, or begin it if that is NONE."""
    new: int = feeder.pieces_to
    if new == feeder.pieces_end:
        raise OutOfRoomError
    feeder.pieces_to += 1
    piece = state.pieces[new]
    piece.rate, piece.begin, piece.after = rate, begin, NONE
    if last == NONE:
        car.piece, car.start_s = new, state.points[begin].time_s
    else:
        state.pieces[last].end, state.pieces[last].after = begin, new
    return new


@inlined
def next_open(state: State, at: int) -> int:
    """The first point after `at` where the head has room for any car. Later searches jump straight to it."""
    points, lowest = state.points, state.settings.lowest
    ahead: int = points[at].skip
    while lesser(points[ahead].power, points[ahead].firm) < lowest:
        ahead = points[ahead].skip
    points[at].skip = ahead
    return ahead


@inlined
def keep_points(state: State, feeder: Record) -> None:
    """Remember the order of the points, for `rebuild`."""
    at = feeder.origin
    while at != feeder.origin + 1:
        point = state.points[at]
        at = point.kept_after = point.after


@kernel
def rebuild(state: State, feeder: Record) -> None:
    """The profile of the kept plan without the removed cars.

    Every piece leaves a step at each of its ends, and one pass adds the steps up. That is far less work than
    taking the removed cars out stretch by stretch, and it drops the points that only they needed.
    """
    select_limits(state, feeder)
    forget_notes(state)
    _wipe(state, feeder)
    _fill_origin(state, feeder)
    for number in state.queues[FIRST, feeder.queue_from : feeder.queue_to]:
        car = state.cars[number]
        if not car.removed:
            _leave_steps(state, path_of(state, feeder, car), car.piece)
    _add_up_steps(state, feeder)


@inlined
def _wipe(state: State, feeder: Record) -> None:
    at, width = feeder.origin, feeder.width
    while at != feeder.origin + 1:
        point = state.points[at]
        point.power, point.firm, point.used = 0.0, 0.0, False
        row = state.slack[at * width :]
        for column in range(width):
            row[column] = 0.0
        at = point.kept_after


@inlined
def _leave_steps(state: State, path: Path, first_piece: int) -> None:
    piece = state.pieces[first_piece]
    take(path, piece.begin, piece.rate, path.low)
    state.points[piece.begin].used = True
    while piece.after != NONE:
        following = state.pieces[piece.after]
        take(path, piece.end, following.rate - piece.rate, 0.0)
        state.points[piece.end].used = True
        piece = following
    take(path, piece.end, -piece.rate, -path.low)
    state.points[piece.end].used = True


@inlined
def _add_up_steps(state: State, feeder: Record) -> None:
    points, width, infinity = state.points, feeder.width, np.uint32(feeder.origin + 1)
    last, at = feeder.origin, points[feeder.origin].kept_after
    while at != infinity:
        point, before = points[at], points[last]
        if point.used:
            point.power += before.power
            point.firm += before.firm
            source, target = state.slack[last * width :], state.slack[at * width :]
            for column in range(width):
                target[column] += source[column]
            before.after = before.skip = last = at
        at = point.kept_after
    points[last].after = points[last].skip = infinity
