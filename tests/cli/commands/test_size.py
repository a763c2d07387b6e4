"""From a raw log to the report."""

import pandas as pd
import pytest
from click.testing import CliRunner

import evsched
from evsched.cli.main import main

LOG = (
    "Plugged in;Unplugged;Estimated departure;Energy (kWh)\n"
    + "".join(
        f"{day}.06.2024 08:00;{day}.06.2024 {end}:00;{day}.06.2024 {said}:00;20,0\n"
        for day in (17, 18, 19)
        for end, said in ((12, 17), (16, 15))
    )
    + "20.06.2024 08:00;;;1,0\n"
)


def size(*flags):
    return CliRunner().invoke(main, ["size", *map(str, flags)])


@pytest.fixture
def log(tmp_path):
    (path := tmp_path / "a&b export.csv").write_text(LOG)
    return path


def test_a_log_becomes_a_folder_that_other_commands_open(log, tmp_path):
    out, flags = tmp_path / "out", ["--at-most", "pct_missing=0.01", "--max-kw", 10, "--price", 0.25]
    done = size(log, *flags, "-s", "EQUAL", "-s", "P-EDD", "--out", out)
    assert done.exit_code == 0, done.output
    # The early car states the later departure, so P-EDD serves it second.
    assert pd.read_csv(out / "sizes.csv")["cable_kw"].tolist() == [10, 10]
    assert "A connection of 10 kW is enough" in done.stdout
    assert "pause=true and drivers=leave" in done.stdout
    page = (out / "report.html").read_text()
    assert page.count("<svg") == 4
    assert all(text in page for text in ("a&amp;b export", "Estimated departure", "30.00", "no departure"))
    assert len(pd.read_csv(out / "rejects.csv")) == 1
    loaded = evsched.load(out)
    assert loaded.sizes["strategy"].tolist() == ["EQUAL", "P-EDD"]
    assert loaded.check().empty
    assert loaded.report().name == "details.html"
    assert (out / "report.html").read_text() == page


def test_no_file_of_the_users_is_replaced(log, tmp_path):
    (tmp_path / "sizes.csv").write_text("mine")
    done = size(log, "--out", tmp_path)
    assert (done.exit_code, (tmp_path / "sizes.csv").read_text()) == (2, "mine")


def test_a_target_needs_its_number(log):
    done = size(log, "--at-most", "pct_missing")
    assert done.exit_code == 2
    assert "such as pct_missing=3" in done.stderr
