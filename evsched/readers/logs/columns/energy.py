"""Which columns hold the energy. Names propose candidates, and the other columns' contents confirm them."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import permutations, product

import numpy as np

from evsched.model.units import Floats
from evsched.readers.logs.columns import ranking
from evsched.readers.logs.columns.agreement import (
    THOUSANDS,
    Rounded,
    alike,
    follow_on,
    preference,
    share_equal,
    typical_value,
)
from evsched.readers.logs.columns.content import Column, Kind
from evsched.readers.logs.columns.vocabulary import is_plain_energy, unit_in

# No ordinary session reaches this in kWh, and nearly all do in Wh.
TYPICAL_KWH_BELOW = 600

_MOST_COMPARED = 30
_NO_READING = ("other", "id", "time", "date", "duration", "station", "site", "connector", "person")
# From hours, minutes or seconds times kW or W, to kWh or Wh.
_POWER_TIMES_TIME = [scale / per_hour for scale in THOUSANDS for per_hour in (1, 60, 3600)]


@dataclass(frozen=True)
class Meter:
    """Two columns that may be a meter's readings before and after each session."""

    start: Column
    end: Column

    @cached_property
    def rise(self) -> Rounded:
        step = max(Rounded.of(column.numbers).step for column in (self.start, self.end))
        return Rounded(self.end.numbers - self.start.numbers, 1.5 * step)

    @property
    def is_named(self) -> bool:
        return bool(ranking.meter("start")(self.start) and ranking.meter("end")(self.end))

    @cached_property
    def is_continuous(self) -> bool:
        """Whether the readings behave like a meter's: they follow on, or are too large for a session."""
        named = self.start.means("meter", "energy") and self.end.means("meter", "energy")
        typical, in_kwh = typical_value(self.start.numbers), unit_in(self.start.name, "energy") == "kWh"
        least = 0 if self.is_named else TYPICAL_KWH_BELOW * (1 if in_kwh else 1000)
        large = typical > max(least, 20 * typical_value(self.rise.values))
        return (named and large) or follow_on(self.start.numbers, self.end.numbers)

    def confirms(self, column: Column) -> bool:
        return (
            column not in (self.start, self.end) and share_equal(Rounded.of(column.numbers), self.rise) >= 0.5
        )


def best_meters(columns: Sequence[Column]) -> list[Meter]:
    """The pair that is most surely a meter's readings; several if they are equally sure but differ."""
    numeric = [c for c in columns if c.kind is Kind.NUMBER and not c.means(*_NO_READING)]
    numeric = sorted(numeric, key=lambda c: not c.means("meter", "energy"))[:_MOST_COMPARED]
    energies = list(filter(ranking.energy, numeric))
    pairs = (Meter(start, end) for start, end in permutations(numeric, 2) if _rises(start, end))
    scores = [
        (
            meter,
            (
                meter.is_continuous,
                meter.is_named,
                any(map(meter.confirms, energies)),
                _is_whole(meter),
                _is_named_alike(meter),
            ),
        )
        for meter in pairs
        if meter.is_named or meter.is_continuous
    ]
    top = max((score for _, score in scores), default=None)
    best = sorted((meter for meter, score in scores if score == top), key=lambda meter: -meter.rise.precision)
    return best[:1] + [meter for meter in best[1:] if share_equal(meter.rise, best[0].rise) < 0.9]


def best_energies(columns: Sequence[Column], meter: Meter | None, lengths: Sequence[Floats]) -> list[Column]:
    """The column that is most surely the energy; several if they are equally sure but differ.

    `lengths` are the first rows' lengths of time, which times a mean power give the energy in some unit.
    """
    free = [column for column in columns if meter is None or column not in (meter.start, meter.end)]
    named = list(filter(ranking.energy, free))[:_MOST_COMPARED]
    if meter is not None:
        named = [column for column in named if meter.confirms(column) or ranking.energy(column) > 1]
    candidates = named if named or meter else list(filter(_is_unnamed_amount, free))[:_MOST_COMPARED]
    candidates = [c for c in candidates if meter and meter.confirms(c)] or candidates
    candidates = [c for c in candidates if not _cannot_be_energy(c, candidates)] or candidates
    if len(candidates) > 1:
        powers = [c.numbers for c in free if ranking.mean_power(c) or ranking.plain_power(c)]
        products = [power * length for power, length in product(powers[:5], lengths[:5])]
        candidates = [c for c in candidates if any(_is_near(c, kwh) for kwh in products)] or candidates
    candidates = [column for column in candidates if _is_sum_of_others(column, candidates)] or candidates
    top = max(map(ranking.energy, candidates), default=0)
    best = [column for column in candidates if ranking.energy(column) == top]
    if not best:
        return []
    copies = [column for column in (*best, *candidates, *named) if alike(best[0], column)]
    return [min(copies, key=preference, default=best[0]), *(c for c in best[1:] if c not in copies)]


def rival(energy: Column, columns: Sequence[Column]) -> Column | None:
    """An energy that lost to this one by its name alone, though that name leaves a doubt."""
    others = [column for column in columns if 0 < ranking.energy(column) < ranking.energy(energy)]
    others = [c for c in others[:_MOST_COMPARED] if not _cannot_be_energy(c, [c, energy])]
    if _is_sum_of_others(energy, others):
        return None

    def leaves_doubt(other: Column) -> bool:
        if other.means("part", "interval", "meter"):  # A part of the energy would never be above it.
            same_unit = unit_in(other.name, "energy") == unit_in(energy.name, "energy")
            return same_unit and bool(0.1 < np.mean(other.numbers > 1.1 * energy.numbers) < 0.9)
        return is_plain_energy(other.name) or not is_plain_energy(energy.name)

    return next((column for column in others if leaves_doubt(column) and not alike(energy, column)), None)


def _rises(start: Column, end: Column) -> bool:
    up, down = (end.numbers > start.numbers).sum(), (end.numbers < start.numbers).sum()
    return bool(up >= max(1, 2 * down))


def _is_whole(meter: Meter) -> bool:
    return not (meter.start.means("part") or meter.end.means("part"))


def _is_named_alike(meter: Meter) -> bool:
    return meter.start.meanings ^ meter.end.meanings <= {"start", "plug_in", "end", "unplug", "stay"}


def _is_unnamed_amount(column: Column) -> bool:
    """Numbers that are no count, code or running number."""
    if column.kind is not Kind.NUMBER or column.meanings - {"whole", "stay", "charging"}:
        return False
    values = column.numbers[~np.isnan(column.numbers)]
    in_order = (np.diff(values) > 0).all() or (np.diff(values) < 0).all()
    return bool((values % 1).any() or (not in_order and 500 < np.median(values) < 200_000))


def _cannot_be_energy(column: Column, candidates: Sequence[Column]) -> bool:
    """Whether it is a constant, a meter's running total, or one of several percentages that make up 100."""
    values = column.numbers
    constant = len(values) > 2 and len(np.unique(values[~np.isnan(values)])) == 1
    too_large = unit_in(column.name, "energy") == "kWh" and typical_value(values) > TYPICAL_KWH_BELOW
    rises = (other.numbers * factor for other in candidates if other != column for factor in THOUSANDS)
    running = any(follow_on(values - rise, values) or follow_on(values, values + rise) for rise in rises)
    shares = [c for c in candidates if unit_in(c.name, "energy") is None and not (c.numbers > 100).any()]
    percentage = column in shares and any(
        len(group) > 1 and np.mean(np.abs(np.nansum([c.numbers for c in group], axis=0) - 100) < 1.5) > 0.8
        for group in (shares, *([c for c in shares if c != other] for other in shares if other != column))
    )
    return constant or too_large or running or percentage


def _is_sum_of_others(column: Column, candidates: Sequence[Column]) -> bool:
    others = [other.numbers for other in candidates if other != column]
    if len(others) < 2:
        return False
    whole = Rounded.of(column.numbers)
    return share_equal(whole, Rounded(np.nansum(others, axis=0), len(others) * whole.step), [1]) >= 0.9


def _is_near(column: Column, amounts: Floats) -> bool:
    ratios = column.numbers[amounts > 0] / amounts[amounts > 0]
    return len(ratios) > 1 and any(np.mean(np.abs(ratios / k - 1) < 0.05) >= 0.8 for k in _POWER_TIMES_TIME)
