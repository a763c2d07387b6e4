"""A pandas DataFrame or a Parquet file as a table."""

import io
from typing import Any

import numpy as np
import pandas as pd

from evsched.model.errors import InputError
from evsched.readers.tables.archives import require_unpacked_size
from evsched.readers.tables.table import MAX_BYTES, TEXT, Table, Texts, cell_text, require_size


def frame_table(frame: pd.DataFrame, source: str = "the DataFrame") -> Table:
    """The frame's cells as text that reads back to the same values. Its rows are lines 1, 2 and so on.

    Times keep their offset from UTC. The index comes first, unless it is only a nameless numbering.
    """
    require_size(source, *frame.shape)
    levels = [frame.index.get_level_values(level) for level in range(frame.index.nlevels)]
    named: list[tuple[object, pd.Series[Any]]] = [
        (_index_name(level), level.to_series())
        for level in levels
        if level.name not in frame.columns and (level.name is not None or level.dtype.kind not in "iu")
    ]
    named += frame.items()
    if not named:
        raise InputError(f"{source}: there are no columns; a table needs columns with names.")
    columns = [_texts(column) for _, column in named]
    table = Table(source, [_name(label) for label, _ in named], columns, np.arange(1, len(frame) + 1))
    return table.where(np.any([cells != "" for cells in columns], axis=0))


def parquet_table(content: bytes, source: str) -> Table:
    """The table in a Parquet file. Nested fields get dotted names."""
    try:
        import pyarrow as pa
        from pyarrow.parquet import ParquetFile
    except ImportError:
        raise InputError(
            f"{source}: reading Parquet needs pyarrow; install it with `pip install 'evsched[parquet]'`, "
            "or export the table as CSV."
        ) from None
    try:
        file = ParquetFile(io.BytesIO(content))
        stated = file.metadata
        require_size(source, stated.num_rows, stated.num_columns)
        size = sum(stated.row_group(group).total_byte_size for group in range(stated.num_row_groups))
        require_unpacked_size(size, MAX_BYTES, source)
        columns = file.read()
        while any(map(pa.types.is_struct, columns.schema.types)):
            columns = columns.flatten()
        frame = columns.to_pandas(integer_object_nulls=True)
    except InputError:
        raise
    except (pa.ArrowException, OSError, ValueError, KeyError, TypeError):  # The last for pandas's metadata.
        raise InputError(f"{source}: this Parquet file is damaged or cut off; export it again.") from None
    return frame_table(frame, source)


def _index_name(index: pd.Index) -> object:
    if index.name is not None:
        return index.name
    return "time" if isinstance(index, pd.DatetimeIndex | pd.PeriodIndex) else "index"


def _name(label: object) -> str:
    parts = label if isinstance(label, tuple) else (label,)
    return " ".join(word for part in parts for word in str(part).split())


def _texts(column: "pd.Series[Any]") -> Texts:
    filled = column.notna().to_numpy()
    texts = np.zeros(len(column), dtype=TEXT)
    if filled.any():
        texts[filled] = _filled_texts(column[filled])
    return texts


def _filled_texts(column: "pd.Series[Any]") -> Texts | list[str]:
    if isinstance(column.dtype, pd.PeriodDtype):
        column = column.dt.start_time
    if isinstance(column.dtype, pd.DatetimeTZDtype) or pd.api.types.is_datetime64_dtype(column):
        return _time_texts(pd.DatetimeIndex(column))
    if column.dtype.kind == "f" and (values := column.to_numpy()).itemsize < 8:
        column = pd.Series(values.astype(str).astype(np.float64))  # 18.42, and not 18.420000076.
    return [cell_text(value).strip() for value in column.tolist()]


def _time_texts(times: pd.DatetimeIndex) -> Texts:
    """As `cell_text` would give them, but for a whole column at once."""
    wall = times.tz_localize(None).to_numpy()
    whole_seconds = (wall == wall.astype("datetime64[s]")).all()
    texts = np.datetime_as_string(wall, unit="s" if whole_seconds else "us").astype(TEXT)
    texts = np.strings.replace(texts, "T", " ")
    if times.tz is None:
        return texts
    minutes, kinds = np.unique(
        (wall - times.tz_convert(None).to_numpy()).astype("m8[m]"), return_inverse=True
    )
    offsets = [f"{'-' if m < 0 else '+'}{abs(m) // 60:02}:{abs(m) % 60:02}" for m in minutes.astype(int)]
    return np.strings.add(texts, np.array(offsets, dtype=TEXT)[kinds])
