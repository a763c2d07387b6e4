"""A stationary battery."""

from dataclasses import dataclass

from evsched.model.errors import require_range
from evsched.model.limits import MAX_BATTERY_KWH, MAX_POWER_KW

DEFAULT_EFFICIENCY = 0.9

# A strategy may count on a battery only while it could give its full power for this long.
RESERVE_S = 60.0


@dataclass(frozen=True)
class Battery:
    """It starts full, gives what its cable lacks, and takes what its cable has to spare.

    `kw` limits both directions. Of the energy that it takes, it stores the share `efficiency`.
    """

    kwh: float
    kw: float
    efficiency: float = DEFAULT_EFFICIENCY

    def __post_init__(self) -> None:
        require_range("battery_kwh", self.kwh, 0.001, MAX_BATTERY_KWH)
        require_range("battery_kw", self.kw, 0.001, MAX_POWER_KW)
        require_range("battery_efficiency", self.efficiency, 0.01, 1)
