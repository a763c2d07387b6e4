"""Simulating the rows of published tables, and writing what came out."""

import json
import re
import shlex
from collections.abc import Mapping, Sequence
from pathlib import Path

from evsched.config.config import load_config
from evsched.config.scenarios import build_scenario
from evsched.config.seeds import format_seeds
from evsched.model.errors import InputError
from evsched.model.scenario import Scenario
from evsched.model.strategies.names import parse_strategy
from evsched.outputs.tables import Results
from evsched.readers.bundled import bundled
from evsched.readers.csv_files import write_csv, write_text
from evsched.runner.execute import Execution, Task, execute
from evsched.studies.compare import MAX_RUNS
from evsched.studies.ownership import claim_folder
from evsched.studies.published.results import BASELINE, Reproduction, reproduce
from evsched.studies.published.tables import Row, Table
from evsched.version import __version__

RECORD_NAME = "tables.json"

_TABLE_FILE = re.compile(r"(C|table)\d+\.\w+")


def run_tables(
    tables: Sequence[Table], seeds: Sequence[int] | None, execution: Execution, markup: Sequence[str] = ()
) -> tuple[list[Reproduction], Results]:
    """Simulate each row once, however many tables have it. `markup` has suffixes such as ".md"."""
    plan = seeds_by_row(tables, seeds)
    count = sum(map(len, plan.values()))
    if count > MAX_RUNS:
        raise InputError(f"that makes {count:,} runs, and the limit is {MAX_RUNS:,}; take fewer seeds.")
    scenarios = {name: published_scenario(name) for name in {row.scenario for row in plan}}
    strategies = {row: parse_strategy(row.strategy) for row in plan}
    tasks = [Task(scenarios[row.scenario], strategies[row], seed) for row in plan for seed in plan[row]]
    baseline = BASELINE if all(Row(name, BASELINE) in plan for name in scenarios) else None
    if execution.out is not None:
        names = [table.file_stem + suffix for table in tables for suffix in (".csv", *markup)]
        claim_folder(execution.out, None, more=[*names, RECORD_NAME])
    results = execute(tasks, execution, baseline=baseline)
    return [reproduce(table, results.runs, seeds) for table in tables], results


def write_tables(
    reproductions: Sequence[Reproduction],
    results: Results,
    folder: Path,
    command: Sequence[str],
    markup: Mapping[str, str] | None = None,
) -> None:
    """The usual output folder, a CSV file for each table, `markup` by file name, and how to repeat it."""
    seeds = results.runs.groupby(["scenario", "strategy"], sort=False)["seed"].agg(list)
    record = {
        "command": shlex.join(command),
        "version": __version__,
        "tables": [
            {"file": f"{found.table.file_stem}.csv", "title": found.table.title, "footnotes": found.footnotes}
            for found in reproductions
        ],
        "seeds": {" ".join(row): format_seeds(used) for row, used in zip(seeds.index, seeds, strict=True)},
    }
    stems = {found.table.file_stem for found in reproductions}

    def is_of_another_table(name: str) -> bool:
        return _TABLE_FILE.fullmatch(name) is not None and Path(name).stem not in stems

    with results.writing(folder, keeps=is_of_another_table) as draft:
        for found in reproductions:
            write_csv(found.rows, draft / f"{found.table.file_stem}.csv")
        for name, text in (markup or {}).items():
            write_text(text, draft / name)
        write_text(json.dumps(record, indent=2) + "\n", draft / RECORD_NAME)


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
