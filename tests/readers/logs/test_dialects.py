"""Random cars, written in random dialects, must come back the same."""

import csv
import io
import json
from datetime import UTC, datetime, time, timedelta
from zoneinfo import ZoneInfo

import openpyxl
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from evsched.readers.logs.importer import import_log
from evsched.readers.logs.options import ImportOptions
from evsched.readers.sessions import read_sessions, write_sessions

pytestmark = pytest.mark.filterwarnings("ignore::evsched.model.errors.Caution")

FIELDS = ("id", "start", "end", "duration", "energy", "date", "time", "remark")
LANGUAGES = [
    ("Session ID", "Start", "End", "Duration", "Energy", "date", "time", "Cost"),
    ("transaction_id", "plugged_in", "unplugged", "time_connected", "consumption", "day", "time", "note"),
    ("Sessienummer", "Aankomst", "Vertrek", "Duur", "Verbruik", "datum", "tijd", "Opmerking"),
    ("Ladevorgang", "Beginn", "Ende", "Dauer", "Energiemenge", "Datum", "Uhrzeit", "Gebühr"),
    ("N° de session", "Début", "Fin", "Durée", "Énergie", "date", "heure", "Prix"),
    ("Økt", "Tilkoblet", "Frakoblet", "Varighet", "Forbruk", "dato", "klokkeslett", "Beløp"),
    ("Transaktion", "Start", "Slut", "Varaktighet", "Förbrukning", "datum", "tid", "Kostnad"),
    ("Tapahtuma", "Aloitus", "Lopetus", "Kesto", "Kulutus", "pvm", "klo", "Hinta"),
    ("Sesión", "Inicio", "Fin", "Duración", "Energía", "fecha", "hora", "Importe"),
    ("Sessione", "Inizio", "Fine", "Durata", "Energia", "data", "ora", "Prezzo"),
    ("Sesja", "Początek", "Koniec", "Czas trwania", "Zużycie", "data", "godzina", "Opłata"),
    ("订单号", "开始", "结束", "时长", "电量", "日期", "时间", "金额"),
    ("取引番号", "開始", "終了", "滞在時間", "電力量", "日付", "時刻", "料金"),
    ("거래번호", "시작", "종료", "체류시간", "충전량", "일자", "시각", "요금"),
]
DATES = ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%d-%m-%Y", "%Y/%m/%d", "%d %b %Y", "%B %d, %Y"]
CLOCKS = ["%H:%M:%S", "%I:%M:%S %p", "%H:%M:%S.000"]
IDS = ["=1+1", "'=x", "007", "NA", "a,b;c", 'say "hi"', "é", "-5", "@x", "1e3"]

# Minutes after the first arrival, seconds of stay, and Wh.
cars = st.lists(
    st.tuples(st.integers(1, 20_000), st.integers(1_800, 200_000), st.integers(1_000, 90_000)),
    min_size=2,
    max_size=8,
    unique_by=lambda car: car[0],
)


def cells_of_moment(rng, zoned):
    """How to write an instant: one cell or two."""
    date, clock = rng.choice(DATES), rng.choice(CLOCKS)
    if zoned:
        return rng.choice(
            [
                lambda at: [at.isoformat()],
                lambda at: [at.strftime(f"{date} {clock} %Z")],
                lambda at: [at.astimezone(UTC).strftime("%a, %d %b %Y %H:%M:%S GMT")],
                lambda at: [str(int(at.timestamp()))],
            ]
        )
    return rng.choice(
        [lambda at: [at.strftime(f"{date} {clock}")], lambda at: [f"{at:{date}}", f"{at:{clock}}"]]
    )


def table_of(sessions, rng, zoned, mark):
    names = dict(zip(FIELDS, rng.choice(LANGUAGES), strict=True))
    moment, by_duration = cells_of_moment(rng, zoned), rng.random() < 0.3
    in_wh, unit_named = rng.random() < 0.5, rng.random() < 0.5

    def moment_columns(side, at):
        cells = moment(at)
        parts = [""] if len(cells) == 1 else [f" {names['date']}", f" {names['time']}"]
        return {names[side] + part: cell for part, cell in zip(parts, cells, strict=True)}

    rows = []
    for name, arrival, departure, wh in sessions:
        stay = int(departure.timestamp() - arrival.timestamp())
        duration = {names["duration"]: f"{stay // 3600}:{stay // 60 % 60:02}:{stay % 60:02}"}
        energy_name = names["energy"] + (" (Wh)" if in_wh else " [kWh]") * unit_named
        rows.append(
            {names["id"]: name, names["remark"]: rng.choice(["", "x, y; z", "two\nlines"])}
            | moment_columns("start", arrival)
            | (duration if by_duration else moment_columns("end", departure))
            | {energy_name: str(wh) if in_wh else f"{wh / 1000:.3f}".replace(".", mark)}
        )
    header, case = rng.sample(list(rows[0]), len(rows[0])), rng.choice([str, str.upper, str.lower])
    return [list(map(case, header)), *([row[name] for name in header] for row in rng.sample(rows, len(rows)))]


def write(table, path, rng):
    header, *rows = table
    form = rng.choice(["text"] * 6 + ["json", "workbook"])
    if form == "json":
        path.write_text(json.dumps([dict(zip(header, row, strict=True)) for row in rows]), encoding="utf-8")
        return
    title = rng.choice([[], [["Charging report"], []], [["Start", "1 March"], ["Site", "North", "East"]]])
    rows.insert(rng.randrange(len(rows)), rng.choice([[], [""] * len(header)]))
    lines = [*title, header, *rows, *rng.choice([[], [["Total"]]])]
    if form == "workbook":
        book = openpyxl.Workbook()
        for line in lines:
            book.active.append(line)
        for cell in (cell for row in book.active for cell in row if cell.data_type == "f"):
            cell.data_type = "s"
        book.save(path)
        return
    text = io.StringIO()
    quoting, line_end = rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]), rng.choice(["\n", "\r\n"])
    csv.writer(text, delimiter=rng.choice(",;\t|"), quoting=quoting, lineterminator=line_end).writerows(lines)
    western = ["utf-16-be", "cp1252"] if max(text.getvalue()) <= "ÿ" else []
    path.write_bytes(text.getvalue().encode(rng.choice(["utf-8", "utf-8-sig", "utf-16", *western])))


@settings(derandomize=True, deadline=None, max_examples=120, phases=[Phase.generate])
@given(cars, st.randoms(use_true_random=True))
def test_any_dialect_gives_the_same_cars(tmp_path_factory, cars, rng):
    zone = rng.choice([None, None, "Europe/Amsterdam", "America/Denver"])
    clocks = ZoneInfo(zone or "UTC")
    # Days past the 12th tell the order of day and month, and these fortnights hold changes of the clocks.
    first = datetime(2022, rng.choice([3, 10]), 25, rng.randrange(24), 7, 9, tzinfo=clocks).astimezone(UTC)
    sessions = []
    for name, (minutes, stay_s, wh) in zip(
        rng.sample(IDS, 10), [(0, 3600, 5500), *sorted(cars)], strict=False
    ):
        arrival = first + timedelta(minutes=minutes)
        departure = arrival + timedelta(seconds=stay_s)
        sessions.append((name, arrival.astimezone(clocks), departure.astimezone(clocks), wh))
    folder = tmp_path_factory.mktemp("dialect")
    write(table_of(sessions, rng, zone is not None, rng.choice(".,")), folder / "log", rng)

    write_sessions(import_log(folder / "log", ImportOptions(timezone=zone)).sessions, folder / "out.csv")
    back = read_sessions(folder / "out.csv")

    zero = datetime.combine(sessions[0][1].date(), time(), clocks).timestamp()
    assert list(zip(back.ids, back.arrival_s, back.due_s, back.energy_kwh, strict=True)) == [
        (name, arrival.timestamp() - zero, departure.timestamp() - zero, wh / 1000)
        for name, arrival, departure, wh in sessions
    ]
    assert (back.origin.day, back.origin.timezone) == (sessions[0][1].date(), zone)
    assert (back.energy_kwh / back.max_kw * 3600 <= back.due_s - back.arrival_s + 1e-6).all()
