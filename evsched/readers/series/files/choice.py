"""Choose among a table's series the one that is wanted, or the parts that add up to it."""

import re
from collections.abc import Sequence

import numpy as np

from evsched.model.errors import InputError
from evsched.model.units import DAY_S, HOUR_S, Floats
from evsched.readers.series import vocabulary as v
from evsched.readers.series.files.layouts import Channel
from evsched.readers.series.quantities import LOAD, SUN, Quantity, is_energy, unit_in
from evsched.readers.series.steps import usual_step_s
from evsched.readers.series.vocabulary import mentions, words
from evsched.readers.tables.table import name_key

# How closely a series must gather around one time of day to be the sun, which itself comes to 0.6 or more.
SUNLIKE = 0.5

_MOST_LISTED = 20
_PVGIS_PARTS = ("Gb(i)", "Gd(i)", "Gr(i)")


def choose(
    channels: list[Channel], quantity: Quantity, names: Sequence[str], wall_s: Floats, source: str
) -> list[Channel]:
    """The series with these `names`, or else the one that most looks like the quantity. A tie is refused.

    Several are parts that are to be added.
    """
    if not channels:
        raise InputError(f"{source}: it has only times; add a column with the {quantity.name}.")
    if names:
        return list(dict.fromkeys(one for name in names for one in _named(channels, name, quantity, source)))
    numeric = [channel for channel in channels if channel.has_numbers]
    # A name that says nothing will do only if there is no other column of numbers.
    fitting = [one for one in channels if _may_be(one.name, quantity, alone=numeric == [one])]
    ranks = [(one.has_numbers, *_rank(one.name, quantity)) for one in fitting]
    highest = max(ranks, default=())
    best = [one for one, rank in zip(fitting, ranks, strict=True) if rank == highest]
    if quantity is SUN and not any(one.has_numbers for one in best) and (sunlight := _irradiance(numeric)):
        return sunlight
    chosen = _among_equals(best, quantity, wall_s)
    if quantity is LOAD and len(chosen) == 1 and (doubts := _doubts(chosen[0], channels, wall_s)):
        best = chosen + doubts
    elif chosen:
        return chosen
    listed = _listed(best or numeric or channels)
    cause = (
        f"{listed} may each be the {quantity.name}" if best else f"no column has {quantity.name} ({listed})"
    )
    remedy = "give the right one as column, as in {file: ..., column: ...}."
    if quantity is SUN and not best:
        remedy += (
            " Without measurements, take the hourly PV power from PVGIS or PVWatts, or "
            "global_tilted_irradiance from Open-Meteo."
        )
    raise InputError(f"{source}: {cause}; {remedy}")


def _named(channels: list[Channel], name: str, quantity: Quantity, source: str) -> list[Channel]:
    """The series that the user means by its name or some words of it, or by the number of its column."""
    numeric = [one for one in channels if one.has_numbers]
    for found in (
        [one for one in channels if one.name == name],
        [one for one in channels if name_key(name) in map(name_key, (one.name, _label(one), _header(one)))],
        [one for one in numeric if name.isdigit() and one.column + 1 == int(name)],
        [one for one in numeric if words(one.name).startswith(words(name))],
        [one for one in numeric if words(name) in words(one.name)],
        [one for one in numeric if _has_words(one.name, name)],
    ):
        found = [one for one in found if one.has_numbers] or found
        if len(found) == 1 or (quantity is LOAD and _are_tariffs_or_devices(found)):
            return found
        if found:
            raise InputError(f"{source}: column {name!r} may be {_listed(found)}; give more of its name.")
    raise InputError(f"{source}: it has no column {name!r}; choose from {_listed(numeric or channels)}.")


def _has_words(name: str, wanted: str) -> bool:
    """In any order. Chinese and Japanese have no spaces around their words."""
    parts = [f" {word} " if word.isascii() else word for word in words(wanted).split()]
    return bool(parts) and all(part in words(name) for part in parts)


def is_irradiance(channel: Channel) -> bool:
    """Whether this is sunlight on the plane of the panels, or a part of it, and not their power."""
    in_watts = not mentions(channel.name, ("_kw_", "wh_", "_mj_"))
    return channel.name in _PVGIS_PARTS or (mentions(channel.name, v.ON_THE_PANELS) and in_watts)


def noon_of(time_s: Floats, values: Floats) -> tuple[float, float]:
    """The time of day around which the values gather, in seconds, and how closely, from 0 to 1."""
    weights = np.abs(np.nan_to_num(values))
    if not weights.any():
        return 0.0, 0.0
    weights = np.minimum(weights, np.quantile(weights[weights > 0], 0.8))  # A false reading has little say.
    mean = np.average(np.exp(2j * np.pi * (time_s % DAY_S) / DAY_S), weights=weights)
    return float(np.angle(mean) / (2 * np.pi) % 1 * DAY_S), float(abs(mean))


def _may_be(name: str, quantity: Quantity, *, alone: bool) -> bool:
    wanted = any(mentions(name, stems) for stems in quantity.wanted)
    if mentions(name, quantity.never) or (mentions(name, quantity.rival) and not wanted):
        return False
    unnamed = alone or words(name).startswith(" value ")
    if quantity.is_price:  # kWh without money is energy, and money without kWh is a bill.
        money, per_kwh = mentions(name, v.CURRENCY + v.HUNDREDTHS + v.COST), unit_in(name, LOAD) is not None
        return (
            mentions(name, v.PRICE)
            or (money and per_kwh)
            or (unnamed and not per_kwh and not mentions(name, v.COST + v.CONSUMPTION))
        )
    return wanted or unnamed or _says_power(name)


def _says_power(name: str) -> bool:
    return unit_in(name, LOAD) is not None or mentions(name, v.POWER + v.ENERGY + v.ELECTRICITY + v.FRACTION)


def _rank(name: str, quantity: Quantity) -> tuple[int, ...]:
    unit = unit_in(name, quantity)
    groups = [number for number, stems in enumerate(quantity.wanted) if mentions(name, stems)]
    return (
        v.is_one_of(name, quantity.own_names),
        not mentions(name, quantity.rival + v.LESSER),
        -max(groups, default=len(quantity.wanted)),
        unit is not None if quantity.is_price else _says_power(name) or "%" in name,
        unit is not None and not unit.energy,
        not mentions(name, ("_dc_", "_pdc_", "_ppv")),
    )


def _among_equals(best: list[Channel], quantity: Quantity, wall_s: Floats) -> list[Channel]:
    """Where the names rank alike, the series check one another. Empty if they cannot."""
    adds_up = quantity in (SUN, LOAD)
    if len(best) <= 1 or (adds_up and _are_tariffs_or_devices(best)):
        return best
    if not adds_up:
        equal = all(np.array_equal(one.values, best[0].values, equal_nan=True) for one in best)
        return best[:1] if equal else []
    if all(_agree(_scaled(best[0], quantity), _scaled(one, quantity)) for one in best[1:]):
        return [min(best, key=lambda one: _rounded_to(_scaled(one, quantity)))]
    if all(np.array_equal(one.rows, best[0].rows) for one in best):
        total = np.nansum([_scaled(one, quantity) for one in best], axis=0)
        if sums := [one for one in best if _agree(2 * np.nan_to_num(_scaled(one, quantity)), total)]:
            return sums[:1]
    for fewer in (
        [one for one in best if not mentions(one.name, v.EXPORT + v.EXTREME)],
        [one for one in best if not v.PART.search(words(one.name))],
        [one for one in best if not _counts_up(one)],
        [one for one in best if mentions(one.name, v.VALUE)],
        [one for one in best if quantity is LOAD or noon_of(wall_s[one.rows], one.values)[1] > SUNLIKE],
    ):
        if 0 < len(fewer) < len(best):
            return _among_equals(fewer, quantity, wall_s)
    return []


def _doubts(chosen: Channel, channels: list[Channel], wall_s: Floats) -> list[Channel]:
    """Series that show that this load may be only a part of the site, or each step's maximum."""
    others = [
        one
        for one in channels
        if one is not chosen
        and one.has_numbers
        and unit_in(one.name, LOAD)
        and _may_be(one.name, LOAD, alone=False)
        and not mentions(one.name, LOAD.rival + v.LESSER)
    ]
    if not others or not unit_in(chosen.name, LOAD) or v.is_one_of(chosen.name, LOAD.own_names):
        return []
    # Chargers or a battery explain why a site draws more than its building.
    explained = any(mentions(one.name, v.CHARGERS + v.BATTERY) for one in channels)
    wholes = [one for one in others if mentions(one.name, v.TOTAL + v.IMPORT) and not explained]
    is_demand = mentions(chosen.name, ("demand",)) and not is_energy(chosen.name)
    energies = [one for one in others if is_demand and is_energy(one.name)]
    own_kw = _mean_kw(chosen, wall_s)
    larger = [one for one in wholes if _mean_kw(one, wall_s) > 1.2 * own_kw]
    return larger + [one for one in energies if _mean_kw(one, wall_s) < 0.97 * own_kw]


def _mean_kw(channel: Channel, wall_s: Floats) -> float:
    """The mean power. It is NaN for what may be a meter's readings, or a day's total in each of its rows."""
    known = ~np.isnan(channel.values)
    time_s, values = wall_s[channel.rows][known], _scaled(channel, LOAD)[known]
    if not is_energy(channel.name):
        return float(values.mean())
    rises = np.diff(values[np.argsort(time_s, kind="stable")])
    if 5 * (rises < 0).sum() <= len(rises):
        return np.nan
    return float(values.mean()) * HOUR_S / usual_step_s(time_s)


def _are_tariffs_or_devices(channels: Sequence[Channel]) -> bool:
    """Whether the names differ only in a tariff, a phase or an inverter."""
    names = [words(channel.name) for channel in channels]
    rests = {tuple(v.PART.sub("", name).split()) for name in names}
    return len(rests) == 1 and len(set(names)) == len(names) and all(map(v.PART.search, names))


def _scaled(channel: Channel, quantity: Quantity) -> Floats:
    unit = unit_in(channel.name, quantity)
    return channel.values * (unit.factor if unit else 1)


def _agree(first: Floats, second: Floats) -> bool:
    """Equal but for rounding."""
    if first.shape != second.shape or np.isnan(first).all():
        return False
    spread = np.nanmax(first) - np.nanmin(first)
    slack = np.clip(0.501 * max(_rounded_to(first), _rounded_to(second)), 0.01 * spread, 0.25 * spread)
    return bool(np.allclose(first, second, rtol=0, atol=slack, equal_nan=True))


def _rounded_to(values: Floats) -> float:
    """The last decimal place that the values use, or 0 if they are not rounded."""
    places = (place for place in range(4) if np.allclose(values, values.round(place), rtol=0, equal_nan=True))
    return next((10.0**-place for place in places), 0.0)


def _counts_up(channel: Channel) -> bool:
    rises = np.diff(channel.values[~np.isnan(channel.values)])
    return bool(len(rises) > 8 and rises.any() and (rises >= 0).all())


def _irradiance(channels: list[Channel]) -> list[Channel]:
    found = [channel for channel in channels if is_irradiance(channel)]
    parts = [channel for channel in found if channel.name in _PVGIS_PARTS]
    whole = sorted((one for one in found if one not in parts), key=lambda one: "instant" in one.name)
    return whole[:1] or (parts if len(parts) == len(_PVGIS_PARTS) else [])


def _header(channel: Channel) -> str:
    return channel.table.header[channel.column]


def _label(channel: Channel) -> str:
    """The name up to its unit, or for one of several series in a column, up to that column's name."""
    return re.split(rf"[(\[]| {re.escape(_header(channel))}", channel.name)[0]


def _listed(channels: Sequence[Channel]) -> str:
    names = ", ".join(repr(channel.name[:70]) for channel in channels[:_MOST_LISTED])
    return f"{names} and {len(channels) - _MOST_LISTED:,} more" if len(channels) > _MOST_LISTED else names
