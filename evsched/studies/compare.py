"""From a config to its tasks and their results."""

from collections import Counter
from dataclasses import replace
from itertools import product

from evsched.config.config import Config
from evsched.config.scenarios import build_scenario
from evsched.config.strategies import baseline_of, strategies_of
from evsched.model.errors import InputError
from evsched.model.strategies.names import short_name
from evsched.outputs.tables import Results
from evsched.runner.execute import Execution, Task, execute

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
