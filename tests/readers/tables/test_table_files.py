import pytest

from evsched.model.errors import Caution, InputError
from evsched.readers.tables import delimited, table_files
from evsched.readers.tables import table as tables
from evsched.readers.tables.table_files import parse_table


def rows(table):
    return list(zip(*map(table.cells, range(len(table.header))), strict=True))


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("separator", ",;\t|")
def test_the_table_is_found_under_titles_and_keeps_its_line_numbers(separator, line_end):
    text = 'Report of March; draft\n\nname,when,kwh\n a ,"x\ny",1\n,,\nb,z\n'
    table = parse_table(text.replace(",", separator).replace("\n", line_end).encode(), "log")
    assert (table.header, table.header_line, table.separator) == (["name", "when", "kwh"], 3, separator)
    assert rows(table) == [("a", f"x{line_end}y", "1"), ("b", "z", "")]
    assert table.lines.tolist() == [4, 7]


@pytest.mark.parametrize(
    ("header", "encoding"),
    [
        ("利用開始日時,充電量,ｽﾃｰｼｮﾝ名", "cp932"),
        ("充電開始日時,充電電力量", "euc_jp"),
        ("时间,功率(kW)", "gbk"),
        ("Začátek,Spotřeba (kWh)", "cp1250"),
        ("Début,Énergie (kWh)", "cp1252"),
    ],
)
def test_the_names_that_are_looked_for_settle_the_code_page(header, encoding):
    names = header.split(",")
    with pytest.warns(Caution, match="is not UTF-8"):
        table = parse_table(f"{header}\n2024/05/13 08:10,18.42\n".encode(encoding), "log", names.__contains__)
    assert table.header == names


def test_garbled_text_that_looks_like_names_does_not_change_the_code_page():
    text = "開始日時,電力量\n" + "".join(f"\uff11{chr(0xFF10 + n)},\uff12\uff11\n" for n in range(10))
    with pytest.warns(Caution, match="cp932"):
        table = parse_table(text.encode("cp932"), "log", lambda cell: "P" in cell or cell == "電力量")
    assert table.numbers(0).tolist() == list(range(10, 20))


def test_a_markdown_fence_is_no_row():
    table = parse_table(b"```csv\r\nname,kwh\r\na,1\r\n```", "log")
    assert (rows(table), table.lines.tolist()) == ([("a", "1")], [3])


def test_a_row_with_too_many_cells_is_marked():
    table = parse_table(b"name,kwh\na,1,\nb,1,5\n", "log")
    with pytest.raises(InputError, match="log, line 3: '5' stands beyond"):
        table.require_aligned()


def test_an_open_quote_does_not_swallow_rows():
    with pytest.raises(InputError, match="line 3: a quote opens"):
        parse_table(b'name,when,kwh\na,x,1\n"b,x,2\nc,x,3\n', "log")


def test_a_doubtful_comma_is_settled_by_another_column_or_refused():
    assert parse_table(b'a,b\n"1,234","0,5"\n', "log").numbers(0).tolist() == [1.234]
    assert parse_table(b'a,b\n"1,234",0.5\n', "log").numbers(0).tolist() == [1234]
    with pytest.raises(InputError, match=r"line 2: a '1,234' may be 1\.2340 or 1234"):
        parse_table(b'a,b\n"1,234",5\n', "log").numbers(0)


def test_a_doubtful_point_between_semicolons_is_settled_by_another_column_or_refused():
    assert parse_table(b"a;b\n1.234;1,234\n", "log").numbers(0).tolist() == [1234]
    assert parse_table(b"a;b\n1.234;3600\n", "log").numbers(0).tolist() == [1.234]
    with pytest.raises(InputError, match="may be"):
        parse_table(b"a;b\n1.234;5\n", "log").numbers(0)


def test_a_percent_sign_divides_unless_the_name_has_one():
    table = parse_table(b"sun;sun (%)\n80,5 %;80,5%\n0,25;25\n", "log")
    assert [table.numbers(column).tolist() for column in (0, 1)] == [[0.805, 0.25], [80.5, 25]]


@pytest.mark.parametrize("block_bytes", [3, 7, 1_000])
def test_too_many_rows_are_refused_before_they_are_split(monkeypatch, block_bytes):
    monkeypatch.setattr(tables, "MAX_ROWS", 10)
    monkeypatch.setattr(delimited, "_BLOCK_BYTES", block_bytes)
    ten = b"Title\r\nname,remark\r\n" + b'a,"one\n""two"""\r\n\r\n , \r\n"",""\r\n' * 10
    assert len(parse_table(ten, "log")) == 10
    monkeypatch.setattr(table_files, "build_table", None)
    with pytest.raises(InputError, match="the limit of 10 rows"):
        parse_table(ten + b"b,c", "log")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "the file is empty"),
        (b"\n  \r\n", "the file is empty"),
        (b"PK\x03\x04 cut off", "not a readable workbook"),
        (b"\xd0\xcf\x11\xe0 an old workbook", "save it as xlsx or CSV"),
        (b"<html><table><tr><td>1</td></tr></table></html>", "this is HTML or XML"),
        (b"a," * 2_000, "the limit is 1,000"),
        (b"a,b\n" + b"1,2\n" * 11, "the limit of 10 rows"),
        (b"\n" * 10_000_001, "the limit of 10,000,000 lines"),
        (b"a,b\n" + b"," * 2_000_000, "the limit of 1 MB"),
    ],
    ids=range(9),
)
def test_refusals(monkeypatch, content, message):
    monkeypatch.setattr(tables, "MAX_ROWS", 10)
    with pytest.raises(InputError, match=message):
        parse_table(content, "log")
