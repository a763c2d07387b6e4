"""How hard pressed a feeder is, for the rules that ask."""

from evsched.engine.jit import inlined, kernel
from evsched.engine.schemes.state import FIRST, Job, Scheduler
from evsched.engine.site.parking import parked_cars
from evsched.engine.site.state import Site


@inlined
def is_late(job: Job, now: float) -> bool:
    """Whether a car can no longer be full when it is due."""
    return job.need > (job.due_s - now) * job.high


@kernel
def survey(site: Site, scheduler: Scheduler, feeder: int) -> None:
    """Set the feeder's occupancy, and the backlog of each of its nodes."""
    nodes, backlogs, queue, now = site.nodes, scheduler.backlogs, scheduler.queues[feeder], site.clock.now
    head = site.feeders[feeder].head
    parked, places = 0, 0
    for number in range(head, nodes[head].end):
        backlogs[number].energy = backlogs[number].reserved if queue.reserved else 0.0
        parked += parked_cars(site.leaving, nodes[number], now)
        places += nodes[number].places
    queue.occupancy = parked / max(places, 1)
    for number in scheduler.orders[FIRST][queue.begin : queue.end]:
        job = scheduler.jobs[number]
        if is_late(job, now):
            backlogs[job.park].energy += job.need
    for number in range(nodes[head].end - 1, head, -1):
        backlogs[nodes[number].parent].energy += backlogs[number].energy
    for number in range(head, nodes[head].end):
        above_s = 0.0 if number == head else backlogs[nodes[number].parent].time_s
        backlogs[number].time_s = max(above_s, backlogs[number].energy / max(nodes[number].cable, 1.0))
