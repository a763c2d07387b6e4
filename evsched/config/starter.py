"""A config and a grid to start from, and the JSON Schemas that let an editor check them."""

import dataclasses
import json
import os
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from pydantic import TypeAdapter

from evsched.config.config import ConfigFile
from evsched.config.sweep import SCENARIO_KEYS, SweepOptions
from evsched.model.errors import InputError
from evsched.model.strategies.strategy import SETTINGS, Strategy
from evsched.readers.bundled import DATA, bundled
from evsched.readers.csv_files import write_text
from evsched.readers.grid import GridFile

_DIALECT = {"$schema": "https://json-schema.org/draft/2020-12/schema"}


def write_starter(folder: Path) -> list[Path]:
    """Write all four files, or none if one of them exists or cannot be written."""
    texts = {
        folder / f"{kind}.yaml": (DATA / "starter" / f"{kind}.yaml").read_text(encoding="utf-8")
        for kind in _SCHEMAS
    } | {folder / f"{kind}.schema.json": schema_text(kind) for kind in _SCHEMAS}
    if taken := [path for path in texts if os.path.lexists(path)]:
        raise InputError(
            f"{taken[0]} exists, and nothing was written; name a new folder: evsched init my-site"
        )
    with ExitStack() as undo:
        for path, text in texts.items():
            write_text(text, path)
            undo.callback(path.unlink)
        undo.pop_all()
    return list(texts)


def schema_text(kind: str) -> str:
    """The JSON Schema of a `config` or a `grid`."""
    return json.dumps(_DIALECT | _SCHEMAS[kind](), indent=2) + "\n"


def _config_schema() -> dict[str, Any]:
    """The model leaves strategies and the sweep to their own parsers, so their keys are added here."""
    schema, sweep = ConfigFile.model_json_schema(), SweepOptions.model_json_schema()
    keys, strategy = schema["properties"], {"$ref": "#/$defs/Strategy"}
    schema["$defs"] |= sweep.pop("$defs") | {"Strategy": _strategy_schema()}
    swept = {"type": ["array", "object"], "description": "A list of values, or {from, to, step}."}
    sweep["properties"] |= dict.fromkeys([*SETTINGS, *SCENARIO_KEYS], swept)
    for key, forms in {
        "strategies": [{"type": "array", "items": strategy, "minItems": 1}, strategy],
        "baseline": [strategy, {"type": "null"}],
        "sweep": [sweep, {"type": "null"}],
    }.items():
        keys[key] = {"description": keys[key]["description"], "anyOf": forms}
    for scenario in (schema, schema["$defs"]["ScenarioConfig"]):
        scenario["properties"]["grid"]["examples"] = list(bundled("grid"))
    return schema


def _strategy_schema() -> dict[str, Any]:
    fields = {
        each.name: _setting_schema(each) for each in dataclasses.fields(Strategy) if each.name in SETTINGS
    }
    name = {"type": "string", "description": "A name; see `evsched list`.", "examples": ["SR-EDD-LSTU"]}
    controller = {"type": "string", "pattern": r"^\w+$"}
    settings = {"name": name} | fields
    # A mapping with a name may be a controller's, whose parameters can be any.
    mapping = {"type": "object", "properties": settings, "additionalProperties": False}
    return {
        "anyOf": [name, mapping, {"type": "object", "properties": {"name": controller}, "required": ["name"]}]
    }


def _setting_schema(setting: dataclasses.Field[Any]) -> dict[str, Any]:
    default = {} if setting.default is dataclasses.MISSING else {"default": setting.default}
    kind: Any = setting.type
    return TypeAdapter(kind).json_schema() | default


def _grid_schema() -> dict[str, Any]:
    schema = GridFile.model_json_schema()
    for key in ("id", "parent"):  # `id: 7` is read as the text 7
        schema["$defs"]["NodeEntry"]["properties"][key]["type"] = ["string", "number"]
    return schema


_SCHEMAS = {"config": _config_schema, "grid": _grid_schema}
