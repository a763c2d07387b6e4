"""Where a Results object has its data from: runs that have just finished, or an output folder."""

import shutil
import tempfile
import weakref
from collections.abc import Callable
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from evsched.model.errors import InputError
from evsched.outputs.ledger import digest_of, is_part_of_results
from evsched.outputs.reader import TRACE_FILES, read_folder, read_site_table, read_table, require_results
from evsched.report.terminal import format_results
from evsched.runner.traces import SITE_TABLES, TRACE_TABLES
from evsched.studies.findings import Findings


class Wording(NamedTuple):
    """What a command prints about its results."""

    tables: str
    answer: str


class Fresh:
    """The findings of a study. They are written to `out` at once, if there is one."""

    def __init__(self, findings: Findings, wording: Callable[[], Wording], out: Path | None) -> None:
        self._findings, self.wording = findings, wording
        batch, self.baseline = findings.tables.batch, findings.tables.baseline
        self.traced, self.simulated, self.reused = batch.traced, batch.simulated, batch.reused
        self._out, self._digest = out, None
        if out is not None:
            findings.write(out)
            self._out, self._digest = out.absolute(), digest_of(out, "runs.csv")

    def table(self, name: str) -> pd.DataFrame:
        return self._findings.tables.table(name)

    def write(self, folder: Path) -> None:
        self._findings.write(folder)

    @property
    def out(self) -> Path | None:
        """The output folder, unless later results have taken it over."""
        if self._out is not None and digest_of(self._out, "runs.csv") == self._digest:
            return self._out
        return None

    @property
    def files(self) -> Path:
        """A folder with these results. The audit and the report see only files, whoever made the runs."""
        return self.out or self._scratch

    @cached_property
    def _scratch(self) -> Path:
        """A temporary folder that lasts as long as this object."""
        parent = tempfile.mkdtemp(prefix="evsched-")
        weakref.finalize(self, shutil.rmtree, parent, ignore_errors=True)
        folder = Path(parent, "results")
        self._findings.fill(folder)
        return folder


class Stored:
    """An output folder."""

    simulated = 0
    baseline = None

    def __init__(self, folder: Path) -> None:
        require_results(folder, ["runs.csv"])
        self.out = self.files = folder

    @property
    def reused(self) -> int:
        return len(self.table("runs"))

    @property
    def traced(self) -> bool:
        return all(is_part_of_results(self.files / name) for name in TRACE_FILES)

    def table(self, name: str) -> pd.DataFrame:
        if name in SITE_TABLES:
            return read_site_table(self.files, name)
        if name in TRACE_TABLES:
            return read_table(self.files / f"{name}.csv")
        table: pd.DataFrame = getattr(read_folder(self.files), name)
        return table.astype({"places": "Int64"}) if name == "cables" else table

    def write(self, folder: Path) -> None:
        raise InputError(f"these results were loaded from {self.files}; copy that folder to {folder}.")

    def wording(self) -> Wording:
        from evsched.report.page.compose import answer_of  # matplotlib is slow to import.

        folder = read_folder(self.files)
        return Wording(format_results(folder.summary, folder.comparisons), str(answer_of(folder)))
