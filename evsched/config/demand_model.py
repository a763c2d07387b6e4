"""A fitted demand model in memory, which a scenario's `demand` takes in place of a file."""

from __future__ import annotations

import os
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from evsched.model.demand.fitted import FittedDemand
from evsched.model.errors import InputError
from evsched.readers.demand import is_unedited_model, write_demand

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False, repr=False)
class DemandModel:
    """What `evsched.fit` returns. Printing it describes the model.

    `holdout` compares a model of the earlier days with the later ones, if that was asked for.
    """

    fitted: FittedDemand
    description: str
    holdout: pd.DataFrame | None = None

    @property
    def daily_arrivals(self) -> float:
        """The mean number of cars a day."""
        return self.fitted.daily_arrivals

    def write(self, path: str | PathLike[str]) -> None:
        """Write the model as YAML, or as JSON if the name ends in .json. Only a model is ever replaced."""
        if not isinstance(path, str | PathLike):
            raise InputError(f"path is {path!r:.60}; give the name of a file.")
        file = Path(path)
        # Unlike Path.is_file, this raises nothing for a name that is too long.
        if os.path.isfile(file) and file.stat().st_size and not is_unedited_model(file):  # noqa: PTH113
            raise InputError(
                f"{file}: this is not a demand model as `evsched fit` wrote it, and was left as it is; "
                "move it, or give --out another file."
            )
        write_demand(self.fitted, self.description, file)

    def __repr__(self) -> str:
        return self.description
