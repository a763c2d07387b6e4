"""Does a run keep to the model? Judged from what was delivered, with no code of the engine."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from evsched.analysis.audit.battery import battery_breaches
from evsched.analysis.audit.breach import Breach, breaches_where
from evsched.analysis.audit.cars import car_breaches
from evsched.analysis.audit.figures import figure_breaches
from evsched.analysis.audit.grid import cable_breaches, park_breaches
from evsched.analysis.metrics import measure
from evsched.analysis.site_metrics import measure_site
from evsched.analysis.trace import Trace
from evsched.model.schedule import BatteryFlows, Charging, Schedule
from evsched.model.world import World


def audit_schedule(world: World, schedule: Schedule) -> list[Breach]:
    """Every breach in a schedule that was simulated with `trace=True`, earliest first."""
    return audit_trace(Trace.of(world, schedule), measure(world, schedule) | measure_site(world, schedule))


def audit_trace(trace: Trace, reported: Mapping[str, float] | None = None) -> list[Breach]:
    """Every breach in a trace, earliest first. Those without a time come before the others.

    `reported` has the run's figures by their names in runs.csv, if those are to be checked too.
    """
    # NaN passes every comparison unnoticed, so the other checks see only the possible stretches.
    charging, breaches = _possible_charging(trace)
    flows, impossible = _possible_flows(trace)
    trace = replace(trace, charging=charging, battery=flows)
    breaches += impossible
    if reported is not None:
        breaches += figure_breaches(trace, reported)
    for check in (car_breaches, cable_breaches, park_breaches, battery_breaches):
        breaches += check(trace)
    return sorted(breaches, key=lambda breach: breach.time_s if np.isfinite(breach.time_s) else -np.inf)


def _possible_charging(trace: Trace) -> tuple[Charging, list[Breach]]:
    """The possible stretches by car and time, and a breach for each of the others."""
    car, from_s, to_s, kw = columns = tuple(vars(trace.charging).values())
    valid = np.isfinite(columns).all(axis=0) & (from_s <= to_s)
    detail = "a stretch from {} s to {} s at {} kW is impossible"
    breaches = list(breaches_where(trace, "record", ~valid, from_s, detail, from_s, to_s, kw, car=car))
    order = np.lexsort((to_s, from_s, car))
    return Charging(*(column[order[valid[order]]] for column in columns)), breaches


def _possible_flows(trace: Trace) -> tuple[BatteryFlows, list[Breach]]:
    """The batteries' possible flows by node and time, and a breach for each of the others."""
    flows, columns = trace.battery, tuple(vars(trace.battery).values())
    valid = np.isfinite(columns).all(axis=0) & (flows.from_s <= flows.to_s)
    breaches = [
        Breach("record", None, trace.grid.nodes[node].id, float(from_s), "a battery's flow is impossible")
        for node, from_s in zip(flows.node[~valid], flows.from_s[~valid], strict=True)
    ]
    order = np.lexsort((flows.to_s, flows.from_s, flows.node))
    return BatteryFlows(*(column[order[valid[order]]] for column in columns)), breaches
