import bz2
import gzip
import io
import json
import lzma
import tarfile
import zipfile
from pathlib import Path

import pytest

from evsched.model.errors import Caution, InputError
from evsched.readers.logs.importer import import_log
from evsched.readers.tables.table_files import Layout, read_table

CONTAINERS = Path(__file__).parents[2] / "data" / "containers"
LOG = b"start,end,kWh\n2024-05-13 08:10,2024-05-13 12:40,18.42\n"


def zipped(members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, member in members.items():
            archive.writestr(name, member)
    return content.getvalue()


def tarred(members):
    content = io.BytesIO()
    with tarfile.open(fileobj=content, mode="w:gz") as archive:
        for name, member in members.items():
            entry = tarfile.TarInfo(name)
            entry.size = len(member)
            archive.addfile(entry, io.BytesIO(member))
    return content.getvalue()


@pytest.fixture
def saved(tmp_path):
    def saved(content):
        (tmp_path / "export").write_bytes(content)
        return tmp_path / "export"

    return saved


@pytest.mark.parametrize("pack", [bytes, lambda content: zipped({"log": content})], ids=["bare", "zipped"])
@pytest.mark.parametrize("suffix", ["csv.gz", "ods", "parquet", "xls", "zip"])
def test_a_log_is_the_same_in_every_container_whatever_its_name(saved, suffix, pack):
    cars = import_log(saved(pack((CONTAINERS / f"log.{suffix}").read_bytes()))).sessions
    assert (len(cars), cars.energy_kwh.sum()) == (6, pytest.approx(133.8))
    assert (cars.ids[0], cars.arrival_s[0], cars.due_s[0], cars.energy_kwh[0]) == ("901", 29400, 45600, 18.42)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("pack", [zipped, tarred])
def test_litter_and_documents_are_passed_over(saved, pack):
    litter = ["__MACOSX/may/._log.csv", "may/.DS_Store", "may/~$log.xlsx", "README.txt", "invoice.pdf"]
    table = read_table(saved(pack({**dict.fromkeys(litter, b"a,b\n1,2\n"), "./may/log.csv": LOG})))
    assert table.source.endswith("may/log.csv")
    assert table.cells(2) == ["18.42"]


@pytest.mark.filterwarnings("ignore:.*and not 'a.bin'")
@pytest.mark.parametrize("pack", [gzip.compress, lambda text: zipped({"a.bin": b"\0\1\2", "log.json": text})])
def test_json_is_read_from_an_archive(saved, pack):
    records = [{"start": "2024-05-13 08:10", "end": "2024-05-13 12:40", "kWh": 18.42}]
    assert import_log(saved(pack(json.dumps(records).encode()))).sessions.energy_kwh.tolist() == [18.42]


def test_the_file_with_the_wanted_columns_is_chosen_and_the_others_are_named(saved):
    path = saved(zipped({"a-stations.csv": b"station,town\nA,Delft\n", "sessions.csv": LOG}))
    with pytest.warns(Caution, match=r"read 'sessions\.csv', and not 'a-stations\.csv'"):
        assert import_log(path).sessions.energy_kwh.tolist() == [18.42]


@pytest.mark.parametrize("layout", [Layout(), Layout(encoding="utf-16")])
def test_files_with_one_header_are_joined(saved, layout):
    months = {"2.csv": "February\n\nname,kwh\nÉ,2\n", "1.csv": "January\nname,kwh\nA,1"}
    path = saved(zipped({name: text.encode("utf-16") for name, text in months.items()}))
    with pytest.warns(Caution, match=r"'1\.csv', '2\.csv' have the same header"):
        table = read_table(path, layout=layout)
    assert (table.cells(0), table.cells(1)) == (["A", "É"], ["1", "2"])


@pytest.mark.parametrize(
    "pack",
    [
        *(gzip.compress, bz2.compress, lzma.compress),
        lambda text: tarred({"log": text}),
        lambda text: zipped({"a": text[:600_000], "b": text[600_000:]}),
        lambda text: zipped({"a": gzip.compress(text[:600_000]), "b": gzip.compress(text[600_000:])}),
        lambda text: zipped({"xl/workbook.xml": "", "xl/worksheets/sheet1.xml": text}),
    ],
)
def test_the_limit_is_on_the_unpacked_size(saved, pack):
    with pytest.raises(InputError, match="export: unpacks to more than the limit of 1 MB"):
        read_table(saved(pack(b"1,2\n" * 250_001)), max_bytes=1_000_000)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (gzip.compress(LOG)[:-12], "damaged, cut off"),
        (zipped({"log": LOG})[:-30], "damaged, cut off"),
        (zipped({}), "holds no data file"),
        (zipped({"a.csv": b"a,b\n1,2\n", "b.csv": b"c,d\n1,2\n"}), r"'a\.csv', 'b\.csv' may each be"),
        (zipped(dict.fromkeys(map(str, range(1_001)), LOG)), "the limit of 1,000 files"),
        (gzip.compress(tarred({"a": zipped({"b": tarred({"c": LOG})})})), "packed more than 4 times"),
        (b"7z\xbc\xaf\x27\x1c", "7z archives are not read"),
    ],
    ids=range(7),
)
def test_refusals(saved, content, message):
    with pytest.raises(InputError, match=message):
        read_table(saved(content))
