"""The records in a JSON file, one at a time to save memory, and each with its line."""

import json
import re
import warnings
from collections.abc import Iterator
from typing import Any

from evsched.model.errors import Caution
from evsched.readers.tables.json_files import invalid_json, require_shallow

Record = dict[str, Any]

# ACN-Data has its sessions under "_items", and an OCPI response under "data".
_ENVELOPES = frozenset({"items", "data", "sessions", "cdrs", "records", "results", "transactions", "charges"})
_SPACE = re.compile(r"\s*")
_DECODER = json.JSONDecoder()


def read_records(text: str, source: str) -> Iterator[tuple[int, Record]]:
    """Records from a list, from an envelope around one, or from several values in a row (JSON Lines)."""
    require_shallow(text, source)
    scanner, line, counted = _Scanner(text), 1, 0
    try:
        while scanner.peek():
            for start, record in scanner.records():
                line, counted = line + text.count("\n", counted, start), start
                yield line, record
    except EOFError:
        message = f"{source} breaks off after the record on line {line}; any later sessions are missing."
        warnings.warn(message, Caution, stacklevel=2)
    except ValueError as error:
        raise invalid_json(error, source) from None


class _Scanner:
    def __init__(self, text: str) -> None:
        self.text, self.at = text, 0

    def peek(self) -> str:
        """The next sign that is not white space; empty at the end."""
        sign = self.text[self.at : self.at + 1]
        if sign.isspace():
            self.at = _SPACE.match(self.text, self.at).end()  # type: ignore[union-attr]
            return self.text[self.at : self.at + 1]
        return sign

    def records(self) -> Iterator[tuple[int, Record]]:
        """The records in the next value, each with its position."""
        sign, start = self.peek(), self.at
        if sign == "[":
            yield from self._list()
        elif sign == "{" and not self._is_envelope():
            yield start, self._value()
        elif sign == "{":
            yield from self._envelope()
        else:
            self._value()

    def _list(self) -> Iterator[tuple[int, Record]]:
        for _ in self._members("]"):
            start, value = self.at, self._value()
            if isinstance(value, dict) and (inner := _wrapped_list(value)) is not None:
                yield from ((start, _record(record)) for record in inner)  # One of several pages.
            else:
                yield start, _record(value)

    def _envelope(self) -> Iterator[tuple[int, Record]]:
        for key in self._keys():
            if _is_envelope_key(key) and self.peek() in ("[", "{"):
                yield from self.records()
            else:
                self._value()

    def _is_envelope(self) -> bool:
        start, found = self.at, False
        for key in self._keys():
            if found := _is_envelope_key(key) and self.peek() in ("[", "{"):
                break
            self._value()
        self.at = start
        return found

    def _keys(self) -> Iterator[str]:
        """An object's keys; the caller reads each value."""
        for _ in self._members("}"):
            key = self._value()
            if not isinstance(key, str) or self.peek() != ":":
                raise json.JSONDecodeError("Expecting a name and ':'", self.text, self.at)
            self.at += 1
            yield key

    def _members(self, closing: str) -> Iterator[None]:
        self.at += 1
        while (sign := self.peek()) != closing:
            if not sign:
                raise (
                    EOFError if closing == "]" else json.JSONDecodeError("Expecting '}'", self.text, self.at)
                )
            yield
            if (sign := self.peek()) not in (",", closing, ""):
                raise json.JSONDecodeError("Expecting ','", self.text, self.at)
            self.at += sign == ","
        self.at += 1

    def _value(self) -> Any:
        self.peek()
        value, self.at = _DECODER.raw_decode(self.text, self.at)
        return value


def _is_envelope_key(key: str) -> bool:
    return key.casefold().lstrip("_") in _ENVELOPES or key.casefold().endswith("sessions")


def _wrapped_list(value: Record) -> list[Any] | None:
    inner = value.get("_items", value.get("data"))
    return inner if isinstance(inner, list) else None


def _record(value: Any) -> Record:
    return value if isinstance(value, dict) else {"value": value}
