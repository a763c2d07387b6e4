"""What a series can hold."""

from dataclasses import dataclass

from evsched.model.limits import MAX_POWER_KW


@dataclass(frozen=True)
class Quantity:
    """A kind of series, with the unit in which the model takes it and the range of its values."""

    name: str
    unit: str
    lowest: float
    highest: float


LOAD = Quantity("load", "kW", 0, MAX_POWER_KW)
LIMIT = Quantity("limit", "kW", 0, MAX_POWER_KW)
PRICE = Quantity("price", "per kWh", -1e6, 1e6)
