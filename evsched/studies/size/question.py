"""What is to be sized, and to which targets. What the user leaves open is chosen here."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from evsched.analysis.metrics import PER_CAR_METRICS
from evsched.analysis.site_metrics import ALL_METRICS, LEAVING_HEADLINE, SHORTFALL_METRICS
from evsched.analysis.statistics import HIGHER_IS_BETTER
from evsched.config.config import Config
from evsched.config.inputs import described
from evsched.config.scenarios import build_scenario
from evsched.model.errors import InputError, require_range, spelled
from evsched.model.limits import MAX_PLACES, MAX_POWER_KW
from evsched.model.strategies.strategy import Strategy
from evsched.outputs.sizes import BATTERY, CABLE, GROWTH
from evsched.studies.size.trials import Metrics, Trials

STRATEGIES = {"leave": ("EQUAL", "P-LSTU"), "wait": ("EQUAL", "P-EDD", "P-TRIAGE")}
UNMANAGED = Strategy("UNCONTROLLED")
DELAY_METRICS = tuple(metric for metric in PER_CAR_METRICS if "delay" in metric)

# For each kind of driver: the usual metric, and how much worse than on an ample connection it may be.
_USUAL_TARGETS = {"leave": (LEAVING_HEADLINE, 1), "wait": ("mean_delay_s", 300)}
_NO_TARGETS = (*HIGHER_IS_BETTER, "runtime_s")


def read_targets(given: object) -> dict[str, float]:
    """Each metric with the most that it may be."""
    if not isinstance(given, Mapping):
        raise InputError(f"at_most is {described(given)}; give a dict such as {{'pct_missing': 3}}.")
    targets = {}
    for name, limit in given.items():
        metric = spelled("metric", str(name).replace("-", "_"), ALL_METRICS)
        if metric in _NO_TARGETS:
            raise InputError(f"an upper limit on {metric} cannot size a site; take one such as pct_missing.")
        require_range(f"the limit on {metric}", limit, -1e15 if "cost" in metric else 0, 1e15)
        targets[metric] = float(limit)
    return targets


def trials_of(config: Config, sized: str) -> tuple[Trials, float | None]:
    """The site to try sizes on, and the connection that the user says it has."""
    if len(config.scenarios) > 1 or config.sweep:
        key = "sweep" if config.sweep else "scenarios"
        raise InputError(f"{config.place(key)}: one site is sized at a time; keep one scenario and no sweep.")
    keys = config.scenarios[0]
    is_one_cable = keys.cable_kw is not None and keys.shared_cable_kw is None
    present_kw = None if keys.cable_kw in (None, MAX_POWER_KW) else (keys.cable_kw or 0) * keys.cable_scale
    if sized != CABLE and keys.cable_kw == MAX_POWER_KW:
        raise InputError(f"to find {sized}, the present connection must be known; give --cable-kw.")
    changes: dict[str, dict[str, Any]] = {
        CABLE: {"cable_kw": MAX_POWER_KW / max(keys.cable_scale, 1)} if is_one_cable else {},
        BATTERY: dict.fromkeys(("battery_kwh", "battery_kw", "battery_efficiency")),
        GROWTH: {"growth": None},
    }
    scenario = build_scenario(keys.model_copy(update=changes[sized]))
    if scenario.grid.parents.count(-1) > 1 and sized != GROWTH:
        if sized == BATTERY or any(node.battery for node in scenario.grid.nodes):
            raise InputError(
                "this grid has several connections; hang its feeders, and any battery, on one node."
            )
        scenario = replace(scenario, grid=scenario.grid.behind_shared_cable(MAX_POWER_KW))
    elif not is_one_cable and scenario.grid.parents.count(-1) == 1:
        present_kw = scenario.grid.nodes[scenario.grid.parents.index(-1)].cable_kw
    return Trials(scenario, sized, config.seeds, (keys.battery_kw, keys.battery_efficiency)), present_kw


def targets_for(
    trials: Trials, given: Mapping[str, float], ample: Metrics
) -> tuple[dict[str, float], list[str]]:
    """The user's targets if they mean something here, or a little more than on an `ample` connection.

    A chosen target comes with a warning if even that connection uses up the usual margin.
    """
    drivers = trials.scenario.drivers
    idle, other = (DELAY_METRICS, "wait") if drivers == "leave" else (SHORTFALL_METRICS, "leave")
    if wrong := [metric for metric in given if metric in idle]:
        raise InputError(
            f"{wrong[0]} is always 0 where drivers {drivers}; set drivers={other}, or take another target."
        )
    if not ample["measured"]:
        raise InputError("no car is measured, so there is nothing to size; check the places and the days.")
    metric, margin = _USUAL_TARGETS[drivers]
    targets = dict(given) or {metric: margin * (1.0 + math.ceil(ample[metric] / margin - 0.1))}
    if trials.sized == GROWTH and not {"pct_non_served", "non_served"} & targets.keys() and _may_fill(trials):
        # Otherwise a full car park would seem to take any growth, by turning the new cars away.
        targets["pct_non_served"] = math.ceil(ample["pct_non_served"]) + 1.0
    cautions = []
    if not given and ample[metric] >= margin:
        cautions.append(
            f"{metric} is {ample[metric]:,.2f} on any connection, so the target was raised to allow for it. "
            "The chargers are too slow for the time that cars stay, or a limit of the site holds them back."
        )
    return targets, cautions


def _may_fill(trials: Trials) -> bool:
    return sum(node.places or 0 for node in trials.scenario.grid.nodes) < MAX_PLACES
