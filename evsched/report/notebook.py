"""A summary as an HTML table for a notebook."""

import pandas as pd

from evsched.analysis.headline import by_headline, money_metric
from evsched.report.sheet import marked, mean_cells, number
from evsched.report.terminal import BESIDE_HEADLINE, infeasible_notes
from evsched.report.wording import heading, money

_MOST_ROWS = 60


def summary_html(summary: pd.DataFrame) -> str:
    """The main columns, in one table for drivers who wait and one for those who leave."""
    tables = [_table(rows, metric) for metric, rows in by_headline(summary)]
    return "\n".join([*tables, *(f"<p>{note}</p>" for note in infeasible_notes(summary))])


def _table(rows: pd.DataFrame, metric: str) -> str:
    """pandas escapes the names, and leaves out the middle of a long table."""
    beside = BESIDE_HEADLINE[metric]
    cells = [
        [row["scenario"], marked(row), *mean_cells(row, metric), *(number(row[key]) for key in beside)]
        for row in rows.to_dict("records")
    ]
    header = ["scenario", "strategy", heading(metric), "95% interval", *map(heading, beside)]
    table = pd.DataFrame(cells, columns=[text.replace("\n", " ") for text in header])
    if paid := money_metric(rows):
        table[paid] = list(rows[paid].map(money) + " " + rows["currency"].fillna(""))
    return table.to_html(index=False, max_rows=_MOST_ROWS, border=0)
