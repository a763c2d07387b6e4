"""What power costs, and what it is sold for."""

from dataclasses import dataclass, field

from evsched.model.errors import require_range
from evsched.model.limits import MAX_PRICE
from evsched.model.supply.series import Series

# A meter averages the power over periods of this length to find the peak.
PEAK_PERIOD_S = 900.0

# Prices and limits are known this far ahead.
ANNOUNCED_S = 86_400.0


@dataclass(frozen=True)
class Tariff:
    """Prices per kWh bought, exported and sold to drivers, and per kW of each month's peak."""

    price: Series | None = None
    feed_in_price: Series | None = None
    peak_price: float = 0.0
    sale_price: float | None = None
    currency: str | None = field(default=None, compare=False)

    def __post_init__(self) -> None:
        require_range("peak_price", self.peak_price, 0, MAX_PRICE)
        if self.sale_price is not None:
            require_range("sale_price", self.sale_price, 0, MAX_PRICE)

    @property
    def rewards_timing(self) -> bool:
        """Whether the bill depends on when the cars charge."""
        return self.peak_price > 0 or (self.price is not None and len(self.price.time_s) > 1)


FREE = Tariff()
