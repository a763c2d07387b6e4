import json
from datetime import date
from pathlib import Path

import numpy as np
import pytest

from evsched.model.demand.sessions import Origin
from evsched.model.errors import InputError
from evsched.readers.series.read import read_solar
from tests.solar_files import hours, pvgis_csv, pvgis_json, pvwatts_csv, pvwatts_json, read

REAL = Path(__file__).parents[4] / "shared" / "real"
needs_real = pytest.mark.skipif(not REAL.is_dir(), reason="the published solar files are not here")

PLAIN = "time_s,fraction\n0,0.125\n1800,0.5\n9000,0\n"
JUNE = Origin(date(2022, 6, 1), "UTC")


@pytest.mark.parametrize(
    "content",
    [
        PLAIN,
        PLAIN.encode("utf-16"),
        PLAIN.replace(",", ";").replace(".", ",").replace("\n", "\r\n"),
        "Roof, west\n\nFraction\tTIME_S\n0\t9000\n\n0.125\t0\n# noon\n0.5\t1800",
    ],
)
def test_a_plain_file_is_taken_as_it_is(tmp_path, content):
    sun = read(tmp_path, content, JUNE)
    assert (sun.series.time_s.tolist(), sun.series.fraction.tolist()) == ([0, 1800, 9000], [0.125, 0.5, 0])
    assert sun.said == ""


def test_a_plain_file_has_no_sun_before_its_first_row_or_from_an_hour_after_its_last(tmp_path):
    assert read(tmp_path, "time_s,fraction\n3600,0.5").at([0.99, 1, 1.99, 2]) == [0, 0.5, 0.5, 0]


def test_a_plain_file_may_have_no_rows(tmp_path):
    assert read(tmp_path, "time_s,fraction\n").on(0) == {}


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("1800,0.4", "time_s 1800 is repeated"),
        ("-5,0.4", "time_s is -5"),
        ("9900,40", "fraction is 40"),
        ("9900,-0.1", "fraction is -0.1"),
        ("9900,nan", "fraction is 'nan'"),
        ("9900,", "fraction is empty"),
        ("9900,0,4", "'4' stands beyond"),
    ],
)
def test_a_bad_plain_row_is_refused_by_line(tmp_path, row, message):
    with pytest.raises(InputError, match=f"sun.csv, line 5: {message}"):
        read(tmp_path, PLAIN + row)


@pytest.mark.parametrize("write", [pvgis_csv, pvgis_json])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_pvgis_is_watts_over_its_peak_in_whole_hours_of_utc(tmp_path, write, encoding):
    content = write(hours("2022-05-31", 3)).encode(encoding)
    sun = read(tmp_path, content, Origin(JUNE.day, "Europe/Amsterdam"))
    assert (sun.on(0), sun.said) == ({13: 0.220601}, "")


@pytest.mark.parametrize(("columns", "cells"), [("G(i)", "500"), ("Gb(i),Gd(i),Gr(i)", "300,150,50")])
def test_pvgis_irradiance_is_converted_with_a_warning(tmp_path, columns, cells):
    sun = read(tmp_path, pvgis_csv(hours("2022-06-01", 2), columns, lambda _: cells), JUNE)
    assert sun.at([12]) == pytest.approx([0.43])
    assert "irradiance but no power" in sun.said and "'PV power'" in sun.said


def test_a_peak_that_contradicts_the_file_is_used_and_pointed_out(tmp_path):
    sun = read(tmp_path, pvgis_csv(hours("2022-06-01", 1)), JUNE, peak_kw=2.5)
    assert sun.on(0) == {11: 0.441202}
    assert "it is for 5 kW" in sun.said


@pytest.mark.parametrize("write", [pvwatts_csv, lambda: pvwatts_csv(first_hour=1), pvwatts_json])
def test_pvwatts_is_ac_watts_over_the_dc_size_in_standard_time(tmp_path, write):
    sun = read(tmp_path, write(), Origin(date(2022, 7, 4), "America/Denver"))
    assert sun.on(0) == {12: 0.010704}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('{"outputs": {"monthly": []}}', "no hourly values.*Hourly data"),
        ('{"outputs": {"hourly": [1]}}', "no hourly values"),
        ('{"outputs": ', "not valid JSON"),
        ('{"a":' * 10_000, "nested deeper"),
        (pvgis_csv(hours("2022-06-01", 1)).replace("5.0\r", "0\r"), "size in kW is 0"),
        (pvgis_csv([]), "no times were found"),
        (
            "time(UTC),T2m,G(h),Gb(n),WS10m\n20220601:1100,9,500,400,2\n20220601:1200,9,510,410,2",
            "no column has solar",
        ),
        ("", "is empty"),
    ],
    ids=range(8),
)
def test_other_downloads_are_refused(tmp_path, content, message):
    with pytest.raises(InputError, match=f"sun.csv.*{message}"):
        read(tmp_path, content)


@needs_real
def test_the_published_pvwatts_year(tmp_path):
    sun = read(tmp_path, (REAL / "solar-pvwatts.csv").read_bytes(), days=365)
    assert sum(sun.at(np.arange(8760))) == pytest.approx(1505.9, abs=0.05)


@needs_real
def test_the_published_pvgis_hours(tmp_path):
    sun = read(tmp_path, (REAL / "solar-pvgis.json").read_bytes(), timezone="UTC")
    assert sun.on(0) == {8: 0.11872, 9: 0.39501}
    sun = read(tmp_path, (REAL / "solar-pvgis-irradiance.csv").read_bytes(), timezone="UTC")
    assert sun.at([8]) == pytest.approx([0.86 * (26.71 + 8.28 + 0.21) / 1000])
    assert "irradiance but no power" in sun.said


def test_pvgis_s_note_on_another_field_is_not_the_unit_of_the_power(tmp_path):
    content = json.loads(pvgis_json(hours("2022-06-01", 1)))
    content["meta"] = {"variables": {"WS10m": {"description": "Wind speed", "units": "m/s"}}}
    (path := tmp_path / "sun.json").write_text(json.dumps(content))
    assert "'P' in W" in read_solar(path, origin=JUNE, span_s=3600)[1]
