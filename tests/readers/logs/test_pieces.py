"""Several rows of one car become one session, and rows of different cars do not."""

from datetime import datetime, timedelta

import pytest


def log_of(*rows):
    """Rows of id, box, hour of arrival, hour of departure and kWh."""

    def stamp(hours):
        return datetime(2024, 5, 13) + timedelta(seconds=round(hours * 3600))

    lines = (f"{name},{box},{stamp(start)},{stamp(end)},{kwh}" for name, box, start, end, kwh in rows)
    return "\n".join(["Session ID,Charger,Start,End,kWh", *lines])


CASES = {
    "split at midnight": ([(1, "A", 18, 24, 20), (1, "A", 24, 31, 4)], [(18, 31, 24)], "added"),
    "split at 23:59": ([(1, "A", 18, 24 - 1 / 60, 20), (1, "A", 24, 31, 20)], [(18, 31, 20)], "counted once"),
    "repeated for three days": (
        [(1, "A", 18, 24, 9), (1, "A", 24, 48, 9), (1, "A", 48, 50, 9)],
        [(18, 50, 9)],
        "counted once",
    ),
    "repeated evenly about midnight": ([(1, "A", 20, 24, 9), (1, "A", 24, 28, 9)], [(20, 28, 9)], "once"),
    "steady across midnight": (
        [(1, "A", 23.5, 24, 5.5), (1, "A", 24, 24.5, 5.5)],
        [(23.5, 24.5, 11)],
        "added",
    ),
    "empty pieces, in any order": (
        [(1, "A", 10, 11, ""), (1, "A", 8, 9, 7), (1, "A", 11, 12, 0), (1, "A", 9, 10, 3)],
        [(8, 12, 10)],
        "pieces that have no number (1 row, on line 2)",
    ),
    "idle pieces left out": (
        [(1, "A", 8, 9, 7), (1, "A", 9, 10, 5), (1, "A", 10, 11, 1), (1, "A", 13, 14, 1)],
        [(8, 14, 14)],
        "added",
    ),
    "running totals": (
        [(1, "A", 8 + n, 9 + n, kwh) for n, kwh in enumerate([7, 14, 21, 25, 26, 26])],
        [(8, 14, 26)],
        "running totals",
    ),
    "a row for each tariff": (
        [(1, "A", 8, 18, 5), (1, "A", 8, 18, 12), (1, "A", 8, 18, 5), (2, "A", 19, 20, 3)],
        [(8, 18, 22), (19, 20, 3)],
        "the energies are added",
    ),
    "a start sent again a moment later": (
        [(1, "A", 8, 12, 18), (1, "A", 8.001, 12.001, 18)],
        [(8, 12, 18)],
        "same id, station and start",
    ),
    "pieces of a minute": (
        [(1, "A", 8 + n / 60, 8 + (n + 1) / 60, 1) for n in range(6)],
        [(8, 8.1, 6)],
        "added",
    ),
    "a piece sent twice": (
        [(1, "A", 8, 9, 7), (1, "A", 8, 9, 7), (1, "A", 9, 10, 3)],
        [(8, 10, 10)],
        "same id, times and energy",
    ),
    "snapshots of a running session": (
        [(1, "A", 8, 9, 7), (1, "A", 8, 12, 20), (1, "A", 8, 10, 14)],
        [(8, 12, 20)],
        "same id, station and start",
    ),
    "a credit and a new bill": (
        [
            (1, "A", 8, 9, 7),
            ("1-C", "A", 8, 9, -7),
            (2, "A", 8, 9, 7),
            (3, "A", 10, 11, 5),
            (3, "A", 10, 11, -5),
        ],
        [(8, 9, 7)],
        "opposite energy (line 2 and 1 more)",
    ),
    "one id on two boxes": ([(1, "A", 8, 9, 7), (1, "B", 8, 10, 7)], [(8, 9, 7), (8, 10, 7)], None),
    "one id on two days": ([(1, "A", 8, 9, 7), (1, "A", 32, 33, 7)], [(8, 9, 7), (32, 33, 7)], None),
    "offline ids": ([(-1, "A", 8, 9, 7), (-1, "A", 9, 10, 3)], [(8, 9, 7), (9, 10, 3)], None),
    "two ids at midnight": (
        [(1, "A", 18, 24, 9), (2, "A", 24, 31, 9)],
        [(18, 24, 9), (24, 31, 9)],
        "begins as another ends in 1 row, on line 3",
    ),
    "back to back at midnight": (
        [(1, "A", 18, 24, 9), (2, "A", 24, 31, 5)],
        [(18, 24, 9), (24, 31, 5)],
        None,
    ),
    "two ids with one start and energy": (
        [(1, "A", 8, 9, 7), (2, "A", 8, 9.5, 7)],
        [(8, 9, 7), (8, 9.5, 7)],
        "seems to repeat another",
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_case(cars, name):
    rows, right, warning = CASES[name]
    found, said = cars(log_of(*rows))
    assert found == right
    assert warning in said if warning else not said


@pytest.mark.filterwarnings("ignore::evsched.model.errors.Caution")
def test_a_joined_stay_keeps_the_rate_at_which_it_charged_and_no_piece_is_rejected(imported):
    result = imported(log_of((1, "A", 8, 9, 22), (1, "A", 9, 18, 0)))
    assert (result.sessions.ids, result.sessions.max_kw.tolist(), len(result.rejects)) == (["1"], [22], 0)
