"""From a config to its tasks and their results."""

from collections import Counter
from dataclasses import replace
from itertools import product
from pathlib import Path

from evsched.experiment.config import Config
from evsched.experiment.results import Results
from evsched.experiment.runner import Execution, Task, execute
from evsched.experiment.scenarios import build_scenario
from evsched.model.errors import InputError, located
from evsched.model.strategies.names import parse_strategy, short_name
from evsched.model.strategies.rules import UserRule
from evsched.model.strategies.strategy import Strategy
from evsched.readers.user_rules import installed_rules, read_rule, require_distinct

MAX_RUNS = 1_000_000


def run_config(config: Config, execution: Execution) -> Results:
    """Run a config, and write the output folder if there is one."""
    if config.sweep is not None:
        raise InputError(f"{config.place('sweep')}: this config is a sweep; run it with `evsched sweep`.")
    tasks = tasks_of(config)
    names = tuple(short_name(strategy) for strategy in dict.fromkeys(task.strategy for task in tasks))
    baseline = baseline_of(config)
    label = short_name(baseline) if baseline else None
    resolved = config.model_copy(update={"strategies": names, "baseline": label})
    results = execute(tasks, replace(execution, trace=config.trace), baseline=label, config=resolved)
    if execution.out is not None:
        results.write(execution.out)
    return results


def tasks_of(config: Config) -> list[Task]:
    """Every strategy in every scenario on every seed."""
    strategies = strategies_of(config)
    count = len(config.scenarios) * len(strategies) * len(config.seeds)
    if count > MAX_RUNS:
        raise InputError(f"that makes {count:,} runs, and the limit is {MAX_RUNS:,}; take fewer seeds.")
    name, uses = Counter(scenario.label for scenario in config.scenarios).most_common(1)[0]
    if uses > 1:
        raise InputError(
            f"{config.place('scenarios')}: {uses} scenarios are called {name!r}; give each its own name."
        )
    scenarios = [build_scenario(scenario) for scenario in config.scenarios]
    return [Task(*parts) for parts in product(scenarios, strategies, config.seeds)]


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
