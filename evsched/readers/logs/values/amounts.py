"""A log's columns of energies and powers: their numbers, decimal marks and units."""

import numpy as np
import pandas as pd

from evsched.model.units import Floats
from evsched.readers.logs.columns.agreement import typical_value
from evsched.readers.logs.columns.content import LARGEST, UNIT_IN_CELL
from evsched.readers.logs.columns.vocabulary import unit_in
from evsched.readers.logs.log import Log
from evsched.readers.logs.options import ENERGY_UNITS, POWER_UNITS
from evsched.readers.tables.numbers import decimal_mark, doubtful_number, parse_numbers

# No ordinary session reaches this in kW, and nearly all do in W.
TYPICAL_KW_BELOW = 500


def read_power_kw(log: Log, role: str) -> Floats:
    """The role's power, with NaN where the log has none above 0."""
    if role not in log.roles:
        return np.full(len(log.table), np.nan)
    power, unit = read_amounts(log, role, "power")
    likely = "W" if typical_value(power) > TYPICAL_KW_BELOW else "kW"
    if not log.options.power_unit:
        explain_unit(log, role, unit, likely, typical_value(power), "--power-unit")
    return np.where(power > 0, power * POWER_UNITS[unit or likely], np.nan)


def read_amounts(log: Log, role: str, quantity: str) -> tuple[Floats, str | None]:
    """A column of "energy" or "power", and its unit if the user, the cells or the column's name state it."""
    units = ENERGY_UNITS if quantity == "energy" else POWER_UNITS
    given = log.options.energy_unit if quantity == "energy" else log.options.power_unit
    column = log.roles[role]
    texts = log.table.columns[column.position]
    if column.units is not None:
        texts = np.where(texts == "", texts, texts + log.table.columns[column.units])
    # A long column repeats its cells, so each distinct one is read once.
    rows, distinct = pd.factorize(texts.astype(object))
    cells = distinct.tolist()
    unit, scales = given or unit_in(column.name, quantity), np.ones(len(cells))
    if column.units is not None or any(map(UNIT_IN_CELL.search, column.sample)):
        spelled = {name.casefold(): name for name in units}
        marks = [spelled.get(mark[1].casefold()) if (mark := UNIT_IN_CELL.search(c)) else None for c in cells]
        unit = given or next(filter(None, marks), unit)
        if unit and not given:
            scales = np.array([units[mark or unit] / units[unit] for mark in marks])
        cells = [
            UNIT_IN_CELL.sub("", cell) if mark else cell for cell, mark in zip(cells, marks, strict=True)
        ]
    decimal = log.options.decimal or decimal_mark(cells) or _likely_mark(log, role, cells, unit)
    if decimal == "," and not log.options.decimal and role in ("energy", "meter-end"):
        log.assume(f"{column} has a decimal comma", "--decimal")
    return (parse_numbers(cells, decimal).clip(-LARGEST, LARGEST) * scales)[rows], unit


def _likely_mark(log: Log, role: str, cells: list[str], unit: str | None) -> str:
    """Where every number is like 6.565, the size settles it: that many kWh, or 6565 Wh."""
    doubtful = doubtful_number(cells)
    if doubtful is None:
        return "."
    mark, other = (".", ",") if "." in doubtful else (",", ".")
    plain = parse_numbers([cell for cell in cells if cell.isdigit()])
    groups = unit in ("Wh", "W") or (unit is None and typical_value(plain) > 200)
    if mark == "," or groups:
        value = doubtful.replace(mark, "" if groups else ".")
        log.assume(f"{doubtful} in {log.roles[role]} is {value}", "--decimal")
    return other if groups else mark


def explain_unit(log: Log, role: str, stated: str | None, likely: str, typical: float, flag: str) -> None:
    """Tell the user which unit was taken, and warn if the stated one does not suit the numbers."""
    column = log.roles[role]
    if stated is None:
        log.assume(f"{column} is in {likely}, going by a typical value of {typical:g}", flag)
        return
    log.assume(f"{column} is in {stated}, as it says", flag)
    if typical and stated not in (likely, "MWh") and (stated.startswith("k") or typical < 100):
        log.warn(
            f"{column} says {stated}, but {typical:g} is typical of {likely}; if so, give {flag} {likely}."
        )
