"""What an output folder needs to be run again: the resolved config, and a copy of each input file."""

import hashlib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import yaml

from evsched.config.config import Config
from evsched.config.scenario_keys import FILE_KEYS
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
        settings = config.model_dump(exclude_none=True)
        settings["seeds"] = format_seeds(config.seeds)
        settings["scenarios"] = [each.resolved().model_dump(exclude_none=True) for each in config.scenarios]
        grids = {path: name for name, path in bundled("grid").items()}
        copies: dict[Path, str] = {}
        files: dict[str, bytes] = {}
        for container, key in _file_settings(settings):
            path = Path(container[key])
            if path not in grids and path not in copies:
                content = path.read_bytes()
                copies[path] = f"inputs/{hashlib.sha256(content).hexdigest()[:12]}/{path.name}"
                files[copies[path]] = content
            container[key] = grids.get(path) or copies[path]
        stamped = {"version": __version__} | {k: v for k, v in settings.items() if k != "version" and v != {}}
        return cls(files | {CONFIG_NAME: config_text(stamped).encode()}, tuple(copies))

    def write(self, folder: Path) -> None:
        for name, content in self.files.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes(content)


def config_text(settings: object) -> str:
    return HEADING + "\n" + yaml.safe_dump(settings, sort_keys=False, allow_unicode=True)


def _file_settings(settings: dict[str, Any]) -> Iterator[tuple[Any, str | int]]:
    """Each place that names a file, as a container and a key into it."""
    for scenario in settings["scenarios"]:
        yield from ((scenario, key) for key in FILE_KEYS if key in scenario)
    for rule in settings["rules"].values():
        yield rule, "file"
    for key, values in settings.get("sweep", {}).items():
        if key in FILE_KEYS:
            yield from ((values, position) for position, value in enumerate(values) if value is not None)
