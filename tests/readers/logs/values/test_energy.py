"""Energies that cannot be true are caught, and those that are only unusual are kept."""

import pytest


def energies(cars, header, rows, **options):
    """The kWh and the warnings of a log with one row a day, each of eight hours."""
    lines = [f"2024-05-{13 + n} 08:00,2024-05-{13 + n} 16:00,{row}" for n, row in enumerate(rows.split())]
    found, said = cars("\n".join([f"Start,End,{header}", *lines]), **options)
    return [kwh for _, _, kwh in found], said


METER, BOTH = "Box,Meter start (kWh),Meter stop (kWh)", "Meter start,Meter stop,Energy (kWh)"
CASES = {
    "unread start of a young meter": (
        METER,
        "A,10,30 A,30,45 A,0,60 A,60,72",
        [20, 15, 12],
        "start reading is 0",
    ),
    "unread start in the first row": (METER, "A,0,430 A,430,445 A,445,460", [15, 15], "start reading is 0"),
    "unread as -1": (METER, "A,900,930 A,-1,945 A,945,960", [30, 15], "start reading is 0"),
    "unread end": (METER, "A,900,930 A,930,0 A,945,960", [30, 15], "end reading is 0"),
    "a new meter": (METER, "A,0,30 A,30,45 B,0,50 B,50,60", [30, 15, 50, 10], None),
    "a replaced meter": (METER, "A,900,930 A,0,15 A,15,40", [30, 15, 25], None),
    "a meter for each car": (METER, "A,0,20 A,0,35 A,0,60", [20, 35, 60], None),
    "unread, and the energy from it": (
        BOTH,
        "900,930,30 0,945,945 945,960,15",
        [30, 15],
        "start reading is 0",
    ),
    "empty, and the energy from it": (BOTH, "900,930,30 ,945,945 945,960,15", [30, 15], "start reading is 0"),
    "no box is named": ("Energy", "18000 21 31000 9 7000 12", [18, 0.021, 31, 0.009, 7, 0.012], "--station"),
    "unread, but the energy right": (BOTH, "900,930,30 0,945,15 945,961,16", [30, 15, 16], None),
    "no energy, but readings": (BOTH, "900,930,30 930,945, 945,961,16", [30, 15, 16], None),
    "rounded readings": (BOTH, "900,930,29.6 930,945,15.7 945,961,15.2", [29.6, 15.7, 15.2], None),
    "readings in Wh": (
        BOTH,
        "900000,930100,30.1 930100,945000,44 945000,961200,16.2",
        [30.1, 44, 16.2],
        "line 3",
    ),
    "a reading as the energy": ("kWh", "18 1602.11 31 7", [18, 31, 7], "more energy than a vehicle holds"),
    "a small reading as the energy": ("kWh", "18 420 31 7", [18, 420, 31, 7], "far above the other cars'"),
    "a large car": ("kWh", "18 120 31 7", [18, 120, 31, 7], None),
    "lorries": ("kWh", "380 520 1100 410", [380, 520, 1100, 410], None),
    "a box in Wh": (
        "Box,kWh",
        "A,18 B,21000 A,31 B,9500 A,7",
        [18, 21, 31, 9.5, 7],
        "'B' are about a thousand t",
    ),
    "half of the boxes in kWh": ("Box,Energy", "A,18000 B,21 A,31000 B,9.5", [18, 21, 31, 9.5], "'B' are"),
    "most boxes in kWh": ("Box,Energy (Wh)", "A,18000 B,21 C,31 B,9 C,12", [18, 21, 31, 9, 12], "'C' are"),
    "a few Wh on an ordinary box": (
        "Box,Wh",
        "A,18000 B,21 B,31000 A,9 A,7000",
        [18, 0.021, 31, 0.009, 7],
        None,
    ),
    "more than the peak rate allows": ("kWh,Max power", "18,11 60,3.7", [18, 60], "'Max power' can deliver"),
}


@pytest.mark.parametrize("name", CASES)
def test_case(cars, name):
    header, rows, right, warning = CASES[name]
    found, said = energies(cars, header, rows)
    assert found == right
    assert warning in said if warning else not said


def test_a_given_unit_holds_for_every_station(cars):
    assert energies(cars, "Box,Energy", "A,18000 B,21 B,9", energy_unit="Wh") == ([18, 0.021, 0.009], "")
