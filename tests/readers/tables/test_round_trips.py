"""A known table, written in a random dialect and container, reads back to the same values."""

import bz2
import csv
import gzip
import io
import lzma
import random
import zipfile
from datetime import UTC, datetime, timedelta

import openpyxl
import pandas as pd
import pytest

from evsched.readers.tables.table_files import read_table
from evsched.readers.tables.timestamps import parse_timestamps

HEADER = ["name", "when", "amount"]
NAMES = ["Zoë", "a, b; c", 'the "old" one', "two\nlines", "駐車場\uff11", "007", "x|y\tz"]
TIME_FORMATS = [
    *("%Y-%m-%d %H:%M:%S", "%Y-%m-%dT%H:%M:%SZ", "%d.%m.%Y %H:%M:%S", "%m/%d/%Y %I:%M:%S %p"),
    *("%d %b %Y, %H.%M.%S", "%Y-%m-%d-%H:%M:%S", "%Y%m%d%H%M%S", "%Y年%m月%d日 %H時%M分%S秒"),
]
SCRIPTS = [{}, {code: code + 0xFEE0 for code in range(33, 127)}, {48 + n: 0x660 + n for n in range(10)}]


def as_text(rows, rng):
    script, time_format = rng.choice(SCRIPTS), rng.choice(TIME_FORMATS)
    marks = str.maketrans(",.", rng.choice([",.", ".,", " ,", "'."]))
    grouping = rng.choice(["", ","])
    text = io.StringIO(newline="")
    writer = csv.writer(
        text,
        delimiter=rng.choice(",;\t|"),
        lineterminator=rng.choice(["\n", "\r\n"]),
        quoting=rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    )
    writer.writerows([*rng.choice([[], [["Report"], []]]), HEADER])
    for name, when, amount in rows:
        cells = [when.strftime(time_format), f"{amount:{grouping}.2f}".translate(marks)]
        writer.writerows([[name, *(cell.translate(script) for cell in cells)], *rng.choice([[], [], [[]]])])
    return text.getvalue().encode(rng.choice(["utf-8", "utf-8-sig", "utf-16", "utf-32"]))


def as_xlsx(rows, rng):
    book, content, margin = openpyxl.Workbook(), io.BytesIO(), [None] * rng.randrange(3)
    for row in [*rng.choice([[], [["Report"], []]]), HEADER, *rows]:
        book.active.append([*margin, *row])
    book.save(content)
    return content.getvalue()


def as_parquet(rows, rng):
    frame = pd.DataFrame(rows, columns=HEADER)
    return rng.choice([frame, frame.set_index("when")]).to_parquet()


def zipped(member):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("export/table", member)
        archive.writestr("__MACOSX/export/._table", b"\0\5\26\7")
    return content.getvalue()


@pytest.mark.parametrize("seed", range(120))
def test_a_table_reads_back(tmp_path, seed):
    rng = random.Random(seed)
    times = [datetime(2024, 3, 25) + timedelta(seconds=rng.randrange(10**7)) for _ in range(20)]
    rows = [(rng.choice(NAMES), when, rng.randrange(-(10**6), 10**7) / 100) for when in times]
    content = rng.choice([as_text, as_text, as_text, as_xlsx, as_parquet])(rows, rng)
    for pack in rng.sample([gzip.compress, bz2.compress, lzma.compress, zipped], rng.randrange(3)):
        content = pack(content)
    (tmp_path / "table").write_bytes(content)

    table = read_table(tmp_path / "table", HEADER.__contains__)
    name, when, amount = map(table.find, HEADER)
    assert table.cells(name) == [row[0] for row in rows]
    assert parse_timestamps(table.cells(when)).utc_s().tolist() == [
        at.replace(tzinfo=UTC).timestamp() for at in times
    ]
    assert table.numbers(amount).tolist() == [row[2] for row in rows]
