"""The points of a sweep: a scenario and a strategy of the config, with values for the swept keys."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from itertools import product
from math import prod
from typing import Any

from evsched.config.config import ScenarioConfig, StrategySpec
from evsched.config.inputs import INPUTS, InMemory, stem_of
from evsched.config.scenarios import build_scenario
from evsched.config.sweep import MAX_POINTS, SCENARIO_KEYS, Sweep
from evsched.config.sweep_values import is_number
from evsched.control.loading import parameter_names
from evsched.model.errors import InputError, located, spelled
from evsched.model.scenario import Scenario
from evsched.model.strategies.names import short_name
from evsched.model.strategies.strategy import BASELINES, SCHEMES, SETTINGS, Strategy, idle_settings
from evsched.studies.tasks import MAX_RUNS

_DEFAULTS = {setting.name: setting.default for setting in fields(Strategy)}


@dataclass(frozen=True)
class Point:
    """One combination of swept values, applied to one scenario and one strategy of the config.

    Args:
        site: The name of the scenario as the config lists it.
        origin: The strategy as the config lists it.
        settings: The swept keys that affect this point, with their values as the tables show them.
        scenario: The listed scenario with those values.
        strategy: The listed strategy with those values.
    """

    site: str
    origin: Strategy
    settings: Mapping[str, Any]
    scenario: Scenario
    strategy: Strategy

    @property
    def key(self) -> tuple[str, str]:
        """The names of its scenario and its strategy in the result tables."""
        return self.scenario.name, short_name(self.strategy)


class Space:
    """Makes the points of a sweep. Points that share a scenario share one object, which is built once."""

    def __init__(self, sweep: Sweep) -> None:
        self.sweep, self.config = sweep, sweep.config
        self.config.parsed_strategies()  # so that a fault in a strategy is blamed on its own line
        self.baseline = self.config.parsed_baseline()
        self._scenarios: dict[str, Scenario] = {}
        self.sites = {site.label: site for site in self.config.scenarios}
        if len(self.sites) < len(self.config.scenarios):
            raise InputError(f"{self.config.place('scenarios')}: give each scenario its own name.")
        self.size = len(self.config.strategies) * prod(map(len, sweep.axes.values()))
        self.searches = sweep.options.trials is not None and sweep.options.trials < self.size
        self._require_limits()
        self._require_valid_values()

    def grid(self) -> list[Point]:
        """The points of the full grid: every combination of scenario, strategy and swept values."""
        axes = self.sweep.axes
        return self.completed(
            self.point(site, spec, dict(zip(axes, values, strict=True)))
            for site, spec, *values in product(self.sites, self.config.strategies, *axes.values())
        )

    def point(self, site: str, spec: StrategySpec, values: Mapping[str, Any]) -> Point:
        """The point for a listed scenario and strategy, and a value for each swept key."""
        with located(self.config.place("sweep")):
            origin = self.config.parse(spec)
            strategy, used = self._strategy(spec, origin, values)
        shown = {key: self._shown(key, values[key]) for key in values if key in (*used, *SCENARIO_KEYS)}
        return Point(site, origin, shown, self._scenario(self.sites[site], values), strategy)

    def completed(self, points: Iterable[Point]) -> list[Point]:
        """The points without duplicates, followed by the config's baseline in each of their scenarios."""
        distinct: dict[tuple[str, str], Point] = {}
        for point in points:
            distinct.setdefault(point.key, point)
        if self.baseline:
            for reference in [self.unswept(point) for point in distinct.values()]:
                distinct.setdefault(reference.key, reference)
        return list(distinct.values())

    def unswept(self, point: Point) -> Point:
        """The point to compare with: the same scenario under the baseline, or under the listed strategy."""
        strategy = self.baseline or point.origin
        settings = {key: value for key, value in point.settings.items() if key in SCENARIO_KEYS}
        return Point(point.site, strategy, settings, point.scenario, strategy)

    def _strategy(
        self, spec: StrategySpec, origin: Strategy, values: Mapping[str, Any]
    ) -> tuple[Strategy, Sequence[str]]:
        """The strategy with the swept values, and the settings that its scheme uses."""
        if origin.controller:
            own = [key for key in parameter_names(origin.controller) if key not in SCENARIO_KEYS]
            changed = origin.controller.changed({key: values[key] for key in own if key in values})
            return replace(origin, controller=changed), own
        if origin.scheme in BASELINES:
            return origin, ()
        listed = {"name": spec} if isinstance(spec, str) else {key.casefold(): spec[key] for key in spec}
        settings = listed | {key: value for key, value in values.items() if key in SETTINGS}
        idle = set(idle_settings(spelled("scheme", values.get("scheme", origin.scheme), SCHEMES)))
        if str(settings.get("removal_scheme")).casefold() == "random":
            idle.add("cluster")
        # Unused settings go back to their defaults, so that points that differ only in those are one point.
        defaults = {key: _DEFAULTS[key] for key in idle & {*settings, *origin.changed_settings()}}
        strategy = self.config.parse(settings | defaults)
        return strategy, [key for key in SETTINGS if key not in idle]

    def _scenario(self, site: ScenarioConfig, values: Mapping[str, Any]) -> Scenario:
        """The scenario with the swept values, named after them."""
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
        """A swept value as the tables show it. A file goes by its short name if no other has that name."""
        if key in INPUTS and isinstance(value, str | InMemory):
            stems = [stem_of(each) for each in self.sweep.axes[key] if isinstance(each, str | InMemory)]
            if isinstance(value, InMemory) or len(set(stems)) == len(stems):
                return stem_of(value)
        if isinstance(value, dict):
            return f"{key}-{self.sweep.axes[key].index(value) + 1}"
        if value is None:
            return "none"
        return value if isinstance(value, int | float) else str(value)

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
