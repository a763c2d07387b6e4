"""One mutation of a plan: take cars out, reserve for the held ones, and put all back."""

from evsched.engine.jit import inlined, kernel, pasted
from evsched.engine.records import INSTANT_S, Numbers
from evsched.engine.schemes.plans.placement import place, reserve
from evsched.engine.schemes.queue import cars_of
from evsched.engine.schemes.state import SECOND, Job
from evsched.engine.search.rebuild import keep_points, rebuild
from evsched.engine.search.state import Planner, Trial, Tuning
from evsched.model.units import DELAYED_ABOVE_S, HOUR_S


@inlined
def cost_of_delay(tuning: Tuning, delay_s: float) -> float:
    """The objective. With the default settings it is the delay itself."""
    if delay_s <= INSTANT_S:
        return 0.0
    cost = delay_s * (1 + tuning.square_weight / HOUR_S * delay_s)
    return cost + tuning.late_car_s if delay_s > DELAYED_ABOVE_S else cost


@inlined
def avoidable_cost(tuning: Tuning, job: Job, trial: Trial) -> float:
    """The part of a car's cost that another plan might save. Counting only this shows a lost cause early."""
    return max(0.0, cost_of_delay(tuning, job.full_s - job.due_s) - trial.least_cost)


@pasted
def mutate(planner: Planner, feeders: range, removed: Numbers, least_gain: float) -> tuple[bool, float]:
    """Keep the new plan if it gains more than `least_gain`. Returns whether it was kept, and the gain."""
    budget = _take_out(planner, feeders, removed) - least_gain
    # Feeders that can gain come first: if they do not, the others need not be looked at.
    for can_gain in (True, False):
        for feeder in feeders:
            checkpoint = planner.checkpoints[feeder]
            if budget > 0 and checkpoint.touched and (checkpoint.removed_cost > 0) == can_gain:
                budget = _reinsert(planner, feeder, budget)
    if budget > 0:
        _keep(planner, feeders, removed)
    else:
        _undo(planner, feeders, removed)
    return budget > 0, budget + least_gain


@inlined
def _take_out(planner: Planner, feeders: range, removed: Numbers) -> float:
    """Mark the cars as removed, note how to undo that, and return the cost that they had."""
    for feeder in feeders:
        checkpoint, sheet = planner.checkpoints[feeder], planner.profile.sheets[feeder]
        checkpoint.touched, checkpoint.removed_cost = False, 0.0
        checkpoint.points_to, checkpoint.pieces_to = sheet.points_to, sheet.pieces_to
    freed = 0.0
    for number in removed:
        job, trial = planner.scheduler.jobs[number], planner.trials[number]
        trial.removed = True
        trial.undo_piece, trial.undo_start_s, trial.undo_full_s = job.piece, job.start_s, job.full_s
        checkpoint = planner.checkpoints[planner.profile.nodes[job.park].feeder]
        cost = avoidable_cost(planner.tuning, job, trial)
        checkpoint.touched = True
        checkpoint.removed_cost += cost
        freed += cost
    return freed


@kernel
def _reinsert(planner: Planner, feeder: int, budget: float) -> float:
    """Plan the feeder's removed cars again, until their cost has used up the budget; return what is left."""
    scheduler, profile, trials = planner.scheduler, planner.profile, planner.trials
    jobs, queue, sheet = scheduler.jobs, scheduler.queues[feeder], profile.sheets[feeder]
    rebuild(profile, sheet, jobs, trials, cars_of(scheduler, feeder))
    count = 0
    for number in scheduler.orders[SECOND][queue.begin : queue.end]:
        scheduler.chosen[count] = number
        count += trials[number].removed
    for number in scheduler.chosen[:count]:
        if jobs[number].held and not reserve(profile, sheet, jobs[number]):
            return 0.0
    for number in scheduler.chosen[:count]:
        place(profile, sheet, jobs[number])
        budget -= avoidable_cost(planner.tuning, jobs[number], trials[number])
        if budget <= 0:
            break
    return budget


@inlined
def _keep(planner: Planner, feeders: range, removed: Numbers) -> None:
    for number in removed:
        planner.trials[number].removed = False
    for feeder in feeders:
        if planner.checkpoints[feeder].touched:
            keep_points(planner.profile, planner.profile.sheets[feeder])


@inlined
def _undo(planner: Planner, feeders: range, removed: Numbers) -> None:
    for number in removed:
        job, trial = planner.scheduler.jobs[number], planner.trials[number]
        trial.removed = False
        job.piece, job.start_s, job.full_s = trial.undo_piece, trial.undo_start_s, trial.undo_full_s
    for feeder in feeders:
        checkpoint, sheet = planner.checkpoints[feeder], planner.profile.sheets[feeder]
        sheet.points_to, sheet.pieces_to = checkpoint.points_to, checkpoint.pieces_to
