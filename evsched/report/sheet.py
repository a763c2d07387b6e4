"""A table of finished text, and the wording of the numbers in it."""

import math
import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from evsched.analysis.hidden import why_no_interval

WIDTH = 100
MISSING = "-"

Record = Mapping[Any, Any]  # a row of a DataFrame


@dataclass(frozen=True)
class Sheet:
    """`align` has a letter for each column: `l` for left, `r` for right."""

    title: str
    header: Sequence[str]
    align: str
    rows: Sequence[Sequence[str]]
    notes: Sequence[str] = ()

    @property
    def header_lines(self) -> list[tuple[str, ...]]:
        """A heading may have several lines; all end on the last."""
        headings = [heading.split("\n") for heading in self.header]
        height = max(map(len, headings))
        return list(zip(*([""] * (height - len(lines)) + lines for lines in headings), strict=True))

    def without_empty_columns(self) -> "Sheet":
        kept = [at for at in range(len(self.header)) if any(row[at] != MISSING for row in self.rows)]
        header, align, *rows = ([line[at] for at in kept] for line in (self.header, self.align, *self.rows))
        return Sheet(self.title, header, "".join(align), rows, self.notes)


def number(value: float, sign: str = "") -> str:
    """About three digits, and no exponent but for the absurd. `sign="+"` marks a positive number too."""
    if math.isnan(value):
        return MISSING
    size = abs(value)
    if size == 0:
        return "0"
    if size >= 1e7 or size < 0.001:
        return f"{value:{sign}.1e}"
    decimals = 0 if size >= 99.95 else 1 if size >= 0.995 else 2 if size >= 0.01 else 3
    return f"{value:{sign},.{decimals}f}"


def interval(low: float, high: float, sign: str = "") -> str:
    return MISSING if math.isnan(low) else f"{number(low, sign)} to {number(high, sign)}"


def percent(change: float) -> str:
    return MISSING if math.isnan(change) else f"{number(change, '+')}%"


def estimate(row: Record, metric: str, sign: str = "") -> list[str]:
    """Two cells: a value and its interval."""
    return [number(row[metric], sign), interval(row[f"{metric}_low"], row[f"{metric}_high"], sign)]


def mean_cells(row: Record, metric: str) -> list[str]:
    """Two cells for a row of a summary: a mean, and its interval or the reason why it has none."""
    mean, spread = estimate(row, metric)
    return [mean, why_no_interval(row, metric) if spread == MISSING else spread]


def marked(row: Record) -> str:
    """The name of a row's strategy, with a mark if it is infeasible."""
    return str(row["strategy"]) + ("" if row["feasible"] else " !")


def wrapped(text: str) -> str:
    return textwrap.fill(text, WIDTH, break_on_hyphens=False)


def as_text(sheet: Sheet) -> str:
    """Aligned columns. A first cell that would make the table too wide gets a line of its own."""
    header = sheet.header_lines
    widths = [max(map(len, column)) for column in zip(*header, *sheet.rows, strict=True)]
    room = WIDTH - sum(width + 2 for width in widths[1:])
    widths[0] = max(len(row[0]) for row in (*header, *sheet.rows) if len(row[0]) <= room or row in header)
    lines = [wrapped(sheet.title)] if sheet.title else []
    for first, *rest in (*header, ["-" * width for width in widths], *sheet.rows):
        if len(first) > widths[0]:
            lines.append(first)
            first = ""
        cells = zip([first, *rest], sheet.align, widths, strict=True)
        padded = (cell.ljust(width) if side == "l" else cell.rjust(width) for cell, side, width in cells)
        lines.append("  ".join(padded).rstrip())
    return "\n".join([*lines, *map(wrapped, sheet.notes)])


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
