"""What an audit found, as text for a terminal."""

from collections import Counter
from collections.abc import Iterator

import pandas as pd

from evsched.analysis.audit.breach import Breach
from evsched.outputs.columns import RUN_KEY
from evsched.report.sheet import counted

_SHOWN_OF_A_KIND = 3


def format_breaches(breaches: pd.DataFrame, show_all: bool) -> str:
    """The table of `Results.check`: each run's breaches, and then whether all runs passed."""
    runs = counted(breaches.attrs["runs"], "run")
    if breaches.empty:
        return f"Passed: no breach in {runs} with {counted(breaches.attrs['cars'], 'car')}"
    lines, failed = [], breaches.groupby([*RUN_KEY, "feasible"], sort=False)
    for (scenario, strategy, seed, feasible), rows in failed:
        count = "1 breach" if len(rows) == 1 else f"{len(rows):,} breaches"
        design = "" if feasible else " (infeasible by design: it ignores the cables' limits)"
        lines.append(f"{scenario}, {strategy}, seed {seed}: {count}{design}")
        lines += _listed(rows, len(rows) if show_all else _SHOWN_OF_A_KIND)
    return "\n".join([*lines, f"Failed: breaches in {len(failed):,} of {runs}"])


def _listed(rows: pd.DataFrame, most_of_a_kind: int) -> Iterator[str]:
    seen: Counter[str] = Counter()
    for row in rows.fillna({"car": "", "cable": ""}).to_dict("records"):
        seen[row["kind"]] += 1
        if seen[row["kind"]] <= most_of_a_kind:
            yield f"  {Breach(row['kind'], row['car'], row['cable'], row['time_s'], row['detail'])}"
    for kind, count in seen.items():
        if count > most_of_a_kind:
            yield f"  {kind}: {count - most_of_a_kind:,} more; --all lists them"
