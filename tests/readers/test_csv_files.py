import csv
import errno

import numpy as np
import pandas as pd
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from evsched.model.errors import InputError
from evsched.readers.csv_files import read_csv, write_csv, write_text
from tests.running import resave

texts = st.text(alphabet="=+-@'\"\t\r\n ,;aé1", max_size=5)
numbers = st.floats(allow_nan=False)


@settings(derandomize=True, deadline=None)
@given(st.lists(st.tuples(texts, numbers), min_size=1, max_size=5))
@example([(name, 0.1 + 0.2) for name in ("=1+1", "'=x", "007", "NA", "null", "1e3", "True", "")])
def test_text_and_numbers_come_back_unchanged_and_no_text_is_a_formula(tmp_path_factory, rows):
    path = tmp_path_factory.mktemp("csv") / "table.csv"
    write_csv(pd.DataFrame(rows, columns=["=id", "kw"]), path)
    back = read_csv(path, ["=id"])
    assert list(zip(back["=id"], back["kw"], strict=True)) == rows
    with path.open(newline="", encoding="utf-8") as file:
        assert not any(row[0].lstrip().startswith(tuple("=+-@")) for row in csv.reader(file))


def test_pieces_categories_and_missing_values(tmp_path):
    piece = pd.DataFrame({"id": pd.Categorical(["=a", "b"]), "kw": [-1.5, np.nan]})
    write_csv(iter([piece, piece]), tmp_path / "new" / "table.csv")
    assert (tmp_path / "new" / "table.csv").read_text() == "id,kw\n" + "'=a,-1.5\nb,\n" * 2
    assert read_csv(tmp_path / "new" / "table.csv", ["id"])["kw"].isna().tolist() == [False, True] * 2


def test_a_full_disk_leaves_the_earlier_file_and_nothing_else(tmp_path):
    def pieces():
        yield pd.DataFrame({"a": [1]})
        raise OSError(errno.ENOSPC, "No space left on device")

    write_text("earlier", tmp_path / "table.csv")
    with pytest.raises(InputError, match=r"table\.csv: cannot be written \(No space left"):
        write_csv(pieces(), tmp_path / "table.csv")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["earlier"]


def test_a_link_stays_a_link(tmp_path):
    (tmp_path / "link").symlink_to(tmp_path / "target")
    write_text("new", tmp_path / "link")
    assert (tmp_path / "target").read_text() == "new"


def test_a_missing_or_empty_file_is_bad_input(tmp_path):
    with pytest.raises(InputError, match="cannot be read"):
        read_csv(tmp_path / "table.csv", [])
    write_text("", tmp_path / "table.csv")
    with pytest.raises(InputError, match="not a table"):
        read_csv(tmp_path / "table.csv", [])


@pytest.mark.filterwarnings("ignore::evsched.Caution")
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
@pytest.mark.parametrize("decimal", ".,")
@pytest.mark.parametrize("separator", ",;\t")
def test_a_file_that_a_spreadsheet_saved_again_reads_the_same(tmp_path, separator, decimal, encoding):
    path = tmp_path / "table.csv"
    frame = pd.DataFrame(
        {
            "id": ["=1+1", "007", "café; b", "NA"],
            "seed": [1, 2, 3, 4294967295],
            "kw": [1.234, -0.5, 1.5e-7, np.nan],
            "end_s": [np.inf, 1.234, 2, 3],
        }
    )
    write_csv(frame, path)
    clean = read_csv(path, ["id"])
    resave(path, separator, decimal, encoding)
    pd.testing.assert_frame_equal(read_csv(path, ["id"]), clean, check_exact=True)
