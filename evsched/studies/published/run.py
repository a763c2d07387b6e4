"""Simulating the rows of published tables."""

import json
import re
import shlex
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

import pandas as pd

from evsched.config.config import load_config
from evsched.config.scenarios import build_scenario
from evsched.config.seeds import format_seeds
from evsched.model.scenario import Scenario
from evsched.model.strategies.names import parse_strategy
from evsched.outputs.tables import Tables
from evsched.readers.bundled import bundled
from evsched.runner.execute import Execution, Task, execute
from evsched.studies.findings import Findings
from evsched.studies.ownership import claim_folder
from evsched.studies.published.results import BASELINE, Reproduction, reproduce
from evsched.studies.published.tables import Row, Table
from evsched.studies.tasks import require_few_enough
from evsched.version import __version__

RECORD_NAME = "tables.json"

_TABLE_FILE = re.compile(r"(C|table)\d+\.\w+")


def run_tables(
    tables: Sequence[Table],
    seeds: Sequence[int] | None,
    execution: Execution,
    command: Sequence[str],
    markup: Mapping[str, Callable[[Reproduction], str]],
) -> tuple[list[Reproduction], Findings]:
    """Simulate each row once, however many tables have it.

    `command` repeats the work, and `markup` has for suffixes such as ".md" the text of a table's file.
    """
    plan = seeds_by_row(tables, seeds)
    require_few_enough(sum(map(len, plan.values())))
    scenarios = {name: published_scenario(name) for name in {row.scenario for row in plan}}
    strategies = {row: parse_strategy(row.strategy) for row in plan}
    tasks = [Task(scenarios[row.scenario], strategies[row], seed) for row in plan for seed in plan[row]]
    baseline = BASELINE if all(Row(name, BASELINE) in plan for name in scenarios) else None
    stems = [table.file_stem for table in tables]
    names = [stem + suffix for stem in stems for suffix in (".csv", *markup)]
    claim_folder(execution.out, None, more=[*names, RECORD_NAME])
    measured = Tables(execute(tasks, execution), baseline)
    reproductions = [reproduce(table, measured.runs, seeds) for table in tables]
    files: dict[str, pd.DataFrame | str] = {RECORD_NAME: _record(reproductions, measured.runs, command)}
    for stem, found in zip(stems, reproductions, strict=True):
        files[f"{stem}.csv"] = found.rows
        files |= {stem + suffix: text_of(found) for suffix, text_of in markup.items()}

    def is_of_another_table(name: str) -> bool:
        return _TABLE_FILE.fullmatch(name) is not None and Path(name).stem not in stems

    return reproductions, Findings(measured, None, files, keeps=is_of_another_table)


def _record(reproductions: Sequence[Reproduction], runs: pd.DataFrame, command: Sequence[str]) -> str:
    """The text of tables.json."""
    seeds = runs.groupby(["scenario", "strategy"], sort=False)["seed"].agg(list)
    record = {
        "command": shlex.join(command),
        "version": __version__,
        "tables": [
            {"file": f"{found.table.file_stem}.csv", "title": found.table.title, "footnotes": found.footnotes}
            for found in reproductions
        ],
        "seeds": {" ".join(row): format_seeds(used) for row, used in zip(seeds.index, seeds, strict=True)},
    }
    return json.dumps(record, indent=2) + "\n"


def seeds_by_row(tables: Sequence[Table], seeds: Sequence[int] | None = None) -> dict[Row, Sequence[int]]:
    """A row that several tables have gets the longest of their series of seeds, which holds the others."""
    plan: dict[Row, Sequence[int]] = {}
    for table in tables:
        for row, wanted in table.seeds(seeds).items():
            plan[row] = max(plan.get(row, ()), wanted, key=len)
    return plan


def published_scenario(name: str) -> Scenario:
    """From the bundled config, even if the user has a file of that name."""
    return build_scenario(load_config(bundled("config")[name]).scenarios[0])
