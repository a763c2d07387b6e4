"""What the engine does for a controller: it says what fits, and cuts what is asked for to the limits."""

import numpy as np

from evsched.engine.jit import entry_point, inlined
from evsched.engine.records import KW, Array, Numbers
from evsched.engine.schemes.sharing import headroom, least_slack, take
from evsched.engine.schemes.state import Job, Scheduler
from evsched.engine.site.state import Car, Feeder, Node

# A request this little below a car's lowest rate is a rounding error, as solvers make them.
_FORGIVEN = 1e-6 * KW


@inlined
def take_requests(cars: Array[Car], scheduler: Scheduler, queue: Numbers) -> int:
    """Make each request its car's highest rate. Lists the cars that may charge as `chosen`; returns how many.

    Sharing equally then grants all that fits, and otherwise lowers the highest rates first.
    """
    count = 0
    for number in queue:
        job, request = scheduler.jobs[number], _microwatts(scheduler.shares[number].request)
        job.high = max(job.low, min(cars[number].high, request))
        scheduler.chosen[count] = number
        count += job.held or request >= job.low - _FORGIVEN
    return count


@entry_point
def find_headrooms(
    nodes: Array[Node],
    feeders: Array[Feeder],
    jobs: Array[Job],
    cars: Numbers,
    kw: Array[float],
    slacks: Array[Array[float]],
) -> None:
    """Replace each car's `kw` by the most that it could be given if all the others got theirs."""
    slack, firm_slack = slacks[0], slacks[1]
    for number in range(len(nodes)):
        slack[number], firm_slack[number] = nodes[number].capacity, nodes[number].firm
    for slot in range(len(cars)):
        _count_in(nodes, slacks, jobs[cars[slot]], kw[slot], 1)
    for slot in range(len(cars)):
        job = jobs[cars[slot]]
        _count_in(nodes, slacks, job, kw[slot], -1)
        room = max(0.0, headroom(nodes, slack, feeders[nodes[job.park].feeder], job.park))
        may_start = job.held or least_slack(nodes, firm_slack, job.park) >= job.low
        _count_in(nodes, slacks, job, kw[slot], 1)
        kw[slot] = room / KW if may_start else 0.0


@inlined
def _count_in(nodes: Array[Node], slacks: Array[Array[float]], job: Job, kw: float, sign: int) -> None:
    if kw > 0:
        take(nodes, slacks[0], job.park, sign * _microwatts(kw))
    if kw > 0 or job.held:
        take(nodes, slacks[1], job.park, sign * job.low)


@inlined
def _microwatts(kw: float) -> float:
    """Rounded as the cars' own rates are."""
    microwatts: float = np.floor(kw * KW + 0.01)
    return microwatts
