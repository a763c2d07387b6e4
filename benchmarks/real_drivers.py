"""Tables of docs/guides/real-site.md and docs/learn.md. benchmarks/README.md names the files."""

import warnings
from pathlib import Path
from typing import Any

import click

import evsched
from evsched.report.sheet import Sheet, as_text

ACN_STRATEGIES = ("P-EDD", "P-LSTU", "P-FCFS", "EQUAL")
STATED_SITES = (("jpl-2019-05", 80), ("jpl-2019-05", 100), ("caltech-2019-05", 25), ("caltech-2019-05", 35))

# Other cables, truthful drivers, and cars that may not be paused.
OTHER_SITES: tuple[tuple[str, float, dict[str, Any]], ...] = (
    ("jpl-2019-05", 60, {}),
    ("caltech-2019-05", 20, {}),
    ("caltech-2019-05", 45, {}),
    ("jpl-2019-05", 80, {"pause": False}),
    ("caltech-2019-03", 20, {}),
    ("caltech-2019-03", 30, {}),
    ("caltech-2019-03", 20, {"due_error_s": 3600}),
    ("caltech-2019-03", 30, {"due_error_s": 3600}),
    ("caltech-2019-03", 20, {"due_error_s": 10800}),
    ("caltech-2019-03", 30, {"due_error_s": 10800}),
)


def pct_missing(log: Path, cable_kw: float, strategies: tuple[str, ...], **keys: Any) -> list[float]:
    """For each strategy, and last for the best schedule that knows the future."""
    site: dict[str, Any] = {"sessions": log, "cable_kw": cable_kw, "pause": True, "drivers": "leave"}
    results = evsched.run(strategies=strategies, seeds=1, trace=True, jobs=1, **site, **keys)
    return [*results.runs["pct_missing"], results.bound(strategies=strategies[0])["bound_pct_missing"].item()]


def learning_row(folder: Path, name: str, cable_kw: float, keys: dict[str, Any]) -> list[str]:
    site: dict[str, Any] = {"cable_kw": cable_kw, "pause": True, "drivers": "leave", **keys}
    results = evsched.run(
        sessions=folder / f"{name}.csv", strategies=("P-LSTU", "LEARN"), seeds=1, jobs=1, **site
    )
    lstu, learn = results.runs["pct_missing"]
    label = ", ".join([name, f"{cable_kw} kW", *(f"{key}: {value}" for key, value in keys.items())])
    return [label, f"{lstu:.2f}", f"{learn:.2f}", f"{learn / lstu - 1:+.1%}"]


@click.command(help=__doc__)
@click.argument("folder", type=click.Path(exists=True, file_okay=False, path_type=Path))
def main(folder: Path) -> None:
    warnings.simplefilter("ignore", evsched.Caution)
    rows = [
        [
            f"{kw} kW",
            *(f"{100 - pct:.1f}" for pct in pct_missing(folder / "caltech-2019-03.csv", kw, ACN_STRATEGIES)),
        ]
        for kw in (10, 20, 30, 40)
    ]
    click.echo(as_text(Sheet("Energy delivered (%)", ["cable", *ACN_STRATEGIES, "optimum"], "lrrrrr", rows)))
    rows = []
    for name, kw in STATED_SITES:
        equal, edd, lstu, optimum = pct_missing(folder / f"{name}.csv", kw, ("EQUAL", "P-EDD", "P-LSTU"))
        true_edd, true_lstu, _ = pct_missing(folder / f"{name}.csv", kw, ("P-EDD", "P-LSTU"), due_error_s=0)
        rows.append(
            [f"{name}, {kw} kW", *(f"{pct:.2f}" for pct in (equal, edd, true_edd, lstu, true_lstu, optimum))]
        )
    header = ["site", "EQUAL", "P-EDD", "if truthful", "P-LSTU", "if truthful", "optimum"]
    click.echo("\n" + as_text(Sheet("Energy missing (%)", header, "lrrrrrr", rows)))
    rows = [learning_row(folder, name, kw, {}) for name, kw in STATED_SITES]
    rows += [learning_row(folder, *site) for site in OTHER_SITES]
    click.echo(
        "\n" + as_text(Sheet("Energy missing (%)", ["site", "P-LSTU", "LEARN", "change"], "lrrr", rows))
    )


if __name__ == "__main__":
    main()
