from dataclasses import asdict, replace
from pathlib import Path

import numpy as np
import pytest

from evsched.model.errors import InputError
from evsched.readers.demand import is_unedited_model, read_demand, write_demand
from evsched.runner.keys import content_hash

VERSION_1 = Path(__file__).parents[1] / "data" / "demand-v1.yaml"
VERSION_2 = VERSION_1.with_name("demand-v2.yaml")


def test_a_file_of_version_1_opens():
    demand = read_demand(VERSION_1)
    assert (demand.daily_arrivals, demand.spread, demand.highest_min_kw) == (10, 0.05, 6)
    assert demand.hourly_shares()[[0, 4, 5, 6], [8, 13, 11, 8]].tolist() == [0.6, 0.3, 0.25, 0]
    assert [pool.tolist() for pool in demand.day_factors] == [[0.5, 1.25, 1.25], [1]]
    assert demand.weekend.tolist() == [False, False, False, True]
    columns = (demand.hour, demand.energy_kwh, demand.stay_h, demand.min_kw, demand.max_kw)
    assert [column[2] for column in columns] == [13.1, 6.25, 2, 1.4, 3.7]


def test_a_model_of_version_1_has_the_key_and_the_draws_that_it_had_in_0_1_0():
    demand = read_demand(VERSION_1)
    assert content_hash(demand) == "4ae30b79b9d1865787a32acf36b9bf20304b358a84d6718020ff7e6136888f91"
    needs = demand.draw(np.array([8.0, 13, 131]) * 3600, None, np.random.default_rng(1))
    assert needs.stay_s == pytest.approx(
        [8142.644761535057, 7599.847948582977, 10130.076400963573], rel=1e-14
    )
    assert needs.stated_stay_s is None


def test_a_file_of_version_2_adds_the_stated_stays_which_count_in_the_key():
    demand = read_demand(VERSION_2)
    assert demand.stated_stay_h.tolist() == [8, 8.5, 4, 0]
    without = replace(demand, stated_stay_h=None)
    assert content_hash(demand) != content_hash(without) == content_hash(read_demand(VERSION_1))


@pytest.mark.parametrize(("file", "version"), [(VERSION_1, 1), (VERSION_2, 2)])
def test_a_model_is_written_in_the_lowest_version_that_holds_it(tmp_path, file, version):
    write_demand(read_demand(file), "A small office.", tmp_path / "model.yaml")
    assert (tmp_path / "model.yaml").read_text().splitlines()[1] == f"version: {version}"
    assert is_unedited_model(tmp_path / "model.yaml")


@pytest.mark.parametrize("file", [VERSION_1, VERSION_2])
@pytest.mark.parametrize("name", ["model.yaml", "model.json"])
@pytest.mark.parametrize("weekend", [[False, False, False, True], [False] * 4])
def test_what_is_written_is_read_back(tmp_path, file, name, weekend):
    demand = read_demand(file)
    demand = replace(demand, weekend=np.array(weekend), arrivals=demand.arrivals * 1e-6)
    write_demand(demand, "a: 'site'\n# with a remark", tmp_path / name)
    np.testing.assert_equal(asdict(read_demand(tmp_path / name)), asdict(demand))


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        (VERSION_1, "version: 1", "version: 3\nnovelty: 1", "line 3: version is 3.*upgrade evsched"),
        (
            VERSION_1,
            "version: 1",
            "version: 2",
            "line 10: .* has 5 numbers, and version 2 takes 6; .*stated_stay_h",
        ),
        (VERSION_1, "format: evsched demand model", "name: grid", "not a demand model"),
        (VERSION_1, "spread: 0.05", "spread: -1", "line 5: spread is -1"),
        (VERSION_1, "2.5, 6, 1.5", "2.5, 6", "line 7: arrivals is a list; it should have at least 24 items"),
        (VERSION_1, "2.5, 6,", "2.5, -6,", "line 7: arrivals in hour 8 is -6"),
        (VERSION_1, "0.5, 1.25", "-0.5, 1.25", "line 8: one of day_factors is -0.5"),
        (VERSION_1, "[1]", "[]", "line 15: day_factors has no number above 0"),
        (VERSION_1, "12.0", "nan", "line 11: energy_kwh is nan"),
        (VERSION_1, "1.4, 3.7", "3.7, 1.4", "line 12: min_kw 3.7 is above max_kw 1.4"),
        (VERSION_1, "6.0, 22.0", "6.0", "line 17: item 1 of examples"),
        (VERSION_2, "version: 2", "version: 1", "line 10: .* has 6 numbers, and version 1 takes 5"),
        (VERSION_2, "3.7, 4.0", "3.7, -4.0", "line 12: stated_stay_h is -4"),
        (VERSION_2, "1.4, 3.7", "3.7, 1.4", "line 12: min_kw 3.7 is above max_kw 1.4"),
    ],
)
def test_a_fault_is_named_with_its_line(tmp_path, file, old, new, message):
    (tmp_path / "model.yaml").write_text(file.read_text().replace(old, new))
    with pytest.raises(InputError, match=message):
        read_demand(tmp_path / "model.yaml")


def test_sessions_in_place_of_a_model_get_the_remedy(tmp_path):
    (tmp_path / "sessions.csv").write_text("id,park,arrival_s\na,,0\n")
    with pytest.raises(InputError, match="evsched fit"):
        read_demand(tmp_path / "sessions.csv")
