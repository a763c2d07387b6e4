"""The records of the search: its settings, and what it needs to undo a mutation."""

from typing import NamedTuple, get_type_hints

from evsched.engine.records import Array, Index, Link, Record, allocate, single
from evsched.engine.schemes.state import Profile, Scheduler
from evsched.engine.search.dice import Dice, dice_like
from evsched.engine.site.state import Site
from evsched.model.strategies.strategy import Strategy
from evsched.model.world import Stream


class Tuning(Record):
    """The strategy's settings of the same names."""

    max_failures: int
    removal: float
    cluster: float
    min_gain_s: float
    anneal_s: float
    square_weight: float
    late_car_s: float
    idealized: bool


class Trial(Record):
    """A car during the search."""

    weight: float  # in the draw of the cars to remove
    least_cost: float  # its cost if it had the grid to itself
    removed: bool
    undo_piece: Link
    undo_start_s: float
    undo_full_s: float
    best_piece: Link
    best_full_s: float


class Checkpoint(Record):
    """A feeder during a mutation."""

    touched: bool  # some of its cars were removed
    removed_cost: float
    points_to: Index
    pieces_to: int


class Planner(NamedTuple):
    """A scheduler that plans ahead, with what it needs to search for a better plan."""

    scheduler: Scheduler
    profile: Profile
    tuning: Tuning
    dice: Dice
    trials: Array[Trial]
    checkpoints: Array[Checkpoint]


def build_planner(
    site: Site, scheduler: Scheduler, profile: Profile, strategy: Strategy, seed: int
) -> Planner:
    tuning = single(Tuning, **{name: getattr(strategy, name) for name in get_type_hints(Tuning)})
    trials, checkpoints = allocate(Trial, len(site.cars)), allocate(Checkpoint, len(site.feeders))
    return Planner(scheduler, profile, tuning, dice_like(Stream.SCHEDULER.rng(seed)), trials, checkpoints)
