"""Ratings as electricians write them, such as 3x125A."""

import re
import warnings
from numbers import Real

from evsched.model.errors import Caution, InputError

PHASE_VOLTS = 230.0
# The usual ratings of a three-phase connection's main fuses, after IEC 60269.
FUSES = tuple(
    f"3x{amps}A"
    for amps in (16, 20, 25, 35, 40, 50, 63, 80, 100, 125, 160, 200, 250, 315, 400, 500, 630, 800, 1000, 1250)
)

_NUMBER = r"\d{1,9}(?:\.\d+)?"
_IN_KW = re.compile(rf"(-?{_NUMBER})(?:kw)?")
_IN_AMPS = re.compile(rf"([123])[x\u00d7*]({_NUMBER})a(?:@({_NUMBER})v)?")
# Supplies are usually named by these voltages, which are between two phases.
_LINE_VOLTS = (208, 380, 400, 415, 480, 600, 690)


def rating_kw(value: object) -> float:
    """The kW of a number, or of phases times amperes at 230 V or a stated voltage for each phase.

    >>> rating_kw(80), rating_kw("3x125A"), rating_kw("3x80A@277V")
    (80.0, 86.25, 66.48)
    """
    if isinstance(value, Real) and not isinstance(value, bool):
        return float(value)
    text = _compact(value)
    if in_kw := _IN_KW.fullmatch(text):
        return float(in_kw[1])
    in_amps = _IN_AMPS.fullmatch(text)
    if in_amps is None:
        raise InputError(
            f"{value!r} is not a rating; give a number of kW, or phases and amperes such as 3x125A, 1x40A or "
            "3x80A@277V."
        )
    phases, amps, volts = int(in_amps[1]), float(in_amps[2]), float(in_amps[3] or PHASE_VOLTS)
    if phases == 3 and volts in _LINE_VOLTS:
        message = (
            f"{value} is read as {volts:g} V on each phase; if that is the voltage between phases, write "
            f"3x{amps:g}A@{volts / 3**0.5:.0f}V."
        )
        warnings.warn(message, Caution, stacklevel=2)
    return phases * amps * volts / 1000


def amperes_as_kw(value: object) -> object:
    """The kW of text that is meant as a rating in amperes. Any other value is returned as it is."""
    is_meant = isinstance(value, str) and re.match(r"[\d.]+([x\u00d7*]|a(@|$))", _compact(value))
    return rating_kw(value) if is_meant else value


def is_rating(text: str) -> bool:
    """Whether `rating_kw` can read this text."""
    return bool(_IN_KW.fullmatch(_compact(text)) or _IN_AMPS.fullmatch(_compact(text)))


def _compact(value: object) -> str:
    return "".join(str(value).casefold().split())
