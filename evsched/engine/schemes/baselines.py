"""What sites do without a scheduler: share equally, charge in the cheap hours, or do nothing."""

import math

import numpy as np

from evsched.engine.jit import inlined, kernel
from evsched.engine.records import Array, Numbers
from evsched.engine.schemes.sharing import offer_lowest_rates, start_running, starting_rate, take
from evsched.engine.schemes.state import Job, Scheduler, Share
from evsched.engine.site.limits import surplus
from evsched.engine.site.state import Feeder, Node, Site
from evsched.model.supply.tariff import ANNOUNCED_S

# What would take less time than this is rounding.
_LEAST_CHARGE_S = 1e-4


@kernel
def share_equally(
    nodes: Array[Node], scheduler: Scheduler, feeder: Feeder, order: Numbers, count: int
) -> int:
    """Start every car whose lowest rate fits, then level the rates. Returns how many cars are running."""
    offer_lowest_rates(nodes, scheduler, feeder, count)
    for number in order:
        room = min(scheduler.slack[feeder.head], scheduler.firm_slack[feeder.head])
        if room < scheduler.settings.lowest:
            break
        job = scheduler.jobs[number]
        if (
            room >= job.low
            and not scheduler.shares[number].running
            and starting_rate(nodes, scheduler, feeder, job) > 0
        ):
            take(nodes, scheduler.slack, job.park, job.low)
            count = start_running(nodes, scheduler, number, count)
    for number in scheduler.running[:count]:
        job, share = scheduler.jobs[number], scheduler.shares[number]
        share.offer, share.assured = job.high, job.low
    _level(nodes, scheduler, feeder, scheduler.running[:count])
    return count


@inlined
def _level(nodes: Array[Node], scheduler: Scheduler, feeder: Feeder, running: Numbers) -> None:
    """Cut the highest offers until they fit, cable by cable from the leaves up (max-min fairness)."""
    for node in nodes[feeder.head : nodes[feeder.head].end]:
        node.curtailed = 0.0
    for top in range(nodes[feeder.head].end - 1, feeder.head - 1, -1):
        node, count = nodes[top], 0
        for number in running:
            scheduler.chosen[count] = number
            count += top <= scheduler.jobs[number].park < node.end
        below, room = scheduler.chosen[:count], node.capacity - node.curtailed
        level = _highest_level(scheduler.shares, below, room)
        for number in below:
            scheduler.shares[number].offer = _rate_at(scheduler.shares[number], level)
        if top != feeder.head and feeder.curtails:
            unused = _assure(scheduler.shares, below, surplus(node, room))
            nodes[node.parent].curtailed += node.curtailed + unused


@inlined
def _assure(shares: Array[Share], below: Numbers, solar_surplus: float) -> float:
    """Assure the cars of the solar power that their cable cannot export, and return what is left of it."""
    level = _highest_level(shares, below, solar_surplus)
    for number in below:
        shares[number].assured = _rate_at(shares[number], level)
        solar_surplus -= shares[number].assured
    return max(0.0, solar_surplus)


@kernel
def _highest_level(shares: Array[Share], below: Numbers, capacity: float) -> float:
    """The highest common rate at which the cars fit into the capacity: Newton's method, within bisection."""
    if _total_at(shares, below, math.inf)[0] <= capacity:
        return math.inf
    fits, too_high, level = 0.0, capacity + 1, np.floor(capacity / len(below))
    while too_high - fits > 1:
        if not fits < level < too_high:
            level = np.floor((fits + too_high) / 2)
        total, rising = _total_at(shares, below, level)
        step = np.floor((capacity - total) / rising)
        if total <= capacity:
            fits, level = level, level + max(step, 1.0)
        else:
            too_high, level = level, level + step
    return fits


@inlined
def _total_at(shares: Array[Share], below: Numbers, level: float) -> tuple[float, float]:
    """The sum of the rates at this level, and how many of them rise with it."""
    total, rising = 0.0, 0.0
    for number in below:
        rate = _rate_at(shares[number], level)
        total, rising = total + rate, rising + (rate == level)
    return total, rising


@inlined
def _rate_at(share: Share, level: float) -> float:
    return max(share.assured, min(share.offer, level))


@kernel
def choose_cheap(site: Site, scheduler: Scheduler, queue: Numbers) -> int:
    """List as `chosen` the cars that cheaper times cannot fill, and return how many they are.

    Each car reckons as if it had the cable to itself then.
    """
    count = 0
    for number in queue:
        job = scheduler.jobs[number]
        scheduler.chosen[count] = number
        needed = _needed_now(site, job)
        count += needed == job.need or needed > _LEAST_CHARGE_S * job.high
    return count


@kernel
def wake_when_dear(site: Site, scheduler: Scheduler, chosen: Numbers) -> None:
    """Ask for an update when the price changes, or when a car has got what cheaper times cannot give it."""
    clock = site.clock
    clock.wake_s = min(clock.wake_s, site.prices[clock.price + 1].time_s)
    for number in chosen:
        job, share = scheduler.jobs[number], scheduler.shares[number]
        if share.running and _needed_now(site, job) < job.need:
            clock.wake_s = min(clock.wake_s, clock.now + _needed_now(site, job) / share.offer)


@kernel
def _needed_now(site: Site, job: Job) -> float:
    """The energy that a car cannot get at a lower announced price before it is due."""
    prices, until_s = site.prices, min(job.due_s, site.clock.now + ANNOUNCED_S)
    later, cheaper_s = site.clock.price + 1, 0.0
    while prices[later].time_s < until_s:
        if prices[later].value < prices[site.clock.price].value:
            cheaper_s += min(prices[later + 1].time_s, until_s) - prices[later].time_s
        later += 1
    return job.need - cheaper_s * job.high


@inlined
def ignore_limits(scheduler: Scheduler, order: Numbers) -> int:
    """Run every car at its highest rate, and return how many they are."""
    for slot in range(len(order)):
        scheduler.running[slot] = order[slot]
        share = scheduler.shares[order[slot]]
        share.running, share.offer = True, scheduler.jobs[order[slot]].high
    return len(order)
