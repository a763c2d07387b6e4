"""Write the made-up office of docs/guides/own-data.md: four weeks of charging, and of its solar panels.

Usage: python examples/make_office.py FOLDER
"""

import math
import random
import sys
from collections.abc import Iterator
from datetime import datetime, timedelta
from pathlib import Path

DAYS = [datetime(2025, 6, 2) + timedelta(days=number) for number in range(28)]
PEAK_W = 30_000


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


def main(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    rng = random.Random(1)
    for name, lines in (("export.csv", log_lines(rng)), ("inverter.csv", solar_lines(rng))):
        (folder / name).write_text("\n".join(lines) + "\n", encoding="utf-8")
    print(f"Wrote export.csv and inverter.csv to {folder}")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]))
