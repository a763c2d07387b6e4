"""Numbers as people write them: with either decimal mark, and with their thousands grouped."""

import math
import re
from collections import Counter
from collections.abc import Iterable, Sequence

import numpy as np

from evsched.model.units import Floats

DECIMAL_MARKS = (".", ",")

_ZEROS = str.maketrans("123456789\xa0\u202f", "000000000  ")
_ONES = str.maketrans("23456789", "1" * 8)
_GAPS = " \xa0\u202f\u2009'\u2019"


def _pattern(decimal: str, grouping: str) -> re.Pattern[str]:
    whole = rf"(?:\d+|[1-9]\d{{0,2}}(?:[{grouping}{_GAPS}]\d{{3}})+)"
    return re.compile(
        rf"'?[-+\u2212]?(?:{whole}(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eE][-+]?\d+)?", re.ASCII
    )


_NUMBER = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_TO_PLAIN = {
    ".": str.maketrans("\u2212", "-", "," + _GAPS),
    ",": str.maketrans("\u2212,", "-.", "." + _GAPS),
}


def parse_numbers(cells: Sequence[str], decimal: str = ".") -> Floats:
    """The numbers in `cells`, with NaN wherever there is none."""
    if decimal == "." and "_" not in "".join(cells):
        try:
            values = np.array(list(map(float, cells)), dtype=np.float64)
            return np.where(np.isfinite(values), values, np.nan)
        except ValueError:
            pass
    known = {cell: parse_number(cell, decimal) for cell in set(cells)}
    return np.array([known[cell] for cell in cells], dtype=np.float64)


def parse_number(cell: str, decimal: str = ".") -> float:
    """The finite number in `cell`, or NaN."""
    value = float(cell.translate(_TO_PLAIN[decimal])) if _NUMBER[decimal].fullmatch(cell) else math.nan
    return value if math.isfinite(value) else math.nan


def number_text(value: float) -> str:
    """A number as a cell. 1.234 gets a further 0, so that its point cannot be taken to group thousands."""
    text = repr(value)
    return text + "0" if text[-4:-3] == "." and "e" not in text else text


def decimal_mark(cells: Iterable[str]) -> str | None:
    """The decimal mark that most of the telling cells show: 1,5 and 1.234,5 tell, 12 and 1,234 do not."""
    votes = dict.fromkeys(DECIMAL_MARKS, 0)
    forms = Counter(_forms(list(cells)))
    for form, count in forms.items():
        if len(marks := _marks_that_fit(form)) == 1:
            votes[marks[0]] += count
    if any(votes.values()):
        return max(votes, key=votes.__getitem__)
    # Where 1234 stands ungrouped, the mark in 1,234 does not group either.
    doubtful = doubtful_number(forms)
    if doubtful and any(len(form) > 3 and form.isdigit() for form in forms):
        return "," if "," in doubtful else "."
    return None


def doubtful_number(cells: Iterable[str]) -> str | None:
    """The first cell, such as 1,234, whose value depends on the decimal mark."""
    for cell in cells:
        if ("," in cell or "." in cell) and len(_marks_that_fit(cell)) == 2:
            return cell
    return None


def shapes(cells: Sequence[str]) -> list[str]:
    """The cells with every digit made 0. A long column has few shapes, so each is studied only once."""
    return _translated(cells, _ZEROS)


def _forms(cells: Sequence[str]) -> list[str]:
    """Like shapes, but a leading 0 still shows."""
    return _translated(cells, _ONES)


def _translated(cells: Sequence[str], table: dict[int, int]) -> list[str]:
    parts = "\0".join(cells).translate(table).split("\0")
    return parts if len(parts) == len(cells) else [cell.translate(table) for cell in cells]


def _marks_that_fit(cell: str) -> list[str]:
    return [mark for mark in DECIMAL_MARKS if _NUMBER[mark].fullmatch(cell)]
