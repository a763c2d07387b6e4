"""A reader that stops early changes neither the files nor the exit status."""

import os
import subprocess
import sys

import pytest

from tests.running import TWO_CARS, write


def status_without_readers(line):
    reading, writing = os.pipe()
    os.close(reading)
    with os.fdopen(writing, "w") as pipe:
        return subprocess.call([sys.executable, "-m", "evsched", *line.split()], stdout=pipe, stderr=pipe)


@pytest.mark.parametrize(("line", "status"), [("--help", 0), ("list", 0), ("no-such-command", 2)])
def test_the_status_stays(line, status):
    assert status_without_readers(line) == status


def test_files_that_follow_the_output_are_written_and_a_breach_is_still_a_breach(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write("cars.csv", TWO_CARS)
    run = "run --sessions cars.csv --cable-kw 10 -s P-EDD --seeds 1 --trace --out out"
    assert [status_without_readers(line) for line in (run, "bound out")] == [0, 0]
    assert (tmp_path / "out/bound.csv").exists()
    charging = tmp_path / "out/charging.csv"
    charging.write_text(charging.read_text().replace(",10.0\n", ",20.0\n"))
    assert status_without_readers("check out") == 1
