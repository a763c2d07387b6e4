"""JSON from users, with limits and plain errors."""

import json
import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from evsched.model.errors import InputError

MAX_NESTING = 50

_STRING = re.compile(r'"[^"\\]*+(?:\\.[^"\\]*+)*+"?')
_NOT_BRACKETS = bytes(set(range(256)) - set(b"[]{}"))


def parse_json(text: str, source: str) -> Any:
    """The one value in `text`."""
    require_shallow(text, source)
    try:
        return json.loads(text)
    except ValueError as error:
        raise invalid_json(error, source) from None


def require_shallow(text: str, source: str) -> None:
    """Refuse nesting past the limit, before the parser recurses into it."""
    depth = 0
    for piece in _pieces(text):
        brackets = _STRING.sub("", piece).encode(errors="replace").translate(None, _NOT_BRACKETS)
        depths = depth + np.cumsum(np.where(np.isin(np.frombuffer(brackets, np.uint8), list(b"[{")), 1, -1))
        if depths.max(initial=0) > MAX_NESTING:
            raise InputError(f"{source}: nested deeper than the limit of {MAX_NESTING}; export it again.")
        depth = int(depths[-1]) if len(depths) else depth


def invalid_json(error: ValueError, source: str) -> InputError:
    place = f", line {error.lineno}" if isinstance(error, json.JSONDecodeError) else ""
    cause = error.msg if isinstance(error, json.JSONDecodeError) else "a number is too long"
    return InputError(f"{source}{place}: not valid JSON ({cause}); correct it, or export it again.")


def _pieces(text: str) -> Iterator[str]:
    """Whole lines, a megabyte or so at a time. No string of JSON spans two lines."""
    start = 0
    while start < len(text):
        end = text.find("\n", start + 1_000_000) + 1 or len(text)
        yield text[start:end]
        start = end
