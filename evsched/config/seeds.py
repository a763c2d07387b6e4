"""Sets of seeds, as people write them."""

import re
from collections.abc import Iterable, Sequence
from numbers import Integral

from evsched.model.errors import InputError

MAX_SEEDS = 100_000
HIGHEST_SEED = 2**32 - 1

_STRETCH = re.compile(r"\s*(\d{1,20})\s*(?:-\s*(\d{1,20})\s*)?", re.ASCII)


def parse_seeds(value: object) -> tuple[int, ...]:
    """`N` is seeds 1 to N. `A-B`, `A,B,C`, a mix of the two, or a list names the seeds themselves."""
    if isinstance(value, Integral) or (isinstance(value, str) and value.strip().isdigit()):
        parts = [f"1-{value}"]
    elif isinstance(value, str):
        parts = value.strip().removesuffix(",").split(",")
    elif isinstance(value, Iterable) and not isinstance(value, dict | bytes):
        parts = (str(part) for part in value)  # type: ignore[assignment]
    else:
        raise _unreadable(value)
    seeds: dict[int, None] = {}
    for part in parts:
        match = _STRETCH.fullmatch(part)
        if not match or (first := int(match[1])) > (last := int(match[2] or first)):
            raise _unreadable(value)
        if last > HIGHEST_SEED or len(seeds) + last - first >= MAX_SEEDS:
            raise InputError(
                f"seeds is {value!r:.60}; give at most {MAX_SEEDS:,} seeds, none above {HIGHEST_SEED:,}."
            )
        seeds.update(dict.fromkeys(range(first, last + 1)))
    if not seeds:
        raise _unreadable(value)
    return tuple(seeds)


def format_seeds(seeds: Sequence[int]) -> str | list[int]:
    """A short form that `parse_seeds` reads back."""
    if len(seeds) > 1 and list(seeds) == list(range(seeds[0], seeds[0] + len(seeds))):
        return f"{seeds[0]}-{seeds[-1]}"
    return list(seeds)


def _unreadable(value: object) -> InputError:
    return InputError(
        f"seeds is {value!r:.60}; give a count such as 10, a rising range such as 11-20, "
        "or a list such as 1,5,9."
    )
