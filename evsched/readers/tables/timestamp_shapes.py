"""The spellings of a timestamp, as patterns over its shape: the text with every digit made 0."""

import re
from functools import lru_cache

from evsched.readers.tables.table import name_key
from evsched.readers.tables.zones import fixed_offset_s, named_zone

# A month may be cut to three letters or more. Where two languages share a beginning, the first decides.
_MONTHS = {
    "English": "january february march april may june july august september october november december",
    "Dutch": "januari februari maart|mrt april mei juni juli augustus september oktober november december",
    "German": "janner februar marz|maerz|mrz april mai juni juli august september oktober november dezember",
    "French": "janvier fevrier mars avril mai juin juillet aout septembre octobre novembre decembre",
    "Spanish": "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre",
    "Italian": "gennaio febbraio marzo aprile maggio giugno luglio agosto settembre ottobre "
    "novembre dicembre",
    "Portuguese": "janeiro fevereiro marco abril maio junho julho agosto setembro outubro novembro dezembro",
    "Nordic": "januar februar marts april maj juni juli augusti september oktober november desember",
    "Polish": "stycznia|styczen lutego|luty marca|marzec kwietnia|kwiecien maja czerwca|czerwiec "
    "lipca|lipiec sierpnia|sierpien wrzesnia|wrzesien pazdziernika listopada grudnia|grudzien",
    "Finnish": "tammikuuta helmikuuta maaliskuuta huhtikuuta toukokuuta kesakuuta heinakuuta elokuuta "
    "syyskuuta lokakuuta marraskuuta joulukuuta",
    "Turkish": "ocak subat mart nisan may\u0131s haziran temmuz agustos eylul ekim kas\u0131m aral\u0131k",
}
# Before and after noon in Japanese, Chinese, Korean and Arabic.
_MORNING = ("午前", "上午", "早上", "凌晨", "오전", "\u0635")
_AFTERNOON = ("午後", "下午", "中午", "晚上", "오후", "\u0645")

_WORD = r"[^\W\d_]"
_WEEKDAY = rf"(?:{_WORD}{{2,12}}(?:-feira)?\.?,?\s+)??"
_EASTERN_WEEKDAY = rf"(?:\s?(?:\({_WORD}{{1,3}}\)|.曜日|(?:星期|周|週).|.요일))?"
_NAME = rf"(?P<name>{_WORD}{{3,12}})\.?"
_DAY = r"(?P<day>00?)(?:st|nd|rd|th|er|º)?"
HALF_DAY = "|".join((*_MORNING, *_AFTERNOON, r"[ap]\.?\s?m\b\.?"))
_CLOCK = (
    rf"(?:(?P<half_before>{HALF_DAY})\s?)?(?P<hour>00?)"
    r"(?:(?:[:.]|\s?[hu時时点點시]\s?)(?P<minute>00?)"
    r"(?:(?:[:.]|[分분]\s?)(?P<second>00?)(?:[.,:](?P<fraction>0+))?)?[分분秒초]?"
    rf"|[時时点點시]|(?=\s?[ap]\.?\s?m))(?:\s*(?P<half>{HALF_DAY})|\s*(?:uhr|uur|h|hrs?)\b\.?)?"
)
_DASHED_CLOCK = r"(?P<hour>00)[-_](?P<minute>00)[-_](?P<second>00)(?:[.,](?P<fraction>0+))?"
_PACKED_CLOCK = r"(?P<hour>00)(?P<minute>00)(?:(?P<second>00)(?:[.,](?P<fraction>0+))?)?"
_ZONE = (
    r"(?:\s*(?:UTC|GMT)?\s?(?P<sign>[-+])(?P<offset_h>00?)(?::?(?P<offset_min>00))?)?"
    r"(?:\s*[(\[]?(?P<zone>[a-z][a-z_/ -]*)[)\]]?)?"
)
_AT = r"at|om|um|à|às|a las?|alle(?: ore)?|ore|klo?\.?|o|godz\.|[-\u2013/|@]"
_THEN = rf"(?:[-T_:,/@]|,?\s+(?:(?:{_AT})\s+)?|(?<=[日일号)]))"
_DATES = (
    rf"(?P<year>0000)(?P<mark>[-/._ ]) ?(?P<month>00?)(?P=mark) ?(?P<day>00?)\.?{_EASTERN_WEEKDAY}",
    r"(?P<a>00?)(?P<mark>[-/. ]) ?(?P<b>00?)(?P=mark) ?(?P<c>0000|00)",
    rf"{_DAY}\.?(?: de |[-/ ])?{_NAME}(?: del? |[-/, ]*)(?P<year>0000|00)",
    rf"{_NAME}[-/ ]+{_DAY}[-/, ]+(?P<year>0000|00)",
    rf"(?P<year>0000)[-/ ]{_NAME}[-/ ]{_DAY}",
    r"(?:(?P<year>0000|00)|令和(?P<reiwa>00?))\s?[年년]\s?(?P<month>00?)\s?[月월]\s?(?P<day>00?)\s?[日일号]"
    + _EASTERN_WEEKDAY,
)
_PACKED_DATE = r"(?P<year>0000)(?P<month>00)(?P<day>00)"
_PATTERNS = (
    *(rf"'?{_WEEKDAY}{date}(?:{_THEN}{_CLOCK}{_ZONE})?" for date in _DATES),
    *(rf"{_CLOCK}{_ZONE},?\s+{date}" for date in _DATES[:2]),
    *(rf"{date}[-T_ ]{clock}{_ZONE}" for date in _DATES[:2] for clock in (_DASHED_CLOCK, _PACKED_CLOCK)),
    rf"{_WEEKDAY}{_NAME}\s+{_DAY}\s+{_CLOCK}{_ZONE}\s+(?P<year>0000)",
    rf"{_PACKED_DATE}(?:{_THEN}{_CLOCK}{_ZONE})?",
    rf"{_PACKED_DATE}[T_: -]?{_PACKED_CLOCK}{_ZONE}",
)


@lru_cache(maxsize=4096)
def match_shape(shape: str) -> re.Match[str] | None:
    """A match whose groups are the year, the month and so on. None for no timestamp, or an unknown zone."""
    for pattern in _PATTERNS:
        if match := re.fullmatch(pattern, shape, re.IGNORECASE):
            zone = match["zone"]
            if zone in (None, "DST") or match["sign"] or fixed_offset_s(zone) is not None or named_zone(zone):
                return match
    return None


def month_number(name: str) -> int | None:
    """The month from 1 to 12 that has this name, or a name that begins so."""
    key = name_key(name)
    for names in _MONTHS.values():
        spellings = enumerate((month.split("|") for month in names.split()), start=1)
        months = [number for number, words in spellings if any(word.startswith(key) for word in words)]
        if len(months) == 1:
            return months[0]
    return None


def is_afternoon(half: str) -> bool:
    """Whether this word for a half of the day, such as AM or 午後, means the second."""
    return half in _AFTERNOON or half[0] in "pP"
