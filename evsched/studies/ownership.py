"""Which files of an output folder new results may replace."""

import warnings
from collections.abc import Callable, Iterable
from pathlib import Path

import yaml

from evsched.config.config import Config, load_config
from evsched.config.sweep import read_sweep
from evsched.model.errors import InputError
from evsched.model.strategies.names import short_name
from evsched.outputs.recipe import Recipe, config_text
from evsched.outputs.tables import TABLES
from evsched.outputs.writer import CONFIG_NAME, Writer
from evsched.readers.csv_files import read_csv
from evsched.runner.keys import run_keys
from evsched.runner.store import STORE_NAME, Store
from evsched.runner.task import Task
from evsched.runner.traces import SITE_TABLES, TRACE_TABLES
from evsched.studies.sweep.points import Space
from evsched.studies.tasks import tasks_of

_WRITING_S = 2  # between the last table and the config of one command, with room for coarse clocks


def results_writer(
    folder: Path, recipe: Recipe | None = None, keeps: Callable[[str], bool] = lambda name: False
) -> Writer:
    """New results outdate all of evsched's earlier files, but for those whose names it `keeps`."""
    inputs = recipe.originals if recipe else ()
    return Writer(folder, inputs, outdates=lambda name: not keeps(name), vouches_for=_is_as_written)


def claim_folder(
    folder: Path | None, recipe: Recipe | None, trace: bool = False, more: Iterable[str] = ()
) -> None:
    """Make the folder, or refuse it if the results and `more` files could not be written there."""
    if folder is None:
        return
    tables = (*TABLES, *TRACE_TABLES, *SITE_TABLES) if trace else TABLES
    names = [*(recipe.files if recipe else ()), *(f"{table}.csv" for table in tables), *more]
    results_writer(folder, recipe).claim(names)


def is_stored_config(path: Path) -> bool:
    """Whether this is the config.yaml of an output folder, as evsched wrote it."""
    return path.name == CONFIG_NAME and results_writer(path.parent).owns(CONFIG_NAME)


def _is_as_written(path: Path) -> bool:
    """For a folder without a list of files: the config has our layout, and makes the runs beside it."""
    try:
        content = path.read_bytes()
        if content != config_text(yaml.safe_load(content)).encode():
            return False
        with warnings.catch_warnings(action="ignore"):
            return _makes_the_runs(load_config(path), path)
    except (InputError, yaml.YAMLError, KeyError):
        return False


def _makes_the_runs(config: Config, path: Path) -> bool:
    runs = read_csv(path.with_name("runs.csv"), ["scenario", "strategy"])
    tasks = _tasks_of(config)
    if set(runs["seed"]) != set(config.seeds) or config.trace != path.with_name("cars.csv").exists():
        return False
    labels = {(task.scenario.name, short_name(task.strategy)) for task in tasks}
    if tasks and labels != set(zip(runs["scenario"], runs["strategy"], strict=True)):
        return False
    # Where panels exceed their cable, the runs have other keys now than they were stored under.
    scenarios = {task.scenario for task in tasks}
    has_new_keys = any(each.grid.surplus_nodes(each.solar.highest_fraction) for each in scenarios)
    if tasks and not has_new_keys and path.with_name(STORE_NAME).exists():
        keys = set(run_keys(tasks))
        return keys == Store(path.with_name(STORE_NAME)).find(keys).keys()
    return (
        path.stat().st_mtime <= max(file.stat().st_mtime for file in path.parent.glob("*.csv")) + _WRITING_S
    )


def _tasks_of(config: Config) -> list[Task]:
    """The config's runs. A search has none, since its points are not in its config."""
    if config.sweep is None:
        return tasks_of(config)
    space = Space(read_sweep(config))
    points = [] if space.searches else space.grid()
    return [Task(point.scenario, point.strategy, seed) for point in points for seed in config.seeds]
