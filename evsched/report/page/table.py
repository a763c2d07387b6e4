"""The answer and the sections for the folder of `evsched table`."""

from dataclasses import replace
from functools import partial
from pathlib import Path

import pandas as pd

from evsched.analysis.metrics import MAIN_METRICS
from evsched.analysis.statistics import KEYS
from evsched.outputs.reader import Folder
from evsched.outputs.records import TablesRecord
from evsched.report.answer import Answer, scenario_sentences
from evsched.report.figures import published as figures
from evsched.report.figures.style import Palette
from evsched.report.page.parts import Block, Chart, Section
from evsched.report.published import metrics_sheet, verdict_sheet
from evsched.report.sheet import Record, counted
from evsched.report.wording import listed

_COLUMNS = ("verdict", "footnotes", "published_runs", *(f"published_{metric}" for metric in MAIN_METRICS))


class TableReport:
    def __init__(self, folder: Folder) -> None:
        self._folder = folder
        self._tables: list[tuple[Record, pd.DataFrame]] = [
            (entry, folder.estimates(Path(entry["file"]).name, *_COLUMNS))
            for entry in folder.record("tables.json", TablesRecord)["tables"]
        ]
        # A row that tables share counts once, and averages count only where there is nothing else.
        every = [rows for _, rows in self._tables]
        self._rows = _judged(
            pd.concat([rows for rows in every if "scheme" in rows] or every)
        ).drop_duplicates(KEYS)

    def answer(self) -> Answer:
        rows = self._rows
        agree, differ = (rows[rows["verdict"] == verdict] for verdict in ("agrees", "differs"))
        judged = len(agree) + len(differ)
        sentence = f"Our results agree with the thesis in {len(agree)} of {counted(judged, 'row')}"
        if not judged:
            sentence = "No row has enough runs to say whether our results agree with the thesis"
        elif judged < len(rows):
            sentence += f"; for {len(rows) - judged} more, the runs are too few to say"
        details = [
            "Agreement is statistical, as the author's random numbers are unknown; a row can fail by chance."
        ]
        if len(differ):
            details.insert(0, f"Differing: {listed(list(differ['scenario'] + ' ' + differ['strategy']), 8)}.")
        folder = self._folder
        details += scenario_sentences(folder.summary, folder.runs, folder.comparisons)
        return Answer(sentence + ".", details)

    def sections(self, palette: Palette) -> list[Section]:
        caption = "Each mark is a row of a table. On the diagonal, our mean delay equals the published one."
        parity = Chart("ours against published", "Mean delay", caption, partial(figures.parity, self._rows))
        return [
            Section("Ours against the published", [parity, *self._figure_10()]),
            *(_table_section(entry, rows, palette) for entry, rows in self._tables),
        ]

    def _figure_10(self) -> list[Chart]:
        rows = self._rows
        if (
            "scheme" not in rows
            or (rows := rows[(rows["scenario"] == "C2") & (rows["modifiers"] == "")]).empty
        ):
            return []
        caption = "The mean delay of each scheme and pair of rules in C2. A blank was not run."
        return [
            Chart("figure 10", "The thesis's figure 10", caption, partial(figures.schemes_and_rules, rows))
        ]


def _judged(rows: pd.DataFrame) -> pd.DataFrame:
    """Without a row of changes in percent."""
    return rows[rows["verdict"] != ""]


def _table_section(entry: Record, rows: pd.DataFrame, palette: Palette) -> Section:
    stem = Path(entry["file"]).stem
    caption = "A row that differs from the thesis has its name in bold red."
    draw = partial(figures.beside_published, _judged(rows), palette)
    blocks: list[Block] = [
        Chart(stem, entry["title"], caption, draw),
        replace(verdict_sheet("", rows, entry["footnotes"]), title="Ours beside the published (pub.)"),
        replace(metrics_sheet("", rows), title="Other metrics"),
    ]
    return Section(f"Table {stem.removeprefix('table')}", blocks)
