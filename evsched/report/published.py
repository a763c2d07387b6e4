"""A reproduced table as sheets, for the terminal and for papers."""

from collections.abc import Mapping, Sequence

import pandas as pd

from evsched.report.sheet import Record, Sheet, estimate, mean_cells, number, percent
from evsched.report.terminal import correction_notes

_OTHER_METRICS = {
    "max_delay_s": "mean worst (s)",
    "pct_delayed": "delayed (%)",
    "non_served": "not served",
    "runtime_s": "CPU time (s)",
}


def verdict_sheet(title: str, rows: pd.DataFrame, footnotes: Mapping[str, str]) -> Sheet:
    """The two metrics that decide the verdict."""
    header = ["strategy", "seeds\nours/pub.", "mean delay\n(s)", "95% interval", "pub.", "served", "pub."]
    cells = [
        [
            _name(row, rows) + (f" ({','.join(row['footnotes'])})" if row["footnotes"] else ""),
            f"{row['seeds']}/{row['published_runs']}",
            *mean_cells(row, "mean_delay_s"),
            *(number(row[column]) for column in ("published_mean_delay_s", "served", "published_served")),
            row["verdict"].replace("published ", ""),
        ]
        for row in rows.to_dict("records")
    ]
    notes = [f"({letter}) {text}" for letter, text in footnotes.items()]
    return Sheet(f"{title}. Ours beside the published (pub.)", [*header, "verdict"], "lrrrrrrl", cells, notes)


def metrics_sheet(title: str, rows: pd.DataFrame) -> Sheet:
    """The thesis's other metrics."""
    header = ["strategy", *(text for name in _OTHER_METRICS.values() for text in (f"{name}\nours", "pub."))]
    columns = [prefix + metric for metric in _OTHER_METRICS for prefix in ("", "published_")]
    cells = [[_name(row, rows), *(number(row[key]) for key in columns)] for row in rows.to_dict("records")]
    note = "`mean worst` is the thesis's maximum delay: the mean of each seed's worst."
    return Sheet(f"{title}. Other metrics", header, "l" + "r" * len(columns), cells, [note])


def paired_sheet(pairs: pd.DataFrame) -> Sheet:
    """Our paired change in mean delay beside the published one."""
    header = ["strategy", "seeds", "difference\n(s)", "95% interval", "change", "pub.", "verdict"]
    cells = [
        [
            _name(row, pairs),
            str(row["seeds"]),
            *estimate(row, "difference", "+"),
            percent(row["change_pct"]),
            percent(row["published_change_pct"]),
            row["verdict"],
        ]
        for row in pairs.to_dict("records")
    ]
    title = f"Mean delay against {' and '.join(pairs['baseline'].unique())}, on the seeds that both rows have"
    return Sheet(title, header, "lrrrrrl", cells, correction_notes(pairs))


def overview_sheet(tables: Sequence[tuple[str, int, int, str]]) -> Sheet:
    """Each table is its name, its rows, its runs and its subject."""
    cells = [[name, str(rows), f"{runs:,}", subject] for name, rows, runs, subject in tables]
    note = "Tables 1 to 11 take their rows from C1 to C10; a shared row is simulated once."
    return Sheet("", ["table", "strategies", "runs", "subject"], "lrrl", cells, [note])


def format_verdicts(counts: Mapping[str, int]) -> str:
    return "Rows: " + ", ".join(f"{count} {verdict}" for verdict, count in counts.items()) + "."


def _name(row: Record, rows: pd.DataFrame) -> str:
    return f"{row['scenario']} {row['strategy']}" if rows["scenario"].nunique() > 1 else str(row["strategy"])
