from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner

from evsched.cli.main import main
from evsched.readers.sessions import read_sessions

REAL = Path(__file__).resolve().parents[4] / "shared" / "real"
LOG = "Session;Begin;Ende;Energie\n=1+1;25.03.2022 08:00;25.03.2022 10:00;7,5\n@b;25.03.2022 09:00;;1,5\n"


def evsched(*arguments):
    return CliRunner().invoke(main, list(map(str, arguments)))


@pytest.fixture(autouse=True)
def in_a_folder_with_a_log(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("log.csv").write_text(LOG)


def test_it_writes_sessions_and_rejects_and_says_what_it_did():
    result = evsched(
        "import", "log.csv", "--out", "cars.csv", "--timezone", "europe/berlin", "--to", "2022-03-25"
    )
    assert Path("cars.csv").read_text().splitlines() == [
        "id,park,arrival_s,due_s,energy_kwh,min_kw,max_kw,origin_day,timezone",
        "'=1+1,,28800,36000,7.5,1.4,11,2022-03-25,Europe/Berlin",
    ]
    assert Path("cars.rejects.csv").read_text().splitlines() == [
        "line,reason,Session,Begin,Ende,Energie",
        '3,no departure,\'@b,25.03.2022 09:00,,"1,5"',
    ]
    for words in ("semicolons", "'Ende'", "in kWh", "decimal comma", "1  no departure", "cars.rejects.csv"):
        assert words in result.stdout
    assert result.stdout.endswith("to cars.csv\n")


def test_an_earlier_imports_rejects_do_not_linger():
    evsched("import", "log.csv", "--out", "cars.csv")
    Path("log.csv").write_text(LOG.partition("@b")[0].replace(";", "\t"))
    assert evsched("import", "log.csv", "--out", "cars.csv", "--separator", "tab").exit_code == 0
    assert Path("cars.rejects.csv").read_text().count("\n") == 1


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--out", "log.csv"], "--out would overwrite the log"),
        (["--out", "cars.csv", "--rejects", "log.csv"], "--rejects would overwrite the log"),
        (["--out", "cars.csv", "--departure", "none"], "--departure COLUMN"),
        (["--out", "cars.csv", "--timezone", "Berlin"], "Europe/Berlin"),
        (["--out", "log.csv/cars.csv"], "cannot be written"),
        (["--out", "cars.csv"], "--out would overwrite cars.csv, which no import wrote"),
        (
            ["--out", "new.csv", "--rejects", "cars.csv"],
            "--rejects would overwrite cars.csv, which no import",
        ),
        (["--out", "log.csv/cars.csv", "--rejects", "new.csv"], "cannot be written"),
        (["--out", "new.csv", "--rejects", "log.csv/rejects.csv"], "cannot be written"),
    ],
)
def test_bad_input_exits_2_and_loses_nothing(flags, message):
    Path("cars.csv").write_text("earlier")
    result = evsched("import", "log.csv", *flags)
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr
    assert {path.name: path.read_text() for path in Path().iterdir()} == {
        "log.csv": LOG,
        "cars.csv": "earlier",
    }


def test_a_failure_to_write_the_sessions_keeps_the_earlier_rejects():
    evsched("import", "log.csv", "--out", "cars.csv")
    Path("log.csv").write_text(LOG.replace("@b", "c"))
    before = {path.name: path.read_text() for path in Path().iterdir()}
    assert evsched("import", "log.csv", "--out", "log.csv/x", "--rejects", "cars.rejects.csv").exit_code == 2
    assert {path.name: path.read_text() for path in Path().iterdir()} == before


def test_a_users_file_in_the_place_of_rejects_that_there_are_not_is_left_alone():
    Path("log.csv").write_text(LOG.partition("@b")[0])
    Path("cars.rejects.csv").write_text("mine")
    assert evsched("import", "log.csv", "--out", "cars.csv").exit_code == 0
    assert Path("cars.rejects.csv").read_text() == "mine"


def test_the_chargers_limit_caps_both_rates_and_the_rows_above_it_are_counted():
    result = evsched("import", "log.csv", "--out", "cars.csv", "--charger-kw", 1.2)
    sessions = read_sessions("cars.csv")
    assert (sessions.min_kw.tolist(), sessions.max_kw.tolist()) == ([1.2], [1.2])
    assert "more than --charger-kw 1.2 (up to 3.75 kW) in 1 row, on line 2" in result.stderr


@pytest.mark.skipif(not REAL.is_dir(), reason="the public logs are not beside the checkout")
def test_a_public_log_with_stated_departures():
    evsched("import", REAL / "stated/jpl-2019-05-log.csv", "--out", "cars.csv", "--stated", "auto")
    found, right = read_sessions("cars.csv"), read_sessions(REAL / "stated/jpl-2019-05.csv")
    # Two cars come in the same second, and the two files list them in different orders.
    cars = [sorted(zip(s.arrival_s, s.due_s, s.leave_s, s.energy_kwh, strict=True)) for s in (found, right)]
    assert np.array(cars[0]) == pytest.approx(np.array(cars[1]), abs=0.0011)  # It is cut to whole Wh.


@pytest.mark.skipif(not REAL.is_dir(), reason="the public logs are not beside the checkout")
@pytest.mark.parametrize(
    ("name", "rows", "usable", "kwh", "first_s"),
    [
        ("acn-office.json", 600, 600, 9601.729, 33882),
        ("dundee.csv", 3000, 2909, 30088.172, 32160),
        ("boulder.csv", 2000, 1864, 13782.867, 64140),
        ("sap-labs.csv", 1951, 1951, 44647.779, 26502),
        ("laadpaaldata.csv", 3000, 2998, 28851.628, 31526),
        ("epfl-level3.xlsx", 1878, 1878, 60441.936, 70020),
    ],
)
def test_a_public_log_imports_runs_and_passes_the_check(name, rows, usable, kwh, first_s):
    assert f"Read {rows:,} rows" in evsched("import", REAL / name, "--out", "cars.csv").stdout
    sessions = read_sessions("cars.csv")
    assert (len(sessions), round(sessions.energy_kwh.sum(), 3), sessions.arrival_s.min()) == (
        usable,
        kwh,
        first_s,
    )
    site = ("--cable-kw", 100, "--places", 20, "-s", "P-EDD", "--seeds", 1, "--jobs", 1)
    for command in (("run", "--sessions", "cars.csv", *site, "--trace", "--out", "out"), ("check", "out")):
        result = evsched(*command)
        assert result.exit_code == 0, result.output
