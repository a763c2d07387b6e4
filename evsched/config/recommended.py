"""Replacing the word `recommended` by the strategy that suits the config's sites."""

from itertools import product
from typing import Any

from evsched.config.config import Config, ScenarioConfig
from evsched.config.sweep_values import is_number
from evsched.model.strategies.names import is_recommended, recommendation
from evsched.readers.yaml_syntax import folded


def with_recommended(config: Config) -> Config:
    """Where the sites are of several kinds, the strategy for each kind runs on all of them."""
    names = list(dict.fromkeys(name for site in config.scenarios for name in _suited(site, config)))
    strategies = [name for spec in config.strategies for name in (names if is_recommended(spec) else [spec])]
    baseline = names[0] if is_recommended(config.baseline) else config.baseline
    return config.model_copy(update={"strategies": tuple(strategies), "baseline": baseline})


def _suited(site: ScenarioConfig, config: Config) -> list[str]:
    swept = {folded(key): value for key, value in (config.sweep or {}).items()}

    def values(key: str) -> list[Any]:
        given = swept.get(key, [getattr(site, key)])
        if key in swept and isinstance(given, dict) and "to" in given:
            return [given["to"]]
        return given if isinstance(given, list) else [given]

    return [
        recommendation(folded(str(drivers)), bool(peak_price) or not (price is None or is_number(price)))
        for drivers, price, peak_price in product(values("drivers"), values("price"), values("peak_price"))
    ]
