"""The output folder: making sure that it can be written, and replacing its files as one set."""

import re
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from evsched.experiment.recipe import CONFIG_NAME, HEADING, Recipe
from evsched.experiment.store import STORE_NAME, Store
from evsched.model.errors import InputError

# What a command may have left that would pass as part of the next one's output, and how to tell it from a
# user's own file of that name.
_LEFTOVERS = {
    CONFIG_NAME: re.escape(HEADING.encode()),
    "cars.csv": rb"^\W*scenario,strategy,seed,",
    "charging.csv": rb"^\W*scenario,strategy,seed,",
    "sun.csv": rb"^\W*scenario,seed,",
    "sweep.csv": rb"^.*scenario,strategy,",
    "best.json": rb'"fresh_seeds"',
    "tables.json": rb'"command": "evsched table',
    "bound.csv": rb"^\W*scenario,",
    "report.html": rb'name="generator" content="evsched',
}
_TABLES = ("summary", "runs", "comparisons", "cables", "delays", "cars", "charging", "sun")
_OUTPUTS = (CONFIG_NAME, STORE_NAME, *(f"{table}.csv" for table in _TABLES))
_DRAFT = ".draft"


def claim_folder(folder: Path, recipe: Recipe | None) -> None:
    """Make the folder. Refuse it if it cannot be written, or if that would destroy a file of the user's."""
    with _explaining(folder):
        inputs = {path.resolve() for path in recipe.originals} if recipe else set()
        for path in (folder / name for name in _OUTPUTS):
            own_config = recipe and path.name == CONFIG_NAME and path.is_file() and not is_leftover(path)
            if own_config or path.is_dir() or path.resolve() in inputs:
                raise InputError(f"{path}: the output would replace this; move it or choose another --out.")
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()


@contextmanager
def replacing_outputs(folder: Path, store: Store) -> Iterator[Path]:
    """A folder to write into. Only when that has succeeded do its files replace the earlier output."""
    draft = folder / _DRAFT
    with store.locked(), _explaining(folder):
        shutil.rmtree(draft, ignore_errors=True)
        draft.mkdir()
        try:
            yield draft
            for name in _LEFTOVERS:
                if is_leftover(folder / name):
                    (folder / name).unlink()
            for file in [path for path in draft.rglob("*") if path.is_file()]:
                target = folder / file.relative_to(draft)
                target.parent.mkdir(parents=True, exist_ok=True)
                file.replace(target)
        finally:
            shutil.rmtree(draft, ignore_errors=True)


def is_leftover(path: Path) -> bool:
    """Whether this is a file that an earlier command wrote."""
    if path.name not in _LEFTOVERS or not path.is_file():
        return False
    with path.open("rb") as file:
        return re.search(_LEFTOVERS[path.name], file.read(2**16)) is not None


@contextmanager
def _explaining(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(
            f"{folder}: cannot write to this output folder ({error.strerror or error}); "
            "make that possible, or choose another --out."
        ) from None
