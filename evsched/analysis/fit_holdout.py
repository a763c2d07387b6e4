"""Hold-out validation of a fitted demand model, against a naive model and the training days themselves."""

from collections.abc import Callable

import numpy as np
import pandas as pd
from scipy import stats

from evsched.analysis.fit import History, fit_demand, is_weekend
from evsched.model.demand.arrivals import poisson
from evsched.model.demand.fitted import FittedDemand
from evsched.model.demand.synthetic import Needs
from evsched.model.errors import InputError
from evsched.model.units import DAY_S, HOUR_S, Floats, Ints

HELD_OUT_SHARE = 0.3
MIN_DAYS = 14

_DRAWS = 20
_INSTANTS_S = np.arange(0.125, 24, 0.25) * HOUR_S  # four in each hour


def split(history: History) -> tuple[History, History]:
    """Split into the earlier days, to fit on, and the held-out days: the last 30%, and at least a week."""
    if len(history.days) < MIN_DAYS:
        raise InputError(
            f"--holdout needs {MIN_DAYS} days or more, and the sessions cover {len(history.days)}."
        )
    held = max(7, round(HELD_OUT_SHARE * len(history.days)))
    return history.on(history.days[:-held]), history.on(history.days[-held:])


def compare_on(held_out: History, earlier: History) -> pd.DataFrame:
    """A table with a row for each measure, and columns for the held-out days and each prediction of them."""
    demand, rng = fit_demand(earlier), np.random.default_rng(0)
    predictions = {
        "held out": [held_out],
        "fitted": [_draw_fitted(demand, held_out.days, rng) for _ in range(_DRAWS)],
        "naive": [_draw_naive(earlier, held_out.days, rng) for _ in range(_DRAWS)],
        "earlier days": [earlier],
    }
    return pd.DataFrame(
        {
            name: pd.DataFrame(map(_describe, draws)).mean().to_dict() | _errors(draws, held_out)
            for name, draws in predictions.items()
        }
    )


def _draw_fitted(demand: FittedDemand, days: Ints, rng: np.random.Generator) -> History:
    busy = demand.daily_arrivals * demand.draw_days(int(days[-1]) + 1, rng)[days]
    clock_s = _draw_arrivals(demand.hourly_shares()[days % 7] * busy[:, None], days, rng)
    return History(clock_s, demand.draw(clock_s, None, rng), days)


def _draw_naive(earlier: History, days: Ints, rng: np.random.Generator) -> History:
    """Draw cars with every day alike, and with hour, energy, stay, statement and rates all independent."""
    clock_s = _draw_arrivals(np.tile(earlier.cars_by_hour(), len(days)), days, rng)
    for_energy, for_stay, for_rates = rng.integers(len(earlier.clock_s), size=(3, len(clock_s)))
    energy_kwh, stay_s, min_kw, max_kw, stated_stay_s = earlier.needs
    stated = None if stated_stay_s is None else rng.choice(stated_stay_s, len(clock_s))
    needs = Needs(energy_kwh[for_energy], stay_s[for_stay], min_kw[for_rates], max_kw[for_rates], stated)
    return History(clock_s, needs, days)


def _draw_arrivals(per_hour: Floats, days: Ints, rng: np.random.Generator) -> Floats:
    position, within_s = np.divmod(poisson(per_hour.ravel(), rng), DAY_S)
    return np.asarray(days[position.astype(np.int64)] * DAY_S + within_s)


def _describe(history: History) -> dict[str, float]:
    """Summary statistics of the cars, by the name of their row."""
    cars = pd.DataFrame(history.needs._asdict())
    stay_h, morning = cars.stay_s / HOUR_S, history.hour < 12
    counts = pd.Series(history.cars_by_day())
    weekend = is_weekend(history.days)
    varied = min(cars.energy_kwh.nunique(), stay_h.nunique()) > 1
    rows = {
        "cars on a weekday": counts[~weekend].mean(),
        "  their standard deviation": counts[~weekend].std(),
        "cars on a weekend day": counts[weekend].mean(),
        "mean energy, kWh": cars.energy_kwh.mean(),
        "mean stay of arrivals before noon, h": stay_h[morning].mean(),
        "mean stay of arrivals after noon, h": stay_h[~morning].mean(),
        "rank correlation of energy and stay": cars.energy_kwh.corr(stay_h, "spearman") if varied else np.nan,
        "cars that cannot be full in time, %": 100 * (cars.energy_kwh > 1.001 * cars.max_kw * stay_h).mean(),
    }
    if history.needs.stated_stay_s is not None:
        earlier, later, median_error_s = history.misstatement()
        rows["cars that leave earlier than stated, %"] = earlier
        rows["cars that leave later than stated, %"] = later
        rows["median error of the stated stay, h"] = median_error_s / HOUR_S
    return rows


def _errors(draws: list[History], truth: History) -> dict[str, float]:
    """How far the drawn histories are from the true one, by the name of their row."""

    def hourly_error(profile: Callable[[History], Floats]) -> float:
        """The mean absolute error over the hours of the week, as a per cent of the true mean."""
        true = profile(truth)
        error = np.abs(np.mean([profile(draw) for draw in draws], axis=0) - true)
        return float(100 * np.nansum(error) / np.nansum(true)) if np.nansum(true) else np.nan

    def ks_distance(values: Callable[[History], Floats]) -> float:
        drawn = np.concatenate([values(draw) for draw in draws])
        return float(stats.ks_2samp(drawn, values(truth), method="asymp").statistic)

    rows = {
        "error in cars present by hour, %": hourly_error(_cars_present),
        "error in uncontrolled load by hour, %": hourly_error(_uncontrolled_kw),
        "KS distance of energy": ks_distance(lambda history: history.needs.energy_kwh),
        "KS distance of stay": ks_distance(lambda history: history.needs.stay_s),
    }
    if truth.needs.stated_stay_s is not None:
        rows["KS distance of real less stated stay"] = ks_distance(lambda history: history.overstay_s)
    return rows


def _cars_present(history: History) -> Floats:
    return _weekly_mean(history, history.needs.stay_s, np.ones(len(history.clock_s)))


def _uncontrolled_kw(history: History) -> Floats:
    needs = history.needs
    return _weekly_mean(history, HOUR_S * needs.energy_kwh / needs.max_kw, needs.max_kw)


def _weekly_mean(history: History, lasts_s: Floats, amounts: Floats) -> Floats:
    """The mean sum of `amounts` in each of the 7 x 24 hours, with weekdays and weekend days each pooled.

    A car's amount counts from its arrival, for `lasts_s`.
    """
    changes_s = np.concatenate([history.clock_s, history.clock_s + lasts_s])
    order = np.argsort(changes_s)
    totals = np.concatenate([[0], np.cumsum(np.concatenate([amounts, -amounts])[order])])
    instants = totals[np.searchsorted(changes_s[order], history.days[:, None] * DAY_S + _INSTANTS_S)]
    hours = pd.DataFrame(instants.reshape(-1, 24, 4).mean(axis=2))
    return hours.groupby(is_weekend(history.days)).mean().reindex(is_weekend(np.arange(7))).to_numpy()
