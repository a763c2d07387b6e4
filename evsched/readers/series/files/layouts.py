"""The series that a table holds: side by side, one below the other, or with a column for each step."""

import re
from collections import defaultdict
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from evsched.model.errors import InputError
from evsched.model.units import Bools, Floats, Ints
from evsched.readers.series import vocabulary as v
from evsched.readers.series.files.times import CLOCK, Times, holds_stamps, split_ranges
from evsched.readers.series.quantities import LOAD, unit_in
from evsched.readers.tables.table import MAX_ROWS, Table, Texts, name_key

MAX_SERIES = 2_000

_NUMBER = r"[-+\u2212]?[\d.,' \xa0\u202f]*\d[.,]?(?:[eE][-+]?\d+)?"
_WITH_UNIT = re.compile(rf"(-?)([€$£¥]?) ?{_NUMBER} ?((?:[€$£¥¢%]|[kM]?Wh?|ct|p)(?:/[kM]Wh)?)?")
_HUGE = 1e30
_MISSING = frozenset(("", *v.MISSING))
# How many steps a day can have, with and without the hour that the clocks repeat.
_STEPS_A_DAY = (24, 25, 48, 50, 96, 100, 144, 288)


@dataclass(frozen=True, eq=False)
class Channel:
    """One series in a table: some rows of one column. Its name has all that the table says of it."""

    name: str
    table: Table
    column: int
    rows: Ints

    @property
    def cells(self) -> Texts:
        cells: Texts = self.table.columns[self.column][self.rows]
        return cells

    @cached_property
    def has_numbers(self) -> bool:
        """Whether it has values. A meter's own number and the numbers of the rows are none."""
        filled = self.cells[self.cells != ""]
        sample = set(filled[:: len(filled) // 500 + 1].tolist())
        if len(sample) == 1 and re.fullmatch(r"\d{8,}", min(sample)):
            return False
        if self.name in ("", "#", "index", "Unnamed: 0") and filled[:3].tolist() in (
            list("012"),
            list("123"),
        ):
            return False
        return any(re.fullmatch(_NUMBER, cell) for cell in sample)

    @cached_property
    def values(self) -> Floats:
        """The numbers, with NaN where one is left out. Any other text is refused."""
        own = np.zeros(len(self.table), dtype=bool)
        own[self.rows] = True
        table = self.table.where(own)
        cells, values = table.columns[self.column], table.numbers(self.column)
        others = [cell for cell in set(cells[np.isnan(values)].tolist()) if name_key(cell) not in _MISSING]
        others += cells[np.abs(values) > _HUGE].tolist()
        if others:
            row = int(np.isin(cells.astype(object), others).argmax())
            raise InputError(
                f"{table.place(row)}: {table.header[self.column]} is {cells[row][:60]!r}; give a finite "
                "number."
            )
        return values


def one_row_a_step(table: Table) -> Table:
    """The same table, or if it has a column for each step of a day or a period, one with a row for each."""
    if len(table.header) < 24:
        return table
    table = _under_its_times(table)
    groups: defaultdict[str, dict[int, str]] = defaultdict(dict)
    for column, name in enumerate(table.header):
        kind, stem, step = _step_named(name)
        groups[f"{kind}:{stem}"][column] = step
    days = {key: steps for key, steps in groups.items() if _is_whole(key, list(steps.values()))}
    if not days:
        return table
    kind, steps = next((key.partition(":")[0], list(steps.values())) for key, steps in days.items())
    if len(table) * len(steps) > MAX_ROWS:
        raise InputError(f"{table.source}: more than the limit of {MAX_ROWS:,} values; split it.")
    if kind == "time" and steps[-1] in ("24:00", "00:00", "0:00", "24:00:00", "00:00:00"):
        kind, steps = "end time", [*steps[:-1], "24:00"]
    days = {key: own for key, own in days.items() if len(own) == len(steps)}
    rest = [at for at in range(len(table.header)) if not any(at in own for own in days.values())]
    rest = [at for at in rest if _tells_rows_apart(table, at)]
    columns = [
        np.tile(np.array(steps, dtype=table.columns[0].dtype), len(table)),
        *(np.repeat(table.columns[at], len(steps)) for at in rest),
        *(np.stack([table.columns[at] for at in own], axis=1).ravel() for own in days.values()),
    ]
    header = [kind, *(table.header[at] for at in rest), *(key.partition(":")[2] or "value" for key in days)]
    return replace(table, header=header, columns=columns, lines=np.repeat(table.lines, len(steps)))


def find_channels(whole: Table, times: Times, unit: str) -> list[Channel]:
    """Every series beside the times. `whole` still has its undated rows, and `unit` stands above it."""
    table = times.table
    free = [column for column in range(len(table.header)) if column not in times.columns]
    labels = _label_columns(times, free)
    names = _names(whole, table.lines[0], [column for column in free if column not in labels])
    units = [at for at in labels if _gives_unit(table, at)]
    groups = _groups(table, labels)
    if len(groups) * len(names) > MAX_SERIES:
        raise InputError(f"{table.source}: more than the limit of {MAX_SERIES:,} series; export only one.")
    unmeasured, unused = (_rows_with_status(table, stems) for stems in (v.NOT_MEASURED, v.NOTHING_USED))
    channels = []
    for column, name in names.items():
        cells, in_cells = _without_unit(table, column)
        if unmeasured.any() or unused.any():
            cells = np.where(unmeasured & (np.strings.strip(cells, "0.,") == ""), "", cells)
            cells = np.where(unused & (cells == "") & (cells != "").any(), "0", cells)
        bare = replace(table, columns=[*table.columns[:column], cells, *table.columns[column + 1 :]])
        for texts, rows in groups.items():
            kinds = [text for at, text in zip(labels, texts, strict=True) if at not in units]
            stated = " ".join(text for at, text in zip(labels, texts, strict=True) if at in units) or unit
            own = f"{name} {in_cells} {'' if unit_in(name + in_cells, LOAD) else stated}"
            channels.append(Channel(" ".join(" ".join([*kinds, own]).split()), bare, column, rows))
    return channels


def _rows_with_status(table: Table, stems: v.Stems) -> Bools:
    """Which rows have one of these stems in a column such as Status or Quality."""
    rows = np.zeros(len(table), dtype=bool)
    for column, name in enumerate(table.header):
        if v.mentions(name, v.STATUS):
            texts, codes = _codes(table, column)
            rows |= np.array([v.mentions(text, stems) for text in texts])[codes]
    return rows


def _tells_rows_apart(table: Table, column: int) -> bool:
    """Whether this is a label, a date or a meter's number. Other numbers, such as a day's total, are not."""
    name, sample = table.header[column], table.sample(column)
    if v.mentions(name, v.COUNTER + v.TOTAL + v.EXTREME):
        return False
    named = v.mentions(name, v.TIME + v.NUMBERED) or any(
        v.is_one_of(name, names) for names in v.DATE_PARTS.values()
    )
    return named or holds_stamps(sample) or not any(re.fullmatch(_NUMBER, cell) for cell in sample)


def _under_its_times(table: Table) -> Table:
    """A header that consists of times has been taken for a row of data."""
    for row in range(0 if table.header_line else min(len(table), 30)):
        cells = [column[row] for column in table.columns]
        numbered = {"1", "2", "23", "24"} <= {_step_named(cell)[2] for cell in cells[:30]}
        if numbered or sum(bool(CLOCK.search(cell)) for cell in cells) >= 20:
            above = [[column[at] for column in table.columns] for at in range(row)]
            return replace(table.where(np.arange(len(table)) > row), header=cells, preamble=above)
    return table


def _step_named(name: str) -> tuple[str, str, str]:
    """What kind of step a column's name gives, the rest of the name, and the step."""
    if CLOCK.search(name) and holds_stamps([name]):
        return "timestamp", "", name
    if clock := CLOCK.search(split_ranges([name] * 3)[0][0]):
        return "time", CLOCK.sub("", name).strip(" -\u2013_~\uff5e"), clock[0]
    if number := re.fullmatch(r"(\D*?)[ _]?(\d{1,3})(?:[AB]$)?(\D*)", name):
        return "period", f"{number[1]} {number[3]}".strip(), str(int(number[2]))
    return "other", name, ""


def _is_whole(key: str, steps: list[str]) -> bool:
    if key.startswith("timestamp"):
        return len(steps) >= 20
    if key.startswith("period"):
        numbers = list(dict.fromkeys(map(int, steps)))  # The hour that the clocks repeat may be 3A and 3B.
        in_order = numbers[0] <= 1 and numbers == list(range(numbers[0], numbers[0] + len(numbers)))
        return in_order and len(steps) in _STEPS_A_DAY and not v.PART.search(v.words(key + " 1"))
    return key.startswith("time") and len(steps) in _STEPS_A_DAY


def _label_columns(times: Times, free: list[int]) -> list[int]:
    """The columns that say what a row's value is: by their name, or as they tell rows of one time apart."""
    table = times.table
    variety = {column: set(table.sample(column)) for column in free}
    texts = [at for at in free if not any(re.fullmatch(_NUMBER, cell) for cell in variety[at])]
    labels = [at for at in texts if v.is_one_of(table.header[at], v.SENSOR_COLUMNS)]
    kinds = [at for at in texts if v.is_one_of(table.header[at], v.KIND_COLUMNS)]
    labels += [at for at in kinds if labels or len(variety[at]) == 1]
    labels += [at for at in texts if at not in labels and _gives_unit(table, at)]
    numbered = [
        at for at in free if v.mentions(table.header[at], v.NUMBERED) and "".join(variety[at]).isdigit()
    ]
    rows = np.unique(times.stamps.wall_s, return_inverse=True)[1]
    for column in dict.fromkeys(labels + texts + numbered):
        if 1 < len(variety[column]) <= 200 and (different := rows.max() + 1) < 0.9 * len(table):
            split = np.unique(rows * len(table) + _codes(table, column)[1], return_inverse=True)[1]
            # A column of values would tell the rows apart too, but leave each series with hardly any.
            if split.max() + 1 > 1.2 * different and len(variety[column]) <= 8 * len(table) / different:
                rows, labels = split, [column, *(at for at in labels if at != column)]
    return labels


def _gives_unit(table: Table, column: int) -> bool:
    """By its name, or because it says the same in every row, such as "Active import (kW)"."""
    texts = set(table.sample(column))
    if len(texts) != 1 or v.is_one_of(table.header[column], v.SENSOR_COLUMNS):
        return v.is_unit_column(table.header[column])
    # A lone W is a status, and the kW after a number is a plant's size.
    in_words = re.fullmatch(r"\D{2,}", min(texts)) is not None
    return v.is_unit_column(table.header[column]) or (in_words and unit_in(min(texts), LOAD) is not None)


def _groups(table: Table, labels: list[int]) -> dict[tuple[str, ...], Ints]:
    """The rows for each combination of labels. A row that leaves a label empty has the column's only one."""
    group = np.zeros(len(table), dtype=np.int64)
    names: list[tuple[str, ...]] = [()]
    for column in labels:
        texts, codes = _codes(table, column)
        if len(filled := [text for text in texts if text]) <= 1:
            texts, codes = filled or [""], np.zeros_like(codes)
        pairs, group = np.unique(group * len(texts) + codes, return_inverse=True)
        names = [(*names[pair // len(texts)], texts[pair % len(texts)]) for pair in pairs.tolist()]
    order = np.argsort(group, kind="stable")
    return dict(zip(names, np.split(order, np.cumsum(np.bincount(group))[:-1]), strict=True))


def _codes(table: Table, column: int) -> tuple[list[str], Ints]:
    """A column's different texts, and for each row which of them it has."""
    cells = table.cells(column)
    numbers = {text: number for number, text in enumerate(dict.fromkeys(cells))}
    return list(numbers), np.fromiter(map(numbers.get, cells), dtype=np.int64)


def _names(whole: Table, first_line: int, columns: list[int]) -> dict[int, str]:
    """The header with the rows below it, such as units, and those above it if names would be alike."""
    below = whole.lines < first_line
    names = {at: " ".join([whole.header[at], *whole.columns[at][below].tolist()]).strip() for at in columns}
    if len(set(names.values())) == len(names):
        return names
    above = [cells for cells in whole.preamble if len(cells) >= len(whole.header)]
    return {at: " ".join([*(cells[at] for cells in above), name]) for at, name in names.items()}


def _without_unit(table: Table, column: int) -> tuple[Texts, str]:
    """The column as bare numbers, and the unit that stood in all its cells, as in "$0.12"."""
    matches = filter(None, map(_WITH_UNIT.fullmatch, table.sample(column)[:200]))
    units = {(match[2], match[3] or "") for match in matches}
    cells, signs = table.columns[column], [sign for sign in units.pop() if sign] if len(units) == 1 else []
    for sign in signs:
        cells = np.strings.strip(np.strings.replace(cells, sign, ""))
    return cells, " ".join(signs)
