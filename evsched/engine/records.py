"""The engine's units, and typed records that both numba and mypy understand.

Power is counted in whole microwatts, held in floats. Sums of power are therefore exact: no comparison needs a
tolerance, and nothing drifts. Energy is in microwatt-seconds.
"""

from collections.abc import Callable, Iterator
from functools import cache
from typing import Annotated, Any, Protocol, TypeVar, get_args, get_type_hints, overload

import numpy as np

from evsched.model.units import HOUR_S

KW = 1e9
KWH = KW * HOUR_S

# Times closer than this are one instant, as they would be in exact arithmetic.
INSTANT_S = 1e-6

NONE = -1

# An index that may be NONE, and one that may not, which spares numba its test for negative indices.
Link = Annotated[int, "i4"]
Index = Annotated[int, "u4"]
as_index: Callable[[Any], int] = np.uint32  # type: ignore[assignment]

Item = TypeVar("Item")


class OutOfRoomError(Exception):
    """A buffer for plans is full; the run starts again with larger ones."""


class Record:
    """A row of a NumPy structured array. A subclass lists its fields as annotations, and is never called."""


class Array(Protocol[Item]):
    """A NumPy array as the kernels use it."""

    def __len__(self) -> int: ...
    def __iter__(self) -> Iterator[Item]: ...
    def __setitem__(self, index: int, value: Item) -> None: ...
    @overload
    def __getitem__(self, index: int) -> Item: ...
    @overload
    def __getitem__(self, index: slice) -> "Array[Item]": ...


Numbers = Array[int]  # of cars


def allocate(kind: type, shape: int | tuple[int, int], /, **fields: object) -> Any:
    """An array of records with the given fields filled in, and zeros in the others."""
    records = np.zeros(shape, _dtype(kind))
    for name, values in fields.items():
        records[name] = values
    return records.view(np.recarray)


def single(kind: type, **fields: object) -> Any:
    """One record, which kernels can change in place."""
    return allocate(kind, 1, **fields)[0]


def zeros(shape: int | tuple[int, int], dtype: type = np.float64) -> Any:
    """A plain array, for a field of the type Array."""
    return np.zeros(shape, dtype)


def columns(records: Array[Item]) -> Any:
    """The same array, typed so that Python can take a field of all its records at once."""
    return records


@cache
def _dtype(kind: type) -> np.dtype[np.void]:
    plain = {float: "f8", int: "i8", bool: "?"}
    hints = get_type_hints(kind, include_extras=True).items()
    return np.dtype([(name, plain.get(hint) or get_args(hint)[1]) for name, hint in hints], align=True)
