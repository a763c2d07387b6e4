"""A config: which strategies to run in which scenarios, on which seeds."""

import warnings
from pathlib import Path
from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, PrivateAttr

from evsched.config.scenario_keys import FILE_KEYS, ScenarioConfig, find_input
from evsched.config.seeds import parse_seeds
from evsched.model.errors import Caution, located
from evsched.readers.bundled import find_file
from evsched.readers.documents import Document, read_yaml, validate
from evsched.version import __version__

__all__ = ["Config", "ConfigFile", "RuleConfig", "ScenarioConfig", "StrategySpec", "load_config"]

DEFAULT_STRATEGIES = ("P-FCFS", "P-EDD", "S-EDD")
DEFAULT_SEEDS = 10

StrategySpec = str | dict[str, Any]


def _listed(value: object) -> object:
    return [value] if isinstance(value, str | dict) else value


class RuleConfig(BaseModel):
    """A priority rule of your own. Its file is run as Python code."""

    model_config = ConfigDict(extra="forbid", frozen=True, title="Rule")

    file: str = Field(description="A Python file.")
    function: str = Field(description="The function in it that takes (car, now) and returns the key.")


class Config(BaseModel):
    """Every strategy runs in every scenario on every seed."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    version: str | None = Field(
        default=None, description="The evsched that wrote this config into an output folder."
    )
    scenarios: tuple[ScenarioConfig, ...] = Field(
        default=(ScenarioConfig(),), min_length=1, description="The grids, each with its cars and its sun."
    )
    strategies: Annotated[tuple[StrategySpec, ...], Field(min_length=1), BeforeValidator(_listed)] = Field(
        default=DEFAULT_STRATEGIES, description="Each a name such as SR-EDD-LSTU, or a mapping of settings."
    )
    baseline: StrategySpec | None = Field(
        default=None, description="The strategy that the others are compared with; by default the first."
    )
    seeds: Annotated[
        tuple[int, ...], BeforeValidator(parse_seeds, json_schema_input_type=int | str | list[int])
    ] = Field(default=parse_seeds(DEFAULT_SEEDS), description="A count, a range such as 11-20, or a list.")
    trace: bool = Field(default=False, description="Also write every car and all charging.")
    rules: dict[str, RuleConfig] = Field(default={}, description="Priority rules of your own, by name.")
    sweep: dict[str, Any] | None = Field(default=None, description="What `evsched sweep` varies.")

    _document: Document | None = PrivateAttr(None)

    def place(self, key: str, *within: str | int) -> str:
        """Where a value stands, for messages: the file and the line, or else the key."""
        return key if self._document is None else self._document.place(key, *within)


class ConfigFile(Config, ScenarioConfig):
    """What to simulate. Scenario keys at the top hold for every scenario, or describe the only one."""

    model_config = ConfigDict(title="evsched config")


def load_config(name_or_path: str | Path) -> Config:
    """A config file, or the bundled config of this name. Its paths come back absolute."""
    path = find_file("config", name_or_path)
    document = read_yaml(path)
    file = validate(ConfigFile, document)
    if file.version not in (None, __version__):
        message = f"{path} was written by evsched {file.version}; with {__version__}, results may differ."
        warnings.warn(message, Caution, stacklevel=1)
    settings = {key: getattr(file, key) for key in Config.model_fields if key in file.model_fields_set}
    resolved = {"scenarios": _scenarios(file, document), "rules": _rules(file, document)}
    config = Config.model_validate(settings | resolved)
    config._document = document
    return config


def _scenarios(file: ConfigFile, document: Document) -> list[ScenarioConfig]:
    shared = ScenarioConfig().changed(_given_keys(file, document))
    return [
        shared.changed(_given_keys(scenario, document, "scenarios", position))
        for position, scenario in enumerate(file.scenarios)
    ]


def _given_keys(scenario: ScenarioConfig, document: Document, *within: str | int) -> dict[str, Any]:
    given = scenario.model_dump(include=set(ScenarioConfig.model_fields), exclude_unset=True)
    for key in FILE_KEYS:
        if given.get(key) is not None:
            with located(document.place(*within, key)):
                given[key] = find_input(key, given[key], Path(document.path).parent)
    return given


def _rules(file: ConfigFile, document: Document) -> dict[str, RuleConfig]:
    rules = {}
    for name, rule in file.rules.items():
        with located(document.place("rules", name)):
            path = find_input("file", rule.file, Path(document.path).parent)
        rules[name] = RuleConfig(file=str(path), function=rule.function)
    return rules
