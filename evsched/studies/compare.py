"""Comparing strategies: each of them in each scenario, on the same seeds."""

from dataclasses import replace

from evsched.config.config import Config
from evsched.model.errors import InputError
from evsched.model.strategies.names import short_name
from evsched.outputs.recipe import Recipe
from evsched.outputs.tables import Tables
from evsched.runner.execute import Execution, execute
from evsched.studies.findings import Findings
from evsched.studies.ownership import claim_folder
from evsched.studies.tasks import tasks_of


def run_config(config: Config, execution: Execution) -> Findings:
    """Run a config. An output folder that could not take the results is refused first."""
    if config.sweep is not None:
        raise InputError(f"{config.place('sweep')}: this config is a sweep; run it with `evsched sweep`.")
    tasks = tasks_of(config)
    names = tuple(short_name(strategy) for strategy in dict.fromkeys(task.strategy for task in tasks))
    baseline = config.parsed_baseline()
    label = short_name(baseline) if baseline else None
    recipe = Recipe.of(config.model_copy(update={"strategies": names, "baseline": label}))
    claim_folder(execution.out, recipe, config.trace)
    return Findings(Tables(execute(tasks, replace(execution, trace=config.trace)), label), recipe)
