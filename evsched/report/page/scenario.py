"""The sections on one scenario: its strategies, their bill, their gaps to the bound, and its grid."""

from dataclasses import replace
from functools import partial

import pandas as pd

from evsched.analysis.headline import currency_of, headline_of, money_metric
from evsched.analysis.metrics import HEADLINE
from evsched.analysis.site_metrics import LEAVING_HEADLINE
from evsched.analysis.statistics import HIGHER_IS_BETTER
from evsched.outputs.reader import Folder
from evsched.report.answer import answer_for_run, ranking
from evsched.report.bounds import DELAY, bound_sheets, measures_of
from evsched.report.figures import strategies as figures
from evsched.report.figures.style import Palette
from evsched.report.page.bill import bill_blocks
from evsched.report.page.grid import grid_section
from evsched.report.page.parts import Block, Chart, Focus, Section
from evsched.report.page.terms import terms_section
from evsched.report.page.trace import trace_section
from evsched.report.sheet import MISSING, Sheet, counted, marked, mean_cells, number
from evsched.report.terminal import (
    BESIDE_HEADLINE,
    comparison_sheet,
    correction_notes,
    infeasible_notes,
    worst_notes,
)
from evsched.report.wording import heading, metric_title

INTERVALS = "A line is the 95% interval, where the seeds support one."

_MEANINGS = {
    HEADLINE: "A car's delay is how long its driver waited for it to be full; a car on time counts as 0.",
    LEAVING_HEADLINE: "Drivers go at their time, full or not. This is the part of their need that they left "
    "without.",
}
_SIDES = {
    HEADLINE: "Left of zero is less delay.",
    LEAVING_HEADLINE: "Left of zero is less missing energy.",
    "cost": "Left of zero is cheaper.",
    "profit": "Right of zero is more profit.",
}


def scenario_sections(whole: Folder, scenario: str, palette: Palette, focus: Focus) -> list[Section]:
    folder = whole.only(scenario)
    shown = in_detail(folder, focus)
    headline, paid = headline_of(folder.summary), money_metric(folder.summary)
    answer = answer_for_run(folder.summary, folder.runs, folder.comparisons)
    lead = [" ".join([str(answer), *answer.details])] if len(whole.scenarios) > 1 else []
    sections = [
        Section("Strategies", [*lead, *_means(folder, palette), *_pairs(whole, folder, headline, palette)]),
        Section(
            "The bill", [*bill_blocks(folder, palette), *_pairs(whole, folder, paid, palette)] if paid else []
        ),
        Section(
            "Delay and CPU time" if headline == HEADLINE else "CPU time",
            _spread_and_cpu_time(folder, palette),
        ),
        Section("Room for improvement", _gaps(folder, palette)),
        grid_section(folder, shown, palette),
        trace_section(folder, shown, palette, focus.seed),
        terms_section(folder),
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
    headline = headline_of(rows)
    beside = [*BESIDE_HEADLINE[headline], "runtime_s"]
    header = ["strategy", heading(headline), "95% interval", *map(heading, beside), "seeds"]
    cells = [
        [
            marked(row),
            *mean_cells(row, headline),
            *(number(row[key]) for key in beside),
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
    headline = headline_of(folder.summary)
    rows = folder.summary.sort_values(["feasible", headline], ascending=[False, True], kind="stable")
    seeds = counted(int(rows["seeds"].max()), "seed")
    title = f"Means over {seeds if rows['seeds'].nunique() == 1 else 'the seeds'}"
    table = summary_sheet(title if rows["random"].any() else "The replay", rows)
    if rows[headline].isna().all():
        return [table]
    name, caption = metric_title(headline), _MEANINGS[headline]
    if rows["random"].any():
        caption += f" Each mark is the mean over the seeds. {INTERVALS}"
    return [Chart(name.lower(), name, caption, partial(figures.headlines, rows, palette)), table]


def _pairs(whole: Folder, folder: Folder, metric: str, palette: Palette) -> list[Block]:
    """The comparisons on one metric in `folder`, which is one scenario of `whole`."""
    pairs = folder.comparisons[folder.comparisons["metric"] == metric]
    if pairs["difference"].isna().all():
        return []
    pairs = pairs.sort_values(
        ["feasible", "difference"], ascending=[False, metric not in HIGHER_IS_BETTER], kind="stable"
    )
    notes = correction_notes(whole.comparisons[whole.comparisons["metric"] == metric])
    name, currency = (
        ("differences", "") if metric in _MEANINGS else (f"{metric} differences", currency_of(folder.summary))
    )
    caption = _SIDES[metric]
    if pairs["difference_low"].notna().any():
        caption += (
            " On one seed every strategy meets the same cars and sun, so these differences say more than "
            "the overlap of the intervals above. A 95% interval that crosses zero may be chance."
        )
    sheet = comparison_sheet(pairs, currency)
    title = f"Against {palette.name(pairs['baseline'].iloc[0])}"
    return [
        Chart(name, title, caption, partial(figures.differences, pairs, palette, currency)),
        replace(sheet, notes=[*notes, *sheet.notes, *infeasible_notes(pairs)]),
    ]


def _spread_and_cpu_time(folder: Folder, palette: Palette) -> list[Block]:
    headline = headline_of(folder.summary)
    if folder.summary[headline].isna().all():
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
    title = f"{'Delay' if headline == HEADLINE else 'Missing energy'} against CPU time"
    cost = Chart(
        title.lower(),
        title,
        "Lower left is better. The line joins the feasible strategies that no faster one beats.",
        partial(figures.against_cpu_time, folder.summary, palette),
    )
    return [cost] if folder.delays.empty or headline != HEADLINE else [spread, cost]


def _gaps(folder: Folder, palette: Palette) -> list[Block]:
    if folder.bound["mean_delay_s"].isna().all():
        return []
    measure = measures_of(folder.bound)[0]
    caption = (
        f"No schedule for the same cars has less {'delay' if measure is DELAY else 'missing energy'} than "
        "the bound, even with knowledge of the future."
    )
    draw = partial(figures.gaps, folder.bound, measure.column, measure.bound, palette)
    return [
        Chart("gaps", "Gap to the lower bound", caption, draw),
        *(replace(sheet, title="Means over the bounded runs") for sheet in bound_sheets(folder.bound)),
    ]
