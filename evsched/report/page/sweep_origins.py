"""Which of the config's scenarios and strategies a point of a sweep was made from."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from evsched.model.errors import InputError
from evsched.model.strategies.names import parse_strategy, short_name
from evsched.model.strategies.rules import UserRule
from evsched.model.strategies.strategy import SETTINGS
from evsched.outputs.reader import Folder
from evsched.readers.documents import read_yaml
from evsched.readers.user_rules import installed_rules
from evsched.report.sheet import Record


def site_of(row: Record, keys: Sequence[str]) -> str:
    """A scenario's name without the swept values at its end."""
    swept = " ".join(f"{key}={row[key]}" for key in keys if key not in SETTINGS)
    return str(row["scenario"]).removesuffix(swept).strip()


def families_of(folder: Folder, names: Sequence[str], swept: Sequence[str]) -> dict[str, str]:
    """For each strategy, the listed one that it differs least from, swept settings aside."""
    config: Any = read_yaml(folder.path / "config.yaml").data
    rules = [*installed_rules(), *(UserRule(str(name), "", "", "") for name in config.get("rules", {}))]
    families = {name: name for name in names}
    with suppress(InputError):  # a rule that is no longer installed: each strategy then stands alone
        specs = [*config.get("strategies", []), *filter(None, [config.get("baseline")])]
        origins = [parse_strategy(spec, rules) for spec in specs]
        for name in names if origins else ():
            strategy = parse_strategy(name, rules)
            differing = [
                [key for key in SETTINGS if getattr(strategy, key) != getattr(o, key)] for o in origins
            ]
            distances = [len(set(keys).difference(swept)) for keys in differing]
            families[name] = short_name(origins[distances.index(min(distances))])
    return families
