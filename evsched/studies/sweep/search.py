"""A search of a sweep's grid with Optuna.

Nothing of the search is kept. Its sampler is seeded and its batches have a fixed size, so the same command
asks for the same points in the same order, and the result store answers those that are done.
"""

from __future__ import annotations

import math
import warnings
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

from evsched.config.sweep_values import is_number
from evsched.model.errors import InputError
from evsched.studies.sweep.points import Point, Space

if TYPE_CHECKING:
    from optuna import Study, Trial

Costs = Callable[[Sequence[Point]], Sequence[float]]


def search(space: Space, costs: Costs) -> list[Point]:
    """The points tried in the search for the lowest cost. Each listed scenario has its own search."""
    budget, batch = space.sweep.options.trials or 0, space.sweep.options.batch
    tried: list[Point] = []
    for site in space.sites:
        study = _study(space.sweep.options.search_seed)
        for done in range(0, budget, batch):
            trials, points = [], []
            for _ in range(min(batch, budget - done)):
                trials.append(trial := study.ask())
                spec = _suggest(trial, "strategy", space.config.strategies)
                values = {key: _suggest(trial, key, values) for key, values in space.sweep.axes.items()}
                points.append(space.point(site, spec, values))
            for trial, point, cost in zip(trials, points, costs(points), strict=True):
                study.tell(trial, cost if point.strategy.feasible else math.inf)
            tried += points
    return tried


def _study(seed: int) -> Study:
    try:
        import optuna
    except ImportError:
        raise InputError(
            "trials needs Optuna; install evsched[tune], or drop trials for the full grid."
        ) from None
    optuna.logging.set_verbosity(optuna.logging.WARNING)
    # Optuna's defaults differ between its versions, and before version 5 two of these are experimental.
    with warnings.catch_warnings(action="ignore", category=optuna.exceptions.ExperimentalWarning):
        sampler = optuna.samplers.TPESampler(
            seed=seed, n_startup_trials=10, n_ei_candidates=24, multivariate=True, constant_liar=True
        )
    return optuna.create_study(sampler=sampler, direction="minimize")


def _suggest(trial: Trial, key: str, values: Sequence[Any]) -> Any:
    """Numbers go by their rank, so that the sampler knows which are neighbours."""
    if all(map(is_number, values)):
        return sorted(values)[trial.suggest_int(key, 0, len(values) - 1)]
    return values[trial.suggest_categorical(key, range(len(values)))]
