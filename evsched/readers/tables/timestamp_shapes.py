"""The spellings of a timestamp, as patterns over its shape: the text with every digit made 0."""

import re
from functools import lru_cache

from evsched.readers.tables.table import name_key
from evsched.readers.tables.zones import fixed_offset_s, named_zone

# English, Dutch, German and French. Any beginning of three letters or more will do.
_MONTHS = (
    "january januari januar janner janvier",
    "february februari februar fevrier",
    "march maart mrt marz maerz mrz mars",
    "april avril",
    "may mei mai",
    "june juni juin",
    "july juli juillet",
    "august augustus aout",
    "september septembre",
    "october oktober octobre",
    "november novembre",
    "december dezember decembre",
)

_WORD = r"[^\W\d_]"
_WEEKDAY = rf"(?:{_WORD}{{2,10}}\.?,?\s+)??"
_NAME = rf"(?P<name>{_WORD}{{3,10}})\.?"
_DAY = r"(?P<day>00?)(?:st|nd|rd|th|er)?"
_CLOCK = (
    r"(?P<hour>00?)(?:(?:[:.]|\s?[hu]\s?)(?P<minute>00?)(?:[:.](?P<second>00?)(?:[.,:](?P<fraction>0+))?)?"
    r"|(?=\s?[ap]\.?\s?m))(?:\s*(?P<half>[ap])\.?\s?m\b\.?|\s*(?:uhr|uur|h)\b)?"
)
_PACKED_CLOCK = r"(?P<hour>00)(?P<minute>00)(?:(?P<second>00)(?:[.,](?P<fraction>0+))?)?"
_ZONE = (
    r"(?:\s*(?:UTC|GMT)?\s?(?P<sign>[-+])(?P<offset_h>00?)(?::?(?P<offset_min>00))?)?"
    r"(?:\s*[(\[]?(?P<zone>[a-z][a-z_/ -]*)[)\]]?)?"
)
_THEN = r"(?:T|_|:|,?\s+(?:(?:at|om|um|à|-)\s+)?|,)"
_DATES = (
    r"(?P<year>0000)(?P<mark>[-/. ])(?P<month>00?)(?P=mark)(?P<day>00?)",
    r"(?P<a>00?)(?P<mark>[-/. ]) ?(?P<b>00?)(?P=mark) ?(?P<c>0000|00)",
    rf"{_DAY}\.?[-/ ]?{_NAME}[-/, ]*(?P<year>0000|00)",
    rf"{_NAME}[-/ ]+{_DAY}[-/, ]+(?P<year>0000|00)",
    rf"(?P<year>0000)[-/ ]{_NAME}[-/ ]{_DAY}",
)
_PACKED_DATE = r"(?P<year>0000)(?P<month>00)(?P<day>00)"
_PATTERNS = [
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        *(rf"'?{_WEEKDAY}{date}(?:{_THEN}{_CLOCK}{_ZONE})?" for date in _DATES),
        *(rf"{_CLOCK}{_ZONE},?\s+{date}" for date in _DATES[:2]),
        rf"{_WEEKDAY}{_NAME}\s+{_DAY}\s+{_CLOCK}{_ZONE}\s+(?P<year>0000)",
        rf"{_PACKED_DATE}(?:{_THEN}{_CLOCK}{_ZONE})?",
        rf"{_PACKED_DATE}[T_: -]?{_PACKED_CLOCK}{_ZONE}",
    )
]


@lru_cache(maxsize=4096)
def match_shape(shape: str) -> re.Match[str] | None:
    """Where the fields of a timestamp of this shape stand. One with an unknown zone is no timestamp."""
    for pattern in _PATTERNS:
        if match := pattern.fullmatch(shape):
            zone = match["zone"]
            if not zone or match["sign"] or fixed_offset_s(zone) is not None or named_zone(zone):
                return match
    return None


def month_number(name: str) -> int | None:
    key = name_key(name)
    months = [n for n, names in enumerate(_MONTHS, 1) if any(word.startswith(key) for word in names.split())]
    return months[0] if len(months) == 1 else None
