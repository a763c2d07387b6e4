import io
import struct
import warnings
import zipfile
from datetime import date, datetime, time, timedelta
from pathlib import Path

import openpyxl
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904, CALENDAR_WINDOWS_1900

from evsched.model.demand.sessions import Origin
from evsched.model.errors import Caution, InputError
from evsched.readers.logs.importer import import_log
from evsched.readers.series.quantities import LOAD
from evsched.readers.series.read import read_series, read_solar
from evsched.readers.sessions import COLUMNS, read_sessions
from evsched.readers.tables.table_files import Layout, parse_table, read_table
from evsched.readers.tables.workbook import NO_RESULT

CONTAINERS = Path(__file__).parents[2] / "data" / "containers"
START, END = datetime(2024, 6, 17, 8, 10), datetime(2024, 6, 17, 12, 40)

pytestmark = pytest.mark.filterwarnings("error::evsched.model.errors.Caution")


def book_of(*rows, epoch=CALENDAR_WINDOWS_1900, **formats):
    """A workbook with these rows, and number formats by column letter."""
    book = openpyxl.Workbook()
    book.epoch = epoch
    for row in rows:
        book.active.append(row)
    for letter, number_format in formats.items():
        for cell in book.active[letter]:
            cell.number_format = number_format
    return book


def saved(book):
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def rows(table):
    return list(zip(*map(table.cells, range(len(table.header))), strict=True))


@pytest.fixture
def imported(tmp_path):
    def imported(book):
        book.save(tmp_path / "log")
        return import_log(tmp_path / "log").sessions

    return imported


def test_a_workbook_gives_its_best_sheet_or_the_one_named():
    book = openpyxl.Workbook()
    book.active.append(["Summary", "of March"])
    data = book.create_sheet("Data")
    data.append(["when", "clock", "stay", "kwh"])
    data.append([datetime(2022, 3, 4, 5, 6), time(8, 30), timedelta(hours=26, seconds=5), 1.5])
    assert rows(parse_table(saved(book), "log")) == [("2022-03-04 05:06:00", "08:30:00", "26:00:05", "1.5")]
    assert parse_table(saved(book), "log", layout=Layout(sheet="sheet")).header == ["Summary", "of March"]
    with pytest.raises(InputError, match="Did you mean 'Data'"):
        parse_table(saved(book), "log", layout=Layout(sheet="Date"))


def test_a_sheet_with_the_same_header_is_not_left_out_in_silence():
    book = book_of(["name", "kwh"], ["a", 1])
    book.copy_worksheet(book.active).title = "June"
    with pytest.warns(Caution, match="only the sheet 'Sheet' is read, though 'June' has the same header"):
        parse_table(saved(book), "log")
    book["June"].sheet_state = "hidden"
    assert parse_table(saved(book), "log").sheet == "Sheet"


def test_a_table_away_from_the_corner_keeps_its_lines_and_columns():
    book = book_of([], [], [None, "id", "kwh"], [None, 901, 1.234], [], [None, 902, 2])
    table = parse_table(saved(book), "log")
    assert (table.header, table.lines.tolist()) == (["", "id", "kwh"], [4, 6])
    assert (table.cells(1), table.numbers(2).tolist()) == (["901", "902"], [1.234, 2])


@pytest.mark.parametrize(("epoch", "day"), [(CALENDAR_WINDOWS_1900, 45_460), (CALENDAR_MAC_1904, 43_998)])
def test_serial_dates_count_from_the_workbooks_own_first_day(imported, epoch, day):
    cars = imported(book_of(["start", "end", "kWh"], [day + 0.25, day + 0.5, 18.42], epoch=epoch))
    assert (cars.origin.day, cars.arrival_s[0], cars.due_s[0]) == (date(2024, 6, 17), 21_600, 43_200)


@pytest.mark.parametrize("epoch", [CALENDAR_WINDOWS_1900, CALENDAR_MAC_1904])
@pytest.mark.parametrize("number_format", ["h:mm:ss", "[h]:mm:ss"])
def test_a_duration_keeps_its_whole_days(imported, epoch, number_format):
    stays = [[START, days, 10 + days] for days in (0.25, 1, 1.25, 7.5)]
    cars = imported(book_of(["start", "duration", "kWh"], *stays, epoch=epoch, B=number_format))
    assert (cars.due_s - cars.arrival_s).tolist() == [21_600, 86_400, 108_000, 648_000]


def test_a_time_of_day_that_has_run_past_midnight_is_on_the_next_day(imported):
    stays = [[date(2024, 6, 17), 0.25, 0.5, 10], [date(2024, 6, 17), 0.75, 1.25, 20]]
    cars = imported(book_of(["date", "start time", "end time", "kWh"], *stays, B="h:mm", C="h:mm"))
    assert cars.due_s.tolist() == [43_200, 108_000]


def test_times_of_day_on_the_calendars_first_day_are_no_durations():
    book = book_of(["id", "time"], ["a", 1.25], ["b", 1.5], B="yyyy-mm-dd h:mm")
    assert parse_table(saved(book), "log").cells(1) == ["1900-01-01 06:00:00", "1900-01-01 12:00:00"]


@pytest.mark.parametrize(
    ("name", "values", "number_format", "expected"),
    [
        ("Solar output (%)", [0, 0.07, 0.8], "0%", [0, 7, 80]),
        ("Solar output (%)", [0, 0.07, 0.8], "0.0 %", [0, 7, 80]),
        ("Solar output (%)", [0, 0.07, 0.8], "General", [0, 0.07, 0.8]),
        ("Solar output (%)", [0, 0.07, 0.8], '0.0"%"', [0, 0.07, 0.8]),
        ("Solar output (%)", [0, 7, 80], "0%", [0, 7, 80]),
        ("fraction", [0, 0.07, 0.8], "0%", [0, 0.07, 0.8]),
    ],
)
def test_percent_cells_are_in_the_unit_of_their_header(name, values, number_format, expected):
    book = book_of(["time", name], *([START, value] for value in values), B=number_format)
    assert parse_table(saved(book), "sun").numbers(1).tolist() == expected


def test_series_from_a_workbook_with_percent_cells_and_serial_dates_from_1904(tmp_path):
    hours = [[43_998 + hour / 24, max(0, 8 - abs(hour - 13)) / 10, 10 + hour % 5] for hour in range(24)]
    book = book_of(["time", "Solar output (%)", "Load (kW)"], *hours, epoch=CALENDAR_MAC_1904, B="0%")
    book.save(tmp_path / "site.xlsx")
    cars = {"origin": Origin(date(2024, 6, 17)), "span_s": 80_000}
    with warnings.catch_warnings(action="ignore"):
        sun, _ = read_solar(tmp_path / "site.xlsx", **cars)
        _, account = read_series(tmp_path / "site.xlsx", LOAD, **cars)
    assert sun.fraction[sun.time_s == 46_800].tolist() == [0.8]
    assert "2024-06-17" in account


def test_a_merged_date_holds_for_all_its_rows(imported):
    book = book_of(
        ["Charging in June"],
        ["date", "start time", "end time", "kWh"],
        [date(2024, 6, 17), time(8, 10), time(12, 40), 18.42],
        [None, time(9, 30), time(16, 5), 31.2],
        [],
        [None, time(10), time(11), 5],
    )
    book.active.merge_cells("A1:D1")
    book.active.merge_cells("A3:A5")
    with pytest.warns(Caution, match=r"no arrival \(line 6\)"):
        cars = imported(book)
    assert (cars.arrival_s.tolist(), cars.due_s.tolist()) == ([29_400, 34_200], [45_600, 57_900])


def test_a_merged_number_gets_a_caution():
    book = book_of(["id", "kwh"], ["a", 1.5], ["b"])
    book.active.merge_cells("B2:B3")
    with pytest.warns(Caution, match="merged over several rows, such as line 3"):
        assert parse_table(saved(book), "log").cells(1) == ["1.5", "1.5"]


def test_formulas_without_results_are_named(imported):
    book = book_of(["start", "end", "energy (kWh)"], [START, END, "=18420/1000"], [START, END, "=2*3"])
    advice = r"'energy \(kWh\)' holds formulas without results; open the workbook"
    with warnings.catch_warnings(action="error"), pytest.raises(InputError, match=advice):
        imported(book)


def test_series_and_sessions_name_formulas_without_results(tmp_path):
    path, cars = tmp_path / "book.xlsx", {"origin": Origin(date(2024, 6, 17)), "span_s": 80_000}
    book_of(["time", "kW"], [START, "=1+1"], [END, "=2*3"]).save(path)
    with pytest.raises(InputError, match="'kW' holds formulas without results; open"):
        read_series(path, LOAD, **cars)
    with pytest.raises(InputError, match="'kW' holds formulas without results; open"):
        read_solar(path, **cars)
    book_of(COLUMNS, ["a", "=A2", 0, 9_000, 5, 1, 11]).save(path)
    with pytest.raises(InputError, match="'park' holds formulas without results; open"):
        read_sessions(path)


def test_formulas_that_a_log_does_not_need_are_only_a_caution(imported):
    book = book_of(["start", "end", "kWh", "duration"], [START, END, 5, "=B2-A2"], [START, END, 6, "=B3-A3"])
    with pytest.warns(Caution, match="'duration' holds formulas without results"):
        assert imported(book).energy_kwh.tolist() == [5, 6]


@pytest.mark.parametrize(("results", "cells"), [("00", [NO_RESULT] * 2), ("06", ["0", "6"])])
def test_results_that_are_all_0_stand_in_for_missing_ones(results, cells):
    source = zipfile.ZipFile(io.BytesIO(saved(book_of(["id", "kwh"], ["a", "=0*3"], ["b", "=2*3"]))))
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as copy:
        for name in source.namelist():
            xml = source.read(name).decode().replace("<v />", "<v></v>").replace("<v/>", "<v></v>")
            for result in results:
                xml = xml.replace("<v></v>", f"<v>{result}</v>", 1)
            copy.writestr(name, xml)
    with warnings.catch_warnings(action="ignore"):
        assert parse_table(content.getvalue(), "log").cells(1) == cells


def test_a_total_without_a_result_does_not_matter():
    book = book_of(["id", "kwh"], ["a", 1], ["b", 2], ["Total", "=SUM(B2:B3)"])
    assert parse_table(saved(book), "log").cells(1) == ["1", "2", ""]


def test_an_xls_workbook_has_the_same_corrections():
    table = read_table(CONTAINERS / "formats-1904.xls")
    assert table.from_1904
    assert rows(table) == [
        ("2024-06-17 00:00:00", "43998.25", "06:00:00", "30"),
        ("2024-06-17 00:00:00", "43998.5", "1 days 06:00:00", "80"),
    ]
    assert not read_table(CONTAINERS / "log.xls").from_1904


def test_an_ods_workbook_has_the_same_corrections():
    def cell(kind, value, extra=""):
        key = {"percentage": "value"}.get(kind, f"{kind}-value")
        return f'<table:table-cell office:value-type="{kind}" office:{key}="{value}" {extra}/>'

    lines = [
        "".join(cell("string", name) for name in ("stay", "day", "sun (%)")),
        cell("time", "PT06H00M00S")
        + cell("date", "2024-06-17", 'table:number-rows-spanned="2"')
        + cell("percentage", 0.3),
        cell("time", "PT30H35M00S") + "<table:covered-table-cell/>" + cell("percentage", 0.8),
    ]
    source, content = zipfile.ZipFile(CONTAINERS / "log.ods"), io.BytesIO()
    with zipfile.ZipFile(content, "w") as copy:
        for name in source.namelist():
            xml = source.read(name).decode()
            if name == "content.xml":
                before, after = xml.partition("<table:table-row")[0], xml.rpartition("</table:table-row>")[2]
                xml = before + "".join(f"<table:table-row>{line}</table:table-row>" for line in lines) + after
            copy.writestr(name, xml)
    assert rows(parse_table(content.getvalue(), "log")) == [
        ("06:00:00", "2024-06-17 00:00:00", "30"),
        ("PT30H35M00S", "2024-06-17 00:00:00", "80"),
    ]


@pytest.mark.parametrize("from_1904", [False, True])
def test_an_xlsb_workbook_is_read_with_its_date_system(from_1904):
    def record(kind, body=b""):
        return bytes([kind] if kind < 128 else [kind % 128 + 128, kind // 128]) + bytes([len(body)]) + body

    def text(value):
        return struct.pack("<I", len(value)) + value.encode("utf-16-le")

    book = record(131) + record(153, struct.pack("<II", 32 + from_1904, 0) + text("")) + record(143)
    book += record(156, struct.pack("<II", 0, 1) + text("rId1") + text("Log")) + record(144)
    book += record(157, bytes(26)) + record(132)
    sheet = record(129) + record(148, struct.pack("<4I", 0, 1, 0, 0)) + record(145)
    sheet += record(0, bytes(17)) + record(6, bytes(8) + text("kwh"))
    sheet += record(0, b"\1" + bytes(16)) + record(5, bytes(8) + struct.pack("<d", 18.42)) + record(146)
    links = '<Relationships><Relationship Id="rId1" Type="{}" Target="{}"/></Relationships>'
    kinds = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        archive.writestr("_rels/.rels", links.format(f"{kinds}/officeDocument", "xl/workbook.bin"))
        archive.writestr("xl/_rels/workbook.bin.rels", links.format(f"{kinds}/worksheet", "worksheets/1.bin"))
        archive.writestr("xl/workbook.bin", book)
        archive.writestr("xl/worksheets/1.bin", sheet + record(130))
    table = parse_table(content.getvalue(), "log")
    assert (table.header, table.cells(0), table.from_1904) == (["kwh"], ["18.42"], from_1904)


def test_a_stray_cell_in_the_far_corner_is_refused():
    book = book_of(["id", "kwh"], ["a", 1])
    book.active["XFD1048576"] = 1
    with pytest.raises(InputError, match="spans too many cells"):
        parse_table(saved(book), "log")
