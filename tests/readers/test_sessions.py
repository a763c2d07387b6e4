import subprocess
import sys
from dataclasses import replace
from datetime import date

import pytest

from evsched.model.demand.sessions import Origin
from evsched.model.errors import InputError
from evsched.readers.sessions import NUMBER_COLUMNS, read_sessions, write_sessions

HEADER = "id,park,arrival_s,due_s,energy_kwh,min_kw,max_kw"
CLEAN = f'{HEADER}\né1,"P1|P2",0,7200,12.541,3,7.4\n007,,100,9000,0,6,6\n'
CARS = [("é1", "P1|P2", 0, 7200, 12.541, 3, 7.4), ("007", "", 100, 9000, 0, 6, 6)]


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8"):
        (tmp_path / "cars.csv").write_bytes(text.encode(encoding))
        return read_sessions(tmp_path / "cars.csv")

    return read


def cars(sessions):
    return list(
        zip(sessions.ids, sessions.park, *(getattr(sessions, n) for n in NUMBER_COLUMNS), strict=True)
    )


@pytest.mark.filterwarnings("ignore::evsched.model.errors.Caution")
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize(
    "text",
    [
        CLEAN,
        CLEAN.replace(",", ";").replace(".", ",").replace("\n", "\r\n"),
        CLEAN.replace(",", "\t").replace("\n", "\r"),
        CLEAN.replace(",", ", "),
        CLEAN.replace(HEADER, f"{HEADER}\n,,s,s,[kWh],kW,kW") + "Total,,100,16200,12.541,9,13.4\n",
        CLEAN.replace("007", "007\0"),
        CLEAN.replace(HEADER, HEADER.upper().replace("_", " ")),
        "sep=,\nCars of March, site A\n\n" + CLEAN.replace("\n", "\n,,,,,,\n\n") + "# checked\n",
        CLEAN.replace("\n007", f"\n{HEADER}\n007"),
        CLEAN.replace("7200", '"7,200"').replace("9000", '"9,000"'),
        "note,max_kw,min_kw,energy_kwh,due_s,arrival_s,park,id\nx,7.4,3,12.541,7200,0,P1|P2,é1\n,6,6,0,9e3,100,,007",
    ],
    ids=range(11),
)
def test_any_way_of_saving_gives_the_same_cars(read, text, encoding):
    assert cars(read(text, encoding)) == CARS


def test_a_header_alone_is_no_cars(read):
    assert len(read(f"Title\n{HEADER}\n")) == 0


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("b,,-1,10,1,3,7", "arrival_s is -1"),
        ("b,,0,10,NaN,3,7", "energy_kwh is 'NaN'"),
        ("b,,0,inf,1,3,7", "due_s is 'inf'"),
        ("b,,0,10,,3,7", "energy_kwh is empty"),
        ("b,,0,10,1,3", "max_kw is empty"),
        ("b,,0,10,1e9,3,7", "energy_kwh is 1000000000"),
        ("b,,20,10,1,3,7", "due_s 10 is before arrival_s 20"),
        ("b,,0,10,1,8,7", "min_kw 8 is above max_kw 7"),
        ("a,,0,10,1,3,7", "used twice"),
        (",,0,10,1,3,7", "id is empty"),
        ("b,,0,10,1,5,3,7", "beyond the header"),
    ],
)
def test_a_bad_row_is_refused_with_its_line(read, row, message):
    with pytest.raises(InputError, match=rf"cars\.csv, line 4\b.*{message}"):
        read(f"{HEADER}\na,,0,10,1,3,7\n\n{row}\n")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CLEAN.replace("due_s", "end"), "no column due_s.*evsched import"),
        (f"{HEADER},DUE_S\n", "two columns are named due_s"),
        (f"{HEADER},origin_day\na,,0,1,1,3,7,2022-01-01\nb,,0,1,1,3,7,2022-02-01", "line 3.*one midnight"),
        (f"{HEADER},origin_day\na,,0,1,1,3,7,soon", "'soon' is not a date"),
        (f"{HEADER},origin_day,timezone\na,,0,1,1,3,7,2022-01-01,Mars", "unknown time zone"),
    ],
    ids=range(5),
)
def test_bad_columns_are_refused(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


@pytest.mark.parametrize("origin", [None, Origin(date(2022, 3, 4)), Origin(date(2022, 3, 4), "Europe/Paris")])
@pytest.mark.parametrize(
    "ids", [["=1+1", "'=x"], ["007", "NA"], ["x", "Total"], ["# 1", "id"], ["-1", 'a,"b"\nc']]
)
def test_what_is_written_comes_back(read, tmp_path, ids, origin):
    sessions = replace(read(CLEAN), ids=ids, park=["@home", "'"], origin=origin)
    write_sessions(sessions, tmp_path / "again.csv")
    back = read_sessions(tmp_path / "again.csv")
    assert (cars(back), back.origin) == (cars(sessions), origin)
    assert (tmp_path / "again.csv").read_text().startswith(HEADER)


def test_a_day_respelled_by_a_spreadsheet_is_read(read):
    assert read(f"{HEADER},origin_day\na,,0,1,1,3,7,25.03.2022").origin == Origin(date(2022, 3, 25))


def test_reading_sessions_imports_no_heavy_library(tmp_path):
    (tmp_path / "cars.csv").write_text(CLEAN, encoding="utf-8")
    script = "import sys, evsched.readers.sessions as s; s.read_sessions('cars.csv'); print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, text=True).split()
    assert not {"pandas", "openpyxl", "charset_normalizer"} & set(modules)


LEAVING = "id,park,arrival_s,due_s,energy_kwh,min_kw,max_kw,leave_s\na,,10,50,1,1,2,{}\nb,,20,60,1,1,2,\n"


def test_a_real_departure_is_read_and_written_after_the_other_columns(tmp_path):
    (tmp_path / "cars.csv").write_text(LEAVING.format(30))
    sessions = read_sessions(tmp_path / "cars.csv")
    assert (sessions.due_s.tolist(), sessions.leave_s.tolist()) == ([50, 60], [30, 60])
    write_sessions(sessions, tmp_path / "again.csv")
    assert (tmp_path / "again.csv").read_text() == LEAVING.format(30).removesuffix("\n") + "60\n"


def test_an_empty_column_of_real_departures_is_none(tmp_path):
    (tmp_path / "cars.csv").write_text(LEAVING.format(""))
    assert read_sessions(tmp_path / "cars.csv").leave_s is None


@pytest.mark.parametrize(
    ("cell", "message"),
    [("5", "leave_s 5 is before arrival_s 10"), ("soon", "leave_s is 'soon'"), ("1e12", "leave_s is 1")],
)
def test_a_real_departure_is_checked_like_a_stated_one(tmp_path, cell, message):
    (tmp_path / "cars.csv").write_text(LEAVING.format(cell))
    with pytest.raises(InputError, match=f"line 2.*{message}"):
        read_sessions(tmp_path / "cars.csv")
