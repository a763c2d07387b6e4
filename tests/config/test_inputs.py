from pathlib import Path

import pytest

from evsched.config.inputs import INPUTS, Input, checked, with_absolute_path
from evsched.model.errors import InputError
from tests.running import write


def test_a_key_can_take_literals_and_a_file_with_options(monkeypatch):
    kind = Input("a number", lambda _: False, ".csv", str, lambda value: value == 5, has_options=True)
    monkeypatch.setitem(INPUTS, "key", kind)
    path = str(write("site/a.csv", "").absolute())
    for given, found in [(5, 5), ("a.csv", path), ({"file": "a.csv", "add": 1}, {"file": path, "add": 1})]:
        assert with_absolute_path("key", checked("key", given), Path("site")) == found
    with pytest.raises(InputError, match="key is 6; give a number"):
        checked("key", {"file": 6})
