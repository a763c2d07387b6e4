"""The load profile of the kept plan, without the cars that a mutation has removed."""

from evsched.engine.jit import inlined, kernel
from evsched.engine.records import NONE, Array, Numbers
from evsched.engine.schemes.plans.columns import select_limits
from evsched.engine.schemes.plans.profile import Path, fill_origin, forget_hints, link, path_of, take
from evsched.engine.schemes.state import Job, Profile, Sheet
from evsched.engine.search.state import Trial


@inlined
def keep_points(profile: Profile, sheet: Sheet) -> None:
    """Remember the order of the points, for `rebuild`."""
    at = sheet.origin
    while at != sheet.origin + 1:
        profile.marks[at].kept_after = profile.points[at].after
        at = profile.points[at].after


@kernel
def rebuild(profile: Profile, sheet: Sheet, jobs: Array[Job], trials: Array[Trial], queue: Numbers) -> None:
    """Make the profile anew from the plans of the cars that are not removed.

    Every piece leaves a step at each of its ends, and one pass adds the steps up. That is far less work than
    taking the removed cars out stretch by stretch, and it drops the points that only they needed.
    """
    select_limits(profile, sheet)
    forget_hints(sheet)
    _wipe(profile, sheet)
    fill_origin(profile, sheet)
    for number in queue:
        if not trials[number].removed and jobs[number].piece != NONE:
            _leave_steps(profile, path_of(profile, sheet, jobs[number], NONE), jobs[number].piece)
    _add_up_steps(profile, sheet)


@inlined
def _wipe(profile: Profile, sheet: Sheet) -> None:
    at, width = sheet.origin, sheet.width
    while at != sheet.origin + 1:
        point = profile.points[at]
        point.power, point.firm, profile.marks[at].used = 0.0, 0.0, False
        row = profile.slack[at * width :]
        for column in range(width):
            row[column] = 0.0
        at = profile.marks[at].kept_after


@inlined
def _leave_steps(profile: Profile, path: Path, first_piece: int) -> None:
    pieces, marks = profile.pieces, profile.marks
    piece = pieces[first_piece]
    take(path, piece.begin, piece.rate, path.low)
    marks[piece.begin].used = True
    while piece.after != NONE:
        following = pieces[piece.after]
        take(path, piece.end, following.rate - piece.rate, 0.0)
        marks[piece.end].used = True
        piece = following
    take(path, piece.end, -piece.rate, -path.low)
    marks[piece.end].used = True


@inlined
def _add_up_steps(profile: Profile, sheet: Sheet) -> None:
    points, width = profile.points, sheet.width
    last, at = sheet.origin, profile.marks[sheet.origin].kept_after
    while at != sheet.origin + 1:
        point, before = points[at], points[last]
        if profile.marks[at].used:
            point.power += before.power
            point.firm += before.firm
            source, target = profile.slack[last * width :], profile.slack[at * width :]
            for column in range(width):
                target[column] += source[column]
            link(before, at)
            last = at
        at = profile.marks[at].kept_after
    link(points[last], at)
