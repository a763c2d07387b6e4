"""Lengths of time and times of day: 1:28:23, 2 days 03:00, 1h 30m, PT1H30M, 4:05 PM."""

import re
from collections.abc import Sequence

import numpy as np

from evsched.model.units import DAY_S, HOUR_S, Floats, Ints
from evsched.readers.tables.numbers import parse_numbers
from evsched.readers.tables.timestamps import digit_matrix, group_by_shape, number_at, parse_timestamps

# A t is a German Tag if hours follow it, and otherwise a Nordic time.
_DAYS = r"(?:d|days?|dag(?:e[nr]?|ar)?|t(?=[.,]?\s*0+\s*(?:h|std|:))|tage?|j|jours?|d[ií]as?|[天日일])"
_HOURS = r"(?:[htu]|hrs?|std|(?:hour|h?or|uu?r|stund|heur|tim|godz)[a-z]*|小[时時]|時間|시간)"
_MINUTES = r"(?:m|mn|min[a-z]*|分[钟鐘]?|분)"
_SECONDS = r"(?:s|se[ckg][a-z]*|[秒초])"
_AMOUNT = r"0+(?:[.,]0+)?"
_PATTERNS = [
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        rf"(?:(?P<d>0+)(?:\s*{_DAYS},?\s*|[.: ](?=0+:00:00)))?(?P<h>0+):(?P<m>00?)(?::(?P<s>{_AMOUNT}))?"
        rf"(?:\s*{_HOURS})?",
        rf"P?(?:(?P<d>{_AMOUNT})\s*{_DAYS}(?![a-z])[.,]?\s*|(?P<iso_d>0+)d\s*)?T?"
        rf"(?:(?P<h>{_AMOUNT})\s*{_HOURS}[.,:]?\s*)?"
        rf"(?:(?P<m>{_AMOUNT})\s*(?:{_MINUTES}[.,:]?\s*|(?(h)$|(?!))))?(?:(?P<s>{_AMOUNT})\s*{_SECONDS}\.?)?",
    )
]
_SECONDS_IN = {"d": DAY_S, "iso_d": DAY_S, "h": HOUR_S, "m": 60.0, "s": 1.0}
# A spreadsheet's day 0, which shows up before a bare time.
_DAY_ZERO = re.compile(r"(?:1899-12-3[01]|[\d./-]{6}1899|1900-01-0[01]|1970-01-01|\d+ days)[ T]")


def parse_durations(cells: Sequence[str]) -> Floats:
    """Seconds, with NaN for a cell that does not show its own units. 1:30 is an hour and a half."""
    seconds = np.full(len(cells), np.nan)
    for shape, rows in group_by_shape(cells):
        if match := _PATTERNS[0].fullmatch(shape) or _PATTERNS[1].fullmatch(shape):
            digits = digit_matrix(cells, rows)
            parts = [name for name, text in match.groupdict().items() if text]
            seconds[rows] = sum(_amount(digits, match, name) * _SECONDS_IN[name] for name in parts)
    return seconds


def parse_clocks(cells: Sequence[str]) -> tuple[Floats, Floats]:
    """Seconds after midnight, and each cell's offset from UTC if it has one."""
    distinct = list(dict.fromkeys(cells))
    times = [_DAY_ZERO.sub("", cell) for cell in distinct]
    stamps = parse_timestamps([f"19700101 {time.zfill(4) if time.isdigit() else time}" for time in times])
    # Spreadsheets count in days: 0.5 is noon.
    days = parse_numbers([time.replace(",", ".") for time in times])
    fractions = np.nanmax(days, initial=0) < 1
    clock_s = np.where(fractions & (days >= 0), np.round(days * DAY_S), stamps.wall_s)
    position = {cell: number for number, cell in enumerate(distinct)}
    rows = np.array([position[cell] for cell in cells], dtype=np.int64)
    return clock_s[rows], stamps.offset_s[rows]


def _amount(digits: Ints, match: re.Match[str], name: str) -> Floats:
    start, end = match.span(name)
    mark = start + len(re.split("[.,]", match[name])[0])
    decimals = number_at(digits, (mark + 1, end)) / 10 ** (end - mark - 1) if mark < end else 0
    return number_at(digits, (start, mark)) + decimals
