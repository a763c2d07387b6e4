"""The runs that a config asks for."""

from collections import Counter
from itertools import product

from evsched.config.config import Config
from evsched.config.scenarios import build_scenario
from evsched.model.errors import InputError
from evsched.runner.task import Task

MAX_RUNS = 1_000_000


def tasks_of(config: Config) -> list[Task]:
    """Every strategy in every scenario on every seed."""
    strategies = config.parsed_strategies()
    require_few_enough(len(config.scenarios) * len(strategies) * len(config.seeds))
    name, uses = Counter(scenario.label for scenario in config.scenarios).most_common(1)[0]
    if uses > 1:
        raise InputError(
            f"{config.place('scenarios')}: {uses} scenarios are called {name!r}; give each its own name."
        )
    scenarios = [build_scenario(scenario) for scenario in config.scenarios]
    return [Task(*parts) for parts in product(scenarios, strategies, config.seeds)]


def require_few_enough(runs: int) -> None:
    if runs > MAX_RUNS:
        raise InputError(f"that makes {runs:,} runs, and the limit is {MAX_RUNS:,}; take fewer seeds.")
