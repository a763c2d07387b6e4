"""From a scenario's keys to the model's Scenario: reads its files and checks that all fits together."""

import warnings
from dataclasses import replace

from evsched.config.inputs import InMemory, Source, data_or_path
from evsched.config.scenario_keys import (
    DEFAULT_DAILY_ARRIVALS,
    DEFAULT_GRID,
    DEFAULT_SEASON,
    RIVALS,
    ScenarioConfig,
)
from evsched.model.demand.sessions import Origin, Sessions
from evsched.model.demand.synthetic import Demand
from evsched.model.errors import Caution, InputError, located
from evsched.model.limits import MAX_PLACES
from evsched.model.scenario import Scenario
from evsched.model.supply.grid import ROOT, Grid, Node
from evsched.model.supply.solar import SolarSeries
from evsched.readers.bundled import bundled, find_file, thesis_demand, thesis_solar
from evsched.readers.demand import read_demand
from evsched.readers.grid import read_grid
from evsched.readers.series.read import read_solar
from evsched.readers.sessions import read_sessions

SITE = "site"

# A key, and the key without which it means nothing.
_NEEDS = {
    **dict.fromkeys(("places", "solar_kw"), "cable_kw"),
    **dict.fromkeys(("solar_peak_kw", "solar_timezone", "solar_start"), "solar"),
}


def build_scenario(config: ScenarioConfig) -> Scenario:
    """The scenario that these keys describe."""
    where = f"scenario {config.label!r}"
    with located(where):
        _require_consistent(config)
    grid = _grid(config)
    demand, daily_arrivals = _demand(config)
    with located(where):
        scenario = Scenario(
            name=config.label,
            grid=_adjusted(grid, config),
            demand=demand,
            solar=thesis_solar(config.season or DEFAULT_SEASON),
            daily_arrivals=daily_arrivals,
            arrival_process=config.arrival_process,
            population=config.population,
            days=config.days,
            warmup_days=config.warmup_days,
            fixed_kw=config.fixed_kw,
            weekly_profile=config.weekly_profile,
        )
    return replace(scenario, solar=_solar(config.solar, config, scenario)) if config.solar else scenario


def _require_consistent(config: ScenarioConfig) -> None:
    given = [key for key, value in config if value is not None]
    for key, needed in _NEEDS.items():
        if key in given and needed not in given:
            scale = f", or change a grid with {key.removesuffix('_kw')}_scale" if needed == "cable_kw" else ""
            raise InputError(f"{key} goes with {needed}; give that too{scale}.")
    for key in given:
        for rival in RIVALS.get(key, ()):
            if rival in given:
                remedy = "drop one, or make a demand model of the sessions with `evsched fit`"
                raise InputError(
                    f"{key} and {rival} exclude each other; {remedy if key == 'sessions' else 'drop one'}."
                )
    if "cable_kw" in given and "places" not in given and config.places_scale != 1:
        raise InputError("places_scale has no places to scale; give places too.")


def _grid(config: ScenarioConfig) -> Grid:
    if config.cable_kw is None:
        source = config.grid or str(bundled("grid")[DEFAULT_GRID])
        return read_grid(source.data if isinstance(source, InMemory) else find_file("grid", source))
    places = MAX_PLACES if config.places is None else config.places
    return Grid(SITE, (Node(SITE, ROOT, config.cable_kw, places, share=1, solar_kw=config.solar_kw or 0),))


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


def _solar(source: Source, config: ScenarioConfig, scenario: Scenario) -> SolarSeries:
    origin, span_s = None, scenario.window_s[1]
    if isinstance(scenario.demand, Sessions):
        origin, span_s = scenario.demand.origin, float(scenario.demand.due_s.max(initial=0))
    if config.solar_start is not None:
        if origin is not None:
            raise InputError(
                f"scenario {scenario.name!r}: these sessions begin on {origin.day}; drop solar_start."
            )
        origin = Origin(config.solar_start)
    if config.cable_kw is not None and config.solar_kw is None:
        message = f"scenario {scenario.name!r} has no panels for the solar file to shine on; give solar_kw."
        warnings.warn(message, Caution, stacklevel=1)
    return read_solar(
        data_or_path(source),
        origin=origin,
        span_s=span_s,
        peak_kw=config.solar_peak_kw,
        timezone=config.solar_timezone,
    )[0]
