"""The figures of a run that matter on a real site: who left short, and what the meter says."""

import numpy as np

from evsched.analysis.metrics import METRICS, measured
from evsched.model.calendar import Origin, month_edges_s
from evsched.model.schedule import Metering, Schedule
from evsched.model.supply.series import Series
from evsched.model.supply.tariff import PEAK_PERIOD_S
from evsched.model.units import HOUR_S, Floats
from evsched.model.world import World

# A car counts as short above this.
SHORT_ABOVE_KWH = 0.001

SHORTFALL_METRICS = ("missing_kwh", "pct_missing", "pct_short")
METER_METRICS = ("bought_kwh", "energy_cost", "peak_kw", "peak_cost", "cost", "profit")
SITE_METRICS = ("measured", "pct_non_served", *SHORTFALL_METRICS, *METER_METRICS)
ALL_METRICS = METRICS + SITE_METRICS
# Prices can be negative and exports are paid for, so these have either sign.
SIGNED_METRICS = ("energy_cost", "cost", "profit")
MONEY_METRICS = (*SIGNED_METRICS, "peak_cost")
# What strategies are ranked by where drivers leave, so that no car is delayed.
LEAVING_HEADLINE = "pct_missing"


def measure_site(world: World, schedule: Schedule) -> dict[str, float]:
    """Every metric in SITE_METRICS. A share of nothing is NaN, and so is the profit without a sale price."""
    counted, turned_away = measured(world, schedule), (schedule.park < 0)[world.arrives_in_window()]
    costs, sale_price = bill(world, schedule.metering), world.tariff.sale_price
    return {
        "measured": int(counted.sum()),
        "pct_non_served": float(100 * turned_away.mean()) if len(turned_away) else np.nan,
        **_shortfall(schedule.missing_kwh[counted], world.cars.energy_kwh[counted]),
        **costs,
        "profit": np.nan if sale_price is None else sale_price * schedule.delivered_kwh - costs["cost"],
    }


def feed_in_pay(world: World, schedule: Schedule) -> float:
    """What the site is paid for its exports. `energy_cost` is net of this."""
    metering = schedule.metering
    return _worth(metering.exported_kwh, world.tariff.feed_in_price, metering.edges_s[:-1])


def peak_periods(metering: Metering) -> tuple[Floats, Floats]:
    """When each metered quarter of an hour begins, and the mean power bought in it."""
    periods, period_of = np.unique(metering.edges_s[:-1] // PEAK_PERIOD_S, return_inverse=True)
    kwh = np.bincount(period_of, metering.bought_kwh).astype(float)
    return periods * PEAK_PERIOD_S, kwh * (HOUR_S / PEAK_PERIOD_S)


def metered_months(origin: Origin | None, start_s: float, end_s: float) -> tuple[Floats, Floats]:
    """The edges of the months, and the part of each that lies between these two times."""
    edges_s = np.array(month_edges_s(origin, end_s))
    return edges_s, np.diff(np.clip(edges_s, start_s, end_s)) / np.diff(edges_s)


def _shortfall(missing_kwh: Floats, energy_kwh: Floats) -> dict[str, float]:
    if not len(missing_kwh):
        return dict.fromkeys(SHORTFALL_METRICS, np.nan)
    return {
        "missing_kwh": float(missing_kwh.sum()),
        "pct_missing": float(100 * missing_kwh.sum() / (energy_kwh.sum() or 1)),
        "pct_short": float(100 * (missing_kwh > SHORT_ABOVE_KWH).mean()),
    }


def bill(world: World, metering: Metering) -> dict[str, float]:
    """The METER_METRICS but for the profit."""
    tariff = world.tariff
    begins_s = metering.edges_s[:-1]
    paid = _worth(metering.bought_kwh, tariff.price, begins_s)
    energy_cost = paid - _worth(metering.exported_kwh, tariff.feed_in_price, begins_s)
    periods_s, mean_kw = peak_periods(metering)
    months_s, parts = metered_months(world.origin, metering.edges_s[0], metering.edges_s[-1])
    monthly_peak_kw = np.zeros(len(parts))
    np.maximum.at(monthly_peak_kw, np.searchsorted(months_s, periods_s, side="right") - 1, mean_kw)
    peak_cost = float(tariff.peak_price * monthly_peak_kw @ parts)
    cost = energy_cost + peak_cost
    return {
        "bought_kwh": float(metering.bought_kwh.sum()),
        "energy_cost": energy_cost,
        "peak_kw": float(mean_kw.max(initial=0)),
        "peak_cost": peak_cost,
        "cost": cost,
    }


def _worth(kwh: Floats, price: Series | None, time_s: Floats) -> float:
    return 0.0 if price is None else float(kwh @ price.at(time_s))
