"""Time the reading of ten years of quarter hours, lined up with ten years of cars.

python benchmarks/read_series.py [--years 10]
"""

import argparse
import tempfile
import time
import warnings
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd

from evsched.model.demand.sessions import Origin
from evsched.model.units import DAY_S
from evsched.readers.series.quantities import LOAD, PRICE, SUN, Quantity
from evsched.readers.series.read import read_series, read_solar

ORIGIN = Origin(date(2015, 1, 1), "Europe/Berlin")


def exports(days: int) -> dict[str, tuple[Quantity, pd.DataFrame]]:
    """One table for each way in which sites export a series."""
    edges = pd.date_range(ORIGIN.day, periods=96 * days + 1, freq="15min", tz=ORIGIN.timezone)
    stamps = pd.Series(edges.strftime("%d.%m.%Y %H:%M"))
    starts, ends = stamps[:-1], stamps[1:].reset_index(drop=True)
    kwh = np.random.default_rng(1).uniform(1, 50, len(starts)).round(3)
    daylight = np.maximum(0, -np.cos(np.asarray(edges.hour[:-1]) / 12 * np.pi))
    one_way = pd.DataFrame({"From": starts, "Until": ends, "Volume": kwh, "Unit": "kWh"})
    both_ways = pd.concat([one_way.assign(Register=way) for way in ("Offtake", "Injection")])
    readings = {f"{way} T{n} kWh": n * kwh.cumsum().round(3) for way in ("Import", "Export") for n in (1, 2)}
    return {
        "power": (LOAD, pd.DataFrame({"Datum": starts.str[:10], "Zeit": starts.str[11:], "kW": 4 * kwh})),
        "gaps": (LOAD, pd.DataFrame({"time": starts, "kWh": kwh})[starts.index % 5000 > 20]),
        "meters": (LOAD, pd.DataFrame({"time": starts, **readings})),
        "registers": (LOAD, both_ways.sort_index(kind="stable")),
        "prices": (PRICE, pd.DataFrame({"MTU (CET/CEST)": starts + " - " + ends, "Price [EUR/MWh]": kwh})),
        "sun": (SUN, pd.DataFrame({"time": starts, "PV power (kW)": (kwh * daylight).round(3)})),
    }


def measure(quantity: Quantity, path: Path, days: int) -> float:
    start = time.process_time()
    with warnings.catch_warnings(action="ignore"):
        if quantity is SUN:
            read_solar(path, origin=ORIGIN, span_s=days * DAY_S)
        else:
            read_series(path, quantity, origin=ORIGIN, span_s=days * DAY_S)
    return time.process_time() - start


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--years", type=float, default=10)
    days = round(365.25 * parser.parse_args().years)
    print("form            rows  CPU s")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "export.csv")
        for form, (quantity, frame) in exports(days).items():
            frame.to_csv(path, sep=";", decimal=",", index=False, float_format="%.3f")
            cpu_s = measure(quantity, path, days)
            print(f"{form:10} {len(frame):>9,} {cpu_s:6.1f}", flush=True)


if __name__ == "__main__":
    main()
