"""The types of the public functions' arguments, and the checks that turn a wrong one into an InputError."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from os import PathLike
from pathlib import Path
from typing import Any, TypeAlias, TypedDict

import pandas as pd

from evsched.config.demand_model import DemandModel
from evsched.config.inputs import described
from evsched.control.loading import is_controller
from evsched.model.errors import InputError
from evsched.runner.execute import Execution

File = str | PathLike[str]
Names = str | Iterable[str]
Seeds = int | str | Iterable[int]
Rating = float | str
SeriesSource: TypeAlias = "float | File | Mapping[str, Any] | pd.Series[float] | pd.DataFrame"


class ScenarioKeys(TypedDict, total=False):
    """The keys of a scenario, as in a config. None takes back what a config has set."""

    name: str | None
    grid: File | Mapping[str, Any] | None
    cable_kw: Rating | None
    places: int | None
    solar_kw: float | None
    load_kw: "SeriesSource | None"
    limit_kw: "SeriesSource | None"
    battery_kwh: float | None
    battery_kw: Rating | None
    battery_efficiency: float | None
    cable_scale: float
    places_scale: float
    solar_scale: float
    shared_cable_kw: Rating | None
    sessions: File | pd.DataFrame | None
    demand: File | DemandModel | None
    daily_arrivals: float | None
    growth: float | None
    arrival_process: str
    weekly_profile: Sequence[float] | None
    fixed_kw: Rating | None
    charger_kw: Rating | None
    pause: bool | None
    drivers: str | None
    due_error_s: float | None
    price: "SeriesSource | None"
    feed_in_price: "SeriesSource | None"
    peak_price: float | None
    sale_price: float | None
    currency: str | None
    season: str | None
    solar: "File | pd.Series[float] | pd.DataFrame | None"
    solar_peak_kw: float | None
    solar_timezone: str | None
    solar_start: date | str | None
    population: str
    days: float | None
    warmup_days: float | None


def path_of(name: str, value: object) -> Path:
    if not isinstance(value, str | PathLike):
        raise InputError(f"{name} is {described(value)}; give a path.")
    return Path(value)


def optional_path(name: str, value: object) -> Path | None:
    return None if value is None else path_of(name, value)


def table_source(name: str, value: object) -> Path | pd.DataFrame:
    if isinstance(value, pd.DataFrame):
        return value
    if not isinstance(value, str | PathLike):
        raise InputError(f"{name} is {described(value)}; give a file or a DataFrame.")
    return Path(value)


def listed(value: Any) -> list[Any]:
    """One value or several as a list. None is no value."""
    if value is None:
        return []
    is_one = isinstance(value, str | Mapping) or is_controller(value) or not isinstance(value, Iterable)
    return [value] if is_one else list(value)


def names_of(name: str, value: object) -> list[str]:
    """One name or several as a list. A number, such as that of a table, counts as a name."""
    names = listed(value)
    if not all(isinstance(each, str | int) for each in names):
        raise InputError(f"{name} is {described(value)}; give a name or a list of names.")
    return [str(each) for each in names]


def switch(name: str, value: Any) -> bool:
    if not (value is None or (pd.api.types.is_scalar(value) and value in (False, True))):
        raise InputError(f"{name} is {described(value)}; give True or False.")
    return bool(value)


def execution_of(out: object, jobs: int | None, fresh: object, scheduler: object) -> Execution:
    if not isinstance(scheduler, str | None):
        raise InputError(f"scheduler is {described(scheduler)}; give the address of a Dask scheduler.")
    return Execution(optional_path("out", out), jobs, switch("fresh", fresh), scheduler)
