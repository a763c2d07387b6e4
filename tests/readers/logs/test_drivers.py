"""The column `driver`: from a log, through a sessions file, to the cars of a run."""

import numpy as np
import pandas as pd
import pytest

from evsched.model.errors import InputError
from evsched.model.supply.grid import Grid
from evsched.readers.logs.importer import import_log
from evsched.readers.logs.options import ImportOptions
from evsched.readers.sessions import read_sessions, sessions_frame
from tests.problems import one_park

LOG = pd.DataFrame(
    {
        "Start": [f"2022-03-{day} 08:00" for day in (17, 14, 15, 16)],
        "End": [f"2022-03-{day} 16:00" for day in (17, 14, 15, 16)],
        "kWh": [10, 11, 12, 13],
        "Driver name": ["A", "B", "B", "B"],
        "User ID": ["zz9", "zz9", "n/a", "aa1"],
    }
)


def imported(log=LOG, **columns):
    return import_log(log, ImportOptions(columns))


@pytest.mark.parametrize("column", ["auto", "User ID"])
def test_drivers_are_numbered_as_they_first_arrive(column, tmp_path):
    out = tmp_path / "sessions.csv"
    for _ in range(2):  # The second import must know the first one's file.
        imported(driver=column).write(out)
    assert read_sessions(out).driver == ["driver1", "", "driver2", "driver1"]
    assert "zz9" not in out.read_text()


def test_drivers_are_kept_only_on_request():
    assert "driver" not in sessions_frame(imported().sessions)


def test_auto_needs_a_column_of_drivers():
    with pytest.raises(InputError, match="give --driver COLUMN"):
        imported(LOG[["Start", "End", "kWh"]], driver="auto")


def test_drivers_stay_with_their_cars():
    frame = sessions_frame(imported(driver="auto").sessions)
    cars = read_sessions(frame[::-1]).cars(Grid("test", tuple(one_park())), np.random.default_rng(1))
    assert cars.driver == ["driver1", "", "driver2", "driver1"]
    assert read_sessions(frame.assign(driver="")).driver is None
