import warnings

import pytest

from evsched.readers.logs.importer import import_log
from evsched.readers.logs.options import ImportOptions


@pytest.fixture
def imported(tmp_path):
    """Import a log from its text."""

    def imported(text, **options):
        (tmp_path / "log").write_text(text, encoding="utf-8")
        return import_log(tmp_path / "log", ImportOptions(**options))

    return imported


@pytest.fixture
def cars(imported):
    """Each car of a log's text as its hours of arrival and departure and its kWh, and all the warnings."""

    def cars(text, **options):
        with warnings.catch_warnings(record=True, action="always") as caught:
            sessions = imported(text, **options).sessions
        columns = (sessions.arrival_s / 3600, sessions.due_s / 3600, sessions.energy_kwh)
        found = list(zip(*(column.round(4).tolist() for column in columns), strict=True))
        return found, " ".join(str(warning.message) for warning in caught)

    return cars
