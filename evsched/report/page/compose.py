"""Choosing the sections for a folder of `run`, `sweep` or `table`."""

import re
import shlex
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import pandas as pd

from evsched.analysis.headline import by_headline, recommended_in
from evsched.analysis.metrics import HEADLINE
from evsched.model.errors import InputError, spelled
from evsched.model.strategies.names import labels_of
from evsched.outputs.reader import TRACE_FILES, Folder
from evsched.outputs.records import TablesRecord
from evsched.readers.tables.text import read_text
from evsched.report.answer import Answer, answer_for_run
from evsched.report.figures import strategies as figures
from evsched.report.figures.style import Palette
from evsched.report.page.parts import Block, Chart, Code, Focus, Page, Section
from evsched.report.page.scenario import INTERVALS, in_detail, scenario_sections, summary_sheet
from evsched.report.page.sweep import SweepReport
from evsched.report.page.table import TableReport
from evsched.report.sheet import Sheet
from evsched.report.wording import listed, metric_title

_MOST_IN_DETAIL, _MOST_IN_OVERVIEW = 3, 400
_MAX_CONFIG_BYTES = 10_000_000


def compose(folder: Folder, focus: Focus) -> Page:
    """The page for a folder. Its figures are not drawn yet."""
    focus = _checked(focus, folder)
    if folder.has("sweep.csv"):
        sweep = SweepReport(folder)
        scenarios = focus.scenarios or (sweep.scenarios or folder.scenarios)[:1]
        palette = _palette(folder, scenarios, focus, first=list(sweep.points["family"].unique()))
        page = Page("sweep", sweep.answer(), [sweep.section(palette)])
    elif folder.has("tables.json"):
        table, scenarios = TableReport(folder), focus.scenarios or folder.scenarios[:1]
        palette = _palette(folder, scenarios, focus)
        page = Page("table", table.answer(), table.sections(palette))
    else:
        scenarios = focus.scenarios or folder.scenarios[:_MOST_IN_DETAIL]
        palette = _palette(folder, scenarios, focus)
        page = Page("run", answer_of(folder), _overview(folder, palette))
    details = [section for name in scenarios for section in scenario_sections(folder, name, palette, focus)]
    return replace(page, sections=[*page.sections, *details, _repeating(folder, page.kind, scenarios)])


def answer_of(folder: Folder) -> Answer:
    """The sentences with which the page begins."""
    if folder.has("sweep.csv"):
        return SweepReport(folder).answer()
    if folder.has("tables.json"):
        return TableReport(folder).answer()
    return answer_for_run(folder.summary, folder.runs, folder.comparisons)


def _checked(focus: Focus, folder: Folder) -> Focus:
    def known(kind: str, names: Sequence[str]) -> list[str]:
        present = list(folder.summary[kind].unique())
        return list(
            dict.fromkeys(name if name in present else spelled(kind, name, present) for name in names)
        )

    if focus.seed is not None and not folder.has(*TRACE_FILES):
        raise InputError(
            f"{folder.path}: there is no trace for --seed; write one with `evsched run --trace`."
        )
    if focus.seed is not None:
        spelled("seed", focus.seed, map(str, folder.runs["seed"].unique()))
    strategies = labels_of(focus.strategies, recommended_in(folder.summary))
    return Focus(known("scenario", focus.scenarios), known("strategy", strategies), focus.seed)


def _palette(folder: Folder, scenarios: Sequence[str], focus: Focus, first: Sequence[str] = ()) -> Palette:
    """In the config's order if the colours suffice. Otherwise those that the page talks about go first."""
    summary = folder.summary
    infeasible, names = set(summary.loc[summary["feasible"] == 0, "strategy"]), [*first, *summary["strategy"]]
    if set((palette := Palette(names, infeasible)).coloured) == set(names):
        return palette
    detailed = [name for scenario in scenarios for name in in_detail(folder.only(scenario), focus)]
    ranks = pd.concat(rows.groupby("scenario")[metric].rank() for metric, rows in by_headline(summary))
    by_rank = summary.assign(rank=ranks).sort_values("rank")
    return Palette([*first, *detailed, *sorted(infeasible), *by_rank["strategy"]], infeasible)


def _overview(folder: Folder, palette: Palette) -> list[Section]:
    if len(folder.scenarios) == 1:
        return []
    rows = folder.summary.head(_MOST_IN_OVERVIEW)
    caption = f"Means over the seeds. {INTERVALS}"
    if len(rows) < len(folder.summary):
        caption += f" These are the first {len(rows)} rows of summary.csv."
    kinds = by_headline(rows)
    blocks: list[Block] = []
    for metric, part in kinds:
        where = f"scenarios where drivers {'wait' if metric == HEADLINE else 'leave'}"
        name, each = (where, f"the {where}") if kinds[1:] else ("scenarios", "each scenario")
        named = part.assign(strategy=part["scenario"] + ": " + part["strategy"])
        blocks += [
            Chart(
                name, f"{metric_title(metric)} in {each}", caption, partial(figures.scenarios, part, palette)
            ),
            summary_sheet(f"All {name}", named),
        ]
    return [Section("Scenarios", blocks)]


def _repeating(folder: Folder, kind: str, detailed: Sequence[str]) -> Section:
    blocks: list[Block] = []
    if kind == "table":
        record = folder.record("tables.json", TablesRecord)
        seeds = [[row, str(seeds)] for row, seeds in record["seeds"].items()]
        blocks += [
            Code(f"With evsched {record['version']}", record["command"]),
            Sheet("Seeds", ["row", "seeds"], "ll", seeds),
        ]
    elif folder.has("config.yaml"):
        config = read_text(folder.path / "config.yaml", max_bytes=_MAX_CONFIG_BYTES)
        version = re.search(r"^version: '?([^'\n]+)", config, re.MULTILINE)
        command = shlex.join(["evsched", kind, f"{folder.path.resolve().name}/config.yaml", "--out", "again"])
        blocks += [
            Code(f"With evsched{f' {version[1]}' if version else ''}, beside the output folder", command),
            Code("config.yaml, with the seeds", config),
        ]
    else:
        used = listed(list(map(str, folder.runs["seed"].unique())), 50)
        blocks.append(f"The folder has no config.yaml. Its seeds: {used}.")
    if len(detailed) < len(folder.scenarios):
        blocks.append(
            f"This page details {listed(detailed)}, of {len(folder.scenarios):,} scenarios. "
            "For another, add --scenario NAME to evsched report."
        )
    if kind == "run" and not folder.has(*TRACE_FILES):
        blocks.append(
            "Add --trace to the run, and the report also shows the power, the queue and the worst day."
        )
    return Section("Repeat it", blocks)
