"""The `sweep` mapping of a config: what to vary, and what to look for."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, FiniteFloat, model_validator

from evsched.analysis.metrics import HEADLINE
from evsched.analysis.site_metrics import ALL_METRICS, LEAVING_HEADLINE
from evsched.analysis.statistics import HIGHER_IS_BETTER
from evsched.config.config import Config, ScenarioConfig
from evsched.config.inputs import INPUTS, checked, with_absolute_path
from evsched.config.scenario_keys import RIVALS
from evsched.config.seeds import HIGHEST_SEED, MAX_SEEDS
from evsched.config.sweep_values import is_number, read_values
from evsched.control.loading import parameter_names
from evsched.model.errors import InputError, located, spelled
from evsched.model.strategies.strategy import SETTINGS
from evsched.readers.documents import Document, validate
from evsched.readers.yaml_syntax import folded

MAX_POINTS = 10_000
SCENARIO_KEYS = tuple(key for key in ScenarioConfig.model_fields if key != "name")

_FEWEST_FRESH_SEEDS = 5


class Target(BaseModel):
    """Look for the smallest or the largest value of one key that keeps the metric within a limit."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    smallest: str | None = None
    largest: str | None = None
    at_most: FiniteFloat | None = None
    at_least: FiniteFloat | None = None

    @model_validator(mode="after")
    def _require_one_of_each(self) -> Self:
        pairs = [(self.smallest, self.largest), (self.at_most, self.at_least)]
        if any(pair.count(None) != 1 for pair in pairs):
            raise ValueError(
                "a target needs one of smallest and largest, and one of at_most and at_least; write it as "
                "{smallest: cable_scale, at_most: 60}."
            )
        return self

    @property
    def key(self) -> str:
        return folded(self.smallest or self.largest or "")

    def is_met(self, value: float) -> bool:
        return (self.at_most is None or value <= self.at_most) and (
            self.at_least is None or value >= self.at_least
        )


class SweepOptions(BaseModel):
    """The keys of `sweep` that are not swept."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    metric: Annotated[str, AfterValidator(lambda word: spelled("metric", word, ALL_METRICS))] = HEADLINE
    target: Target | None = None
    fresh_seeds: int | None = Field(default=None, ge=1, le=MAX_SEEDS)
    trials: int | None = Field(default=None, ge=1, le=MAX_POINTS)
    batch: int = Field(default=4, ge=1, le=MAX_POINTS)
    search_seed: int = Field(default=1, ge=0, le=HIGHEST_SEED)


@dataclass(frozen=True)
class Sweep:
    """`config` is resolved: its `sweep` has exact keys and absolute paths. `axes` has each key's values."""

    config: Config
    axes: Mapping[str, tuple[Any, ...]]
    options: SweepOptions

    @property
    def fresh_seeds(self) -> range:
        """The seeds after the sweep's own."""
        first = max(self.config.seeds) + 1
        return range(
            first, first + (self.options.fresh_seeds or max(len(self.config.seeds), _FEWEST_FRESH_SEEDS))
        )

    @property
    def sign(self) -> int:
        """The factor that makes a lower value of the metric better."""
        return -1 if self.options.metric in HIGHER_IS_BETTER else 1

    @property
    def goal(self) -> str:
        metric, target = self.options.metric, self.options.target
        if target is None:
            return f"{'lowest' if self.sign > 0 else 'highest'} {metric}"
        limit = f"at most {target.at_most:g}" if target.at_least is None else f"at least {target.at_least:g}"
        return f"{'smallest' if target.smallest else 'largest'} {target.key} with {metric} {limit}"


def read_sweep(config: Config, trials: int | None = None, fixed: Collection[str] = ()) -> Sweep:
    """The sweep of a config. Flags have set `trials`, and the scenario keys in `fixed`."""
    given = _spelled_keys(config)
    if trials is not None:
        given["trials"] = trials
    options = SweepOptions()
    for key in [key for key in given if key in SweepOptions.model_fields]:
        valid = validate(SweepOptions, Document(config.place("sweep", key), {key: given[key]}))
        options = options.model_copy(update={key: getattr(valid, key)})
    axes = {}
    for key in [key for key in given if key not in SweepOptions.model_fields]:
        with located(config.place("sweep", key)):
            if key in INPUTS and isinstance(given[key], dict) and "from" in given[key]:
                given[key] = list(read_values(key, given[key], searching=options.trials is not None))
            if key in INPUTS:
                given[key] = _inputs(key, given[key], config.folder)
            axes[key] = read_values(key, given[key], searching=options.trials is not None)
    with located(config.place("sweep")):
        _require_usable(axes, fixed)
    if "metric" not in given and "leave" in map(folded, map(str, _values_of("drivers", config, axes))):
        options = options.model_copy(update={"metric": LEAVING_HEADLINE})
    if options.metric == "profit" and set(_values_of("sale_price", config, axes)) == {None}:
        raise InputError(
            f"{config.place('sweep', 'metric')}: there is no profit without a sale_price; add what a driver "
            "pays for a kWh, or take the metric cost."
        )
    if options.target:
        with located(config.place("sweep", "target")):
            _require_reachable(options.target, axes, searching=options.trials is not None)
    return Sweep(config.model_copy(update={"sweep": given}), axes, options)


def _values_of(key: str, config: Config, axes: Mapping[str, tuple[Any, ...]]) -> tuple[Any, ...]:
    """The values that a scenario key has at the points of the sweep."""
    return axes.get(key) or tuple(getattr(scenario, key) for scenario in config.scenarios)


def _inputs(key: str, given: object, folder: Path) -> list[Any]:
    """The swept values of an input key. Those in memory are told apart by their number."""
    values = given if isinstance(given, list) else [given]
    named = (
        str(value) if is_number(value) and not INPUTS[key].is_literal(value) else value for value in values
    )
    return [
        with_absolute_path(key, checked(key, value, f"{key}-{number}"), folder)
        for number, value in enumerate(named, 1)
    ]


def _spelled_keys(config: Config) -> dict[str, Any]:
    controllers = [each.controller for each in config.parsed_strategies() if each.controller]
    parameters = [name for controller in controllers for name in parameter_names(controller)]
    given, known = {}, [*SETTINGS, *SweepOptions.model_fields, *SCENARIO_KEYS, *parameters]
    for key, value in (config.sweep or {}).items():
        with located(config.place("sweep", key)):
            name = key if key in known else spelled("key", folded(key), known)
        given[name] = value
    return given


def _require_usable(axes: Mapping[str, object], fixed: Collection[str]) -> None:
    if not axes:
        raise InputError(
            "there is nothing to sweep; add a line such as `sweep: {cable_scale: [1, 1.2, 1.5]}`."
        )
    if key := next((key for key in fixed if key in axes), None):
        raise InputError(f"{key} is swept, so a flag cannot fix it; change the sweep or drop the flag.")
    given = [*axes, *fixed]
    for key, rival in product(given, given):
        if rival in RIVALS.get(key, ()):
            raise InputError(f"{key} and {rival} exclude each other; keep one of them.")


def _require_reachable(target: Target, axes: Mapping[str, tuple[Any, ...]], searching: bool) -> None:
    values = axes[spelled("swept key", target.key, axes)]
    if not all(map(is_number, values)):
        raise InputError(f"a target needs a key whose values are all numbers, and {target.key} has others.")
    if searching:
        raise InputError("a target needs the full grid; drop trials or the target.")
