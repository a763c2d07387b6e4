"""YAML text into plain values, within limits and without YAML 1.1's surprises.

Only decimal numbers, `true`, `false` and `null` are more than text: `no`, `1:30` and `2024-01-01` stay as
typed, and `010` is ten. Every value's line and spelling are kept, so that an id `1.10` can be read as text.
"""

import re
from itertools import pairwise
from typing import Any, NamedTuple

import yaml

from evsched.model.errors import InputError

MAX_NESTING = 20
MAX_VALUES = 300_000  # keys and values, with every alias written out

_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_WORDS = {"true": True, "false": False, "null": None, "~": None, "": None}
_WHOLE = re.compile(r"[-+]?[0-9]{1,30}")
_DECIMAL = re.compile(r"[-+]?([0-9]+(\.[0-9]*)?|\.[0-9]+)([eE][-+]?[0-9]+)?")
_INDENT = re.compile(r"^[ \t\xa0-]+", re.MULTILINE)
_TAB_WIDTHS = (2, 4, 8)
_TOO_DEEP = f"nested more than {MAX_NESTING} deep, counting aliases; flatten it."

Keys = tuple[str | int, ...]


class Spot(NamedTuple):
    """A value's line, and its text if it is an unquoted scalar."""

    line: int
    text: str | None = None


class Parsed(NamedTuple):
    data: Any
    spots: dict[Keys, Spot]


def parse_yaml(text: str) -> Parsed:
    """Parse one document. An InputError's message begins with the line.

    Indenting with tabs is accepted if every usual tab width that parses gives the same values.
    """
    text = re.sub(r"\r\n?", "\n", text)
    text = re.sub("(?<=[:,])\xa0", " ", text)  # Text copied from a web page has no-break spaces.
    readings, faults = [], []
    for spaced in dict.fromkeys(_without_tabs(text, width) for width in _TAB_WIDTHS):
        try:
            readings.append(_parse(spaced))
        except yaml.YAMLError as error:
            faults.append(_syntax_error(error, spaced))
    if not readings:
        raise faults[0]
    if any(reading.data != readings[0].data for reading in readings):
        line = text.count("\n", 0, text.index("\t")) + 1
        raise InputError(f"line {line}: the meaning depends on the width of a tab; indent with spaces only.")
    return readings[0]


def plain_value(text: str) -> Any:
    """The value of an unquoted scalar: a number, True, False, None or else the text."""
    if _WHOLE.fullmatch(text):
        return int(text)
    return float(text) if _DECIMAL.fullmatch(text) else _WORDS.get(text.lower(), text)


def folded(key: str) -> str:
    """The canonical form of a key: the same for `cable_kw`, `Cable_kW`, `cable-kw` and `cable kw`."""
    return key.strip().casefold().replace("-", "_").replace(" ", "_")


def _without_tabs(text: str, width: int) -> str:
    return _INDENT.sub(lambda indent: indent[0].replace("\xa0", " ").expandtabs(width), text)


def _parse(text: str) -> Parsed:
    _require_limits(text)
    top = yaml.compose(text, _LOADER)
    spots: dict[Keys, Spot] = {}
    return Parsed(None if top is None else _convert(top, (), spots), spots)


def _require_limits(text: str) -> None:
    """Refuse a document that is too deep or too large, from the parser's events, before it is built."""
    count = 0
    unclosed: list[tuple[str | None, int]] = []
    sizes: dict[str | None, int] = {}
    for event in yaml.parse(text, _LOADER):
        if isinstance(event, yaml.CollectionStartEvent):
            unclosed.append((event.anchor, count))
        elif isinstance(event, yaml.CollectionEndEvent):
            anchor, before = unclosed.pop()
            sizes[anchor] = count - before
        if isinstance(event, yaml.AliasEvent):
            if event.anchor in dict(unclosed):
                raise _error(event, f"the anchor {event.anchor!r} contains itself; write its values out.")
            count += sizes.get(event.anchor, 1)
        elif isinstance(event, yaml.NodeEvent):
            count += 1
        if len(unclosed) > MAX_NESTING:
            raise _error(event, _TOO_DEEP)
        if count > MAX_VALUES:
            raise _error(event, f"more than {MAX_VALUES:,} keys and values, counting aliases; shorten it.")


def _convert(node: yaml.Node, keys: Keys, spots: dict[Keys, Spot]) -> Any:
    """A node as plain Python values. The line and text of each are added to `spots`."""
    if len(keys) > MAX_NESTING:
        raise _error(node, _TOO_DEEP)
    if node.tag.rpartition(":")[2] not in ("str", "int", "float", "bool", "null", "seq", "map"):
        raise _error(node, f"the tag {node.tag!r} is not supported; remove it, or put the text in quotes.")
    spots[keys] = Spot(_line(node))
    if isinstance(node, yaml.ScalarNode):
        if node.style:
            return node.value
        spots[keys] = Spot(_line(node), node.value)
        return plain_value(node.value)
    if isinstance(node, yaml.SequenceNode):
        _refuse_decimal_commas(node.value)
        return [_convert(item, (*keys, index), spots) for index, item in enumerate(node.value)]
    mapping = {}
    for name, (key, value) in _entries(node, len(keys)).items():
        mapping[key.value] = _convert(value, (*keys, name), spots)
        spots[*keys, name] = spots[*keys, name]._replace(line=_line(key))
    return mapping


def _entries(node: yaml.Node, depth: int) -> dict[str, tuple[yaml.Node, yaml.Node]]:
    """A mapping's keys and values by folded key, with those that `<<` merges in."""
    if depth > MAX_NESTING:
        raise _error(node, _TOO_DEEP)
    if not isinstance(node, yaml.MappingNode):
        raise _error(node, "only a mapping can be merged with '<<'; name the anchor of one.")
    for (_, before), (key, value) in pairwise(node.value):
        if value.value == "" and _split_by_comma(before, key):
            raise _comma_error(before, key)
    own: dict[str, tuple[yaml.Node, yaml.Node]] = {}
    for key, value in node.value:
        if not isinstance(key, yaml.ScalarNode):
            raise _error(key, "a list or mapping stands where a key should; write `key: value`.")
        if first := own.get(folded(key.value)):
            raise _error(key, f"the key {key.value!r} is already on line {_line(first[0])}; keep one.")
        own[folded(key.value)] = key, value
    if merge := own.pop("<<", None):
        for source in merge[1].value if isinstance(merge[1], yaml.SequenceNode) else [merge[1]]:
            own = _entries(source, depth + 1) | own
    return own


def _refuse_decimal_commas(items: list[yaml.Node]) -> None:
    """Refuse `[0,5, 1,5]`, which is probably two numbers. `[1,2,3]` and `[1, 2, 3]` are three."""
    pairs = list(pairwise(items))
    tight = [pair for pair in pairs if _split_by_comma(*pair)]
    if tight and any(_columns_between(*pair) != 1 for pair in pairs):
        raise _comma_error(*tight[0])


def _split_by_comma(left: yaml.Node, right: yaml.Node) -> bool:
    """Whether two nodes are numbers with only a comma between them, as in `0,5`."""
    return _columns_between(left, right) == 1 and all(
        isinstance(part, yaml.ScalarNode) and _DECIMAL.fullmatch(part.value) for part in (left, right)
    )


def _columns_between(left: Any, right: Any) -> int | None:
    same_line = left.end_mark.line == right.start_mark.line
    return right.start_mark.column - left.end_mark.column if same_line else None


def _comma_error(left: yaml.Node, right: yaml.Node) -> InputError:
    return _error(
        left,
        f"YAML reads {left.value},{right.value} as two values; write one number with a decimal point and no "
        "thousands mark, or put a space after every comma.",
    )


def _syntax_error(error: yaml.YAMLError, text: str) -> InputError:
    if isinstance(error, yaml.reader.ReaderError):
        line = text.count("\n", 0, max(text.find(chr(error.character)), 0)) + 1
        return InputError(f"line {line}: it holds a control character; save the file as plain text.")
    mark = getattr(error, "problem_mark", None)
    cause = " ".join(filter(None, [getattr(error, "context", ""), getattr(error, "problem", "")]))
    if mark and "nesting depth" in cause:  # libyaml looks ahead, and may meet its own limit before ours.
        return InputError(f"line {mark.line + 1}: {_TOO_DEEP}")
    if begun := getattr(error, "context_mark", None):
        cause += f"; that began on line {begun.line + 1}"
    return InputError(
        f"line {mark.line + 1 if mark else 1}: this is not valid YAML ({cause}); check the indentation, "
        "brackets and quotes, and that a space follows each colon."
    )


def _error(part: yaml.Node | yaml.Event, message: str) -> InputError:
    return InputError(f"line {_line(part)}: {message}")


def _line(part: Any) -> int:
    return int(part.start_mark.line) + 1
