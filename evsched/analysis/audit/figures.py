"""A run's figures worked out again from its trace, and compared with those that it reports."""

from collections.abc import Iterator, Mapping
from itertools import pairwise

import numpy as np

from evsched.analysis.audit.breach import TOLERANCE_S, Breach
from evsched.analysis.site_metrics import SHORT_ABOVE_KWH
from evsched.analysis.steps import Steps
from evsched.analysis.trace import Trace, draws
from evsched.model.calendar import month_edges_s
from evsched.model.supply.tariff import PEAK_PERIOD_S
from evsched.model.units import HOUR_S

_TOLERANCE = 1e-4  # in kWh, kW, money or per cent


def figure_breaches(trace: Trace, reported: Mapping[str, float]) -> Iterator[Breach]:
    """A breach for each reported figure that the trace does not bear out.

    The counts also show a car whose rows are all gone. Runs stored by older releases lack the site's figures.
    """
    for metric, value in _counts_and_delays(trace).items():
        claim = reported[metric]
        rightly_empty = np.isnan(claim) and "delay" in metric and not trace.measured.any()
        if not (rightly_empty or np.isclose(claim, value, rtol=1e-9, atol=TOLERANCE_S)):
            detail = f"{metric} is {claim:.12g} in runs.csv, but cars.csv gives {value:.12g}"
            yield Breach("record", None, None, np.nan, detail)
    for metric, value in (shortfall(trace) | bill(trace)).items():
        claim = reported.get(metric, np.nan)
        if not (np.isnan(claim) or np.isclose(claim, value, rtol=1e-8, atol=_TOLERANCE)):
            detail = f"{metric} is {claim:.12g} in runs.csv, but the trace gives {value:.12g}"
            yield Breach("record", None, None, np.nan, detail)


def shortfall(trace: Trace) -> dict[str, float]:
    """What the measured cars left without."""
    missing_kwh, energy_kwh = trace.missing_kwh[trace.measured], trace.cars.energy_kwh[trace.measured]
    return {
        "measured": len(missing_kwh),
        "missing_kwh": float(missing_kwh.sum()),
        "pct_missing": float(100 * missing_kwh.sum() / (energy_kwh.sum() or 1)),
        "pct_short": float(100 * (missing_kwh > SHORT_ABOVE_KWH).sum() / max(len(missing_kwh), 1)),
    }


def bill(trace: Trace) -> dict[str, float]:
    """What the site's meter reads, and what that costs. Without a sale price the profit is NaN."""
    (start_s, end_s), tariff, charging = trace.metered_s, trace.tariff, trace.charging
    feeders = [draw for position, draw in draws(trace) if trace.grid.parents[position] < 0]
    price, feed_in = Steps.of_series(tariff.price, end_s), Steps.of_series(tariff.feed_in_price, end_s)
    quarters_s = np.arange(0, end_s, PEAK_PERIOD_S)
    changes_s = np.concatenate([[end_s], quarters_s, *(steps.time_s for steps in (*feeders, price, feed_in))])
    edges_s = np.unique(np.clip(changes_s, start_s, end_s))
    time_s, hours = edges_s[:-1], np.diff(edges_s) / HOUR_S
    bought_kwh, exported_kwh = np.zeros((2, len(time_s)))
    for feeder in feeders:
        net_kwh = feeder.at(time_s) * hours
        bought_kwh += np.maximum(net_kwh, 0)
        exported_kwh -= np.minimum(net_kwh, 0)
    feed_in_pay = float(exported_kwh @ feed_in.at(time_s))
    energy_cost = float(bought_kwh @ price.at(time_s)) - feed_in_pay

    quarter_kwh = np.bincount((time_s // PEAK_PERIOD_S).astype(int), bought_kwh, len(quarters_s))
    mean_kw, months_s, peak_cost = (
        quarter_kwh * HOUR_S / PEAK_PERIOD_S,
        month_edges_s(trace.origin, end_s),
        0.0,
    )
    for first_s, last_s in pairwise(months_s):
        part = max(0, min(last_s, end_s) - max(first_s, start_s)) / (last_s - first_s)
        peak_kw = mean_kw[(quarters_s >= first_s) & (quarters_s < last_s)].max(initial=0)
        peak_cost += float(tariff.peak_price * peak_kw * part)

    metered_s = np.clip(charging.to_s, start_s, end_s) - np.clip(charging.from_s, start_s, end_s)
    sold_kwh, cost = float(charging.kw @ metered_s / HOUR_S), energy_cost + peak_cost
    return {
        "bought_kwh": float(bought_kwh.sum()),
        "energy_cost": energy_cost,
        "feed_in_pay": feed_in_pay,
        "peak_kw": float(mean_kw.max(initial=0)),
        "peak_cost": peak_cost,
        "cost": cost,
        "profit": np.nan if tariff.sale_price is None else tariff.sale_price * sold_kwh - cost,
    }


def _counts_and_delays(trace: Trace) -> dict[str, float]:
    arrival_s, delay_s = trace.cars.arrival_s, np.nan_to_num(trace.delay_s[trace.measured])
    served = (trace.park >= 0)[(arrival_s >= trace.window_start_s) & (arrival_s < trace.window_end_s)]
    return {
        "served": served.sum(),
        "non_served": (~served).sum(),
        "max_delay_s": delay_s.max(initial=0),
        "mean_delay_s": delay_s.sum() / max(len(delay_s), 1),
        "total_delay_s": delay_s.sum(),
    }
