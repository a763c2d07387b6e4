"""YAML files into pydantic models, with errors that name the file, the line and the key."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from types import UnionType
from typing import Annotated, Any, TypeVar, Union, get_args, get_origin

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from evsched.model.errors import InputError, unknown
from evsched.readers.tables.text import read_text
from evsched.readers.yaml_syntax import Keys, Spot, folded, parse_yaml, plain_value

MAX_YAML_BYTES = 5_000_000

Model = TypeVar("Model", bound=BaseModel)

_REMEDIES = {
    "float": "give a number",
    "finite": "give a finite number",
    "int": "give a whole number",
    "bool": "give true or false",
    "string": "give text",
    "path": "give the name of a file",
    "list": "give a list, such as [a, b]",
    "tuple": "give a list, such as [a, b]",
    "dict": "give `key: value` pairs",
    "model": "give `key: value` pairs",
}


@dataclass(frozen=True)
class Document:
    """Parsed values, with the line and spelling of each in `spots`. Values from flags have no `spots`."""

    path: Path | str
    data: Any
    spots: Mapping[Keys, Spot] = field(default_factory=dict, repr=False)

    def place(self, *keys: str | int) -> str:
        """The file, and the line of the value at these keys or else of the nearest one around it."""
        for length in range(len(keys), 0, -1):
            if spot := self._spot(keys[:length]):
                return f"{self.path}, line {spot.line}"
        return str(self.path)

    def typed(self, keys: Keys, value: object) -> str | None:
        """The text of the value at these keys as it stands in the file; None if quoted or not from there."""
        spot = self._spot(keys)
        return spot.text if spot and spot.text is not None and plain_value(spot.text) == value else None

    def _spot(self, keys: Keys) -> Spot | None:
        return self.spots.get(tuple(folded(key) if isinstance(key, str) else key for key in keys))


def read_yaml(
    path: Path | str, *, instead: str = "write `key: value` lines, as `evsched init` does"
) -> Document:
    """A YAML file whose top is a mapping, in any encoding. `instead` is the remedy for any other file."""
    text = read_text(Path(path), max_bytes=MAX_YAML_BYTES)
    try:
        data, spots = parse_yaml(text)
    except InputError as error:
        raise InputError(f"{path}, {error}") from None
    if not isinstance(data, dict):
        found = "is empty" if data is None else f"holds {_describe(data)}"
        raise InputError(f"{path}: the file {found}; {instead}.")
    return Document(path, data, spots)


def validate(model: type[Model], document: Document) -> Model:
    """The document as a model. Keys may be in any letter case, and text fields get the text as typed."""
    data = _normalise(document.data, model, (), document)
    try:
        return model.model_validate(data)
    except ValidationError as error:
        # Of a union's alternatives, the one that got furthest is the one that was meant.
        faults = [(_keys_in(data, fault["loc"]), fault) for fault in error.errors()]
        first = faults[0][0]
        within = [pair for pair in faults if pair[0][: len(first)] == first]
        keys, fault = max(within, key=lambda pair: (len(pair[0]), not pair[1]["type"].endswith("_type")))
        raise InputError(f"{document.place(*keys)}: {_explain(fault, keys)}") from None


def _normalise(value: Any, annotation: Any, keys: Keys, document: Document) -> Any:
    """The value with its keys spelled as in the models, and unquoted scalars read as their field wants."""
    options = list(_union_members(annotation))
    if not isinstance(value, dict | list):
        return _normalise_scalar(value, options, document.typed(keys, value))
    for option in options:
        kind, inner = get_origin(option) or option, [arg for arg in get_args(option) if arg is not ...]
        if isinstance(value, dict) and isinstance(kind, type) and issubclass(kind, BaseModel):
            return _normalise_fields(value, kind, keys, document)
        if isinstance(value, dict) and kind in (dict, Mapping) and inner:
            return {key: _normalise(item, inner[1], (*keys, key), document) for key, item in value.items()}
        if isinstance(value, list) and kind in (list, tuple, Sequence) and inner:
            return [_normalise(item, inner[0], (*keys, index), document) for index, item in enumerate(value)]
    return value


def _normalise_fields(given: dict[str, Any], model: type[BaseModel], keys: Keys, document: Document) -> Any:
    fields = {info.alias or name: info.annotation for name, info in model.model_fields.items()}
    names = {folded(name): name for name in fields}
    normalised = {}
    for key, value in given.items():
        if name := names.get(folded(key)):
            normalised[name] = _normalise(value, fields[name], (*keys, key), document)
        elif model.model_config.get("extra") == "allow":
            normalised[key] = value
        else:
            hint = " A space must follow each colon." if ":" in key else ""
            raise InputError(f"{document.place(*keys, key)}: {unknown('key', key[:100], fields)}{hint}")
    return normalised


def _normalise_scalar(value: Any, options: list[Any], typed: str | None) -> Any:
    """The value if one of the types in `options` takes it, and else its text as `typed`."""
    if Any in options or object in options or type(value) in options or (value is None and not typed):
        return value
    if type(value) in (int, float) and (float in options or (int in options and str not in options)):
        return value
    if typed is None and not isinstance(value, int | float):
        return value
    # As text, `007` stays an id, and `true` cannot pass for the number 1.
    return typed or str(value)


def _union_members(annotation: Any) -> Iterator[Any]:
    if get_origin(annotation) is Annotated:
        yield from _union_members(get_args(annotation)[0])
    elif get_origin(annotation) in (Union, UnionType):
        for option in get_args(annotation):
            yield from _union_members(option)
    else:
        yield annotation


def _keys_in(data: Any, location: Keys) -> Keys:
    """pydantic's location without the names of union members."""
    keys = []
    for key in location:
        if _has_key(data, key):
            keys.append(key)
            data = data[key]
    return tuple(keys)


def _has_key(data: object, key: str | int) -> bool:
    if isinstance(data, list):
        return key in range(len(data))
    return isinstance(data, dict) and key in data


def _explain(fault: ErrorDetails, keys: Keys) -> str:
    """One of pydantic's errors as a message with the cause and the remedy."""
    if fault["type"] == "missing":
        return f"the key {fault['loc'][-1]!r} is missing; add it."
    if fault["type"] == "value_error":
        return str(fault["ctx"]["error"])
    name = next((key for key in reversed(keys) if isinstance(key, str)), "the file")
    subject = f"item {keys[-1] + 1} of {name}" if keys and isinstance(keys[-1], int) else name
    remedy = _REMEDIES.get(fault["type"].partition("_")[0], re.sub(r"^\w+ should", "it should", fault["msg"]))
    if fault["type"] in ("float_parsing", "int_parsing") and re.search(r"\d", str(fault["input"])):
        remedy += " without a comma or a unit"
    return f"{subject} is {_describe(fault['input'])}; {remedy}."


def _describe(value: object) -> str:
    if isinstance(value, dict | list):
        return ("an empty " if not value else "a ") + ("mapping" if isinstance(value, dict) else "list")
    return "empty" if value is None else repr(value[:60] if isinstance(value, str) else value)
