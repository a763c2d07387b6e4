import numpy as np
import pytest

from evsched.readers.logs.columns.durations import parse_clocks, parse_durations


@pytest.mark.parametrize(
    "cell",
    [
        *("26:30", "26:30:00", "26:30:00.0", "1 day, 2:30:00", "1 days 02:30:00", "1.02:30:00", "1:02:30:00"),
        *(
            "26h 30m",
            "26h30",
            "1d 2h 30min",
            "26 Std. 30 Min.",
            "26u30",
            "26,5 uur",
            "1590 minutes",
            "95400 s",
        ),
        *("PT26H30M", "P1DT2H30M0S", "1 jour 2 heures 30 minutes"),
        *(
            "26t 30m",
            "1T 2Std 30Min",
            "26 tim 30 min",
            "26 horas 30 minutos",
            "1天2小时30分钟",
            "26시간 30분",
        ),
    ],
)
def test_spellings_of_one_duration(cell):
    assert parse_durations([cell]).tolist() == [95_400]


@pytest.mark.parametrize("cell", ["", "90", "1.5", "-1:30", "soon", "P1", "T2", "12 kWh", "2022-03-04"])
def test_a_cell_without_units_is_no_duration(cell):
    assert np.isnan(parse_durations([cell])).all()


@pytest.mark.parametrize(
    "cell",
    ["18:00", "6:00:00 PM", "6 pm", "18h00", "18.00", "1800", "0,75", "1899-12-30 18:00", "30.12.1899 18:00"],
)
def test_spellings_of_one_time_of_day(cell):
    assert parse_clocks([cell])[0].tolist() == [64_800]
