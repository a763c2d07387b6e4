"""The records in a JSON file, one at a time to save memory, and each with its line."""

import json
import re
import warnings
from collections.abc import Iterator
from functools import lru_cache
from typing import Any, TypeGuard

from evsched.model.errors import Caution
from evsched.readers.logs.columns.vocabulary import meanings
from evsched.readers.tables.json_files import invalid_json, require_shallow

Record = dict[str, Any]

# ACN-Data has its sessions under "_items", and an OCPI response under "data".
_ENVELOPES = frozenset({"items", "data", "sessions", "cdrs", "records", "results", "transactions", "charges"})
_SPACE = re.compile(r"\s*")
_COMMA = re.compile(r"\s*,\s*")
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


def object_or_empty(value: Any) -> Record:
    return value if isinstance(value, dict) else {}


def objects_in(value: Any) -> list[Record]:
    """The objects in a list; none if the value is no list."""
    return [member for member in value if isinstance(member, dict)] if isinstance(value, list) else []


def is_number(value: Any) -> TypeGuard[float]:
    return isinstance(value, int | float) and abs(value) < 1e15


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
        elif sign != "{":
            self._value()
        elif wanted := self._keys_of_records():
            for key in self._keys():
                if key in wanted and self.peek() in ("[", "{"):
                    yield from self.records()
                elif _is_envelope_key(key) and self.peek() == "[":  # A second list, as of past sessions.
                    yield from (found for found in self._list() if _is_session(found[1]))
                else:
                    self._value()
        else:
            yield start, self._value()

    def _list(self) -> Iterator[tuple[int, Record]]:
        for _ in self._members("]"):
            start = self.at
            value, self.at = _DECODER.raw_decode(self.text, start)
            if isinstance(value, dict) and _reads_like_session(tuple(value)):  # The usual case, kept quick.
                yield start, value
            else:
                yield from ((start, record) for record in _records_in(value))

    def _keys_of_records(self) -> list[str]:
        """The keys under which the next object holds its records; none if it is a record itself."""
        start, fields = self.at, {}
        for key in self._keys():
            if _is_envelope_key(key) and self.peek() in ("[", "{"):
                self.at = start
                return [key]  # Known by name, so a large list need not be parsed twice.
            fields[key] = self._value()
        alone = not self.peek() and not self.text[:start].strip()
        self.at = start
        return _holders(fields, alone=alone)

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
            if comma := _COMMA.match(self.text, self.at):
                self.at = comma.end()
            elif self.peek() not in (closing, ""):
                raise json.JSONDecodeError("Expecting ','", self.text, self.at)
        self.at += 1

    def _value(self) -> Any:
        self.peek()
        value, self.at = _DECODER.raw_decode(self.text, self.at)
        return value


def _is_envelope_key(key: str) -> bool:
    return key.casefold().lstrip("_") in _ENVELOPES or key.casefold().endswith("sessions")


def _records_in(value: Any) -> Iterator[Record]:
    """A list's member as records: itself, or those within it if it is a page or a station."""
    if isinstance(value, list):
        for member in value:
            yield from _records_in(member)
    elif not isinstance(value, dict):
        yield {"value": value}
    elif holders := _holders(value):
        for key in holders:
            yield from _records_in(value[key])
    else:
        yield value


def _holders(fields: Record, *, alone: bool = False) -> list[str]:
    """The keys under which an object holds sessions, or else its only list of records.

    A session's own lists, such as its charging periods, do not count. But an object that is `alone` in its
    file may be a report with a period and a total, and so look like a session.
    """
    is_session = _reads_like_session(tuple(fields))
    if is_session and not alone:
        return []
    inner = {
        key: next(_objects(value), None) for key, value in fields.items() if isinstance(value, list | dict)
    }
    lists = [key for key in inner if inner[key] is not None]
    sessions = [key for key in lists if _is_session(inner[key] or {})]
    if sessions or is_session:
        return sessions
    by_id = [
        key for key in inner if isinstance(fields[key], dict) and _reads_like_session(tuple(fields[key]))
    ]
    if len(by_id) > 1:
        return by_id
    if alone:
        return lists if len(lists) == 1 else []
    return [key for key in inner if _is_envelope_key(key) and isinstance(fields[key], list)]


def _objects(value: Any) -> Iterator[Record]:
    """The first object of each list within a value, the innermost that reads like a session if any does."""
    if isinstance(value, dict):
        for member in value.values():
            yield from _objects(member)
    elif isinstance(value, list) and value and isinstance(value[0], dict):
        if not _is_session(value[0]):
            yield from filter(_is_session, _objects(value[0]))
        yield value[0]


def _is_session(record: Record) -> bool:
    """Whether it reads like a session, or wraps one, as the "node" of GraphQL does."""
    return any(_reads_like_session(tuple(object_or_empty(part))) for part in (record, *record.values()))


@lru_cache(maxsize=256)
def _reads_like_session(keys: tuple[str, ...]) -> bool:
    """Whether these are the fields of a session: a start and an energy."""
    meant = {meaning for key in keys[:200] if "other" not in meanings(key) for meaning in meanings(key)}
    return bool(meant & {"start", "plug_in", "created"} and meant & {"energy", "meter"})
