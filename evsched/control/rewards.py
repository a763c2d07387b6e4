"""What an agent can be rewarded for. An account gives the total so far. Call it after every update."""

from collections.abc import Callable

import numpy as np

from evsched.analysis.site_metrics import bill
from evsched.engine.records import KWH, NONE
from evsched.engine.site.outcome import read_metering
from evsched.engine.stepping import SteppedRun
from evsched.model.units import HOUR_S, Ints

Account = Callable[[], float]


def _delivered(run: SteppedRun) -> Account:
    """The kWh delivered in the measured time."""
    delivered, heads = np.asarray(run.site.meters)["delivered"], np.asarray(run.site.nodes)["parent"] == NONE
    return lambda: float(delivered[heads].sum() / KWH)


def _profit(run: SteppedRun) -> Account:
    """The profit, or without a sale price the cost as a negative number."""
    delivered_kwh, sale_price = _delivered(run), run.world.tariff.sale_price or 0
    return lambda: sale_price * delivered_kwh() - bill(run.world, read_metering(run.site))["cost"]


def _missing(run: SteppedRun) -> Account:
    """The kWh that measured cars have left without, as a negative number."""

    def lost_kwh(cars: Ints, _since_s: float) -> float:
        return float(run.stays["remaining"][cars[run.stays["over"][cars]]].sum() / KWH)

    return _losses(run, lost_kwh)


def _delay(run: SteppedRun) -> Account:
    """The hours that the drivers of measured cars have waited, as a negative number."""

    def waited_h(cars: Ints, since_s: float) -> float:
        return float(
            np.maximum(run.now_s - np.maximum(run.stays["leave_s"][cars], since_s), 0).sum() / HOUR_S
        )

    return _losses(run, waited_h)


def _losses(run: SteppedRun, loss: Callable[[Ints, float], float]) -> Account:
    """Adds up the loss of the measured cars that were present at the update before."""
    measured, present, since_s, total = run.world.arrives_in_window(), run.present, 0.0, 0.0

    def account() -> float:
        nonlocal present, since_s, total
        total -= loss(present[measured[present]], since_s)
        present, since_s = run.present, run.now_s
        return total

    return account


REWARDS = {"missing": _missing, "delay": _delay, "delivered": _delivered, "profit": _profit}
