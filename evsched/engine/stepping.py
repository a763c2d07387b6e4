"""A run that stops at every update, so that Python can decide the rates."""

import time
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from typing import Any

import numba
import numpy as np

from evsched.engine.jit import compile_entry_point
from evsched.engine.records import KW, KWH, NONE, columns
from evsched.engine.schemes.build import build_scheduler
from evsched.engine.schemes.requests import find_headrooms
from evsched.engine.schemes.state import CONTROLLED
from evsched.engine.schemes.user_rules import compile_user_rules
from evsched.engine.simulate import FIRST_ROOM, compiled_loop, share_done
from evsched.engine.site.build import build_site
from evsched.engine.site.events import DECIDE, GO_ON
from evsched.engine.site.outcome import Recording, read_schedule
from evsched.engine.site.timeline import extended
from evsched.model.schedule import Schedule
from evsched.model.strategies.strategy import Strategy
from evsched.model.units import HOUR_S, Floats, Ints
from evsched.model.world import World

_ROUNDING_KW = 1e-6


class SteppedRun:
    """Call `advance` until it returns False, and `order` after each other call. It never starts again.

    `present` has the numbers of the unfinished cars, in order of arrival. Rates are in kW and follow it.
    """

    def __init__(
        self, world: World, *, trace: bool = False, report: Callable[[float], None] | None = None
    ) -> None:
        self._advance, self._no_rule = compiled_loop(False), compile_user_rules(())
        self._began_s, self._report = time.thread_time(), report
        self.world, self.site = world, build_site(world, FIRST_ROOM)
        self._scheduler = build_scheduler(self.site, world.grid, Strategy("P", "FCFS"))
        settings = self._scheduler.settings
        settings.scheme, settings.local, settings.reserves = CONTROLLED, False, False
        # Plain views of the fields, as a controller reads them thousands of times.
        self.stays, self.jobs = np.asarray(self.site.stays), np.asarray(self._scheduler.jobs)
        self._shares = np.asarray(self._scheduler.shares)
        self._recording, self._slacks = Recording() if trace else None, np.zeros((2, len(self.site.nodes)))
        self._tree = (self.site.nodes, self.site.feeders, self._scheduler.jobs)
        self._find_headrooms = _compiled_headrooms(*map(numba.typeof, self._tree))
        self.present: Ints = np.zeros(0, np.int64)
        self.now_s, self._arrived, self.cut_kwh = 0.0, 0, 0.0

    def advance(self) -> bool:
        """Run to the next update. Returns False if the run is over instead."""
        status = GO_ON
        while status == GO_ON:
            self.site = extended(self.site, self.world)
            status = self._advance(self.site, self._scheduler, self._no_rule)
            if self._recording:
                self._recording.collect(self.site)
            if self._report:
                self._report(share_done(self.site))
        asked_at_s, self.now_s = self.now_s, float(self.site.clock.now)
        measured_s = min(self.now_s, self.world.window_end_s) - max(asked_at_s, self.world.window_start_s)
        self.cut_kwh += self._cut_kw() * max(measured_s, 0) / HOUR_S
        self._note_arrivals_and_exits()
        return status == DECIDE

    def order(self, kw: Floats, battery_kw: Floats | None = None, wake_s: float | None = None) -> None:
        """Ask for a rate for each present car, a flow for each battery, and an update by a given time.

        A battery whose flow is NaN follows its own rule. What is asked holds until the next update.
        """
        self._shares["request"][self.present] = kw
        self._scheduler.settings.has_requests = True
        self.site.clock.wake_s = np.inf if wake_s is None else wake_s
        if len(self.site.batteries):
            batteries = columns(self.site.batteries)
            flows = np.full(len(batteries), np.nan) if battery_kw is None else battery_kw
            batteries.commanded, batteries.command = ~np.isnan(flows), np.rint(np.nan_to_num(flows) * KW)

    def headroom_kw(self, kw: Floats) -> Floats:
        """For each present car, the most that it could be given if all the others got `kw`."""
        found = kw.copy()
        self._find_headrooms(*self._tree, self.present, found, self._slacks)
        return found

    def remaining_kwh(self) -> Floats:
        """What each present car still needs."""
        started = self.stays["started"][self.present]
        return np.where(
            started, self.jobs["need"][self.present] / KWH, self.world.cars.energy_kwh[self.present]
        )

    def schedule(self) -> Schedule:
        """What happened, once the run is over."""
        cpu_s = time.thread_time() - self._began_s
        return replace(read_schedule(self.world, self.site, self._recording, cpu_s), cut_kwh=self.cut_kwh)

    def _cut_kw(self) -> float:
        """How much of the last requests was not granted."""
        shares = self._shares[self.present]
        granted_kw = np.where(shares["running"], shares["offer"] / KW, 0)
        cut_kw = shares["request"] - granted_kw
        return float(cut_kw[cut_kw > _ROUNDING_KW].sum())

    def _note_arrivals_and_exits(self) -> None:
        arrived = int(self.site.clock.next_car)
        cars = np.concatenate([self.present, np.arange(self._arrived, arrived)])
        self.present = cars[(self.stays["park"][cars] != NONE) & ~self.stays["over"][cars]]
        self._arrived = arrived


@cache
def _compiled_headrooms(*tree: Any) -> Any:
    if numba.config.DISABLE_JIT:
        return find_headrooms
    return compile_entry_point(
        find_headrooms, (*tree, numba.int64[::1], numba.float64[::1], numba.float64[:, ::1])
    )
