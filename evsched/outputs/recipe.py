"""What an output folder needs to be run again: the resolved config, and a copy of each input file."""

import hashlib
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import yaml

from evsched.config.config import Config
from evsched.config.inputs import INPUTS, InMemory, Keys, Source, grid_with_sources, map_source, stem_of
from evsched.config.scenario_keys import ScenarioConfig
from evsched.config.seeds import format_seeds
from evsched.outputs.writer import CONFIG_NAME
from evsched.readers.bundled import bundled
from evsched.version import __version__

HEADING = "# Written by evsched: the settings of the results in this folder."


@dataclass(frozen=True)
class Recipe:
    """Made before the runs start, since the user may edit or move the `originals` meanwhile."""

    files: dict[str, bytes]  # by path within the output folder
    originals: tuple[Path, ...]

    @classmethod
    def of(cls, config: Config) -> Self:
        copies = _Copies()
        settings = config.model_dump(exclude_none=True, exclude={"version", "controllers"})
        settings["seeds"] = format_seeds(config.seeds)
        settings["scenarios"] = [copies.scenario(each.resolved()) for each in config.scenarios]
        if config.rules:
            settings["rules"] = {
                name: {"file": copies.file(rule.file), "function": rule.function}
                for name, rule in config.rules.items()
            }
        settings["controllers"] = {
            name: each.as_keys() | ({"file": copies.file(each.file)} if each.file else {})
            for name, each in config.controllers.items()
        }
        if config.sweep:
            keys = dict(config.scenarios[0])
            settings["sweep"] = {
                key: [copies.value(key, each, keys) for each in values] if key in INPUTS else values
                for key, values in config.sweep.items()
            }
        text = config_text(
            {"version": __version__} | {key: value for key, value in settings.items() if value != {}}
        )
        return cls(copies.files | {CONFIG_NAME: text.encode()}, tuple(copies.originals))

    def write(self, folder: Path) -> None:
        for name, content in self.files.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes(content)


def config_text(settings: object) -> str:
    return HEADING + "\n" + yaml.safe_dump(settings, sort_keys=False, allow_unicode=True)


class _Copies:
    """Collects the files of inputs/. Each method returns what stands for its input in the config."""

    def __init__(self) -> None:
        self.files: dict[str, bytes] = {}
        self.originals: dict[Path, str] = {}
        self._bundled = {path: name for name, path in bundled("grid").items()}

    def scenario(self, scenario: ScenarioConfig) -> dict[str, Any]:
        keys = {key: value for key, value in scenario if value is not None}
        return keys | {key: self.value(key, keys[key], keys) for key in keys if key in INPUTS}

    def value(self, key: str, value: object, keys: Keys) -> object:
        def keep(source: Source) -> str:
            if key == "grid" and (grid := grid_with_sources(source, self._beside_grid)):
                if isinstance(source, str):
                    self.originals.setdefault(Path(source), "")
                return self._add(f"{stem_of(source)}.yaml", INPUTS[key].text(grid, keys).encode())
            if isinstance(source, InMemory):
                return self._add(source.name, INPUTS[key].text(source.data, keys).encode())
            return self._bundled.get(Path(source)) or self.file(source)

        return map_source(key, value, keep)

    def _beside_grid(self, key: str, source: Source) -> str:
        """A node's series, by its path from the grid's copy."""
        return f"../../{self.value(key, source, {})}"

    def file(self, name: str) -> str:
        path = Path(name)
        if path not in self.originals:
            self.originals[path] = self._add(path.name, path.read_bytes())
        return self.originals[path]

    def _add(self, name: str, content: bytes) -> str:
        path = f"inputs/{hashlib.sha256(content).hexdigest()[:12]}/{name}"
        self.files[path] = content
        return path
