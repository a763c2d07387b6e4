"""Rows that add up other rows, and so are no sessions."""

import re

import numpy as np
import pandas as pd

from evsched.model.units import DAY_S, Bools, Floats
from evsched.readers.logs.values.times import Times
from evsched.readers.tables.table import Table, Texts, is_totals_label

# Subtotals have the largest energies, so only these rows are searched for the column with their labels.
_LARGEST_ROWS = 50
_ROUNDING_KWH = 0.02


def find_totals(table: Table, times: Times, energy_kwh: Floats) -> Bools:
    """The rows of totals and subtotals. Total is also an operator's name, so a label alone is not enough."""
    kwh = np.nan_to_num(energy_kwh)
    is_sum = np.isclose(2 * energy_kwh, kwh.sum(), rtol=1e-3) & (len(kwh) > 2)
    suspects = np.flatnonzero(np.isnan(times.arrival_s) | is_sum)
    largest = np.argsort(kwh)[-_LARGEST_ROWS:]
    totals = _unlabelled_subtotals(table, times, kwh)
    for cells in table.columns:
        totals[suspects] |= _labelled(cells[suspects])
        if _labelled(cells[largest]).any() and _add_up(labelled := _labelled(cells), kwh):
            totals |= labelled
    return totals


def _labelled(cells: Texts) -> Bools:
    """Which cells have a word for a total, as in Subtotal and Garage total."""
    rows, distinct = pd.factorize(cells.astype(object))
    labels = [any(map(is_totals_label, re.split(r"\W+", cell))) for cell in distinct]
    return np.array(labels, dtype=bool)[rows]


def _add_up(labelled: Bools, kwh: Floats) -> bool:
    """Whether most of these rows hold the sum of the group above them, of that below, or of all groups."""
    groups_kwh = np.bincount(np.cumsum(labelled), weights=np.where(labelled, 0, kwh))
    sums = (groups_kwh[:-1], groups_kwh[1:], groups_kwh.sum())
    fits = np.any([np.isclose(kwh[labelled], each, 2e-3, _ROUNDING_KWH) for each in sums], axis=0)
    return bool(np.mean(fits & (kwh[labelled] > 0)) > 0.5)


def _unlabelled_subtotals(table: Table, times: Times, kwh: Floats) -> Bools:
    """Rows with the energy and the period of several rows above them, whatever their label.

    One such row may be chance, so it must adjoin another's group, or have a gap where its group has none.
    """
    arrival_s, rows = times.arrival_s, np.arange(len(kwh))
    above_kwh = np.append(0, np.cumsum(kwh.clip(0)))[:-1]
    first = np.searchsorted(above_kwh, above_kwh - kwh - _ROUNDING_KWH).clip(max=rows)
    sums = (np.abs(above_kwh - above_kwh[first] - kwh) <= _ROUNDING_KWH) & (rows - first > 1)
    sums &= (arrival_s <= arrival_s[first]) & (times.departure_s >= times.departure_s[first])
    found = [row for row in np.flatnonzero(sums).tolist() if _spans(times, row, slice(first[row], row))]
    chained = set(found) & set(first[found] - 1)
    totals = np.zeros(len(kwh), dtype=bool)
    for row in found:
        has_gap = (cells[row] == "" and (cells[first[row] : row] != "").all() for cells in table.columns)
        totals[row] = row in chained or first[row] - 1 in chained or any(has_gap)
    return totals


def _spans(times: Times, row: int, group: slice) -> bool:
    """Whether a row lasts just as long as its group, or for whole days around it."""
    arrival_s, departure_s = times.arrival_s, times.departure_s
    early_s, late_s = arrival_s[group].min() - arrival_s[row], departure_s[row] - departure_s[group].max()
    # A day may end at 23:59.
    whole_days = (departure_s[row] - arrival_s[row] + 60) % DAY_S <= 60
    covers = early_s == late_s == 0 or (whole_days and min(early_s, late_s) >= 0)
    return bool(covers and np.ptp(arrival_s[group]) > 0)
