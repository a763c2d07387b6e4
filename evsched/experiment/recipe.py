"""What an output folder needs to be run again: the resolved config, and a copy of each input file."""

import hashlib
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import yaml

from evsched.experiment.config import Config
from evsched.experiment.scenario_config import FILE_KEYS
from evsched.experiment.seeds import format_seeds
from evsched.readers.bundled import bundled
from evsched.version import __version__

CONFIG_NAME = "config.yaml"

_HEADING = "# The settings of the results in this folder. Paths are relative to this file.\n"


@dataclass(frozen=True)
class Recipe:
    """Made before the runs start, since the user may edit or move the `originals` meanwhile."""

    files: dict[str, bytes]  # by path within the output folder
    originals: tuple[Path, ...]

    @classmethod
    def of(cls, config: Config) -> Self:
        settings = config.model_dump(exclude_none=True)
        settings["seeds"] = format_seeds(config.seeds)
        for scenario, written in zip(config.scenarios, settings["scenarios"], strict=True):
            written["name"] = scenario.label
        grids = {path: name for name, path in bundled("grid").items()}
        copies: dict[Path, str] = {}
        files: dict[str, bytes] = {}
        for mapping, key in _file_settings(settings):
            path = Path(mapping[key])
            if path not in grids and path not in copies:
                content = path.read_bytes()
                copies[path] = f"inputs/{hashlib.sha256(content).hexdigest()[:12]}/{path.name}"
                files[copies[path]] = content
            mapping[key] = grids.get(path) or copies[path]
        stamped = {"version": __version__} | {k: v for k, v in settings.items() if k != "version" and v != {}}
        text = _HEADING + yaml.safe_dump(stamped, sort_keys=False, allow_unicode=True)
        return cls(files | {CONFIG_NAME: text.encode()}, tuple(copies))

    def write(self, folder: Path) -> None:
        for name, content in self.files.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes(content)


def _file_settings(settings: dict[str, Any]) -> list[tuple[dict[str, Any], str]]:
    of_scenarios = [(each, key) for each in settings["scenarios"] for key in FILE_KEYS if key in each]
    return of_scenarios + [(rule, "file") for rule in settings["rules"].values()]
