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
