"""A grid with its demand and sun: the recipe for one world a seed."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from evsched.model.calendar import Origin
from evsched.model.demand.arrivals import ARRIVAL_PROCESSES
from evsched.model.demand.cars import Cars, draw_parks, open_parks, require_carried
from evsched.model.demand.growth import grown
from evsched.model.demand.sessions import Sessions
from evsched.model.demand.synthetic import Demand
from evsched.model.errors import InputError, require_range, spelled
from evsched.model.limits import MAX_CARS, MAX_DAYS, MAX_DUE_ERROR_S, MAX_GROWTH, MAX_RATE_KW, MIN_RATE_KW
from evsched.model.optional import OPTIONAL
from evsched.model.supply.grid import Grid
from evsched.model.supply.solar import SolarProfile, SolarSeries
from evsched.model.supply.tariff import FREE, Tariff
from evsched.model.units import DAY_S, HOUR_S
from evsched.model.world import DRIVERS, POPULATIONS, Stream, World

SYNTHETIC_DAYS = 7.0
SYNTHETIC_WARMUP_DAYS = 2.0

# Cars go on arriving after the window, so that the last measured ones meet the usual competition.
_COOL_DOWN_DAYS = 2.0


def synthetic_window_s(warmup_days: float | None, days: float | None) -> tuple[float, float]:
    """When measuring starts and ends, with the defaults of synthetic cars."""
    start = SYNTHETIC_WARMUP_DAYS if warmup_days is None else warmup_days
    return start * DAY_S, (start + (days or SYNTHETIC_DAYS)) * DAY_S


@dataclass(frozen=True, eq=False)
class Scenario:
    """Everything but the strategy and the seed. Fields with `compare=False` never affect a result.

    `days` and `warmup_days` default to 7 and 2 for a demand model, and to everything and 0 for sessions.
    `weekly_profile` multiplies the arrivals of each day from Monday, the first day of a synthetic run.
    `start` gives synthetic cars a calendar, for the months of a peak price. `accounts` say how its
    series were read.
    """

    name: str = field(compare=False)
    grid: Grid
    demand: Demand | Sessions
    solar: SolarProfile | SolarSeries
    daily_arrivals: float | None = None
    arrival_process: str = "poisson"
    population: str = "arrivals"
    days: float | None = None
    warmup_days: float | None = None
    fixed_kw: float | None = None
    weekly_profile: tuple[float, ...] | None = None
    pause: bool = field(default=False, metadata=OPTIONAL)
    drivers: str = field(default="wait", metadata=OPTIONAL)
    due_error_s: float | None = field(default=None, metadata=OPTIONAL)
    charger_kw: float | None = field(default=None, metadata=OPTIONAL)
    tariff: Tariff = field(default=FREE, metadata=OPTIONAL)
    start: Origin | None = field(default=None, metadata=OPTIONAL)
    growth: float = field(default=1.0, metadata=OPTIONAL)
    accounts: tuple[str, ...] = field(default=(), compare=False)

    def __post_init__(self) -> None:
        for key, known in (
            ("arrival_process", ARRIVAL_PROCESSES),
            ("population", POPULATIONS),
            ("drivers", DRIVERS),
        ):
            object.__setattr__(self, key, spelled(key, getattr(self, key), known))
        for key, low, high in (
            ("daily_arrivals", 0, MAX_CARS),
            ("days", 0.001, MAX_DAYS),
            ("warmup_days", 0, MAX_DAYS),
            ("fixed_kw", MIN_RATE_KW, MAX_RATE_KW),
            ("charger_kw", MIN_RATE_KW, MAX_RATE_KW),
            ("growth", 0.01, MAX_GROWTH),
            ("due_error_s", 0, MAX_DUE_ERROR_S),
        ):
            if getattr(self, key) is not None:
                require_range(key, getattr(self, key), low, high)
        if isinstance(self.demand, Sessions):
            self._check_sessions(self.demand)
        else:
            self._check_demand(self.demand)

    @property
    def window_s(self) -> tuple[float, float]:
        """When measuring starts and ends."""
        if isinstance(self.demand, Sessions):
            return synthetic_window_s(self.warmup_days or 0.0, self.days or math.inf)
        return synthetic_window_s(self.warmup_days, self.days)

    @property
    def origin(self) -> Origin | None:
        """The calendar behind the seconds, if there is one."""
        return (self.demand.origin if isinstance(self.demand, Sessions) else None) or self.start

    @cached_property
    def is_random(self) -> bool:
        """Whether the seed has a say in the cars, what their drivers state, or sun that meets a panel."""
        if not isinstance(self.demand, Sessions) or self.due_error_s or self.growth != 1:
            return True
        has_panels = any(node.solar_kw > 0 for node in self.grid.nodes)
        if has_panels and isinstance(self.solar, SolarProfile) and self.solar.hourly_mean.any():
            return True
        undecided = any(not names.replace("|", "").strip() for names in set(self.demand.park))
        return undecided and len(open_parks(self.grid)) > 1

    def world(self, seed: int) -> World:
        """The cars and the sun of one seed."""
        if isinstance(self.demand, Sessions):
            cars = self._rated(self.demand).cars(self.grid, Stream.PARKS.rng(seed))
            if self.growth != 1:
                cars = grown(cars, self.growth, self.origin, Stream.GROWTH.rng(seed))
        else:
            cars = self._draw_cars(self.demand, seed)
        if self.due_error_s is not None:
            cars = _misstated(cars, self.due_error_s, Stream.STATEMENTS.rng(seed))
        solar = self.solar
        if isinstance(solar, SolarProfile):
            solar = solar.draw(self._hours_of_sun(cars), Stream.SOLAR.rng(seed))
        start_s, end_s = self.window_s
        terms = (self.population, self.pause, self.drivers, self.tariff, self.origin)
        return World(self.grid, cars, solar, start_s, end_s, *terms)

    @property
    def _arrivals_end_s(self) -> float:
        return self.window_s[1] + (_COOL_DOWN_DAYS * DAY_S if self.population == "arrivals" else 0)

    def _rated(self, sessions: Sessions) -> Sessions:
        if self.fixed_kw is not None:
            sessions = sessions.at_fixed_rate(self.fixed_kw)
        return sessions if self.charger_kw is None else sessions.capped(self.charger_kw)

    def _check_sessions(self, sessions: Sessions) -> None:
        for key in ("daily_arrivals", "weekly_profile"):
            if getattr(self, key) is not None:
                raise InputError(
                    f"{key} cannot change the given sessions of {sessions.source}; drop it, or make a "
                    "demand model of them with `evsched fit`."
                )
        if self.growth * len(sessions) > MAX_CARS:
            raise InputError(
                f"growth {self.growth:g} makes more than the limit of {MAX_CARS:,} cars; lower it."
            )
        self._rated(sessions).require_fit(self.grid, pause=self.pause)

    def _check_demand(self, demand: Demand) -> None:
        if self.daily_arrivals is None:
            raise InputError("there are no cars; give daily_arrivals or a file of sessions.")
        profile = (1,) * 7 if self.weekly_profile is None else self.weekly_profile
        if len(profile) != 7:
            raise InputError(f"weekly_profile has {len(profile)} numbers; give 7, from Monday to Sunday.")
        for factor in profile:
            require_range("a factor of weekly_profile", factor, 0, 100)
        require_range("warmup_days plus days", self.window_s[1] / DAY_S, 0, MAX_DAYS)
        expected = self.growth * self.daily_arrivals * max(profile) * self._arrivals_end_s / DAY_S
        if expected > MAX_CARS:
            raise InputError(
                f"a run would have about {expected:,.0f} cars, and the limit is {MAX_CARS:,}; "
                "lower daily_arrivals or days."
            )
        min_kw = min(self.fixed_kw or demand.highest_min_kw, self.charger_kw or MAX_RATE_KW)
        for park in open_parks(self.grid):
            require_carried(self.grid, park, min_kw, "a synthetic car", pause=self.pause)

    def _draw_cars(self, demand: Demand, seed: int) -> Cars:
        week = demand.hourly_shares() * np.array(self.weekly_profile or (1,) * 7)[:, None]
        hours = math.ceil(self._arrivals_end_s / HOUR_S)
        busy = demand.draw_days(math.ceil(hours / 24), Stream.DAYS.rng(seed))
        per_hour = (
            np.resize(week * (self.daily_arrivals or 0) * self.growth, hours) * np.repeat(busy, 24)[:hours]
        )
        arrival_s = ARRIVAL_PROCESSES[self.arrival_process](per_hour, Stream.ARRIVALS.rng(seed))
        arrival_s = arrival_s[arrival_s < self._arrivals_end_s]
        needs = demand.draw(arrival_s, self.fixed_kw, Stream.NEEDS.rng(seed))
        parks = draw_parks(self.grid, len(arrival_s), Stream.PARKS.rng(seed))
        min_kw, max_kw = np.minimum([needs.min_kw, needs.max_kw], self.charger_kw or math.inf)
        cars = Cars(arrival_s, arrival_s + needs.stay_s, needs.energy_kwh, min_kw, max_kw, parks)
        if needs.stated_stay_s is None:
            return cars
        return replace(cars, due_s=arrival_s + needs.stated_stay_s, leave_s=cars.due_s)

    def _hours_of_sun(self, cars: Cars) -> int:
        """Enough for the slowest end there can be: the last cars one after another, at their lowest rates."""
        places = sum(node.places or 0 for node in self.grid.nodes)
        slowest_h = np.sort(cars.energy_kwh / cars.min_kw)[::-1][:places].sum()
        window_h = self.window_s[1] / HOUR_S if math.isfinite(self.window_s[1]) else 0
        last_h = max(cars.arrival_s.max(initial=0) / HOUR_S, window_h)
        metered_h = cars.departure_s.max(initial=0) / HOUR_S
        return int(min(max(last_h + slowest_h, metered_h) + 26, 2 * 24 * MAX_DAYS))


def _misstated(cars: Cars, error_s: float, rng: np.random.Generator) -> Cars:
    """The cars with stated departures that are the real ones plus a normal error."""
    due_s = np.maximum(cars.arrival_s, cars.departure_s + error_s * rng.standard_normal(len(cars)))
    return replace(cars, due_s=due_s, leave_s=cars.departure_s)
