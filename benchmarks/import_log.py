"""Time `evsched import` on a generated log, and measure its memory.

python benchmarks/import_log.py [--rows 1000000] [--form plain|wide|json|xlsx]...
"""

import argparse
import csv
import json
import os
import random
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from datetime import datetime, timedelta
from pathlib import Path

import openpyxl

Session = tuple[int, datetime, datetime, float]


def sessions(rows: int) -> Iterator[Session]:
    """Sessions that raise no doubt: each has a start of its own, and takes less than 11 kW."""
    rng = random.Random(1)
    for number, start_s in enumerate(rng.sample(range(730 * 86_400), rows)):
        arrival, stay_s = datetime(2021, 1, 1) + timedelta(seconds=start_s), rng.randrange(1_800, 50_000)
        wh = rng.randrange(500, min(60_000, 3 * stay_s))
        yield number, arrival, arrival + timedelta(seconds=stay_s), wh / 1000


def write_plain(path: Path, rows: int) -> None:
    """Six columns, as a German back office might write them."""
    with path.open("w", encoding="utf-8") as file:
        file.write("Ladevorgang;Ladesäule;Beginn;Ende;Energie (kWh);Max. Leistung (kW)\n")
        for number, arrival, departure, kwh in sessions(rows):
            times = f"{arrival:%d.%m.%Y %H:%M:%S};{departure:%d.%m.%Y %H:%M:%S}"
            file.write(f"{number};Säule {number % 500};{times};{str(kwh).replace('.', ',')};11\n")


def write_wide(path: Path, rows: int) -> None:
    """Thirty columns, with 12-hour clocks and zone names."""
    header = ["Session ID", "Station Name", "Start Date", "Start Time Zone", "End Date", "End Time Zone"]
    header += ["Total Duration", "Charging Time", "Energy (kWh)", *(f"Detail {n}" for n in range(21))]
    details = ["Level 2", "250 Example Avenue", "94301", "37.4445", "USD", "Plug Out at Vehicle", "1"] * 3
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(header)
        for number, arrival, departure, kwh in sessions(rows):
            times = [cell for at in (arrival, departure) for cell in (f"{at:%m/%d/%Y %I:%M:%S %p}", "PST")]
            stay = departure - arrival
            writer.writerow([number, f"GARAGE / {number % 500}", *times, stay, stay / 2, kwh, *details])


def write_json(path: Path, rows: int) -> None:
    """The fields of ACN-Data."""
    with path.open("w", encoding="utf-8") as file:
        file.write('{"_items": [')
        for number, arrival, departure, kwh in sessions(rows):
            moments = {"connectionTime": arrival, "disconnectTime": departure, "doneChargingTime": departure}
            record = {key: f"{at:%a, %d %b %Y %H:%M:%S} GMT" for key, at in moments.items()}
            record |= {"sessionID": f"s{number}", "stationID": "2-39", "timezone": "America/Los_Angeles"}
            separator = "," if number else ""
            file.write(separator + json.dumps({**record, "kWhDelivered": kwh}) + "\n")
        file.write("]}")


def write_xlsx(path: Path, rows: int) -> None:
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet()
    sheet.append(["Session", "Arrival", "Departure", "Energy (kWh)"])
    for session in sessions(rows):
        sheet.append(session)
    book.save(path)


FORMS: dict[str, Callable[[Path, int], None]] = {
    "plain": write_plain,
    "wide": write_wide,
    "json": write_json,
    "xlsx": write_xlsx,
}


def measure(form: str, rows: int) -> None:
    """Print one line of results."""
    with tempfile.TemporaryDirectory() as folder:
        log, out = Path(folder, "log"), Path(folder, "sessions.csv")
        FORMS[form](log, rows)
        command = [sys.executable, "-m", "evsched", "import", str(log), "--out", str(out)]
        start = time.perf_counter()
        with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
            _, status, usage = os.wait4(process.pid, 0)
        wall_s, cpu_s = time.perf_counter() - start, usage.ru_utime + usage.ru_stime
        peak_mb = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6
        if status or out.read_bytes().count(b"\n") != rows + 1:
            raise SystemExit(f"{form}: the import failed or lost rows")
        size_mb = log.stat().st_size / 1e6
    print(f"{form:6} {rows:>10,} {size_mb:8.0f} {wall_s:7.1f} {cpu_s:6.1f} {peak_mb:8.0f}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--rows", type=int, default=1_000_000)
    parser.add_argument("--form", choices=FORMS, action="append", help="default: all but xlsx")
    arguments = parser.parse_args()
    print("form         rows  file MB  wall s  CPU s  peak MB")
    for form in arguments.form or ("plain", "wide", "json"):
        measure(form, arguments.rows)


if __name__ == "__main__":
    main()
