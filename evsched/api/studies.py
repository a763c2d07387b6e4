"""What `evsched run` does, as a function."""

import warnings
from collections.abc import Iterable, Sequence
from datetime import date
from os import PathLike
from pathlib import Path
from typing import TypedDict, Unpack

from evsched.analysis.statistics import cautions
from evsched.config.config import Config, StrategySpec, load_config
from evsched.config.overrides import override
from evsched.model.errors import Caution
from evsched.outputs.tables import Results
from evsched.runner.execute import Execution
from evsched.studies.compare import run_config

__all__ = ["Results", "run"]

File = str | PathLike[str]


class ScenarioKeys(TypedDict, total=False):
    """The keys of a scenario, as in a config. None takes back what a config has set."""

    name: str | None
    grid: File | None
    cable_kw: float | None
    places: int | None
    solar_kw: float | None
    cable_scale: float
    places_scale: float
    solar_scale: float
    shared_cable_kw: float | None
    sessions: File | None
    demand: File | None
    daily_arrivals: float | None
    arrival_process: str
    weekly_profile: Sequence[float] | None
    fixed_kw: float | None
    season: str | None
    solar: File | None
    solar_peak_kw: float | None
    solar_timezone: str | None
    solar_start: date | str | None
    population: str
    days: float | None
    warmup_days: float | None


def run(
    config: File | None = None,
    *,
    strategies: StrategySpec | Iterable[StrategySpec] = (),
    baseline: StrategySpec | None = None,
    seeds: int | str | Iterable[int] | None = None,
    trace: bool | None = None,
    out: File | None = None,
    jobs: int | None = None,
    fresh: bool = False,
    scheduler: str | None = None,
    **scenario: Unpack[ScenarioKeys],
) -> Results:
    """Compare strategies over several seeds, and return the tables as DataFrames.

    The arguments are the flags of `evsched run` and the keys of a scenario; they override `config`, which
    is a file or a bundled name. Files are written only if `out` is given. Bad input raises InputError.

        evsched.run(grid="grid3", strategies=["P-EDD", "S-EDD"], seeds=5).summary
    """
    chosen = override(
        Config() if config is None else load_config(Path(config)),
        scenario=scenario,
        strategies=[strategies] if isinstance(strategies, str | dict) else list(strategies),
        seeds=seeds,
        baseline=baseline,
        trace=trace,
        source="evsched.run",
    )
    results = run_config(chosen, Execution(None if out is None else Path(out), jobs, fresh, scheduler))
    for caution in cautions(results.runs):
        warnings.warn(caution, Caution, stacklevel=2)
    return results
