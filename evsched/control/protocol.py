"""What a controller is, and what it returns."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Protocol

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from evsched.control.site import Site


@dataclass(frozen=True)
class Decision:
    """Rates, and what else a controller may ask for. All of it holds until the next update.

    Args:
        kw: A rate for each of `site.cars`.
        battery_kw: What each of `site.batteries` is to take (above 0) or give (below 0); one number for all.
            With None or NaN a battery follows its own rule. It always keeps its cable within the limit.
        wake_s: A time at which to be called again, if nothing happens before. At least a second from now.

    Example:
        return Decision(kw, battery_kw=-10, wake_s=site.now_s + 900)
    """

    kw: ArrayLike
    battery_kw: ArrayLike | None = None
    wake_s: float | None = None


class Controller(Protocol):
    """A strategy in plain Python. A new one is made for each run.

    Example:
        class AsFastAsPossible:
            def decide(self, site):
                return site.cars.max_kw
    """

    def decide(self, site: Site) -> ArrayLike | Decision:
        """A rate in kW for each of `site.cars`, or a Decision. The engine cuts what does not fit."""
