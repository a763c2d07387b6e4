"""What a study has found: all the files of its output folder, still in memory."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from evsched.outputs.recipe import Recipe
from evsched.outputs.tables import Tables
from evsched.readers.csv_files import write_csv, write_text
from evsched.studies.ownership import results_writer


@dataclass(frozen=True, eq=False)
class Findings:
    """The usual `tables`, the `recipe` that repeats them, and the study's own `files` by name.

    `keeps` says by its name whether a file of earlier results may stay beside these.
    """

    tables: Tables
    recipe: Recipe | None
    files: Mapping[str, pd.DataFrame | str] = field(default_factory=dict)
    keeps: Callable[[str], bool] = lambda name: False

    def write(self, folder: Path) -> None:
        """Replace the earlier results in an output folder, or change nothing."""
        writer = results_writer(folder, self.recipe, self.keeps)
        with writer.writing(self.tables.batch.store.locked()) as draft:
            self.fill(draft)

    def fill(self, empty_folder: Path) -> None:
        self.tables.write(empty_folder)
        if self.recipe:
            self.recipe.write(empty_folder)
        for name, content in self.files.items():
            if isinstance(content, str):
                write_text(content, empty_folder / name)
            else:
                write_csv(content, empty_folder / name)
