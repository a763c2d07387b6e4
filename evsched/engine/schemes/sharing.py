"""The scheme P: the power of one instant is handed out in order of priority.

The cars that get power are listed in `Scheduler.running`, and their rates are the offers of their shares.
"""

import math

from evsched.engine.jit import inlined, kernel, lesser
from evsched.engine.records import NONE, Array, Numbers, as_index
from evsched.engine.schemes.state import Job, Scheduler
from evsched.engine.site.limits import curtailed_headroom
from evsched.engine.site.state import Feeder, Node


@inlined
def run_held(nodes: Array[Node], scheduler: Scheduler, feeder: Feeder, cars: Numbers) -> int:
    """Of these cars, list as running only those that may not be paused. Returns how many they are."""
    for number in range(feeder.head, nodes[feeder.head].end):
        scheduler.firm_slack[number] = nodes[number].firm
    count = 0
    for number in cars:
        scheduler.shares[number].running = False
        if scheduler.jobs[number].held:
            count = start_running(nodes, scheduler, number, count)
    return count


@inlined
def start_running(nodes: Array[Node], scheduler: Scheduler, number: int, count: int) -> int:
    """Add a car to the `count` running ones, and return the new count."""
    job = scheduler.jobs[number]
    scheduler.shares[number].running = True
    scheduler.running[count] = number
    take(nodes, scheduler.firm_slack, job.park, job.low)
    return count + 1


@inlined
def offer_lowest_rates(nodes: Array[Node], scheduler: Scheduler, feeder: Feeder, count: int) -> None:
    """Give each running car its lowest rate, and work out the slack that this leaves."""
    for number in range(feeder.head, nodes[feeder.head].end):
        lowest_rates = nodes[number].firm - scheduler.firm_slack[number]
        scheduler.slack[number] = nodes[number].capacity - lowest_rates - scheduler.settled[number]
    for number in scheduler.running[:count]:
        scheduler.shares[number].offer = scheduler.jobs[number].low


@inlined
def take(nodes: Array[Node], slack: Array[float], above: int, rate: float) -> None:
    """Lower the slack of a node and of all nodes above it."""
    while above != NONE:
        slack[above] -= rate
        above = nodes[above].parent


@inlined
def least_slack(nodes: Array[Node], slack: Array[float], above: int) -> float:
    """The least slack of a node and of all nodes above it."""
    least = math.inf
    while above != NONE:
        least = lesser(least, slack[above])
        above = nodes[above].parent
    return least


@inlined
def headroom(nodes: Array[Node], slack: Array[float], feeder: Feeder, park: int) -> float:
    """How much more a car in this park can take."""
    if feeder.curtails:
        return curtailed_headroom(nodes, park, feeder.head, slack[feeder.head], slack[feeder.head + 1 :])
    return least_slack(nodes, slack, park)


@inlined
def starting_rate(nodes: Array[Node], scheduler: Scheduler, feeder: Feeder, job: Job) -> float:
    """The highest rate at which a waiting car can start; 0 if it does not fit."""
    rate = lesser(job.high, headroom(nodes, scheduler.slack, feeder, job.park))
    return rate if rate >= job.low and least_slack(nodes, scheduler.firm_slack, job.park) >= job.low else 0.0


@kernel
def share_out(nodes: Array[Node], scheduler: Scheduler, feeder: Feeder, order: Numbers, count: int) -> int:
    """Raise the `count` running cars and start those that fit, in this order. Returns the new count."""
    offer_lowest_rates(nodes, scheduler, feeder, count)
    slack, rooms, head, unseen = scheduler.slack, scheduler.rooms, as_index(feeder.head), count
    for park in range(head, nodes[head].end):
        rooms[park] = math.inf
    room_to_start = lesser(slack[head], scheduler.firm_slack[head])
    for number in order:
        if slack[head] <= 0 or (unseen == 0 and room_to_start < scheduler.settings.lowest):
            break
        job, share = scheduler.jobs[number], scheduler.shares[number]
        park = as_index(job.park)
        unseen -= share.running
        if rooms[park] <= 0 or not (share.running | (lesser(room_to_start, rooms[park]) >= job.low)):
            continue
        rooms[park] = headroom(nodes, slack, feeder, park)
        if share.running:
            extra = lesser(job.high - job.low, rooms[park])
            share.offer += extra
        elif lesser(rooms[park], least_slack(nodes, scheduler.firm_slack, park)) >= job.low:
            extra = share.offer = lesser(job.high, rooms[park])
            count = start_running(nodes, scheduler, number, count)
        else:
            continue
        take(nodes, slack, park, extra)
        room_to_start = lesser(slack[head], scheduler.firm_slack[head])
    return count
