"""Numbers as people write them: with either decimal mark, and with their thousands grouped."""

import math
import re
from collections import Counter
from collections.abc import Iterable, Sequence

import numpy as np

from evsched.model.units import Floats

DECIMAL_MARKS = (".", ",")

# The digit 0 of the full-width, Arabic, Persian, Devanagari and Thai scripts.
_OTHER_ZEROS = (0xFF10, 0x0660, 0x06F0, 0x0966, 0x0E50)
_TO_ASCII: dict[int, str | int] = {
    **{code: chr(code - 0xFEE0) for code in range(0xFF01, 0xFF5F)},  # Full-width letters and punctuation.
    **{zero + digit: str(digit) for zero in _OTHER_ZEROS for digit in range(10)},
    **dict.fromkeys((0xA0, 0x202F, 0x3000), " "),
    **str.maketrans("\u066b\u066c\u060c", ".',"),  # Arabic decimal mark, thousands mark and comma.
    **dict.fromkeys((0x200B, 0x200E, 0x200F, 0x061C), ""),  # Invisible marks, as of the writing direction.
}
_ZEROS = str.maketrans("123456789", "0" * 9)
_ONES = str.maketrans("23456789", "1" * 8)
_GAPS = " \u2009'\u2019"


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


def plain_digits(text: str) -> str:
    """The text with ASCII in place of other scripts' digits, and of full-width letters and punctuation."""
    return text if text.isascii() else text.translate(_TO_ASCII)


def parse_numbers(cells: Sequence[str], decimal: str = ".") -> Floats:
    """The numbers in `cells`, with NaN wherever there is none."""
    text = "".join(cells)
    if "_" not in text and (decimal == "." or "." not in text):
        plain = cells if decimal == "." else [cell.replace(",", ".") for cell in cells]
        try:
            values = np.array(list(map(float, plain)), dtype=np.float64)
            return np.where(np.isfinite(values), values, np.nan)
        except ValueError:
            pass
    known = {cell: parse_number(cell, decimal) for cell in set(cells)}
    return np.array([known[cell] for cell in cells], dtype=np.float64)


def parse_number(cell: str, decimal: str = ".") -> float:
    """The finite number in `cell`, or NaN."""
    cell = plain_digits(cell)
    value = float(cell.translate(_TO_PLAIN[decimal])) if _NUMBER[decimal].fullmatch(cell) else math.nan
    return value if math.isfinite(value) else math.nan


def number_text(value: float) -> str:
    """A number as a cell. 1.234 gets a further 0, so that its point cannot be taken to group thousands."""
    text = repr(value)
    return text + "0" if text[-4:-3] == "." and "e" not in text else text


def decimal_mark(cells: Iterable[str]) -> str | None:
    """The decimal mark that most cells use, or None. 1,5 and 1.234,5 show theirs; 12 and 1,234 do not."""
    votes = dict.fromkeys(DECIMAL_MARKS, 0)
    forms = Counter(_forms(list(cells)))
    for form, count in forms.items():
        if len(marks := _marks_that_fit(form)) == 1:
            votes[marks[0]] += count
    if any(votes.values()):
        return max(votes, key=votes.__getitem__)
    # A column that writes 1234 does not group thousands, so the mark in its 1,234 is a decimal one.
    doubtful = doubtful_number(forms)
    if doubtful and any(len(form) > 3 and form.isdigit() for form in forms):
        return "," if "," in doubtful else "."
    return None


def doubtful_number(cells: Iterable[str]) -> str | None:
    """The first cell, such as 1,234, whose value depends on the decimal mark."""
    for cell in cells:
        text = plain_digits(cell)
        if ("," in text or "." in text) and len(_marks_that_fit(text)) == 2:
            return cell
    return None


def shapes(cells: Sequence[str]) -> list[str]:
    """The cells with every digit made 0. A long column has few shapes, so each is studied only once."""
    return _translated(cells, _ZEROS)


def _forms(cells: Sequence[str]) -> list[str]:
    """The cells with every digit but 0 made 1, since 0,123 has a decimal comma and 1,123 may not."""
    return _translated(cells, _ONES)


def _translated(cells: Sequence[str], table: dict[int, int]) -> list[str]:
    parts = plain_digits("\0".join(cells)).translate(table).split("\0")
    return parts if len(parts) == len(cells) else [plain_digits(cell).translate(table) for cell in cells]


def _marks_that_fit(cell: str) -> list[str]:
    return [mark for mark in DECIMAL_MARKS if _NUMBER[mark].fullmatch(cell)]
