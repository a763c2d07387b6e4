"""What `evsched size` does."""

import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property
from html import escape
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple, TypeGuard

import pandas as pd
from matplotlib.figure import Figure

from evsched.api.arguments import File, Seeds, execution_of, listed, path_of, table_source
from evsched.api.demand import ImportedLog, import_log
from evsched.api.studies import ResultCaution, Strategies
from evsched.config.config import DEFAULT_STRATEGIES, Config, ScenarioConfig, load_config
from evsched.config.overrides import override
from evsched.model.errors import Caution, InputError, spelled, unknown
from evsched.model.limits import MAX_POWER_KW
from evsched.outputs.recipe import Recipe
from evsched.outputs.sizes import BATTERY, CABLE, SIZED, Reading, Sizes
from evsched.outputs.tables import Tables
from evsched.readers.bundled import bundled
from evsched.readers.csv_files import write_text
from evsched.readers.logs.columns.roles import IF_ANY
from evsched.readers.sessions import is_sessions
from evsched.report.figures.export import drawn
from evsched.report.html import PAGE_NAME, Masthead, as_html, charts_of
from evsched.report.sheet import as_text, wrapped
from evsched.report.size import page, words
from evsched.runner.execute import execute
from evsched.studies.findings import Findings
from evsched.studies.ownership import claim_folder
from evsched.studies.size.question import DELAY_METRICS, STRATEGIES, read_targets, trials_of
from evsched.studies.size.run import run_sizing

_SEEDS = 5
_FINDS = {"cable": CABLE, "connection": CABLE, "battery": BATTERY}
_FILES = ("sizes.csv", "tried.csv", "periods.csv", PAGE_NAME)
_KNOWN_DEPARTURES = (
    "The sessions have no stated departures, so strategies were told when each driver really left. That "
    "flatters "
    "those that go by departure, such as P-LSTU. EQUAL needs no such knowledge. To try wrong statements, set "
    "due_error_s."
)


class Sizing:
    """What `size` returns. Printing it gives the table and the answer of the command.

    Attributes:
        sizes: A row for each strategy, as in sizes.csv.
        tried: Every size that was simulated, with its metrics.
        periods: Each week's own size.
        accounts: How the files were read.
        assumptions: What was chosen for you.
        cautions: Reasons to distrust the sizes.
    """

    def __init__(self, found: Sizes, reading: Reading) -> None:
        self._found, self._reading = found, reading
        self.sizes, self.tried, self.periods = found.table, found.tried, found.periods
        self.accounts = list(reading.accounts)
        self.assumptions, self.cautions = list(reading.assumptions), list(found.cautions)
        self._page = page.compose(found, reading)

    @property
    def answer(self) -> str:
        """The answer in one sentence."""
        return self._page.answer.sentence

    @property
    def figures(self) -> list[str]:
        """The names of the report's figures."""
        return list(charts_of(self._page))

    def figure(self, name: str) -> Figure:
        """Draw one of `figures`, as a new matplotlib Figure."""
        return drawn(charts_of(self._page)[spelled("figure", name, self.figures)].draw)

    def report(self, path: File) -> Path:
        """Write the report, as one HTML page that needs no network, and return its path."""
        write_text(self._html, file := path_of("path", path))
        return file

    def __str__(self) -> str:
        sheets = filter(
            None, [words.sheet(self._found), page.bill_sheet(self._found)] if self._found.traces else []
        )
        sentences = [self.answer, *self._page.answer.details]
        parts = [self.assumptions, *([as_text(sheet)] for sheet in sheets), sentences]
        return "\n\n".join(
            "\n".join(text if "\n" in text else wrapped(text) for text in part) for part in parts if part
        )

    def __repr__(self) -> str:
        return f"<evsched.Sizing: {self.answer}>"

    def _repr_html_(self) -> str:
        sheet = words.sheet(self._found)
        table = pd.DataFrame(sheet.rows, columns=[text.replace("\n", " ") for text in sheet.header])
        sentences = escape(" ".join(self._page.answer.details))
        return f"<p><b>{escape(self.answer)}</b> {sentences}</p>\n{table.to_html(index=False, border=0)}"

    @cached_property
    def _html(self) -> str:
        return as_html(Masthead(self._reading.name, page.facts(self._found), self.cautions), self._page)


class _Site(NamedTuple):
    """`log` is there if the cars came from one."""

    name: str
    config: Config
    assumptions: list[str]
    log: ImportedLog | None = None


def size(
    source: File | pd.DataFrame | ImportedLog | Mapping[str, Any],
    *,
    at_most: Mapping[str, float] | None = None,
    strategies: Strategies = (),
    controllers: Mapping[str, Any] | None = None,
    find: str = CABLE,
    seeds: Seeds | None = None,
    out: File | None = None,
    jobs: int | None = None,
    fresh: bool = False,
    **options: Any,
) -> Sizing:
    """Find the smallest grid connection with which each strategy meets some targets.

    Args:
        source: A charging log or sessions, as a file or a DataFrame; or a config, as for `run`.
        at_most: The most that each metric may be. By default 1% of the energy may be missing.
        strategies: As for `run`. By default the config's, or a simple and a good one.
        controllers: As for `run`.
        find: "cable_kw"; or for a given `cable_kw`, the smallest "battery_kwh" or the largest "growth".
        seeds: As for `run`, where something is random. By default the config's, or 5.
        out: An output folder, for sizes.csv, report.html and the runs at those sizes.
        jobs: As for `run`, for the runs that `out` keeps. The search itself uses one core and no store.
        fresh: Likewise.
        options: Any key of a scenario, such as `growth=2`, and for a log any option of `import_log`.

    Example:
        evsched.size("export.csv", at_most={"pct_missing": 3}, charger_kw=11).sizes
    """
    execution, targets = (
        execution_of(out, jobs, fresh, None),
        read_targets({} if at_most is None else at_most),
    )
    sized = spelled("thing to find", _FINDS.get(str(find).casefold(), str(find).replace("-", "_")), SIZED)
    with _noting_warnings() as warned:
        site = _site(source, options, any(metric in DELAY_METRICS for metric in targets))
        site = site._replace(config=override(site.config, controllers=controllers))
        config, assumptions = _with_choices(site, listed(strategies), seeds)
        trials, present_kw = trials_of(config, sized)
    files = _files_of(site.log)
    inputs = [Path(source)] if isinstance(source, str | PathLike) else []
    inputs += Recipe.of(config).originals
    claim_folder(execution.out, Recipe({}, tuple(inputs)), True, [*_FILES, *files])
    found, tasks = run_sizing(trials, config.parsed_strategies(), targets, present_kw)
    chosen = [f"{metric}={limit:g}" for metric, limit in found.at_most.items() if metric not in targets]
    assumptions += [f"Took the target {each}; --at-most sets another." for each in chosen]
    if found.unmanaged.cars.leave_s is None and config.scenarios[0].sessions:
        found = replace(found, cautions=[*found.cautions, _KNOWN_DEPARTURES])
    accounts = [*([repr(site.log)] if site.log else []), *trials.scenario.accounts]
    sizing = Sizing(found, Reading(site.name, accounts, assumptions, warned))
    if execution.out is not None:
        with warnings.catch_warnings(
            action="ignore", category=Caution
        ):  # The cautions say what matters here.
            tables = Tables(
                execute(tasks, replace(execution, trace=True, told=set(trials.scenario.accounts)))
            )
        Findings(tables, Recipe({}, tuple(inputs)), {**found.files, **files, PAGE_NAME: sizing._html}).write(
            execution.out
        )
    for caution in sizing.cautions:
        warnings.warn(caution, ResultCaution, stacklevel=2)
    return sizing


def _site(source: object, options: Mapping[str, Any], for_delay: bool) -> _Site:
    keys = {key: value for key, value in options.items() if key in ScenarioConfig.model_fields}
    of_log = {key: value for key, value in options.items() if key not in keys and value not in (None, ())}
    name = Path(source).name if isinstance(source, str | PathLike) else "your data"
    if isinstance(source, ImportedLog) or _is_config(source) or is_sessions(table_source("source", source)):
        if of_log:
            fault = unknown("key", next(iter(of_log)), ScenarioConfig.model_fields)
            raise InputError(f"{name} is no raw log, so it takes no option of import; {fault}")
        if _is_config(source):
            return _Site(name, override(load_config(source), keys), [])
        log = source if isinstance(source, ImportedLog) else None
    else:
        log = import_log(table_source("source", source), **{"stated": IF_ANY, "driver": IF_ANY} | of_log)
    usual = {"pause": True, "drivers": "wait" if for_delay else "leave"} if log or not for_delay else {}
    usual = {key: value for key, value in usual.items() if keys.get(key) is None}
    said = " and ".join(f"{key}={str(value).lower()}" for key, value in usual.items())
    cable = {} if keys.get("grid") or keys.get("cable_kw") is not None else {"cable_kw": MAX_POWER_KW}
    config = override(
        load_config({}), {"name": name} | keys | usual | cable | {"sessions": log.sessions if log else source}
    )
    return _Site(
        name, config, [f"Assumed a real site, with {said}; --set changes that."] if said else [], log
    )


def _is_config(source: object) -> TypeGuard[File | Mapping[str, Any]]:
    if not isinstance(source, str | PathLike):
        return isinstance(source, Mapping)
    is_bundled = str(source).casefold() in map(str.casefold, bundled("config")) and not Path(source).is_file()
    return is_bundled or Path(source).suffix.casefold() in (".yaml", ".yml")


def _with_choices(site: _Site, strategies: list[Any], seeds: Seeds | None) -> tuple[Config, list[str]]:
    """The config with its strategies and seeds, and all that was assumed."""
    config, assumptions = site.config, list(site.assumptions)
    if not strategies and config.strategies == DEFAULT_STRATEGIES:
        strategies = list(STRATEGIES[config.scenarios[0].drivers or "wait"])
        assumptions.append(f"Took the strategies {', '.join(strategies)}; -s names others.")
    if seeds is None and config.seeds == Config().seeds:
        seeds = _SEEDS
    return override(config, strategies=strategies or None, seeds=seeds), assumptions


def _files_of(log: ImportedLog | None) -> dict[str, pd.DataFrame]:
    if log is None:
        return {}
    return {"sessions.csv": log.sessions} | ({"rejects.csv": log.rejects} if len(log.rejects) else {})


@contextmanager
def _noting_warnings() -> Iterator[list[str]]:
    """The warnings go on to the user, and into the report too."""
    texts: list[str] = []
    try:
        with warnings.catch_warnings(record=True, action="always", category=Caution) as caught:
            yield texts
    finally:
        for each in caught or ():
            if issubclass(each.category, Caution) and str(each.message) not in texts:
                texts.append(str(each.message))
                warnings.warn(each.message, stacklevel=4)
