"""The one object that leads from some runs to their tables, their audit, their bound and their figures.

The solver and matplotlib are slow to import, so the methods that need them import them.
"""

from __future__ import annotations

from dataclasses import asdict, fields, replace
from functools import cached_property
from html import escape
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from evsched.analysis.audit.breach import Breach
from evsched.analysis.statistics import cautions
from evsched.api.arguments import File, Names, Seeds, names_of, path_of, switch
from evsched.api.sources import Fresh, Stored, Wording
from evsched.config.seeds import parse_seeds
from evsched.model.errors import InputError, require_range, spelled
from evsched.outputs.columns import RUN_KEY
from evsched.outputs.ledger import is_part_of_results
from evsched.outputs.reader import Folder, read_folder, read_table
from evsched.outputs.records import SweepRecord, TablesRecord
from evsched.outputs.sizes import SIZES_NAME
from evsched.outputs.traced_runs import TracedRun, read_traced_runs
from evsched.outputs.writer import Writer
from evsched.readers.csv_files import read_csv, write_csv
from evsched.report.notebook import summary_html
from evsched.runner.progress import with_bar
from evsched.runner.traces import SITE_TABLES, TRACE_TABLES

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from evsched.report.page.parts import Chart

_FORMATS = ("pdf", "svg", "png")


class Results:
    """What `run`, `sweep`, `table` and `load` return. Each table has the columns of the file of its name.

    Printing it gives the tables and the answer of the command, and a notebook shows the summary.

    Example:
        results = evsched.run("quickstart", trace=True)
        results.summary[["strategy", "mean_delay_s"]]
        results.figure("mean-delay")
    """

    def __init__(self, source: Fresh | Stored) -> None:
        self._source = source
        self._bound: pd.DataFrame | None = None

    @cached_property
    def summary(self) -> pd.DataFrame:
        """A row for each scenario and strategy: means over the seeds, with 95% intervals."""
        return self._table("summary")

    @cached_property
    def runs(self) -> pd.DataFrame:
        """A row for each run."""
        return self._table("runs")

    @cached_property
    def comparisons(self) -> pd.DataFrame:
        """Each strategy against the baseline, paired by seed."""
        return self._table("comparisons")

    @cached_property
    def cables(self) -> pd.DataFrame:
        """The load on each cable, as means over the seeds."""
        return self._table("cables")

    @cached_property
    def delays(self) -> pd.DataFrame:
        """The per cent of cars that are delayed by more than each of a ladder of times."""
        return self._table("delays")

    @cached_property
    def cars(self) -> pd.DataFrame:
        """A row for each car in each run. Needs a trace."""
        return self._table("cars")

    @cached_property
    def charging(self) -> pd.DataFrame:
        """Each stretch in which a car charged at one rate. Needs a trace."""
        return self._table("charging")

    @cached_property
    def sun(self) -> pd.DataFrame:
        """Each change of the solar fraction, for each scenario and seed. Needs a trace."""
        return self._table("sun")

    @cached_property
    def series(self) -> pd.DataFrame:
        """Each change of a load, a limit or a price, for each scenario. Needs a trace."""
        return self._table("series")

    @cached_property
    def battery(self) -> pd.DataFrame:
        """Each stretch in which a battery took or gave one power. Needs a trace."""
        return self._table("battery")

    @cached_property
    def points(self) -> pd.DataFrame:
        """Of a sweep: a row for each point, with its swept values and its summary."""
        return read_table(self._made_by("sweep", "sweep.csv").path / "sweep.csv", like="summary")

    @cached_property
    def best(self) -> dict[str, Any]:
        """Of a sweep: the best points and how they did on fresh seeds, as in best.json."""
        return self._made_by("sweep", "best.json").record("best.json", SweepRecord)

    @cached_property
    def published(self) -> dict[str, pd.DataFrame]:
        """Of `table`: our rows beside the published ones, by the name of each table's file."""
        folder = self._made_by("table", "tables.json")
        files = [Path(entry["file"]) for entry in folder.record("tables.json", TablesRecord)["tables"]]
        return {file.stem: folder.estimates(file.name) for file in files}

    @cached_property
    def sizes(self) -> pd.DataFrame:
        """Of a folder that `size` wrote: a row for each strategy, as in sizes.csv."""
        return read_csv(self._made_by("size", SIZES_NAME).path / SIZES_NAME, ["strategy", "fuse", "reason"])

    @property
    def simulated(self) -> int:
        """The number of runs that were simulated."""
        return self._source.simulated

    @property
    def reused(self) -> int:
        """The number of runs that came from the store, or from a loaded folder."""
        return self._source.reused

    @property
    def traced(self) -> bool:
        """Whether every car and all charging were kept."""
        return self._source.traced

    @property
    def baseline(self) -> str | None:
        """The baseline that the call named, if any. `comparisons` has the one of each row."""
        return self._source.baseline

    @cached_property
    def wording(self) -> Wording:
        """The `tables` and the `answer` as text."""
        return self._source.wording()

    @cached_property
    def cautions(self) -> list[str]:
        """Reasons to distrust the means, such as too few seeds."""
        return cautions(self.runs)

    def write(self, folder: File) -> None:
        """Replace the output of any earlier command in `folder` by these tables and their config.

        Raises InputError, and changes nothing, if a file of your own or one that you edited is in the way.
        """
        self._source.write(path_of("folder", folder))

    def check(self) -> pd.DataFrame:
        """Audit the trace without the engine: limits, rates, energy, places, batteries and the meter.

        Returns:
            A row for each breach, and so none for sound runs. `attrs` counts the `runs` and `cars` checked.

        Example:
            assert evsched.run("quickstart", trace=True).check().empty
        """
        runs = self._traced_runs()
        rows = [
            (run.scenario, run.strategy, run.seed, int(run.feasible), *asdict(breach).values())
            for run in with_bar(runs)
            for breach in run.breaches()
        ]
        breaches = pd.DataFrame(rows, columns=[*RUN_KEY, "feasible", *(each.name for each in fields(Breach))])
        breaches.attrs = {"runs": len(runs), "cars": sum(len(run.trace.cars) for run in runs)}
        return breaches

    def bound(
        self,
        *,
        strategies: Names = (),
        seeds: Seeds | None = None,
        time_limit: float = 40.0,
        alone: bool = False,
        save: bool = False,
    ) -> pd.DataFrame:
        """Bound the delay, missing energy, cost or profit that no schedule could beat. Needs a trace.

        Args:
            strategies: The strategies whose runs to bound; by default all.
            seeds: Their seeds; by default all.
            time_limit: The seconds that each run may take.
            alone: Leave out the cars that are not measured.
            save: Also write bound.csv into the output folder.

        Returns:
            A row for each run. The figures and the report show its gaps from now on.

        Example:
            results.bound(strategies="P-EDD", seeds=1)[["mean_delay_s", "mean_bound_s"]]
        """
        from evsched.studies.bounds import bound_table, pick_runs, require_sound

        require_range("--time-limit", time_limit, 0.1, 1e6)
        alone = switch("alone", alone)
        chosen = None if seeds is None else parse_seeds(seeds)
        runs = pick_runs(self._traced_runs(), names_of("strategies", strategies), chosen)
        require_sound(runs)
        writer = Writer(self._out("run with out=, or drop save")) if switch("save", save) else None
        if writer:
            writer.claim(["bound.csv"])
        self._bound = bound_table(with_bar(runs), time_limit, alone=alone)
        vars(self).pop("_charts", None)
        if writer:
            with writer.writing() as draft:
                write_csv(self._bound, draft / "bound.csv")
        return self._bound

    @property
    def figures(self) -> list[str]:
        """The names of the report's figures."""
        return list(self._charts)

    def figure(self, name: str) -> Figure:
        """Draw one of `figures`, as a new matplotlib Figure.

        Example:
            results.figure("mean-delay").savefig("delay.pdf")
        """
        from evsched.report.figures.export import drawn

        return drawn(self._charts[spelled("figure", name, self._charts)].draw)

    def report(
        self,
        path: File | None = None,
        *,
        figures: Names = (),
        scenarios: Names = (),
        strategies: Names = (),
        seed: int | None = None,
    ) -> Path:
        """Write one HTML page that needs no network, and return its path.

        Args:
            path: The file; by default report.html in the output folder.
            figures: Also write each figure as "pdf", "svg" or "png": into figures/ in the output folder, or
                for `path="site.html"` into site-figures/.
            scenarios: The scenarios to show in detail.
            strategies: The strategies whose cables and trace to draw; by default the best and the baseline.
            seed: The traced seed to draw; by default the worst.

        Example:
            results.report("site.html", figures="pdf")
        """
        from evsched.report.html import PAGE_NAME, masthead_of, write_into_folder, write_page
        from evsched.report.page.compose import compose
        from evsched.report.page.parts import Focus

        # The report of a sizing stays, since it cannot be made again from the folder.
        name = "details.html" if is_part_of_results(self._source.files / SIZES_NAME) else PAGE_NAME
        file = self._out("give the report a path") / name if path is None else path_of("path", path)
        formats = [spelled("format", name, _FORMATS) for name in names_of("figures", figures)]
        folder = self._folder()
        page = compose(
            folder, Focus(names_of("scenarios", scenarios), names_of("strategies", strategies), seed)
        )
        if file.resolve() == (folder.path / name).resolve():
            write_into_folder(folder, page, formats, name)
        else:
            write_page(masthead_of(folder), page, formats, file, file.parent / f"{file.stem}-figures")
        return file

    def __str__(self) -> str:
        return f"{self.wording.tables}\n\n{self.wording.answer}"

    def __repr__(self) -> str:
        return f"<evsched.Results of {len(self.runs):,} runs>"

    def _repr_html_(self) -> str:
        return f"{summary_html(self.summary)}\n<p>{escape(self.wording.answer)}</p>"

    def _table(self, name: str) -> pd.DataFrame:
        if name in (*TRACE_TABLES, *SITE_TABLES) and not self.traced:
            raise InputError(f"the table {name!r} needs a trace; run with trace=True.")
        return self._source.table(name)

    def _traced_runs(self) -> list[TracedRun]:
        if isinstance(self._source, Fresh) and not self.traced:
            raise InputError("these results have no trace; run with trace=True.")
        return read_traced_runs(self._source.files)

    def _folder(self) -> Folder:
        folder = read_folder(self._source.files)
        return folder if self._bound is None else replace(folder, bound=self._bound)

    def _made_by(self, function: str, file: str) -> Folder:
        folder = self._folder()
        if not folder.has(file):
            raise InputError(f"these results have no {file}; only those of evsched.{function} do.")
        return folder

    def _out(self, remedy: str) -> Path:
        if (out := self._source.out) is None:
            raise InputError(f"these results are in no output folder; {remedy}.")
        return out

    @cached_property
    def _charts(self) -> dict[str, Chart]:
        from evsched.report.html import charts_of
        from evsched.report.page.compose import compose
        from evsched.report.page.parts import Focus

        return charts_of(compose(self._folder(), Focus()))


def load(folder: File) -> Results:
    """Open an output folder, of this or an earlier release, without simulating or changing anything.

    Args:
        folder: The `out` of a run, a sweep, a table or a sizing.

    Example:
        evsched.load("out/quickstart").summary
    """
    return Results(Stored(path_of("folder", folder)))
