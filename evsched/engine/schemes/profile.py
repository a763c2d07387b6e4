"""A feeder's load profile: a chain of points in time, each with the slack of every limit until the next.

Points keep their numbers while others are inserted, so that the pieces of a plan can refer to them.
"""

import math
from typing import NamedTuple

from evsched.engine.jit import inlined, lesser
from evsched.engine.records import NONE, Array, OutOfRoomError
from evsched.engine.schemes.columns import select_limits
from evsched.engine.schemes.state import Job, Point, Profile, Sheet
from evsched.engine.site.limits import curtailed_headroom
from evsched.engine.site.state import Node


class Path(NamedTuple):
    """A feeder's profile as one car sees it: the limits between its park and the source."""

    points: Array[Point]
    slack: Array[float]
    width: int
    columns: Array[int]
    power_limits: int
    all_limits: int
    low: float
    curtails: bool
    nodes: Array[Node]
    park: int
    head: int


@inlined
def path_of(profile: Profile, sheet: Sheet, job: Job) -> Path:
    route = profile.routes[job.park]
    return Path(
        profile.points,
        profile.slack,
        sheet.width,
        profile.columns[job.park],
        route.power_limits,
        route.all_limits,
        job.low,
        sheet.curtails,
        profile.nodes,
        job.park,
        sheet.head,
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
def forget_hints(sheet: Sheet) -> None:
    """Discard what earlier cars found out about the profile. It holds only while the profile fills up."""
    sheet.version += 1


@inlined
def link(point: Point, after: int) -> None:
    """Make `after` the next point, with no jump beyond it."""
    point.after = after
    point.skip = after


@inlined
def clear(profile: Profile, sheet: Sheet, now: float, curtails: bool) -> None:
    """Forget the feeder's plan, and leave one stretch from now to infinity."""
    sheet.curtails = curtails
    select_limits(profile, sheet)
    forget_hints(sheet)
    origin = profile.points[sheet.origin]
    origin.time_s = now
    link(origin, sheet.origin + 1)
    last = profile.points[origin.after]
    last.time_s, last.power, last.firm = math.inf, math.inf, math.inf
    sheet.points_to, sheet.pieces_to = sheet.origin + 2, sheet.pieces_from
    if sheet.points_to * sheet.width > len(profile.slack):
        raise OutOfRoomError
    fill_origin(profile, sheet)


@inlined
def fill_origin(profile: Profile, sheet: Sheet) -> None:
    """Give the first point the slack of an empty profile."""
    origin, head = profile.points[sheet.origin], profile.nodes[sheet.head]
    origin.power, origin.firm = head.capacity, head.firm
    for column in range(sheet.width):
        profile.slack[sheet.origin * sheet.width + column] = profile.capacities[column]


@inlined
def split(profile: Profile, sheet: Sheet, at: int, time_s: float) -> int:
    """Insert a point after `at`, with the same slack, and return it."""
    new, width = sheet.points_to, sheet.width
    if new == sheet.points_end or (new + 1) * width > len(profile.slack):
        raise OutOfRoomError
    sheet.points_to += 1
    before, point = profile.points[at], profile.points[new]
    point.time_s, point.power, point.firm = time_s, before.power, before.firm
    point.after, point.skip = before.after, before.skip
    link(before, new)
    source, target = profile.slack[at * width :], profile.slack[new * width :]
    for column in range(width):
        target[column] = source[column]
    return new


@inlined
def add_piece(profile: Profile, sheet: Sheet, job: Job, last: int, begin: int, rate: float) -> int:
    """Continue the car's plan after its piece `last`, or begin it if that is NONE. Returns the new piece."""
    new = sheet.pieces_to
    if new == sheet.pieces_end:
        raise OutOfRoomError
    sheet.pieces_to += 1
    piece = profile.pieces[new]
    piece.rate, piece.begin, piece.begin_s, piece.after = rate, begin, profile.points[begin].time_s, NONE
    if last == NONE:
        job.piece, job.start_s = new, piece.begin_s
    else:
        profile.pieces[last].end, profile.pieces[last].after = begin, new
    return new


@inlined
def leave_unplanned(job: Job) -> None:
    job.piece, job.full_s = NONE, math.inf


@inlined
def next_open(points: Array[Point], lowest: float, at: int) -> int:
    """The first point after `at` where the head has room for any car. Later searches jump straight to it."""
    ahead = points[at].skip
    while lesser(points[ahead].power, points[ahead].firm) < lowest:
        ahead = points[ahead].skip
    points[at].skip = ahead
    return ahead
