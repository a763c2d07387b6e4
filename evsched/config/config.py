"""A config: which strategies to run in which scenarios, on which seeds."""

import warnings
from collections.abc import Mapping
from functools import cached_property, partial
from os import PathLike, fspath
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, PrivateAttr

from evsched.config.controllers import ControllerConfig, with_objects_named
from evsched.config.inputs import described, find_input, plain
from evsched.config.scenario_keys import ScenarioConfig
from evsched.config.seeds import parse_seeds
from evsched.control.loading import installed_controllers, require_usable
from evsched.model.errors import Caution, InputError, located
from evsched.model.strategies.controllers import ControllerSpec
from evsched.model.strategies.names import parse_strategy
from evsched.model.strategies.rules import UserRule
from evsched.model.strategies.strategy import Strategy
from evsched.readers.bundled import find_file
from evsched.readers.documents import Document, read_yaml, validate
from evsched.readers.user_rules import installed_rules, read_rule, require_distinct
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
    controllers: dict[str, ControllerConfig] = Field(default={}, description="Your own, by name.")
    sweep: dict[str, Any] | None = Field(default=None, description="What `evsched sweep` varies.")

    _document: Document | None = PrivateAttr(None)
    _folder: Path = PrivateAttr(Path())
    _specs: dict[str, ControllerSpec] = PrivateAttr({})

    @property
    def folder(self) -> Path:
        """The folder that the config's paths start from."""
        return self._folder

    def place(self, key: str, *within: str | int) -> str:
        """Where a value stands, for messages: the file and the line, or else the key."""
        return key if self._document is None else self._document.place(key, *within)

    @cached_property
    def user_rules(self) -> list[UserRule]:
        """The config's own rules, and those of installed packages that have other names. Read once."""
        own: list[UserRule] = []
        for name, rule in self.rules.items():
            with located(self.place("rules", name)):
                own.append(read_rule(name, Path(rule.file), rule.function))
                require_distinct(own)
        taken = {rule.name.casefold() for rule in own}
        return own + [rule for rule in installed_rules() if rule.name.casefold() not in taken]

    def with_controllers(self, more: Mapping[str, ControllerConfig], folder: Path) -> Self:
        """The config with further controllers, whose files are read now."""
        found, specs = dict(self.controllers), dict(self._specs)
        for name, controller in more.items():
            with located(self.place("controllers", name)), located(f"controller {name!r}"):
                if any(name != other and name.casefold() == other.casefold() for other in found):
                    raise InputError("another one differs only in letter case; rename one of them.")
                found[name] = controller.found_from(folder)
                specs[name] = found[name].spec(name)
        config = self.model_copy(update={"controllers": found})
        config._specs = specs
        return config

    def parse(self, spec: StrategySpec) -> Strategy:
        """A strategy, which may use the config's own rules and controllers."""
        own = {name: partial(self._specs.__getitem__, name) for name in self._specs}
        others = {name: read for name, read in installed_controllers().items() if name not in own}
        strategy = parse_strategy(spec, self.user_rules, own | others)
        if strategy.controller:
            with located(f"strategy {strategy.controller.label}"):
                require_usable(strategy.controller)
        return strategy

    def parsed_strategies(self) -> list[Strategy]:
        """The strategies, each once. A baseline that is not among them goes first."""
        _, strategies = self.user_rules, []  # A fault in a rule is not blamed on a strategy's line.
        for position, spec in enumerate(self.strategies):
            with located(self.place("strategies", position)):
                strategies.append(self.parse(spec))
        baseline = self.parsed_baseline()
        if baseline is not None and baseline not in strategies:
            strategies.insert(0, baseline)
        return list(dict.fromkeys(strategies))

    def parsed_baseline(self) -> Strategy | None:
        if self.baseline is None:
            return None
        _ = self.user_rules
        with located(self.place("baseline")):
            return self.parse(self.baseline)


class ConfigFile(Config, ScenarioConfig):
    """What to simulate. Scenario keys at the top hold for every scenario, or describe the only one."""

    model_config = ConfigDict(title="evsched config")


def load_config(source: str | PathLike[str] | Mapping[str, Any]) -> Config:
    """The config in a file, of a bundled name or in a dict. Its paths come back absolute."""
    document, folder = _read(source)
    file = validate(ConfigFile, document)
    if file.version not in (None, __version__):
        warnings.warn(
            f"{document.path} was written by evsched {file.version}; with {__version__}, results may differ.",
            Caution,
            stacklevel=1,
        )
    shared = ScenarioConfig().updated(file.given(folder, document.place))
    scenarios = tuple(
        shared.updated(scenario.given(folder, partial(document.place, "scenarios", position)))
        for position, scenario in enumerate(file.scenarios)
    )
    settings = {key: getattr(file, key) for key in Config.model_fields if key != "controllers"}
    config = Config().model_copy(
        update=settings | {"scenarios": scenarios, "rules": _rules(file, document, folder)}
    )
    config._document, config._folder = document, folder
    return config.with_controllers(file.controllers, folder)


def _read(source: object) -> tuple[Document, Path]:
    """The config's values, and the folder that its paths start from."""
    if isinstance(source, Mapping):
        return Document("config", with_objects_named(plain(source), {})), Path()
    if not isinstance(source, str | PathLike):
        raise InputError(f"config is {described(source)}; give a file, a bundled name or a dict.")
    path = find_file("config", fspath(source))
    return read_yaml(path), path.parent


def _rules(file: ConfigFile, document: Document, folder: Path) -> dict[str, RuleConfig]:
    rules = {}
    for name, rule in file.rules.items():
        with located(document.place("rules", name)):
            path = find_input("file", rule.file, folder)
        rules[name] = RuleConfig(file=str(path), function=rule.function)
    return rules
