"""The error for bad input, and helpers that word it."""

import difflib
import math
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from numbers import Real
from typing import Any

_MOST_LISTED = 45


class InputError(ValueError):
    """Input that cannot be used. The message names the place, the cause and the remedy."""


class Caution(UserWarning):
    """Something that the user should know, but that does not stop the work."""


@contextmanager
def located(place: object) -> Iterator[None]:
    """Put a file name or a key in front of any InputError raised inside."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def unknown(kind: str, word: object, known: Iterable[str]) -> InputError:
    """The error for an unknown name, with the nearest known one."""
    spellings = {name.casefold(): name for name in known}
    nearest = difflib.get_close_matches(str(word)[:100].casefold(), spellings, n=1, cutoff=0.5)
    hint = f" Did you mean {spellings[nearest[0]]!r}?" if nearest else ""
    more = len(spellings) - _MOST_LISTED
    listed = ", ".join(list(spellings.values())[:_MOST_LISTED]) + f" and {more:,} more" * (more > 0)
    return InputError(f"unknown {kind} {word!r}.{hint} Choose from: {listed}.")


def spelled(kind: str, word: object, known: Iterable[str]) -> str:
    """The known name that `word` is, in any letter case."""
    names = list(known)
    for name in names:
        if name.casefold() == str(word).strip().casefold():
            return name
    raise unknown(kind, word, names)


def require_range(name: str, value: object, low: float, high: float, *, whole: bool = False) -> None:
    """Refuse anything but a finite number from `low` to `high`."""
    number: Any = value if isinstance(value, Real) and not isinstance(value, bool) else math.nan
    if low <= number <= high and not (whole and number % 1):
        return
    kind = "a whole number" if whole else "a number"
    raise InputError(f"{name} is {value!r}; give {kind} from {low:,.10g} to {high:,.10g}.")
