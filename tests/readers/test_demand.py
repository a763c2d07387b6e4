from dataclasses import asdict, replace
from pathlib import Path

import numpy as np
import pytest

from evsched.model.errors import InputError
from evsched.readers.demand import read_demand, write_demand

VERSION_1 = Path(__file__).parents[1] / "data" / "demand-v1.yaml"


def test_a_file_of_version_1_opens():
    demand = read_demand(VERSION_1)
    assert (demand.daily_arrivals, demand.spread, demand.highest_min_kw) == (10, 0.05, 6)
    assert demand.hourly_shares()[[0, 4, 5, 6], [8, 13, 11, 8]].tolist() == [0.6, 0.3, 0.25, 0]
    assert [pool.tolist() for pool in demand.day_factors] == [[0.5, 1.25, 1.25], [1]]
    assert demand.weekend.tolist() == [False, False, False, True]
    columns = (demand.hour, demand.energy_kwh, demand.stay_h, demand.min_kw, demand.max_kw)
    assert [column[2] for column in columns] == [13.1, 6.25, 2, 1.4, 3.7]


@pytest.mark.parametrize("name", ["model.yaml", "model.json"])
@pytest.mark.parametrize("weekend", [[False, False, False, True], [False] * 4])
def test_what_is_written_is_read_back(tmp_path, name, weekend):
    demand = read_demand(VERSION_1)
    demand = replace(demand, weekend=np.array(weekend), arrivals=demand.arrivals * 1e-6)
    write_demand(demand, "a: 'site'\n# with a remark", tmp_path / name)
    np.testing.assert_equal(asdict(read_demand(tmp_path / name)), asdict(demand))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("version: 1", "version: 2\nnovelty: 1", "line 3: version is 2.*upgrade evsched"),
        ("format: evsched demand model", "name: grid", "not a demand model"),
        ("spread: 0.05", "spread: -1", "line 5: spread is -1"),
        ("2.5, 6, 1.5", "2.5, 6", "line 7: arrivals is a list; it should have at least 24 items"),
        ("2.5, 6,", "2.5, -6,", "line 7: arrivals in hour 8 is -6"),
        ("0.5, 1.25", "-0.5, 1.25", "line 8: one of day_factors is -0.5"),
        ("[1]", "[]", "line 15: day_factors has no number above 0"),
        ("12.0", "nan", "line 11: energy_kwh is nan"),
        ("1.4, 3.7", "3.7, 1.4", "line 12: min_kw 3.7 is above max_kw 1.4"),
        ("6.0, 22.0", "6.0", "line 17: item 1 of examples"),
    ],
)
def test_a_fault_is_named_with_its_line(tmp_path, old, new, message):
    (tmp_path / "model.yaml").write_text(VERSION_1.read_text().replace(old, new))
    with pytest.raises(InputError, match=message):
        read_demand(tmp_path / "model.yaml")


def test_sessions_in_place_of_a_model_get_the_remedy(tmp_path):
    (tmp_path / "sessions.csv").write_text("id,park,arrival_s\na,,0\n")
    with pytest.raises(InputError, match="evsched fit"):
        read_demand(tmp_path / "sessions.csv")
