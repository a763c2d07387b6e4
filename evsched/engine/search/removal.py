"""Removal schemes: which cars a mutation takes out of the plan."""

import math

import numpy as np

from evsched.engine.jit import inlined, kernel, lesser
from evsched.engine.records import NONE, Array, Numbers, as_index
from evsched.engine.schemes.state import Job
from evsched.engine.search.dice import roll
from evsched.engine.search.state import Planner, Trial
from evsched.engine.site.state import Piece


@kernel
def choose_removed(planner: Planner, pool: Numbers, now: float) -> int:
    """Move the cars to remove to the front of `pool`, and return how many they are."""
    tuning = planner.tuning
    wanted = max(1, round(tuning.removal * len(pool)))
    uniform = min(wanted, max(1, round(tuning.cluster * len(pool))))
    weighed = 0  # the weights are up to date with this many removed cars
    for count in range(wanted):
        slot = NONE
        if count >= uniform and weighed == 0 and not tuning.idealized:
            slot = _try_adjacent_pairs(planner, pool, count)
        if count >= uniform and slot == NONE:
            total = _weigh(planner, pool, weighed, count, now)
            slot = _draw_by_weight(planner.trials, pool, count, total * roll(planner.dice))
            weighed = count
        if slot == NONE:
            slot = count + int(roll(planner.dice) * (len(pool) - count))
        pool[count], pool[slot] = pool[slot], pool[count]
    return wanted


@inlined
def _adjacent(one: Job, other: Job) -> bool:
    """Whether two cars are planned at the same time, in the same park or in adjacent ones."""
    # One comparison in place of four, whose outcomes the processor could not foresee.
    overlap_s = lesser(other.full_s - one.start_s, one.full_s - other.start_s)
    return lesser(overlap_s, lesser(other.near_to - one.near_from, one.near_to - other.near_from)) > 0


@inlined
def _try_adjacent_pairs(planner: Planner, pool: Numbers, count: int) -> int:
    """nAdjacent without weights: draw pairs of a removed and another car until one is adjacent.

    Each car is then drawn in proportion to its removed neighbours. NONE if such pairs are too rare.
    """
    jobs, dice = planner.scheduler.jobs, planner.dice
    for _ in range(8 * len(pool)):
        draw = roll(dice) * count
        slot = count + int((draw - np.floor(draw)) * (len(pool) - count))
        if _adjacent(jobs[pool[as_index(draw)]], jobs[pool[as_index(slot)]]):
            return slot
    return NONE


@inlined
def _weigh(planner: Planner, pool: Numbers, weighed: int, count: int, now: float) -> float:
    """Add what the newly removed cars contribute to the others' weights; return the sum of these."""
    jobs, pieces, total = planner.scheduler.jobs, planner.profile.pieces, 0.0
    for number in pool[count:]:
        trial = planner.trials[number]
        if weighed == 0:
            trial.weight = 0.0
        for removed in pool[weighed:count]:
            if _adjacent(jobs[number], jobs[removed]):
                trial.weight += (
                    _saving(jobs, pieces, number, removed, now) if planner.tuning.idealized else 1.0
                )
        total += trial.weight
    return total


@inlined
def _draw_by_weight(trials: Array[Trial], pool: Numbers, count: int, mark: float) -> int:
    for slot in range(count, len(pool)):
        mark -= trials[pool[slot]].weight
        if mark < 0:
            return slot
    return NONE


@inlined
def _saving(jobs: Array[Job], pieces: Array[Piece], one: int, other: int, now: float) -> float:
    """The delay that the car due first would save if it had the planned power of both."""
    if (jobs[other].due_s, other) < (jobs[one].due_s, one):
        one, other = other, one
    urgent = jobs[one]
    if urgent.full_s <= urgent.due_s:
        return 0.0
    return max(0.0, urgent.full_s - max(_filled_together(pieces, urgent, jobs[other], now), urgent.due_s))


@kernel
def _filled_together(pieces: Array[Piece], job: Job, other: Job, time_s: float) -> float:
    """When the planned power of both cars, from this time on, would have filled the first."""
    need, piece, other_piece = job.need, job.piece, other.piece
    while piece != NONE:
        rate, until_s, piece_then = _stretch(pieces, job, piece, time_s)
        other_rate, other_until_s, other_then = _stretch(pieces, other, other_piece, time_s)
        end_s = min(until_s, other_until_s)
        if (rate + other_rate) * (end_s - time_s) > need:
            return time_s + need / (rate + other_rate)
        need -= (rate + other_rate) * (end_s - time_s)
        time_s = end_s
        piece = piece_then if until_s == end_s else piece
        other_piece = other_then if other_until_s == end_s else other_piece
    return time_s


@inlined
def _stretch(pieces: Array[Piece], job: Job, number: int, time_s: float) -> tuple[float, float, int]:
    """A plan's rate at this time, until when it holds, and the piece that comes then."""
    if number == NONE:
        return 0.0, math.inf, NONE
    piece = pieces[number]
    if time_s < piece.begin_s:
        return 0.0, piece.begin_s, number
    return piece.rate, job.full_s if piece.after == NONE else pieces[piece.after].begin_s, piece.after
