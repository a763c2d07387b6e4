"""Look-alikes of meters' and exchanges' exports, and a way to look at what is read from them."""

import warnings
from datetime import UTC, date, datetime, timedelta
from typing import NamedTuple
from zoneinfo import ZoneInfo

import numpy as np

from evsched.model.demand.sessions import Origin
from evsched.model.supply.series import Series
from evsched.model.units import DAY_S, HOUR_S
from evsched.readers.series.quantities import LOAD
from evsched.readers.series.read import read_series

BERLIN = "Europe/Berlin"
SPRING, AUTUMN, MONDAY = "2024-03-30", "2024-10-26", "2024-06-03"


class Step(NamedTuple):
    """One row of an export. `reading` is the meter's at the start of the step."""

    start: datetime
    end: datetime
    kw: float
    kwh: float
    reading: float

    @property
    def utc(self):
        return self.start.astimezone(UTC)


class Read(NamedTuple):
    series: Series
    account: str
    said: str

    def at(self, hours):
        return self.series.at(np.array(hours) * HOUR_S).tolist()

    def over(self, steps):
        """The values in the middle of these steps, for cars that begin with the first."""
        hours = (steps[1].utc - steps[0].utc).total_seconds() / HOUR_S
        return self.at(hours * (np.arange(len(steps)) + 0.5))


def made_up(day=AUTUMN, days=3, minutes=60, zone=BERLIN, seed=0):
    """Whole local days of steps with a random power."""
    rng, clocks, length = np.random.default_rng(seed), ZoneInfo(zone), timedelta(minutes=minutes)
    midnight = datetime.fromisoformat(day).replace(tzinfo=clocks)
    at, steps, reading = midnight.astimezone(UTC), [], 41_000.0
    while at < midnight + timedelta(days=days):
        kw = int(rng.integers(10, 400)) * 0.12
        steps.append(
            Step(at.astimezone(clocks), (at + length).astimezone(clocks), kw, kw * minutes / 60, reading)
        )
        at, reading = at + length, reading + steps[-1].kwh
    return steps


def cars_on(day, zone=BERLIN):
    return Origin(date.fromisoformat(day), zone)


def lines(header, row, steps):
    return "\n".join([header, *map(row, steps)]) + "\n"


def plain(steps, name="kW"):
    return lines(f"time,{name}", lambda s: f"{s.start:%Y-%m-%d %H:%M},{s.kw:.2f}", steps)


def read(folder, content, origin, quantity=LOAD, days=1, **keys):
    path = folder / "export.csv"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_spec({"file": path, **keys} if keys else path, origin, quantity, days)


def read_spec(spec, origin=None, quantity=LOAD, days=1):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        series, account = read_series(spec, quantity, origin=origin, span_s=days * DAY_S)
    return Read(series, account, " ".join(str(warning.message) for warning in caught))
