"""The engine's front door: `prepare` once, then `simulate` any number of runs."""

import time
import warnings
from collections.abc import Callable, Iterable
from functools import cache
from typing import Any

import numba
import numpy as np

from evsched.engine.jit import compile_entry_point, on_compile
from evsched.engine.schemes.priority import BUILT_IN, BadKeyError
from evsched.engine.schemes.user_rules import KEY_SIGNATURE, compile_user_rules
from evsched.engine.site.build import build_state
from evsched.engine.site.events import advance
from evsched.engine.site.outcome import read_schedule
from evsched.engine.site.state import OutOfRoomError, State
from evsched.model.cars import PARKS_TRIED, Cars
from evsched.model.errors import InputError
from evsched.model.grid import ROOT, Grid, Node
from evsched.model.schedule import Schedule
from evsched.model.solar import SolarSeries
from evsched.model.strategy import Strategy
from evsched.model.world import Stream, World

_FIRST_ROOM = 32


def prepare(strategies: Iterable[Strategy], announce: Callable[[str], None]) -> None:
    """Load or compile the engine and these strategies' own rules, so that workers find them ready."""
    for strategy in strategies:
        compile_user_rules(strategy.user_rules)
    with on_compile(advance, lambda: announce("Compiling the engine, once. It takes about half a minute.")):
        _compiled_advance()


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
    step, user_key = _compiled_advance(), compile_user_rules(strategy.user_rules)
    began, room = time.thread_time(), _FIRST_ROOM
    while True:
        state, rng = build_state(world, strategy, room), Stream.SCHEDULER.rng(seed)
        log, over = [], False
        try:
            while not over:
                over = step(state, rng, user_key)
                if report and not over:
                    report((state.clock.next_car - state.nodes.unfinished.sum()) / max(len(state.cars), 1))
                if trace:
                    log.append(state.changes[: state.clock.changes].copy())
        except OutOfRoomError:
            room *= 4
        except Exception as error:
            if state.clock.keyed_rule < BUILT_IN:
                raise
            raise _blame_rule(error, state, world, strategy) from None
        else:
            return read_schedule(
                world, state, np.concatenate(log) if trace else None, time.thread_time() - began
            )


@cache
def _compiled_advance() -> Any:
    if numba.config.DISABLE_JIT:
        return advance
    nothing = np.zeros(0)
    cars = Cars(nothing, nothing, nothing, nothing, nothing, np.zeros((0, PARKS_TRIED), np.int64))
    world = World(Grid("", (Node("park", ROOT, 1, 1),)), cars, SolarSeries(nothing, nothing))
    state, rng = build_state(world, Strategy("P", "EDD"), _FIRST_ROOM), Stream.SCHEDULER.rng(0)
    with warnings.catch_warnings(action="ignore", category=numba.NumbaExperimentalFeatureWarning):
        signature = (numba.typeof(state), numba.typeof(rng), numba.types.FunctionType(KEY_SIGNATURE))
        compiled = compile_entry_point(advance, signature)
        compiled(state, rng, compile_user_rules(()))
    return compiled


def _blame_rule(error: Exception, state: State, world: World, strategy: Strategy) -> InputError:
    rule = strategy.user_rules[state.clock.keyed_rule - BUILT_IN]
    fault = "returned NaN" if isinstance(error, BadKeyError) else f"raised {type(error).__name__} ({error})"
    return InputError(
        f"{rule.filename}: rule {rule.name} {fault} for car {world.cars.names()[state.clock.keyed_car]!r} at "
        f"{state.clock.now:.10g} s; make it return a number for every car."
    )
