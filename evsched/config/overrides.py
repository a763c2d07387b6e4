"""Changing a config by flags or arguments."""

from collections.abc import Mapping, Sequence
from typing import Any

from evsched.config.config import Config, StrategySpec
from evsched.config.strategies import baseline_of, rules_of
from evsched.model.strategies.names import parse_strategy
from evsched.readers.documents import Document, validate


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
    given: dict[str, object]
    given = {"strategies": list(strategies) or None, "seeds": seeds, "baseline": baseline, "trace": trace}
    given = {key: value for key, value in given.items() if value is not None}
    changes = validate(Config, Document(source, given)).model_dump(include=set(given))
    # Parsed here, so that a fault in them is not blamed on a line of the config.
    rules = rules_of(config)
    chosen = [parse_strategy(spec, rules) for spec in changes.get("strategies", ())]
    if "baseline" in changes:
        parse_strategy(changes["baseline"], rules)
    elif chosen and baseline_of(config) not in chosen:
        changes["baseline"] = None
    if scenario:
        changes["scenarios"] = tuple(each.changed(scenario, source=source) for each in config.scenarios)
    return config.model_copy(update=changes)
