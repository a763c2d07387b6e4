"""Cars as loads of the programme: when each can charge, and what a kWh is worth to it then."""

import numpy as np

from evsched.control.predictive.history import Visits
from evsched.control.predictive.programme import Loads, Supply
from evsched.control.predictive.slots import slot_shares
from evsched.control.site import Site
from evsched.model.supply.tariff import PEAK_PERIOD_S
from evsched.model.units import HOUR_S, Floats, Ints

_MOST_POOLS = 30
_OVERSTAY_S = HOUR_S  # for a car that has outstayed all others
_SMALL_NEED_KWH = 1.0


def kwh_worth(site: Site, supply: Supply) -> float:
    """The sale price. Without one, or where drivers wait, it is more than a kWh could ever cost."""
    if site.sale_price is not None and site.drivers == "leave":
        return site.sale_price
    return 20 * price_scale(site, supply) + site.peak_price * HOUR_S / PEAK_PERIOD_S


def price_scale(site: Site, supply: Supply) -> float:
    """A price that is usual here, so that nothing depends on the currency."""
    return float(max(np.abs([supply.price, supply.feed_in_price]).max(), site.sale_price or 0)) or 1.0


def present_loads(site: Site, supply: Supply, errors_s: Floats, haste_per_h: float) -> Loads:
    """A load for each car. A kWh is worth less the likelier it is that the driver has gone by then."""
    cars, edges_s, now_s = site.cars, supply.edges_s, site.now_s
    hours, waits = np.diff(edges_s) / HOUR_S, site.drivers == "wait"
    errors_s = errors_s if len(errors_s) else np.zeros(1)
    last_s = cars.due_s + errors_s[-1]
    stay_shares = slot_shares(now_s, np.where(last_s > now_s, last_s, now_s + _OVERSTAY_S), edges_s)
    middles_s = edges_s[:-1] + stay_shares * np.diff(edges_s) / 2
    staying = len(errors_s) - np.searchsorted(errors_s, middles_s - cars.due_s[:, None], side="right")
    stayed = len(errors_s) - np.searchsorted(errors_s, now_s - cars.due_s, side="right")
    content = np.where(stayed[:, None] > 0, staying / np.maximum(stayed, 1)[:, None], not waits)
    worth = np.full(content.shape, kwh_worth(site, supply))
    if waits:
        # A kWh saves the waiting that would follow. The less a car needs, the more each kWh saves.
        late_h = (1 - content * stay_shares) * hours
        saved_h = np.cumsum(late_h[:, ::-1], axis=1)[:, ::-1] - late_h / 2
        worth *= 1 + saved_h / np.maximum(cars.remaining_kwh, _SMALL_NEED_KWH)[:, None]
        stay_shares = np.ones(content.shape)
    else:
        worth = supply.price + (worth - supply.price) * content
    # Sooner is safer, above all for a car with little time to spare.
    urgency = 1 + 1 / (1 + np.maximum(slack_s(site), 0) / HOUR_S)
    ahead_h = np.cumsum(hours) - hours / 2
    worth -= haste_per_h * price_scale(site, supply) * np.outer(urgency, ahead_h)
    # A car that stays beyond the plan takes its share now.
    due_share = (edges_s[-1] - now_s) / (np.maximum(cars.due_s, edges_s[-1]) - now_s)
    held_s = cars.held * cars.remaining_kwh / cars.max_kw * HOUR_S
    held_shares = np.minimum(slot_shares(now_s, now_s + held_s, edges_s), stay_shares)
    return Loads(
        park=cars.park,
        kwh=cars.remaining_kwh * due_share,
        firm_share=cars.min_kw / cars.max_kw,
        least_kw=cars.min_kw[:, None] * held_shares,
        most_kw=cars.max_kw[:, None] * stay_shares,
        worth=worth,
    )


def slack_s(site: Site) -> Floats:
    """How long each car could still wait, by what its driver said."""
    return site.cars.due_s - site.now_s - site.cars.remaining_kwh / site.cars.max_kw * HOUR_S


def visit_loads(visits: Visits, shares: Floats, edges_s: Floats, worth: float) -> Loads:
    """A few pools for many cars that are not here. `shares` has the part of each slot that each one stays."""
    chance = visits["chance"]
    most_kw = (chance * visits["max_kw"])[:, None] * shares
    # Each asks for the part of its need that falls to these slots, as far as its rate allows.
    stay_h = np.maximum(visits["leave_s"] - visits["arrival_s"], 1) / HOUR_S
    kwh = chance * np.minimum(visits["kwh"] / stay_h, visits["max_kw"]) * (shares @ np.diff(edges_s) / HOUR_S)
    firm_share = visits["min_kw"] / visits["max_kw"]
    each = Loads(visits["park"], kwh, firm_share, 0 * most_kw, most_kw, np.full(most_kw.shape, worth))
    return pooled(each, visits["arrival_s"] - edges_s[0], visits["leave_s"] - edges_s[0])


def pooled(loads: Loads, *times_s: Floats) -> Loads:
    """One load for those of a park whose times are near each other. Near grows until the pools are few."""
    if not len(loads.park):
        return loads
    for near_h in (2, 3, 4, 6, 12, 48):
        key = loads.park
        for time_s in times_s:
            key = key * 24 + (np.clip(time_s / HOUR_S, 0, 47) // near_h).astype(np.int64)
        _, first, pool = np.unique(key, return_index=True, return_inverse=True)
        if len(first) <= _MOST_POOLS:
            break
    order = np.argsort(pool, kind="stable")
    starts, size = np.searchsorted(pool[order], np.arange(len(first))), np.bincount(pool)
    kwh, firm_share, least_kw, most_kw, worth = (np.add.reduceat(part[order], starts) for part in loads[1:])
    return Loads(loads.park[first], kwh, firm_share / size, least_kw, most_kw, worth / size[:, None])


def chosen(loads: Loads, lines: Ints) -> Loads:
    return Loads._make(part[lines] for part in loads)


def joined(*each: Loads) -> Loads:
    return Loads._make(np.concatenate(parts) for parts in zip(*each, strict=True))
