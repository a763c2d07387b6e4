"""Write the data of a made-up office. None of its numbers was measured.

Usage: python examples/make_office.py FOLDER
       python examples/make_office.py --workplace configs/workplace

The first writes four weeks of charging and of solar power, for docs/guides/own-data.md. The second writes
the bundled data of a workplace: a demand model whose drivers misstate their stays, and a building's load.
"""

import math
import random
import sys
from collections.abc import Iterator
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np

from evsched.analysis.fit import fit_demand, history_of
from evsched.model.demand.fitted import FittedDemand
from evsched.model.demand.sessions import Origin, Sessions
from evsched.readers.demand import write_demand

DAYS = [datetime(2025, 6, 2) + timedelta(days=number) for number in range(28)]
PEAK_W = 30_000
WORKPLACE_DAYS = DAYS[:14]


def visits(day: datetime, rng: random.Random) -> Iterator[tuple[float, float, float]]:
    """The hour of arrival, hours of stay and kWh of staff, who stay all day, and visitors, who do not."""
    working = day.weekday() < 5
    for _ in range(rng.randint(22, 32) if working else 0):
        yield rng.gauss(8.4, 0.7), rng.gauss(8.5, 0.8), rng.triangular(4, 42, 14)
    for _ in range(rng.randint(6, 12) if working else rng.randint(1, 4)):
        stay_h = rng.uniform(1.5, 4)
        yield rng.uniform(9, 16), stay_h, stay_h * rng.uniform(2, 6)


def log_lines(rng: random.Random) -> Iterator[str]:
    """As an operator might export it: a title, semicolons, the day first and decimal commas."""
    yield from ("Charging report, June 2025", "", "Session;Plugged in;Unplugged;Energy (kWh)")
    for day in DAYS:
        for number, (hour, stay_h, kwh) in enumerate(sorted(visits(day, rng)), 1):
            times = (f"{day + timedelta(hours=at):%d-%m-%Y %H:%M}" for at in (hour, hour + stay_h))
            yield ";".join([f"S{day:%m%d}-{number:02}", *times, f"{kwh:.2f}".replace(".", ",")])


def solar_lines(rng: random.Random) -> Iterator[str]:
    yield "Time,PV power (W)"
    for day in DAYS:
        clearness = rng.uniform(0.25, 0.85)
        for hour in range(24):
            height = max(0, math.sin(math.pi * (hour - 5) / 16)) ** 2
            yield f"{day + timedelta(hours=hour):%Y-%m-%d %H:%M},{PEAK_W * clearness * height:.0f}"


def stated_stay_h(stay_h: float, rng: random.Random) -> float:
    """A quarter of the drivers leave the app at its 4 hours. The others guess, to the half hour."""
    return 4 if rng.random() < 0.25 else max(0.5, round(2 * stay_h * rng.gauss(1, 0.2)) / 2)


def workplace_demand(rng: random.Random) -> FittedDemand:
    """A model of the office's cars, which about fill 40 places, with what their drivers say."""
    cars = [
        (24 * number + hour, stay_h, stated_stay_h(stay_h, rng), kwh, rng.choice([7.4, 11, 11]))
        for number, day in enumerate(WORKPLACE_DAYS)
        for hour, stay_h, kwh in visits(day, rng)
    ]
    arrival_h, real_h, stated_h, energy_kwh, max_kw = np.array(cars).T
    sessions = Sessions(
        ids=[str(number) for number in range(len(cars))],
        park=[""] * len(cars),
        arrival_s=3600 * arrival_h,
        due_s=3600 * (arrival_h + stated_h),
        leave_s=3600 * (arrival_h + real_h),
        energy_kwh=energy_kwh.round(1),
        min_kw=np.full(len(cars), 1.4),
        max_kw=max_kw,
        origin=Origin(DAYS[0].date()),
    )
    return fit_demand(history_of(sessions))


def load_lines(rng: random.Random) -> Iterator[str]:
    """By the quarter of an hour from a Monday: a base load, and on weekdays the offices and the canteen."""
    yield "time_s,load_kw"
    for number, day in enumerate(WORKPLACE_DAYS):
        busy = rng.uniform(0.85, 1.1) if day.weekday() < 5 else 0.1
        for quarter in range(96):
            hour = quarter / 4
            offices_kw = 40 * np.interp(hour, [6, 9, 16, 19.5], [0, 1, 1, 0])
            canteen_kw = 15 * np.interp(hour, [10.5, 12, 13.5], [0, 1, 0])
            load_kw = (18 + busy * (offices_kw + canteen_kw)) * rng.uniform(0.95, 1.05)
            yield f"{86_400 * number + 900 * quarter},{load_kw:.1f}"


def write_workplace(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    rng = random.Random(1)
    description = "A made-up workplace whose drivers misstate their stays, from examples/make_office.py."
    write_demand(workplace_demand(rng), description, folder / "demand.yaml")
    (folder / "load.csv").write_text("\n".join(load_lines(rng)) + "\n", encoding="utf-8")
    print(f"Wrote demand.yaml and load.csv to {folder}")


def main(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    rng = random.Random(1)
    for name, lines in (("export.csv", log_lines(rng)), ("inverter.csv", solar_lines(rng))):
        (folder / name).write_text("\n".join(lines) + "\n", encoding="utf-8")
    print(f"Wrote export.csv and inverter.csv to {folder}")


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["--workplace", folder]:
            write_workplace(Path(folder))
        case [folder] if not folder.startswith("-"):
            main(Path(folder))
        case _:
            sys.exit(__doc__)
