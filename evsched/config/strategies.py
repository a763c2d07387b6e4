"""A config's strategies and rules, as the model's objects."""

from pathlib import Path

from evsched.config.config import Config
from evsched.model.errors import located
from evsched.model.strategies.names import parse_strategy
from evsched.model.strategies.rules import UserRule
from evsched.model.strategies.strategy import Strategy
from evsched.readers.user_rules import installed_rules, read_rule, require_distinct


def strategies_of(config: Config) -> list[Strategy]:
    """The config's strategies, each once. A baseline that is not among them goes first."""
    rules, strategies = rules_of(config), []
    for position, spec in enumerate(config.strategies):
        with located(config.place("strategies", position)):
            strategies.append(parse_strategy(spec, rules))
    baseline = baseline_of(config)
    if baseline is not None and baseline not in strategies:
        strategies.insert(0, baseline)
    return list(dict.fromkeys(strategies))


def baseline_of(config: Config) -> Strategy | None:
    if config.baseline is None:
        return None
    rules = rules_of(config)
    with located(config.place("baseline")):
        return parse_strategy(config.baseline, rules)


def rules_of(config: Config) -> list[UserRule]:
    """The config's own rules, and those of installed packages that have other names."""
    own: list[UserRule] = []
    for name, rule in config.rules.items():
        with located(config.place("rules", name)):
            own.append(read_rule(name, Path(rule.file), rule.function))
            require_distinct(own)
    taken = {rule.name.casefold() for rule in own}
    return own + [rule for rule in installed_rules() if rule.name.casefold() not in taken]
