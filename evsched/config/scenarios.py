"""From a scenario's keys to the model's Scenario: reads its files and checks that all fits together."""

import warnings
from dataclasses import replace

from evsched.config.inputs import InMemory, data_or_path, map_source
from evsched.config.scenario_keys import (
    DEFAULT_DAILY_ARRIVALS,
    DEFAULT_GRID,
    DEFAULT_SEASON,
    RIVALS,
    SITE_KEYS,
    ScenarioConfig,
)
from evsched.model.demand.sessions import Origin, Sessions
from evsched.model.demand.synthetic import Demand
from evsched.model.errors import Caution, InputError, located
from evsched.model.limits import MAX_PLACES
from evsched.model.scenario import Scenario, synthetic_window_s
from evsched.model.supply.grid import ROOT, Grid, Node
from evsched.model.supply.series import Series
from evsched.model.supply.solar import SolarSeries
from evsched.model.supply.tariff import Tariff
from evsched.readers.bundled import bundled, find_file, thesis_demand, thesis_solar
from evsched.readers.demand import read_demand
from evsched.readers.grid import read_grid
from evsched.readers.series.read import read_solar
from evsched.readers.sessions import read_sessions
from evsched.readers.site import SeriesReader, read_battery

SITE = "site"

# A key, and the key without which it means nothing.
_NEEDS = {
    **dict.fromkeys(SITE_KEYS, "cable_kw"),
    **dict.fromkeys(("solar_peak_kw", "solar_timezone", "solar_start"), "solar"),
}
_OTHER_WAYS = dict.fromkeys(SITE_KEYS, ", or put it on a node of a grid file") | {
    "places": ", or change a grid with places_scale",
    "solar_kw": ", or change a grid with solar_scale",
}


def build_scenario(config: ScenarioConfig) -> Scenario:
    """The scenario that these keys describe."""
    where = f"scenario {config.label!r}"
    with located(where):
        _require_consistent(config)
    demand, daily_arrivals = _demand(config)
    series = _series_reader(config, demand)
    grid = _single_site(config, series) if config.cable_kw is not None else _grid(config, series)
    solar = _solar(config, series) if config.solar else thesis_solar(config.season or DEFAULT_SEASON)
    with located(where):
        tariff = _tariff(config, series)
        return Scenario(
            name=config.label,
            grid=_adjusted(grid, config),
            demand=demand,
            solar=solar,
            daily_arrivals=daily_arrivals,
            arrival_process=config.arrival_process,
            population=config.population,
            days=config.days,
            warmup_days=config.warmup_days,
            fixed_kw=config.fixed_kw,
            weekly_profile=config.weekly_profile,
            pause=bool(config.pause),
            drivers=config.drivers or "wait",
            due_error_s=config.due_error_s,
            charger_kw=config.charger_kw,
            tariff=tariff,
            start=series.origin if config.solar_start and tariff.peak_price else None,
            growth=float(config.growth or 1),
            accounts=tuple(series.accounts),
        )


def _require_consistent(config: ScenarioConfig) -> None:
    given = [key for key, value in config if value is not None]
    for key, needed in _NEEDS.items():
        if key in given and needed not in given:
            raise InputError(f"{key} goes with {needed}; give that too{_OTHER_WAYS.get(key, '')}.")
    for key in given:
        for rival in RIVALS.get(key, ()):
            if rival in given:
                remedy = "drop one, or make a demand model of the sessions with `evsched fit`"
                raise InputError(
                    f"{key} and {rival} exclude each other; {remedy if key == 'sessions' else 'drop one'}."
                )
    if "cable_kw" in given and "places" not in given and config.places_scale != 1:
        raise InputError("places_scale has no places to scale; give places too.")


def _series_reader(config: ScenarioConfig, demand: Demand | Sessions) -> SeriesReader:
    """What lines the series up with the cars."""
    origin = Origin(config.solar_start) if config.solar_start else None
    if not isinstance(demand, Sessions):
        return SeriesReader(origin, synthetic_window_s(config.warmup_days, config.days)[1])
    if origin and demand.origin:
        raise InputError(
            f"scenario {config.label!r}: these sessions begin on {demand.origin.day}; drop solar_start."
        )
    return SeriesReader(demand.origin or origin, max(demand.due_s.max(initial=0), demand.last_departure_s))


def _grid(config: ScenarioConfig, series: SeriesReader) -> Grid:
    source = config.grid or str(bundled("grid")[DEFAULT_GRID])
    return read_grid(source.data if isinstance(source, InMemory) else find_file("grid", source), series)


def _single_site(config: ScenarioConfig, series: SeriesReader) -> Grid:
    with located(f"scenario {config.label!r}"):
        site = Node(
            SITE,
            ROOT,
            config.cable_kw or 0,
            MAX_PLACES if config.places is None else config.places,
            share=1,
            solar_kw=config.solar_kw or 0,
            load_kw=_series(config, "load_kw", series),
            limit_kw=_series(config, "limit_kw", series),
            battery=read_battery(config.battery_kwh, config.battery_kw, config.battery_efficiency),
        )
    return Grid(SITE, (site,))


def _tariff(config: ScenarioConfig, series: SeriesReader) -> Tariff:
    """A price that is always 0 is no price, so that such runs are those without one."""
    prices = (_series(config, key, series) for key in ("price", "feed_in_price"))
    price, feed_in_price = (each if each and each.value.any() else None for each in prices)
    return Tariff(price, feed_in_price, config.peak_price or 0.0, config.sale_price, config.currency)


def _series(config: ScenarioConfig, key: str, series: SeriesReader) -> Series | None:
    return series.read(key, map_source(key, getattr(config, key), data_or_path))


def _adjusted(grid: Grid, config: ScenarioConfig) -> Grid:
    grid = grid.scaled(cable=config.cable_scale, places=config.places_scale, solar=config.solar_scale)
    return grid if config.shared_cable_kw is None else grid.behind_shared_cable(config.shared_cable_kw)


def _demand(config: ScenarioConfig) -> tuple[Demand | Sessions, float | None]:
    """The source of the cars, and their number a day."""
    if config.sessions:
        sessions = read_sessions(data_or_path(config.sessions))
        if config.cable_kw is not None:  # whichever station a car went to, it is in the site's one park
            sessions = replace(sessions, park=[SITE] * len(sessions))
        return sessions, None
    if isinstance(config.demand, InMemory):
        fitted = config.demand.data.fitted
    else:
        fitted = read_demand(config.demand) if config.demand else None
    usual = fitted.daily_arrivals if fitted else DEFAULT_DAILY_ARRIVALS
    return fitted or thesis_demand(), usual if config.daily_arrivals is None else config.daily_arrivals


def _solar(config: ScenarioConfig, series: SeriesReader) -> SolarSeries:
    if config.cable_kw is not None and config.solar_kw is None:
        message = f"scenario {config.label!r} has no panels for the solar file to shine on; give solar_kw."
        warnings.warn(message, Caution, stacklevel=1)
    solar, account = read_solar(
        map_source("solar", config.solar, data_or_path),
        origin=series.origin,
        span_s=series.span_s,
        peak_kw=config.solar_peak_kw,
        timezone=config.solar_timezone,
    )
    series.accounts.append(f"solar: {account}")
    return solar
