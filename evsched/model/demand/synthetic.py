"""Demand models: when cars come and what they need."""

from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from evsched.model.units import HOUR_S, Floats, Ints


class Needs(NamedTuple):
    """Cars' energy, stay and rates, as arrays with an entry for each car."""

    energy_kwh: Floats
    stay_s: Floats
    min_kw: Floats
    max_kw: Floats
    stated_stay_s: Floats | None = None  # if drivers may say something else than they do


class Demand(Protocol):
    """A source of synthetic cars."""

    @property
    def highest_min_kw(self) -> float:
        """The largest `min_kw` that a car can have."""

    @property
    def mean_energy_kwh(self) -> float:
        """What a car needs on average."""

    def hourly_shares(self) -> Floats:
        """For the 7 x 24 hours from Monday, the expected arrivals as a share of an average day's."""

    def draw_days(self, days: int, rng: np.random.Generator) -> Floats:
        """A random factor on the arrivals of each day from a Monday, 1 on average."""

    def draw(self, arrival_s: Floats, fixed_kw: float | None, rng: np.random.Generator) -> Needs:
        """Draw the needs of cars that arrive at these times. Adding cars must not change earlier ones."""


@dataclass(frozen=True, eq=False)
class ThesisDemand:
    """The thesis's histograms, as weights: by hour of the day, pair of rates, kWh and hours of stay."""

    arrival_weights: Floats
    min_kw: Floats
    max_kw: Floats
    rate_weights: Floats
    energy_weights: Floats
    stay_weights: Floats

    @property
    def highest_min_kw(self) -> float:
        return float(self.min_kw.max())

    @property
    def mean_energy_kwh(self) -> float:
        return float(np.average(np.arange(len(self.energy_weights)) + 0.5, weights=self.energy_weights))

    def hourly_shares(self) -> Floats:
        return np.tile(self.arrival_weights / self.arrival_weights.sum(), (7, 1))

    def draw_days(self, days: int, rng: np.random.Generator) -> Floats:
        return np.ones(days)

    def draw(self, arrival_s: Floats, fixed_kw: float | None, rng: np.random.Generator) -> Needs:
        for_rates, for_energy, within_kwh, for_stay, within_hour = rng.random((len(arrival_s), 5)).T
        rates = _sample_bins(self.rate_weights, for_rates)
        min_kw, max_kw = self.min_kw[rates], self.max_kw[rates]
        if fixed_kw is not None:
            min_kw = max_kw = np.full(len(arrival_s), float(fixed_kw))
        energy_kwh = _sample_bins(self.energy_weights, for_energy) + within_kwh
        need_h = energy_kwh / min_kw
        stay_h = _sample_bins(self.stay_weights, for_stay, lowest=need_h.astype(np.int64)) + within_hour
        return Needs(energy_kwh, np.maximum(stay_h, need_h) * HOUR_S, min_kw, max_kw)


def _sample_bins(weights: Floats, uniforms: Floats, lowest: Ints | int = 0) -> Ints:
    """Inverse-transform sampling of a histogram: a bin, from `lowest` up, for each uniform number."""
    edges = np.concatenate([[0], np.cumsum(weights)])
    floor = edges[np.minimum(lowest, len(weights) - 1)]
    bins = np.searchsorted(edges, floor + uniforms * (edges[-1] - floor), side="right") - 1
    return np.asarray(np.minimum(bins, len(weights) - 1))
