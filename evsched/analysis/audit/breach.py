"""A violated constraint, and the tolerances for rounding."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from evsched.analysis.trace import Trace
from evsched.model.units import Bools, Floats, Ints

TOLERANCE_S = 1e-5
TOLERANCE_KW = 1e-6
TOLERANCE_KWH = 1e-6


@dataclass(frozen=True)
class Breach:
    """One violation. `cable` is the overloaded one, or else that of the car's park. None or NaN: unknown."""

    kind: str
    car: str | None
    cable: str | None
    time_s: float
    detail: str

    def __str__(self) -> str:
        place = [f"{word} {name!r}" for word, name in (("car", self.car), ("cable", self.cable)) if name]
        time = [f"at {self.time_s:.3f} s"] if np.isfinite(self.time_s) else []
        return ": ".join(filter(None, [self.kind, ", ".join(place + time), self.detail]))


def breaches_where(
    trace: Trace,
    kind: str,
    wrong: Bools,
    time_s: Floats,
    detail: str,
    *values: Floats,
    car: Ints | None = None,
) -> Iterator[Breach]:
    """Yield a breach for each row where `wrong` is true, with its `values` in the `{}` of `detail`.

    Row i is about car i, or about `car[i]` if that is given.
    """
    for row in np.flatnonzero(wrong):
        offender = int(row if car is None else car[row])
        cable = trace.grid.nodes[trace.park[offender]].id if trace.park[offender] >= 0 else None
        text = detail.format(*(f"{column[row]:.12g}" for column in values))
        yield Breach(kind, trace.ids[offender], cable, float(time_s[row]), text)
