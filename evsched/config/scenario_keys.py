"""The keys that describe a scenario, in a config or after --set."""

from collections.abc import Callable, Iterable, Mapping
from contextlib import nullcontext
from datetime import date
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationInfo,
    WithJsonSchema,
)

from evsched.config.inputs import INPUTS, Source, checked, plain, stem_of, with_absolute_path
from evsched.model.demand.arrivals import ARRIVAL_PROCESSES
from evsched.model.errors import InputError, located, require_range, spelled
from evsched.model.limits import (
    MAX_BATTERY_KWH,
    MAX_CARS,
    MAX_DAYS,
    MAX_DUE_ERROR_S,
    MAX_GROWTH,
    MAX_PLACES,
    MAX_POWER_KW,
    MAX_PRICE,
    MAX_RATE_KW,
    MIN_RATE_KW,
)
from evsched.model.supply.battery import DEFAULT_EFFICIENCY
from evsched.model.world import DRIVERS, POPULATIONS
from evsched.readers.bundled import SEASONS, bundled
from evsched.readers.documents import Document, validate
from evsched.readers.grid import SERIES_FORMS, Rating
from evsched.readers.site import BATTERY_KEYS, NODE_SERIES

DEFAULT_GRID = "grid1"
DEFAULT_DAILY_ARRIVALS = 1125
DEFAULT_SEASON = "summer"
MAX_SCALE = 1000

# The keys of a grid's node that a scenario takes for its single site, beside cable_kw.
SITE_KEYS = ("places", "solar_kw", *NODE_SERIES, *BATTERY_KEYS)
RATING_KEYS = ("cable_kw", "shared_cable_kw", "battery_kw", "charger_kw", "fixed_kw")

# Keys that cannot go with others. Given later, as a flag say, a key displaces these.
RIVALS = {
    "grid": ("cable_kw", *SITE_KEYS),
    "cable_kw": ("grid",),
    "sessions": ("demand", "daily_arrivals", "weekly_profile"),
    "demand": ("sessions",),
    "solar": ("season",),
}


def _range(low: float, high: float) -> AfterValidator:
    def check(value: float | None, info: ValidationInfo) -> float | None:
        if value is not None:
            require_range(str(info.field_name), value, low, high)
        return value

    return AfterValidator(check)


def _choice(known: Iterable[str]) -> AfterValidator:
    def check(word: str | None, info: ValidationInfo) -> str | None:
        return None if word is None else spelled(str(info.field_name), word, known)

    return AfterValidator(check)


def _day(value: object) -> date | None:
    try:
        return None if value is None else date.fromisoformat(str(value))
    except ValueError:
        raise InputError(f"solar_start is {value!r}; give a date such as 2024-06-03.") from None


def _checked_input(value: object, info: ValidationInfo) -> object:
    return checked(str(info.field_name), value)


def _key(default: object, description: str, choices: Iterable[str] = ()) -> Any:
    return Field(default, description=description, examples=list(choices) or None)


# The type of each key in INPUTS. An editor sees only the forms that YAML can hold.
_Input = Annotated[
    Source | None, BeforeValidator(_checked_input), WithJsonSchema({"type": ["string", "object", "null"]})
]
_Series = Annotated[
    Any, BeforeValidator(_checked_input), WithJsonSchema({"type": ["number", "string", "object", "null"]})
]


class ScenarioConfig(BaseModel):
    """A grid with its cars and its sun."""

    model_config = ConfigDict(extra="forbid", frozen=True, title="Scenario", arbitrary_types_allowed=True)

    name: str | None = _key(None, "What the results call it; by default made from the grid and the demand.")

    grid: _Input = _key(None, f"A bundled grid's name or a grid file; by default {DEFAULT_GRID}.")
    cable_kw: Annotated[Rating | None, _range(0, MAX_POWER_KW)] = _key(
        None, "In place of a grid: one car park on a cable of this rating, in kW or such as 3x125A."
    )
    places: Annotated[int | None, _range(0, MAX_PLACES)] = _key(
        None, "That park's places; by default enough for everyone."
    )
    solar_kw: Annotated[float | None, _range(0, MAX_POWER_KW)] = _key(None, "That park's solar peak.")
    load_kw: _Series = _key(None, f"What a building draws behind that cable: {SERIES_FORMS}.")
    limit_kw: _Series = _key(None, f"A limit below that cable's rating: {SERIES_FORMS}.")
    battery_kwh: Annotated[float | None, _range(0, MAX_BATTERY_KWH)] = _key(None, "That site's battery.")
    battery_kw: Annotated[Rating | None, _range(0, MAX_POWER_KW)] = _key(None, "The battery's power.")
    battery_efficiency: Annotated[float | None, _range(0.01, 1)] = _key(
        None, f"The share of what it takes that the battery stores; by default {DEFAULT_EFFICIENCY}."
    )
    cable_scale: Annotated[float, _range(0, MAX_SCALE)] = _key(1.0, "A factor on every cable's rating.")
    places_scale: Annotated[float, _range(0, MAX_SCALE)] = _key(1.0, "A factor on every park's places.")
    solar_scale: Annotated[float, _range(0, MAX_SCALE)] = _key(1.0, "A factor on every solar peak.")
    shared_cable_kw: Annotated[Rating | None, _range(0, MAX_POWER_KW)] = _key(
        None, "Hang all feeders on one cable of this rating."
    )

    sessions: _Input = _key(None, "A file of charging sessions, in place of synthetic cars.")
    demand: _Input = _key(None, "A demand model from `evsched fit`, in place of the thesis's.")
    daily_arrivals: Annotated[float | None, _range(0, MAX_CARS)] = _key(
        None, f"Synthetic cars a day; by default {DEFAULT_DAILY_ARRIVALS}, or as many as `demand` has."
    )
    growth: Annotated[float | None, _range(0.01, MAX_GROWTH)] = _key(
        None, "A factor on the number of cars. Sessions are resampled from their own days."
    )
    arrival_process: Annotated[str, _choice(ARRIVAL_PROCESSES)] = _key(
        "poisson", "How synthetic cars arrive.", ARRIVAL_PROCESSES
    )
    weekly_profile: tuple[float, ...] | None = _key(None, "Seven factors on the arrivals, from Monday.")
    fixed_kw: Annotated[Rating | None, _range(MIN_RATE_KW, MAX_RATE_KW)] = _key(
        None, "Every car charges at exactly this rate."
    )
    charger_kw: Annotated[Rating | None, _range(MIN_RATE_KW, MAX_RATE_KW)] = _key(
        None, "No car charges faster than this."
    )
    pause: bool | None = _key(None, "Whether a car that has started may be paused; by default not.")
    drivers: Annotated[str | None, _choice(DRIVERS)] = _key(
        None,
        "Whether drivers wait until the car is full, as by default, or leave when they want to.",
        DRIVERS,
    )
    due_error_s: Annotated[float | None, _range(0, MAX_DUE_ERROR_S)] = _key(
        None, "Drivers state their real departure plus a normal error with this deviation; 0 is truthful."
    )

    price: _Series = _key(None, f"The price of a kWh bought: {SERIES_FORMS}.")
    feed_in_price: _Series = _key(None, f"What a kWh exported earns: {SERIES_FORMS}.")
    peak_price: Annotated[float | None, _range(0, MAX_PRICE)] = _key(
        None, "The price of a kW of each month's peak."
    )
    sale_price: Annotated[float | None, _range(0, MAX_PRICE)] = _key(None, "What a driver pays for a kWh.")
    currency: Annotated[str | None, Field(max_length=20)] = _key(None, "A label for the prices, such as EUR.")

    season: Annotated[str | None, _choice(SEASONS)] = _key(
        None, "The season of the synthetic sun; by default summer.", SEASONS
    )
    solar: _Series = _key(None, "A solar file, in place of the synthetic sun.")
    solar_peak_kw: Annotated[float | None, _range(0.001, MAX_POWER_KW)] = _key(
        None, "The peak of the panels that a file of solar power describes."
    )
    solar_timezone: str | None = _key(None, "The time zone of that file's times, such as Europe/Amsterdam.")
    solar_start: Annotated[date | None, BeforeValidator(_day)] = _key(
        None, "For cars without dates, the day of that file on which they begin, such as 2024-06-03."
    )

    population: Annotated[str, _choice(POPULATIONS)] = _key(
        "arrivals", "Whose delays count: the cars that arrive, or that leave, while measuring.", POPULATIONS
    )
    days: Annotated[float | None, _range(0.001, MAX_DAYS)] = _key(
        None, "The days measured; by default 7, or all of the sessions."
    )
    warmup_days: Annotated[float | None, _range(0, MAX_DAYS)] = _key(
        None, "The days before measuring starts; by default 2, or none for sessions."
    )

    @property
    def label(self) -> str:
        """What the results call this scenario."""
        if self.name:
            return self.name
        grid = stem_of(self.grid or DEFAULT_GRID) if self.cable_kw is None else f"{self.cable_kw:g}kW"
        cars = [stem_of(source) for source in (self.sessions, self.demand) if source]
        if self.daily_arrivals is not None or not cars:
            cars.append(f"{DEFAULT_DAILY_ARRIVALS if self.daily_arrivals is None else self.daily_arrivals:g}")
        return "-".join([grid, *cars])

    def changed(self, changes: Mapping[str, Any], source: str = "settings") -> Self:
        """The scenario with other values, which are checked first. `source` names them in messages."""
        return self.updated(validate(ScenarioConfig, Document(source, plain(changes))).given())

    def updated(self, given: Mapping[str, Any]) -> Self:
        """The scenario with checked values, which displace their rivals."""
        present = [key for key, value in given.items() if value is not None]
        displaced = {rival: None for key in present for rival in RIVALS.get(key, ())}
        return self.model_copy(update={**displaced, **given})

    def given(self, folder: Path = Path(), place: Callable[[str], str] | None = None) -> dict[str, Any]:
        """The keys that were set, with files looked up from `folder`. `place` says where a key stands."""
        keys = {
            key: getattr(self, key) for key in ScenarioConfig.model_fields if key in self.model_fields_set
        }
        for key in [key for key in keys if key in INPUTS]:
            with located(place(key)) if place else nullcontext():
                keys[key] = with_absolute_path(key, keys[key], folder)
        return keys

    def resolved(self) -> Self:
        """The same scenario with its name, its grid and the source of its cars and sun spelled out."""
        defaults = {
            "name": self.label,
            "grid": str(bundled("grid")[DEFAULT_GRID]) if self.cable_kw is None else None,
            "daily_arrivals": None if self.sessions or self.demand else DEFAULT_DAILY_ARRIVALS,
            "season": None if self.solar else DEFAULT_SEASON,
        }
        return self.model_copy(update={k: v for k, v in defaults.items() if getattr(self, k) in (None, "")})
