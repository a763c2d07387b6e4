"""The sections on one scenario: its strategies, their gaps to the bound, and its grid."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import pandas as pd

from evsched.outputs.reader import Folder
from evsched.report.answer import answer_for_run, ranking
from evsched.report.bounds import bound_sheets
from evsched.report.figures import strategies as figures
from evsched.report.figures.style import Palette
from evsched.report.page.grid import grid_section
from evsched.report.page.parts import Block, Chart, Focus, Section
from evsched.report.page.trace import trace_section
from evsched.report.sheet import MISSING, Sheet, counted, mean_cells, number
from evsched.report.terminal import comparison_sheet, correction_notes, infeasible_notes, marked, worst_notes

INTERVALS = "A line is the 95% interval, where the seeds support one."

_COLUMNS = {
    "p95_delay_s": "p95\n(s)",
    "worst_delay_s": "worst\n(s)",
    "pct_delayed": "delayed\n(%)",
    "served": "served",
    "non_served": "not\nserved",
    "runtime_s": "CPU time\n(s)",
}


def scenario_sections(whole: Folder, scenario: str, palette: Palette, focus: Focus) -> list[Section]:
    folder = whole.only(scenario)
    shown = in_detail(folder, focus)
    notes = correction_notes(whole.comparisons[whole.comparisons["metric"] == "mean_delay_s"])
    answer = answer_for_run(folder.summary, folder.runs, folder.comparisons)
    lead = [" ".join([str(answer), *answer.details])] if len(whole.scenarios) > 1 else []
    sections = [
        Section("Strategies", [*lead, *_means(folder, palette), *_pairs(folder, palette, notes)]),
        Section("Delay and cost", _spread_and_cost(folder, palette)),
        Section("Room for improvement", _gaps(folder, palette)),
        grid_section(folder, shown, palette),
        trace_section(folder, shown, palette, focus.seed),
    ]
    sections = [section for section in sections if section.blocks]
    return sections if len(whole.scenarios) == 1 else [_named(section, scenario) for section in sections]


def in_detail(folder: Folder, focus: Focus) -> list[str]:
    """The strategies of one scenario whose cables and traces are drawn."""
    present = list(folder.summary["strategy"])
    usual = [*ranking(folder.summary)[:1], *folder.comparisons["baseline"][:1]]
    for wanted in (focus.strategies, usual):
        if found := [name for name in dict.fromkeys(wanted) if name in present]:
            return found
    return present[:1]


def summary_sheet(title: str, rows: pd.DataFrame) -> Sheet:
    header = ["strategy", "mean delay\n(s)", "95% interval", *_COLUMNS.values(), "seeds"]
    cells = [
        [
            marked(row),
            *mean_cells(row, "mean_delay_s"),
            *(number(row[key]) for key in _COLUMNS),
            str(row["seeds"]) if rows["seeds"].nunique() > 1 else MISSING,
        ]
        for row in rows.to_dict("records")
    ]
    notes = worst_notes(rows) + infeasible_notes(rows)
    return Sheet(title, header, "l".ljust(len(header), "r"), cells, notes).without_empty_columns()


def _named(section: Section, scenario: str) -> Section:
    blocks = [replace(b, name=f"{scenario} {b.name}") if isinstance(b, Chart) else b for b in section.blocks]
    return Section(f"{section.title}: {scenario}", blocks)


def _means(folder: Folder, palette: Palette) -> list[Block]:
    rows = folder.summary.sort_values(["feasible", "mean_delay_s"], ascending=[False, True], kind="stable")
    seeds = counted(int(rows["seeds"].max()), "seed")
    title = f"Means over {seeds if rows['seeds'].nunique() == 1 else 'the seeds'}"
    table = summary_sheet(title if rows["random"].any() else "The replay", rows)
    if rows["mean_delay_s"].isna().all():
        return [table]
    caption = "A car's delay is how long after its due time it was full; a car on time counts as 0."
    if rows["random"].any():
        caption += f" Each mark is the mean over the seeds. {INTERVALS}"
    return [Chart("mean delay", "Mean delay", caption, partial(figures.mean_delays, rows, palette)), table]


def _pairs(folder: Folder, palette: Palette, notes: Sequence[str]) -> list[Block]:
    pairs = folder.comparisons[folder.comparisons["metric"] == "mean_delay_s"]
    if pairs["difference"].isna().all():
        return []
    pairs = pairs.sort_values(["feasible", "difference"], ascending=[False, True], kind="stable")
    caption = "Left of zero is less delay."
    if pairs["difference_low"].notna().any():
        caption += (
            " On one seed every strategy meets the same cars and sun, so these differences say more than "
            "the overlap of the intervals above. A 95% interval that crosses zero may be chance."
        )
    sheet = comparison_sheet(pairs)
    title = f"Against {palette.name(pairs['baseline'].iloc[0])}"
    return [
        Chart("differences", title, caption, partial(figures.differences, pairs, palette)),
        replace(sheet, notes=[*notes, *sheet.notes, *infeasible_notes(pairs)]),
    ]


def _spread_and_cost(folder: Folder, palette: Palette) -> list[Block]:
    if folder.summary["mean_delay_s"].isna().all():
        return []
    spread: Block = Chart(
        "distribution",
        "How long cars are delayed",
        "The part of the cars that was delayed by more than each time. A curve ends where no car was; "
        "a strategy that delayed no car by a second has none.",
        partial(figures.distribution, folder.delays, palette),
    )
    if not ((folder.delays["pct_above"] > 0) & (folder.delays["delay_s"] > 0)).any():
        spread = "No measured car was delayed by more than a second."
    cost = Chart(
        "delay against cpu time",
        "Delay against CPU time",
        "Lower left is better. The line joins the feasible strategies that no faster one beats.",
        partial(figures.delay_against_cost, folder.summary, palette),
    )
    return [cost] if folder.delays.empty else [spread, cost]


def _gaps(folder: Folder, palette: Palette) -> list[Block]:
    if folder.bound["mean_delay_s"].isna().all():
        return []
    caption = (
        "No schedule for the same cars has less delay than the bound, even with knowledge of the future."
    )
    return [
        Chart("gaps", "Gap to the lower bound", caption, partial(figures.gaps, folder.bound, palette)),
        *(replace(sheet, title="Means over the bounded runs") for sheet in bound_sheets(folder.bound)),
    ]
