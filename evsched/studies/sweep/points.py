"""The points of a sweep: a scenario and a strategy of the config, with values for the swept keys."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, fields
from itertools import product
from math import prod
from pathlib import Path
from typing import Any

from evsched.config.config import ScenarioConfig, StrategySpec
from evsched.config.scenario_keys import FILE_KEYS
from evsched.config.scenarios import build_scenario
from evsched.config.strategies import baseline_of, rules_of, strategies_of
from evsched.config.sweep import MAX_POINTS, SCENARIO_KEYS, Sweep
from evsched.config.sweep_values import is_number
from evsched.model.errors import InputError, located, spelled
from evsched.model.scenario import Scenario
from evsched.model.strategies.names import parse_strategy, short_name
from evsched.model.strategies.strategy import BASELINES, SCHEMES, SETTINGS, Strategy, idle_settings
from evsched.studies.compare import MAX_RUNS

_DEFAULTS = {setting.name: setting.default for setting in fields(Strategy)}


@dataclass(frozen=True)
class Point:
    """`site` and `origin` are what the config lists. `settings` has the swept keys that apply to it."""

    site: str
    origin: Strategy
    settings: Mapping[str, Any]
    scenario: Scenario
    strategy: Strategy

    @property
    def key(self) -> tuple[str, str]:
        """Its scenario and strategy in the tables."""
        return self.scenario.name, short_name(self.strategy)


class Space:
    """Makes the points of a sweep. Points that share a scenario share one object, which is built once."""

    def __init__(self, sweep: Sweep) -> None:
        self.sweep, self.config = sweep, sweep.config
        strategies_of(self.config)  # so that a fault in a strategy is blamed on its own line
        self.baseline = baseline_of(self.config)
        self._rules = rules_of(self.config)
        self._scenarios: dict[str, Scenario] = {}
        self.sites = {site.label: site for site in self.config.scenarios}
        if len(self.sites) < len(self.config.scenarios):
            raise InputError(f"{self.config.place('scenarios')}: give each scenario its own name.")
        self.size = len(self.config.strategies) * prod(map(len, sweep.axes.values()))
        self.searches = sweep.options.trials is not None and sweep.options.trials < self.size
        self._require_limits()
        self._require_valid_values()

    def grid(self) -> list[Point]:
        """Every combination, each once."""
        axes = self.sweep.axes
        return self.completed(
            self.point(site, spec, dict(zip(axes, values, strict=True)))
            for site, spec, *values in product(self.sites, self.config.strategies, *axes.values())
        )

    def point(self, site: str, spec: StrategySpec, values: Mapping[str, Any]) -> Point:
        with located(self.config.place("sweep")):
            origin = parse_strategy(spec, self._rules)
            strategy, used = self._strategy(spec, origin, values)
        shown = {key: self._shown(key, values[key]) for key in values if key in (*used, *SCENARIO_KEYS)}
        return Point(site, origin, shown, self._scenario(self.sites[site], values), strategy)

    def completed(self, points: Iterable[Point]) -> list[Point]:
        """Each distinct point once, and the config's baseline in each of their scenarios."""
        distinct: dict[tuple[str, str], Point] = {}
        for point in points:
            distinct.setdefault(point.key, point)
        for point in list(distinct.values()) if self.baseline else ():
            reference = self.unswept(point)
            distinct.setdefault(reference.key, reference)
        return list(distinct.values())

    def unswept(self, point: Point) -> Point:
        """What a point is measured against: in its scenario, the baseline or else the strategy as listed."""
        strategy = self.baseline or point.origin
        settings = {key: value for key, value in point.settings.items() if key in SCENARIO_KEYS}
        return Point(point.site, strategy, settings, point.scenario, strategy)

    def _strategy(
        self, spec: StrategySpec, origin: Strategy, values: Mapping[str, Any]
    ) -> tuple[Strategy, Sequence[str]]:
        """The changed strategy, and the swept settings that mean something to it."""
        if origin.scheme in BASELINES:
            return origin, ()
        listed = {"name": spec} if isinstance(spec, str) else {key.casefold(): spec[key] for key in spec}
        settings = listed | {key: value for key, value in values.items() if key in SETTINGS}
        idle = set(idle_settings(spelled("scheme", values.get("scheme", origin.scheme), SCHEMES)))
        if str(settings.get("removal_scheme")).casefold() == "random":
            idle.add("cluster")
        strategy = parse_strategy(
            settings | {key: _DEFAULTS[key] for key in idle & {*settings, *origin.changed_settings()}},
            self._rules,
        )
        return strategy, [key for key in SETTINGS if key not in idle]

    def _scenario(self, site: ScenarioConfig, values: Mapping[str, Any]) -> Scenario:
        changes = {key: value for key, value in values.items() if key in SCENARIO_KEYS}
        # A name that is only made from the scenario's keys could contradict the swept values.
        own_name = site.label != site.model_copy(update={"name": None}).label
        prefix = [site.label] if own_name or len(self.sites) > 1 or not changes else []
        name = " ".join([*prefix, *(f"{key}={self._shown(key, value)}" for key, value in changes.items())])
        if name not in self._scenarios:
            changed = site.changed(changes | {"name": name}, source=self.config.place("sweep"))
            self._scenarios[name] = build_scenario(changed)
        return self._scenarios[name]

    def _shown(self, key: str, value: Any) -> Any:
        """Numbers and switches as they are, anything else as text; a file by its name if that is unique."""
        if key in FILE_KEYS:
            stems = [Path(path).stem for path in self.sweep.axes[key]]
            return Path(value).stem if len(set(stems)) == len(stems) else value
        return value if isinstance(value, int | float) else "none" if value is None else str(value)

    def _require_limits(self) -> None:
        points = len(self.sites) * min(self.size, self.sweep.options.trials or self.size)
        runs = points * len(self.config.seeds)
        if points > MAX_POINTS or runs > MAX_RUNS:
            raise InputError(
                f"{self.config.place('sweep')}: that makes {points:,} points and {runs:,} runs, "
                f"and the limits are {MAX_POINTS:,} points and {MAX_RUNS:,} runs; take fewer, or set trials."
            )

    def _require_valid_values(self) -> None:
        """Try each key's values (of numbers only the extremes), so that a search does not fail halfway."""
        axes, used = self.sweep.axes, set[str]()
        first = {key: values[0] for key, values in axes.items()}
        for site, spec, key in product(self.sites, self.config.strategies, axes):
            for value in (min(axes[key]), max(axes[key])) if all(map(is_number, axes[key])) else axes[key]:
                used.update(self.point(site, spec, first | {key: value}).settings)
        if idle := next((key for key in axes if key not in used), None):
            raise InputError(
                f"{self.config.place('sweep', idle)}: {idle} changes none of the strategies; drop it, or "
                "list a strategy that has it, such as SR-EDD-LSTU."
            )
