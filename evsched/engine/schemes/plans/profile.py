"""A feeder's load profile: a chain of points in time, each with the slack of every limit until the next.

Points keep their numbers while others are inserted, so that the pieces of a plan can refer to them.
"""

import math
from collections.abc import Callable
from typing import NamedTuple, TypeVar

from evsched.engine.jit import inlined, kernel, lesser
from evsched.engine.records import NONE, Array, OutOfRoomError
from evsched.engine.schemes.plans.columns import select_limits
from evsched.engine.schemes.state import Job, Point, Profile, Sheet, Step
from evsched.engine.site.limits import curtailed_headroom
from evsched.engine.site.state import Node

Result = TypeVar("Result")

_MOST_UNROLLED = 5


class Path(NamedTuple):
    """A feeder's profile as one car sees it: the limits between its park and the source."""

    points: Array[Point]
    steps: Array[Step]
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
def path_of(profile: Profile, sheet: Sheet, job: Job, limits: int) -> Path:
    """`limits` is NONE, or the number of the car's power limits if nothing else is in its way."""
    route = profile.routes[job.park]
    return Path(
        profile.points,
        profile.steps,
        profile.slack,
        sheet.width,
        profile.columns[job.park],
        route.power_limits if limits == NONE else limits,
        route.all_limits if limits == NONE else limits,
        job.low,
        sheet.curtails and limits == NONE,
        profile.nodes,
        job.park,
        sheet.head,
    )


def along_path(
    walk: Callable[[Path, Profile, Sheet, Job], Result],
) -> Callable[[Profile, Sheet, Job], Result]:
    """Compile a walk once for each small number of limits on a car's path, and once for any path.

    With that number fixed, the loops over the limits vanish from each step of the walk.
    """
    walk = inlined(walk)

    @kernel
    def with_any_limits(profile: Profile, sheet: Sheet, job: Job, count: int) -> Result:
        return walk(path_of(profile, sheet, job, NONE), profile, sheet, job)

    def with_limits_from(limits: int) -> Callable[[Profile, Sheet, Job, int], Result]:
        with_more = with_any_limits if limits == _MOST_UNROLLED else with_limits_from(limits + 1)

        @inlined
        def with_these(profile: Profile, sheet: Sheet, job: Job, count: int) -> Result:
            if count == limits:
                return walk(path_of(profile, sheet, job, limits), profile, sheet, job)
            return with_more(profile, sheet, job, count)

        return with_these

    with_few_limits = with_limits_from(0)

    def choose(profile: Profile, sheet: Sheet, job: Job) -> Result:
        route = profile.routes[job.park]
        if route.all_limits == route.power_limits and not sheet.curtails:
            return with_few_limits(profile, sheet, job, route.power_limits)
        return with_any_limits(profile, sheet, job, NONE)

    choose.__qualname__ = choose.__name__ = walk.__name__
    return kernel(choose)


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
