"""A summary as an HTML table for a notebook."""

import pandas as pd

from evsched.report.sheet import mean_cells, number
from evsched.report.terminal import infeasible_notes, marked

_MOST_ROWS = 60
_COLUMNS = {
    "p95_delay_s": "p95 (s)",
    "worst_delay_s": "worst (s)",
    "pct_delayed": "delayed (%)",
    "served": "served",
    "non_served": "not served",
}


def summary_html(summary: pd.DataFrame) -> str:
    """The main columns. pandas escapes the names, and leaves out the middle of a long table."""
    cells = [
        [
            row["scenario"],
            marked(row),
            *mean_cells(row, "mean_delay_s"),
            *(number(row[key]) for key in _COLUMNS),
        ]
        for row in summary.to_dict("records")
    ]
    header = ["scenario", "strategy", "mean delay (s)", "95% interval", *_COLUMNS.values()]
    table = pd.DataFrame(cells, columns=header).to_html(index=False, max_rows=_MOST_ROWS, border=0)
    return "\n".join([table, *(f"<p>{note}</p>" for note in infeasible_notes(summary))])
