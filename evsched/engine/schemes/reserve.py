"""The reserve: cars so far back in a long queue that an update need not look at them.

If a waiting car does not fit, neither does a later one with the same park and the same lowest rate. Such cars
form a line. The queue keeps the first of each line, and the others wait in a heap until that one has started.
An update then costs time for the cars that charge, however many wait, and its result is the same.
"""

from evsched.engine.jit import inlined, kernel
from evsched.engine.records import NONE, Array
from evsched.engine.schemes.congestion import is_late
from evsched.engine.schemes.priority import least_key
from evsched.engine.schemes.state import FIRST, Line, Queue, Scheduler, Waiting
from evsched.engine.site.state import Feeder, Site

# Up to this many waiting cars, a reserve would cost more than it saves.
SHORT_QUEUE = 24


@kernel
def call_up(site: Site, scheduler: Scheduler, feeder: Feeder, queue: Queue, most: int) -> bool:
    """After the power is shared out: queue up to `most` cars of each line that might have started too.

    Returns whether there were any. The power must then be shared out again.
    """
    end = queue.end
    _find_blocked(site, scheduler, feeder, queue)
    for park in range(feeder.head, site.nodes[feeder.head].end):
        for line in scheduler.lines[park]:
            last_end = queue.end + most
            while (
                queue.end < last_end
                and line.first != NONE
                and not _is_behind(site, scheduler, line, line.first)
            ):
                number, car = line.first, scheduler.waiting[line.first]
                line.first = _merge(scheduler.waiting, car.left, car.right)
                queue.reserved -= 1
                scheduler.backlogs[park].reserved -= scheduler.jobs[number].need
                if not site.stays[number].over:
                    scheduler.orders[FIRST][queue.end] = number
                    queue.end += 1
    return queue.end > end


@kernel
def set_aside(site: Site, scheduler: Scheduler, queue: Queue) -> None:
    """Right after `call_up` has found no more cars: move those behind a blocked one into the reserve.

    Under a rule that reads the backlog only late cars go, since they count toward it until they start.
    """
    order, keys, kept = scheduler.orders[FIRST], scheduler.keys[FIRST], queue.begin
    for slot in range(queue.begin, queue.end):
        number = order[slot]
        job, car = scheduler.jobs[number], scheduler.waiting[number]
        if _is_waiting(site, scheduler, number) and (
            is_late(job, site.clock.now) or not scheduler.settings.surveys
        ):
            line = scheduler.lines[job.park][car.kind]
            car.rank = job.due_s - job.need / job.high if scheduler.settings.by_slack else keys[slot]
            if _is_behind(site, scheduler, line, number):
                car.left, car.right = NONE, NONE
                line.first = _merge(scheduler.waiting, line.first, number)
                queue.reserved += 1
                scheduler.backlogs[job.park].reserved += job.need
                continue
        order[kept], keys[kept] = number, keys[slot]
        kept += 1
    queue.end, queue.sorted_end = kept, kept


@inlined
def _is_waiting(site: Site, scheduler: Scheduler, number: int) -> bool:
    has_begun = site.stays[number].started | scheduler.shares[number].running
    return (scheduler.waiting[number].kind != NONE) & (not has_begun)


@inlined
def _find_blocked(site: Site, scheduler: Scheduler, feeder: Feeder, queue: Queue) -> None:
    for park in range(feeder.head, site.nodes[feeder.head].end):
        for line in scheduler.lines[park]:
            line.blocked = NONE
    for slot in range(queue.end - 1, queue.begin - 1, -1):
        number = scheduler.orders[FIRST][slot]
        if _is_waiting(site, scheduler, number):
            line = scheduler.lines[scheduler.jobs[number].park][scheduler.waiting[number].kind]
            line.blocked, line.blocked_key = number, scheduler.keys[FIRST][slot]


@inlined
def _is_behind(site: Site, scheduler: Scheduler, line: Line, number: int) -> bool:
    """Whether this car, and any of a later rank, is sure to come after the line's blocked car."""
    key = scheduler.waiting[number].rank
    if scheduler.settings.by_slack:
        key = least_key(site, scheduler, scheduler.jobs[number].park, key)
    return line.blocked != NONE and _precedes(line.blocked_key, line.blocked, key, number)


@inlined
def _precedes(key: float, number: int, other_key: float, other: int) -> bool:
    return (key < other_key) | ((key == other_key) & (number < other))


@kernel
def _merge(cars: Array[Waiting], one: int, other: int) -> int:
    """Join two skew heaps, which need no memory beyond their cars' links. Returns the first car."""
    first, last = NONE, NONE
    while one != NONE or other != NONE:
        if one == NONE or (other != NONE and _precedes(cars[other].rank, other, cars[one].rank, one)):
            one, other = other, one
        if last == NONE:
            first = one
        else:
            cars[last].left = one
        if other == NONE:
            break
        last, one = one, cars[one].right
        cars[last].right = cars[last].left
    return first
