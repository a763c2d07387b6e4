"""Running a controller: asking it at each update, and checking what it returns."""

import math
from collections.abc import Callable

import numpy as np

from evsched.control.faults import blamed
from evsched.control.protocol import Controller, Decision
from evsched.control.site import Site, rates_for
from evsched.engine.stepping import SteppedRun
from evsched.model.calendar import moment
from evsched.model.errors import InputError
from evsched.model.schedule import Schedule
from evsched.model.units import Floats
from evsched.model.world import Stream, World

# A controller that asked for ever closer times would never let the run end.
_SOONEST_WAKE_S = 1.0


class Session:
    """A run that is decided from outside. Call `decide` after each `advance` that returns True."""

    def __init__(
        self, world: World, seed: int, *, trace: bool = False, report: Callable[[float], None] | None = None
    ) -> None:
        self.run = SteppedRun(world, trace=trace, report=report)
        self.site = Site(self.run, Stream.SCHEDULER.rng(seed))

    def advance(self) -> bool:
        """Run to the next update. Returns False if the run is over instead."""
        goes_on = self.run.advance()
        self.site.refresh()
        return goes_on

    def decide(self, answer: object) -> None:
        """Carry out rates or a Decision. What cannot be understood raises ValueError or TypeError."""
        decision = answer if isinstance(answer, Decision) else Decision(answer)  # type: ignore[arg-type]
        wake_s = decision.wake_s
        if wake_s is not None:
            if math.isnan(wake_s):
                raise ValueError("wake_s is nan; give a time, or None")
            wake_s = max(float(wake_s), self.run.now_s + _SOONEST_WAKE_S)
        self.run.order(rates_for(self.site.cars, decision.kw), self._flows(decision), wake_s)

    def _flows(self, decision: Decision) -> Floats | None:
        if decision.battery_kw is None:
            return None
        flows, count = np.asarray(decision.battery_kw, dtype=np.float64), len(self.run.site.batteries)
        if flows.shape not in ((), (count,)) or np.isinf(flows).any():
            raise ValueError(
                f"battery_kw is {flows}; give one finite number, or one for each of the {count} batteries"
            )
        return np.broadcast_to(flows, count)


def control(
    world: World,
    make: Callable[[], Controller],
    seed: int,
    *,
    trace: bool = False,
    report: Callable[[float], None] | None = None,
) -> Schedule:
    """One run under a new controller from `make`. A fault in it raises InputError with its traceback."""
    session = Session(world, seed, trace=trace, report=report)
    try:
        controller = make()
    except Exception as error:
        raise blamed("could not be made", error) from error
    while session.advance():
        try:
            answer = controller.decide(session.site)
        except Exception as error:
            raise blamed(f"failed on {moment(session.run.now_s)}", error) from error
        try:
            session.decide(answer)
        except (TypeError, ValueError) as error:
            raise InputError(
                f"on {moment(session.run.now_s)} the controller's answer is unusable: {error}."
            ) from None
    return session.run.schedule()
