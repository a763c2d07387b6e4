"""What a series can hold, the units in which files give it, and what a user can say about a file."""

import re
from dataclasses import dataclass, replace
from typing import NamedTuple
from zoneinfo import ZoneInfo

from evsched.model.limits import MAX_POWER_KW, MAX_SOLAR_FRACTION
from evsched.model.units import Floats
from evsched.readers.series import vocabulary as v
from evsched.readers.series.vocabulary import Stems, mentions, words

MAX_PRICE = 1_000_000.0

_WATTS = re.compile(r" (?:(kilo|mega|万 k|k|m(?! )) ?)?w(?:atts?)? ?(h|hrs?|hours?)?(?:ac|dc|el?)? ")
_PREFIXES = {
    None: ("", 1e-3),
    "k": ("k", 1.0),
    "kilo": ("k", 1.0),
    "m": ("M", 1e3),
    "mega": ("M", 1e3),
    "万 k": ("万k", 1e4),
}
_MONEY = v.PRICE + v.COST + v.CURRENCY


@dataclass(frozen=True)
class Quantity:
    """A kind of series: its unit and range in the model, and the words that tell its column from others.

    A column named with a `wanted` word goes first, and the earlier the group, the better. One with a `never`
    word is not taken. One with a `rival` word is taken last, and only if it has a wanted word too.
    """

    name: str
    unit: str
    lowest: float
    highest: float
    own_names: tuple[str, ...]
    wanted: tuple[Stems, ...]
    never: Stems
    rival: Stems
    unit_examples: str = "W, kW or MW"
    is_price: bool = False


SUN = Quantity(
    "solar power",
    "of peak",
    0,
    MAX_SOLAR_FRACTION,
    own_names=("fraction", "solar_kw", "solar_w"),
    wanted=(v.SOLAR,),
    never=(*v.NOT_POWER, *_MONEY, *v.CONSUMPTION, *v.IMPORT, *v.BATTERY, *v.OWN_USE, "export", "_zone"),
    rival=v.GRID + v.ESTIMATE,
)
LOAD = Quantity(
    "load",
    "kW",
    0,
    MAX_POWER_KW,
    own_names=("load_kw",),
    wanted=(v.CONSUMPTION, (*v.IMPORT, "delivered"), v.GRID),
    never=(*v.NOT_POWER, *v.COST, *v.CURRENCY, *v.EXPORT, *v.BATTERY, *v.OWN_USE, "price", "%"),
    rival=v.SOLAR + v.EXTREME + v.ESTIMATE + v.CHARGERS,
    unit_examples="W, kW, MW, Wh, kWh or MWh",
)
LIMIT = Quantity(
    "limit",
    "kW",
    0,
    MAX_POWER_KW,
    own_names=("limit_kw",),
    wanted=(v.LIMIT,),
    never=(*v.NOT_POWER, *v.COST, *v.CURRENCY, *v.EXPORT, "price", "%", "_a_"),
    rival=v.SOLAR + v.CONSUMPTION,
)
PRICE = Quantity(
    "price",
    "per kWh",
    -MAX_PRICE,
    MAX_PRICE,
    own_names=("price",),
    wanted=(v.PRICE + v.TOTAL,),
    never=(*v.NOT_POWER, "%", "volum"),
    rival=v.EXPORT + v.ESTIMATE,
    unit_examples="EUR/kWh, ct/kWh, p/kWh or EUR/MWh",
    is_price=True,
)
FEED_IN_PRICE = replace(
    PRICE, name="feed-in price", own_names=("feed_in_price",), wanted=(v.EXPORT,), rival=v.IMPORT
)


@dataclass(frozen=True)
class Hints:
    """What the user has said about a file. Whatever is None or empty is found from the file.

    Values that are `in_own_units` need no unit, as they come from a program that knows the model's.
    """

    columns: tuple[str, ...] = ()
    unit: str | None = None
    scale: float | None = None
    add: float = 0.0
    zone: ZoneInfo | None = None
    stamps: str | None = None
    meter: bool | None = None
    in_own_units: bool = False

    def applied(self, values: Floats) -> Floats:
        """Values in the model's unit, after `scale` and `add`."""
        return values * (1 if self.scale is None else self.scale) + self.add

    @property
    def words(self) -> str:
        """What `applied` does, to follow the unit in a sentence."""
        times = "" if self.scale is None else f" times {self.scale:g}"
        return f"{times} plus {self.add:g}" if self.add else times


class Unit(NamedTuple):
    """`factor` leads to kW, to kWh if the unit is one of `energy`, or to a price per kWh."""

    name: str
    factor: float
    energy: bool = False

    @property
    def words(self) -> str:
        """The unit as it follows a column's name in a sentence."""
        return self.name if self.name.startswith("per ") else f"in {self.name}"


def unit_in(name: str, quantity: Quantity) -> Unit | None:
    """The unit of this quantity that a column's name gives, if any."""
    watts = _WATTS.search(words(name))
    prefix, kilo = _PREFIXES[watts[1] if watts else "k"]
    if not quantity.is_price:
        return Unit(f"{prefix}Wh" if watts[2] else f"{prefix}W", kilo, bool(watts[2])) if watts else None
    hundredths = mentions(name, v.HUNDREDTHS) or "GBp" in name
    if not hundredths and not (watts and watts[2]):
        return None
    return (
        Unit(f"hundredths per {prefix}Wh", 0.01 / kilo) if hundredths else Unit(f"per {prefix}Wh", 1 / kilo)
    )


def is_money(name: str) -> bool:
    return mentions(name, (*v.CURRENCY, *v.COST, "price"))


def is_energy(name: str) -> bool:
    """Whether a column holds energy and not power, by its unit or else by its words."""
    unit = unit_in(name, LOAD)
    return unit.energy if unit else mentions(name, v.ENERGY) and not mentions(name, v.POWER)


def is_column_name(cell: str) -> bool:
    """Whether a cell could name a column that a series is read by. This tells the header from other lines."""
    if len(cell) >= 80 or re.search(r'^#|"|: |time ?zone', cell, re.IGNORECASE):
        return False
    known = v.TIME + v.SOLAR + v.CONSUMPTION + v.IMPORT + v.POWER + v.ENERGY + v.ELECTRICITY + v.FRACTION
    numbered = cell[-1:].isdigit() and unit_in(cell, LOAD) is not None  # kWh_1 to kWh_48
    return numbered or mentions(
        cell, (*known, *v.PRICE, *v.LIMIT, *v.ON_THE_PANELS, "%", "_entity", "_unit_")
    )
