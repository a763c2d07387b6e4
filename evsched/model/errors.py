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


class EndlessWaitError(InputError):
    """A driver waits for power that will never come."""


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
    listed = ", ".join(list(spellings.values())[:_MOST_LISTED])
    if len(spellings) > _MOST_LISTED:
        listed += f" and {len(spellings) - _MOST_LISTED:,} more"
    return InputError(f"unknown {kind} {word!r}.{hint} Choose from: {listed}.")


def spelled(kind: str, word: object, known: Iterable[str]) -> str:
    """The name in `known` that matches `word` in any letter case.

    If none does, it raises an InputError about an unknown `kind`.

        spelled("season", "Winter", ["summer", "winter"])  # "winter"
    """
    names = list(known)
    for name in names:
        if name.casefold() == str(word).strip().casefold():
            return name
    raise unknown(kind, word, names)


def require_range(name: str, value: object, low: float, high: float, *, whole: bool = False) -> None:
    """Raise InputError unless `value` is a number from `low` to `high`, and an integer if `whole`."""
    number: Any = value if isinstance(value, Real) and not isinstance(value, bool) else math.nan
    if low <= number <= high and not (whole and number % 1):
        return
    kind = "a whole number" if whole else "a number"
    raise InputError(f"{name} is {value!r}; give {kind} from {low:,.10g} to {high:,.10g}.")
