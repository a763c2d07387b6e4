"""The engine's front door: `prepare` once, then `simulate` any number of runs."""

import time
import warnings
from collections.abc import Callable, Iterable
from functools import cache, partial
from typing import Any, NamedTuple

import numba
import numpy as np

from evsched.engine.jit import compile_entry_point, on_compile
from evsched.engine.loops import advance_by_plans, advance_by_rates
from evsched.engine.records import OutOfRoomError
from evsched.engine.schemes.build import build_profile, build_scheduler, makes_plans
from evsched.engine.schemes.priority import BUILT_IN, BadKeyError
from evsched.engine.schemes.state import Keying
from evsched.engine.schemes.user_rules import KEY_SIGNATURE, compile_user_rules
from evsched.engine.search.state import build_planner
from evsched.engine.site.build import build_site
from evsched.engine.site.events import DONE
from evsched.engine.site.outcome import Recording, read_schedule
from evsched.engine.site.state import Site
from evsched.engine.site.timeline import extended
from evsched.model.demand.cars import PARKS_TRIED, Cars
from evsched.model.errors import InputError
from evsched.model.schedule import Schedule
from evsched.model.strategies.strategy import Strategy
from evsched.model.supply.grid import ROOT, Grid, Node
from evsched.model.supply.solar import SolarSeries
from evsched.model.world import World

FIRST_ROOM = 32

# One strategy for each of the compiled loops.
EVERY_LOOP = (Strategy("P", "EDD"), Strategy("S", "EDD"))


class _Run(NamedTuple):
    """A run at time 0. `arguments` are what its loop takes between the site and the user's rules."""

    site: Site
    arguments: tuple[Any, ...]
    keying: Keying


def prepare(strategies: Iterable[Strategy], announce: Callable[[str], None]) -> None:
    """Load or compile what these strategies need, so that workers find it ready."""
    for strategy in strategies:
        compile_user_rules(strategy.user_rules)
        part = "the engine's planners" if makes_plans(strategy) else "the engine"
        with on_compile(_loop(makes_plans(strategy)), partial(announce, f"Compiling {part}, once.")):
            compiled_loop(makes_plans(strategy))


def simulate(
    world: World,
    strategy: Strategy,
    seed: int,
    *,
    trace: bool = False,
    report: Callable[[float], None] | None = None,
) -> Schedule:
    """One run. The seed serves only the scheduler's own randomness; `trace` keeps all charging.

    Now and then, `report` is told what share of the cars has been dealt with.
    """
    advance, user_key = compiled_loop(makes_plans(strategy)), compile_user_rules(strategy.user_rules)
    began, room = time.thread_time(), FIRST_ROOM
    while True:
        site, arguments, keying = _build(world, strategy, seed, room)
        recording, status = Recording() if trace else None, None
        try:
            while status != DONE:
                status = advance(site, *arguments, user_key)
                if recording:
                    recording.collect(site)
                if report and status != DONE:
                    report(share_done(site))
                if status != DONE:
                    site = extended(site, world)
        except OutOfRoomError:
            room *= 4
        except Exception as error:
            if keying.rule < BUILT_IN or isinstance(error, InputError):
                raise
            raise _blame_rule(error, keying, site.clock.now, world, strategy) from None
        else:
            return read_schedule(world, site, recording, time.thread_time() - began)


def share_done(site: Site) -> float:
    """The share of the cars that has been dealt with."""
    unfinished = np.asarray(site.feeders)["unfinished"].sum()
    return float(site.clock.next_car - unfinished) / max(len(site.cars), 1)


def _build(world: World, strategy: Strategy, seed: int, room: int) -> _Run:
    site = build_site(world, room)
    scheduler = build_scheduler(site, world.grid, strategy)
    if not makes_plans(strategy):
        return _Run(site, (scheduler,), scheduler.keying)
    planner = build_planner(site, scheduler, build_profile(site, world.grid, room), strategy, seed)
    return _Run(site._replace(pieces=planner.profile.pieces), (planner,), scheduler.keying)


def _loop(plans: bool) -> Any:
    return advance_by_plans if plans else advance_by_rates


@cache
def compiled_loop(plans: bool) -> Any:
    """The machine code of the loop for schemes that make plans, or of that for the others."""
    if numba.config.DISABLE_JIT:
        return _loop(plans)
    nothing = np.zeros(0)
    cars = Cars(nothing, nothing, nothing, nothing, nothing, np.zeros((0, PARKS_TRIED), np.int64))
    world = World(Grid("", (Node("park", ROOT, 1, 1),)), cars, SolarSeries(nothing, nothing))
    site, arguments, _ = _build(world, EVERY_LOOP[plans], 0, FIRST_ROOM)
    with warnings.catch_warnings(action="ignore", category=numba.NumbaExperimentalFeatureWarning):
        signature = (*map(numba.typeof, (site, *arguments)), numba.types.FunctionType(KEY_SIGNATURE))
        compiled = compile_entry_point(_loop(plans), signature)
        compiled(site, *arguments, compile_user_rules(()))
    return compiled


def _blame_rule(error: Exception, keying: Keying, now: float, world: World, strategy: Strategy) -> InputError:
    rule = strategy.user_rules[keying.rule - BUILT_IN]
    fault = "returned NaN" if isinstance(error, BadKeyError) else f"raised {type(error).__name__} ({error})"
    return InputError(
        f"{rule.filename}: rule {rule.name} {fault} for car {world.cars.names()[keying.car]!r} at "
        f"{now:.10g} s; make it return a number for every car."
    )
