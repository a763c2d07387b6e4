"""Does a run keep to the model? Judged from what was delivered, with no code of the engine."""

from dataclasses import replace

import numpy as np

from evsched.analysis.audit.breach import Breach, breaches_where
from evsched.analysis.audit.cars import car_breaches
from evsched.analysis.audit.grid import cable_breaches, park_breaches
from evsched.analysis.trace import Trace
from evsched.model.schedule import Charging, Schedule
from evsched.model.world import World


def audit_schedule(world: World, schedule: Schedule) -> list[Breach]:
    """Every breach in a schedule that was simulated with `trace=True`, earliest first."""
    return audit_trace(Trace.of(world, schedule))


def audit_trace(trace: Trace) -> list[Breach]:
    """Every breach in a trace, earliest first. Those without a time come before the others."""
    charging = trace.charging
    car, from_s, to_s, kw = charging.car, charging.from_s, charging.to_s, charging.kw
    valid = np.isfinite(from_s) & np.isfinite(to_s) & np.isfinite(kw) & (from_s <= to_s)
    detail = "a stretch from {} s to {} s at {} kW is impossible"
    breaches = list(breaches_where(trace, "record", ~valid, from_s, detail, from_s, to_s, kw, car=car))

    # NaN passes every comparison unnoticed, so the other checks see only the valid stretches.
    order = np.lexsort((to_s, from_s, car))
    kept = order[valid[order]]
    trace = replace(trace, charging=Charging(car[kept], from_s[kept], to_s[kept], kw[kept]))
    breaches += [*car_breaches(trace), *cable_breaches(trace), *park_breaches(trace)]
    return sorted(breaches, key=lambda breach: breach.time_s if np.isfinite(breach.time_s) else -np.inf)
