"""Whether columns say the same thing, judged on the first rows of a log."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from evsched.model.units import HOUR_S, Bools, Floats
from evsched.readers.logs.columns.content import DATED, Column, Kind

THOUSANDS = (1.0, 1000.0, 0.001)
SIXTIES = (60.0, 1 / 60, 3600.0, 1 / 3600)

_LARGEST_OFFSET_S = 14 * HOUR_S
_OFFSET_STEP_S = 900


@dataclass(frozen=True, eq=False)
class Rounded:
    """Numbers that are only known to within `step`."""

    values: Floats
    step: float

    @classmethod
    def of(cls, values: Floats) -> "Rounded":
        """The numbers with the place of their last digit as step: 0.1 for 18.4 and 31.8."""
        shown = np.unique(values[~np.isnan(values)][:2_000])
        # A few round numbers may be chance, so it takes several to show a step above 1.
        steps = 10.0 ** np.arange(2 if len(shown) > 4 else 0, -7, -1)
        fitting = (step for step in steps if np.allclose(shown, np.round(shown / step) * step, 1e-12, 1e-9))
        return cls(values, float(next(fitting, steps[-1])))

    @property
    def precision(self) -> float:
        """How many steps a typical value has, which compares across units."""
        return typical_value(self.values) / self.step


def typical_value(values: Floats) -> float:
    """The median of the values above 0."""
    positive = values[values > 0]
    return float(np.median(positive)) if len(positive) else 0.0


def share_equal(one: Rounded, other: Rounded, factors: Sequence[float] = THOUSANDS) -> float:
    """The share of rows in which two amounts are equal but for rounding, in the unit that fits best."""
    compared = (np.abs(one.values) > 0) | (np.abs(other.values) > 0)
    compared &= ~np.isnan(one.values + other.values)
    if not compared.any():
        return 0.0
    shares = []
    for factor in factors:
        # So coarse a step that it would make anything equal is no evidence.
        tolerance = min(max(one.step, other.step * factor), typical_value(one.values) / 4)
        shares.append(np.mean(np.abs(one.values - other.values * factor)[compared] < 0.9999 * tolerance))
    return float(max(shares))


def alike(one: Column, other: Column) -> bool:
    """Whether two columns say the same, if perhaps rounded, in another unit, or in UTC."""
    if one.kind in DATED and other.kind in DATED:
        if one.is_absolute and other.is_absolute:
            return _nearly_all(np.abs(one.stamps.utc_s() - other.stamps.utc_s()), 60)
        gap_s = np.abs(one.stamps.wall_s - other.stamps.wall_s)
        if one.is_absolute != other.is_absolute or one.means("local") != other.means("local"):
            gap_s = np.where(gap_s <= _LARGEST_OFFSET_S, np.abs((gap_s + 60) % _OFFSET_STEP_S - 60), gap_s)
        return _nearly_all(gap_s, 60)
    if one.kind is other.kind is Kind.NUMBER:
        amounts = Rounded.of(one.numbers), Rounded.of(other.numbers)
        return one.head == other.head or share_equal(*amounts, (*THOUSANDS, *SIXTIES)) >= 0.9
    return one.head == other.head or one.kind is not other.kind


def preference(column: Column) -> tuple[bool, bool, float]:
    """The sort key among columns that are alike: the site's own clock first, and then the most exact."""
    if column.kind in DATED:
        in_utc = column.means("utc") or (column.is_absolute and not np.nansum(np.abs(column.stamps.offset_s)))
        return in_utc, not column.means("local"), -float(np.nansum(column.stamps.wall_s % 60) > 0)
    return False, False, -round(np.log10(1 + Rounded.of(column.numbers).precision), 1)


def follow_on(before: Floats, after: Floats) -> bool:
    """Whether these are readings of meters: many a row begins where another one ends."""
    counted: Bools = (before > 0) & (after > before)
    starts, rises = before[counted].round(3), (after - before)[counted].round(3)
    varied = len(np.unique(starts)) > 0.8 * len(starts) and len(np.unique(rises)) > 1
    # Short numbers also meet by chance, and then just as often when one side is moved a little.
    met, by_chance = (np.isin((starts + shift).round(3), after.round(3)).sum() for shift in (0, 1))
    return varied and bool(met >= max(2, 0.3 * len(starts), 3 * by_chance))


def _nearly_all(gap_s: Floats, below_s: float) -> bool:
    return bool(np.mean(np.nan_to_num(gap_s) < below_s) >= 0.98)
