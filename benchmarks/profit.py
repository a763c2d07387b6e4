"""The tables of docs/mpc.md, which names the files."""

import warnings
from pathlib import Path
from typing import Any

import click

import evsched
from evsched.report.sheet import Sheet, as_text

STRATEGIES = ("MPC", "CHEAP", "P-LSTU")
MONTHS = ("caltech-2019-03", "jpl-2019-05", "caltech-2019-05")
TERMS: dict[str, Any] = {
    "cable_kw": 150,
    "pause": True,
    "drivers": "leave",
    "due_error_s": 0,
    "sale_price": 0.3,
    "peak_price": 15.51,
}


def rows_of(folder: Path, month: str) -> list[list[str]]:
    """A row for each strategy, and one for the best schedule that knows the future."""
    files: dict[str, Any] = {"sessions": folder / f"{month}.csv", "price": folder / f"price-{month[-7:]}.csv"}
    results = evsched.run(strategies=STRATEGIES, seeds=1, trace=True, jobs=1, **files, **TERMS)
    best = results.bound(strategies="P-LSTU")["bound_profit"].item()
    rows = [
        [
            month,
            run["strategy"],
            f"{run['profit']:,.0f}",
            f"{100 * run['profit'] / best:.1f}",
            f"{run['pct_missing']:.2f}",
            f"{run['peak_kw']:.1f}",
            f"{run['runtime_s']:.1f}",
        ]
        for run in results.runs.to_dict("records")
    ]
    return [*rows, [month, "bound", f"{best:,.0f}", "100.0", "", "", ""]]


def workplace_rows() -> list[list[str]]:
    """Means over the seeds on the bundled site, whose drivers do not leave when they said."""
    rows = []
    for label, terms in (("0.39", {}), ("none", dict[str, Any](sale_price=None))):
        runs = evsched.run("workplace", strategies=STRATEGIES, seeds=4, jobs=1, **terms).runs
        means = runs.groupby("strategy", sort=False)[["profit", "cost", "pct_missing", "peak_kw"]].mean()
        rows += [
            [label, str(name), *(f"{value:,.1f}".replace("nan", "") for value in row)]
            for name, row in means.iterrows()
        ]
    return rows


@click.command(help=__doc__)
@click.argument("folder", type=click.Path(exists=True, file_okay=False, path_type=Path))
def main(folder: Path) -> None:
    warnings.simplefilter("ignore", evsched.Caution)
    header = ["sessions", "strategy", "profit", "% of bound", "missing (%)", "peak (kW)", "CPU (s)"]
    rows = [row for month in MONTHS for row in rows_of(folder, month)]
    click.echo(as_text(Sheet("Profit", header, "llrrrrr", rows)))
    header = ["sale price", "strategy", "profit", "cost", "missing (%)", "peak (kW)"]
    click.echo("\n" + as_text(Sheet("workplace", header, "llrrrr", workplace_rows())))


if __name__ == "__main__":
    main()
