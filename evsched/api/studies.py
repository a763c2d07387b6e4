"""The functions that simulate: what `evsched run`, `sweep` and `table` do."""

import warnings
from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from typing import Any, Unpack

from evsched.api.arguments import File, Names, ScenarioKeys, Seeds, execution_of, listed, names_of, switch
from evsched.api.results import Results
from evsched.api.sources import Fresh, Wording
from evsched.config.config import StrategySpec, load_config
from evsched.config.overrides import override
from evsched.config.seeds import parse_seeds
from evsched.config.sweep import Sweep, read_sweep
from evsched.control.protocol import Controller
from evsched.model.errors import Caution, InputError
from evsched.outputs.tables import Tables
from evsched.report.answer import answer_for_run
from evsched.report.markup import as_latex, as_markdown
from evsched.report.published import format_verdicts, metrics_sheet, paired_sheet, verdict_sheet
from evsched.report.sheet import Sheet, as_text, wrapped
from evsched.report.sweep import format_sweep
from evsched.report.sweep_answer import answer_for_sweep
from evsched.report.terminal import format_results
from evsched.studies.compare import run_config
from evsched.studies.published.results import Reproduction, count_verdicts
from evsched.studies.published.run import run_tables
from evsched.studies.published.tables import choose_tables
from evsched.studies.sweep.run import SweepOutcome, run_sweep

ConfigSource = File | Mapping[str, Any]
OneStrategy = StrategySpec | Controller | type[Controller]
Strategies = OneStrategy | Iterable[OneStrategy]

_MARKUP = {".md": as_markdown, ".tex": as_latex}


class ResultCaution(Caution):
    """One of `Results.cautions`. The commands print these after their tables."""


def run(
    config: ConfigSource | None = None,
    *,
    strategies: Strategies = (),
    baseline: OneStrategy | None = None,
    controllers: Mapping[str, Any] | None = None,
    seeds: Seeds | None = None,
    trace: bool | None = None,
    out: File | None = None,
    jobs: int | None = None,
    fresh: bool = False,
    scheduler: str | None = None,
    **scenario: Unpack[ScenarioKeys],
) -> Results:
    """Compare strategies over several seeds. The other arguments override `config`.

    Args:
        config: A config file, a bundled name such as "C2", or a dict with a config's keys.
        strategies: A name, a dict of settings, a controller's class or object, or a list of these.
        baseline: The strategy to compare the others with; by default the first.
        controllers: Controllers by name, each a class, an object or a dict as in a config.
        seeds: A count, text such as "11-20", or the seeds themselves.
        trace: Also keep every car and all charging.
        out: An output folder, whose stored runs are reused. Without it nothing is kept.
        jobs: The number of runs at a time; by default one for each core.
        fresh: Simulate again what `out` already holds.
        scheduler: The address of a Dask cluster to run on.
        scenario: Any key of a scenario, such as `sessions=frame, cable_kw=100`.

    Example:
        evsched.run(grid="grid3", strategies=["P-EDD", "S-EDD"], seeds=5).summary
    """
    execution = execution_of(out, jobs, fresh, scheduler)
    chosen = override(
        load_config({} if config is None else config),
        scenario,
        strategies=listed(strategies) or None,
        baseline=baseline,
        controllers=controllers,
        seeds=seeds,
        trace=trace,
    )
    findings = run_config(chosen, execution)
    return _with_cautions(Fresh(findings, partial(_run_wording, findings.tables), execution.out))


def sweep(
    config: ConfigSource,
    *,
    strategies: Strategies = (),
    baseline: OneStrategy | None = None,
    controllers: Mapping[str, Any] | None = None,
    seeds: Seeds | None = None,
    trace: bool | None = None,
    trials: int | None = None,
    out: File | None = None,
    jobs: int | None = None,
    fresh: bool = False,
    scheduler: str | None = None,
    **scenario: Unpack[ScenarioKeys],
) -> Results:
    """Vary strategy settings or scenario keys, find the best point, and measure it again on fresh seeds.

    The results also have `points` and `best`. The arguments are those of `run`, and:

    Args:
        config: It needs a `sweep` mapping, with a list or a range for each key to vary.
        trials: Let Optuna try this many points, in place of the full grid.

    Example:
        evsched.sweep({"daily_arrivals": 120, "sweep": {"cable_kw": [60, 80]}}, strategies="P-EDD").points
    """
    execution = execution_of(out, jobs, fresh, scheduler)
    settings = {"baseline": baseline, "controllers": controllers, "seeds": seeds, "trace": trace}
    found = run_sweep(chosen_sweep(config, scenario, trials, strategies, **settings), execution)
    return _with_cautions(Fresh(found.findings, partial(_sweep_wording, found), execution.out))


def table(
    names: Names | int,
    *,
    strategies: Names = (),
    seeds: Seeds | None = None,
    markdown: bool = False,
    latex: bool = False,
    out: File | None = None,
    jobs: int | None = None,
    fresh: bool = False,
    scheduler: str | None = None,
) -> Results:
    """Reproduce tables of the thesis, with a verdict for each row.

    The results also have `published`. `out`, `jobs`, `fresh` and `scheduler` are those of `run`.

    Args:
        names: "C1" to "C10", 1 to 11, a range such as "C3..C8", "all", or a list of these.
        strategies: The rows to run; by default all.
        seeds: By default as many as a row has published runs, and at least 5.
        markdown: The output folder also gets each table as Markdown.
        latex: The same as LaTeX, for booktabs.

    Example:
        evsched.table("C5", strategies=["P-EDD"], seeds=2).published["C5"]
    """
    execution = execution_of(out, jobs, fresh, scheduler)
    wanted, rows = names_of("names", names), names_of("strategies", strategies)
    if not wanted:
        raise InputError("name a table: C1 to C10, 1 to 11, or all. `evsched table --list` describes them.")
    given = None if seeds is None else parse_seeds(seeds)
    command = ["evsched", "table", *wanted, *(f"--strategy={name}" for name in rows)]
    if given is not None:
        # A comma after each seed keeps a single one from being read as a count.
        text = seeds if isinstance(seeds, str | int) else "".join(f"{seed}," for seed in given)
        command.append(f"--seeds={text}")
    markup = {}
    for flag, suffix, value in (("markdown", ".md", markdown), ("latex", ".tex", latex)):
        if switch(flag, value):
            command.append(f"--{flag}")
            markup[suffix] = partial(_markup, suffix)
    found, findings = run_tables(choose_tables(wanted, rows), given, execution, command, markup)
    return _with_cautions(Fresh(findings, partial(_table_wording, found), execution.out))


def chosen_sweep(
    config: ConfigSource,
    scenario: Mapping[str, Any],
    trials: int | None,
    strategies: object,
    **settings: object,
) -> Sweep:
    """The sweep that the arguments of `sweep` describe, checked but not run."""
    chosen = override(load_config(config), scenario, strategies=listed(strategies) or None, **settings)
    return read_sweep(chosen, trials, fixed=scenario)


def _with_cautions(source: Fresh) -> Results:
    results = Results(source)
    for caution in results.cautions:
        warnings.warn(caution, ResultCaution, stacklevel=3)
    return results


def _run_wording(tables: Tables) -> Wording:
    answer = answer_for_run(tables.summary, tables.runs, tables.comparisons)
    return Wording(format_results(tables.summary, tables.comparisons), wrapped(str(answer)))


def _sweep_wording(found: SweepOutcome) -> Wording:
    answer = answer_for_sweep(found.best)
    sentences = "\n".join(map(wrapped, [str(answer), *answer.details]))
    return Wording(format_sweep(found.table, found.labels, found.best), sentences)


def _table_wording(found: Sequence[Reproduction]) -> Wording:
    """One table is shown whole, and of several only the verdicts."""
    sheets = _sheets(found[0]) if len(found) == 1 else [_sheets(each)[0] for each in found]
    return Wording("\n\n".join(map(as_text, sheets)), format_verdicts(count_verdicts(found)))


def _sheets(found: Reproduction) -> list[Sheet]:
    title = found.table.title
    sheets = [verdict_sheet(title, found.rows, found.footnotes), metrics_sheet(title, found.rows)]
    return sheets if found.comparisons.empty else [*sheets, paired_sheet(found.comparisons)]


def _markup(suffix: str, found: Reproduction) -> str:
    return "\n".join(map(_MARKUP[suffix], _sheets(found)))
