"""Atomic writing of text and CSV files, with text escaped against formula injection, and reading back."""

from __future__ import annotations

import os
import re
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager, suppress
from copy import copy
from pathlib import Path
from typing import TYPE_CHECKING, Any, TextIO

from evsched.model.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

# Text that already has apostrophes before such a sign gets one more, so that protection can be undone.
_FORMULA = re.compile(r"'*(?:[\t\r]|\s*[=+\-@])")


def protect(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would take for a formula."""
    return "'" + text if _FORMULA.match(text) else text


def unprotect(text: str) -> str:
    """The inverse of `protect`."""
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def write_text(text: str, path: Path | str) -> None:
    """Write UTF-8 text. A failure leaves any earlier file as it was."""
    with _atomic_write(Path(path)) as file:
        file.write(text)


def write_csv(frame: pd.DataFrame | Iterable[pd.DataFrame], path: Path | str) -> None:
    """Write a table at full precision, with its text protected. A failure leaves any earlier file.

    A table too large for memory may come as pieces with the same columns.
    """
    import pandas as pd  # Reading sessions needs `unprotect`, but not pandas.

    with _atomic_write(Path(path)) as file:
        for number, piece in enumerate([frame] if isinstance(frame, pd.DataFrame) else frame):
            safe, line_end = _protected(piece)
            safe.to_csv(file, index=False, header=number == 0, lineterminator=line_end)


def read_csv(path: Path | str, text_columns: Collection[str]) -> pd.DataFrame:
    """Read a CSV file that evsched wrote, also if a spreadsheet has saved it again in its own dialect.

    The `text_columns` come back as the original text, with `protect` undone. An empty cell elsewhere is NaN.

        read_csv("out/quickstart/runs.csv", ["scenario", "strategy"])
    """
    import pandas as pd

    from evsched.readers.tables.resaved import as_written

    try:
        source = as_written(path, text_columns)
        names = list(pd.read_csv(copy(source), nrows=0).columns)
        texts = [name for name in names if unprotect(name) in text_columns]
        frame: pd.DataFrame = pd.read_csv(
            source,
            dtype=dict.fromkeys(texts, "str"),
            keep_default_na=False,
            na_values={name: [""] for name in names if name not in texts},
            low_memory=False,
            **exact_floats(),
        )
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}); check the path.") from None
    except InputError:
        raise
    except ValueError as error:
        cause = str(error).strip()
        raise InputError(f"{path}: not a table as evsched writes it ({cause}); write it again.") from None
    for name in texts:
        if any(text.startswith("'") for text in frame[name].dropna().unique().tolist()):
            frame[name] = frame[name].map(unprotect, na_action="ignore")
    return frame.rename(columns=unprotect)


def exact_floats() -> dict[str, Any]:
    """Arguments that make `pandas.read_csv` keep a number's last digit, as it always does from 3.1."""
    import pandas as pd

    release = tuple(map(int, pd.__version__.split(".")[:2]))
    return {"float_precision": "round_trip"} if release < (3, 1) else {}


def _protected(frame: pd.DataFrame) -> tuple[pd.DataFrame, str]:
    """The frame with its text protected, and the line ending that this text needs."""
    safe = frame.rename(columns=lambda name: protect(str(name)))
    line_end = "\n"
    for position, (_, column) in enumerate(frame.items()):
        values = column.unique().tolist() if column.dtype.kind == "O" else []
        texts = [value for value in values if isinstance(value, str)]
        if any(map(_FORMULA.match, texts)):
            safe.isetitem(position, [protect(c) if isinstance(c, str) else c for c in column.tolist()])
        if "\r" in "".join(texts):
            line_end = "\r\n"  # Before Python 3.13, only then is a cell with a carriage return quoted.
    return safe, line_end


@contextmanager
def _atomic_write(path: Path) -> Iterator[TextIO]:
    """Open a temporary file beside `path`, and rename it to `path` once it is complete."""
    try:
        if path.exists() and not path.is_file():  # A device or a pipe must not be replaced.
            with path.open("w", encoding="utf-8", newline="") as file:
                yield file
            return
        target = path.resolve()
        target.parent.mkdir(parents=True, exist_ok=True)
        draft = target.with_name(f".{target.name[:50]}.{os.getpid()}.part")
        try:
            with draft.open("w", encoding="utf-8", errors="backslashreplace", newline="") as file:
                yield file
            draft.replace(target)
        finally:
            with suppress(OSError):
                draft.unlink()
    except OSError as error:
        raise InputError(
            f"{path}: cannot be written ({error.strerror}); free some space or choose another place."
        ) from None
