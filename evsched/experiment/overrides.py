"""Changing a config by flags or arguments."""

from collections.abc import Mapping, Sequence
from typing import Any

from evsched.experiment.config import Config, StrategySpec
from evsched.experiment.seeds import parse_seeds
from evsched.experiment.study import rules_of
from evsched.model.names import parse_strategy


def override(
    config: Config,
    *,
    scenario: Mapping[str, Any] | None = None,
    strategies: Sequence[StrategySpec] = (),
    seeds: object = None,
    baseline: StrategySpec | None = None,
    trace: bool | None = None,
    source: str = "the command line",
) -> Config:
    """The config with whatever is given here in place of its own. `scenario` changes every scenario."""
    changes: dict[str, object] = {}
    if scenario:
        changes["scenarios"] = tuple(each.changed(scenario, source=source) for each in config.scenarios)
    if strategies:
        rules = rules_of(config)
        chosen = [parse_strategy(spec, rules) for spec in strategies]
        changes["strategies"] = tuple(strategies)
        if config.baseline is not None and parse_strategy(config.baseline, rules) not in chosen:
            changes["baseline"] = None
    if baseline is not None:
        parse_strategy(baseline, rules_of(config))  # so that a fault is not blamed on the config's line
        changes["baseline"] = baseline
    if seeds is not None:
        changes["seeds"] = parse_seeds(seeds)
    if trace is not None:
        changes["trace"] = trace
    return config.model_copy(update=changes)
