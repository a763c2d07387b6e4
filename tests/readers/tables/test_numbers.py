import numpy as np
import pytest

from evsched.readers.tables.numbers import decimal_mark, number_text, parse_numbers


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["1.5", "1,234", "1,234,567.5", "1e3", "+2", ".5"], [1.5, 1234, 1234567.5, 1000, 2, 0.5]),
        (
            ["1,5", "1.234", "1.234,5", "1 234,5", "\u22122,5", "1,5E3"],
            [1.5, 1234, 1234.5, 1234.5, -2.5, 1500],
        ),
        (["0,123", "1,234"], [0.123, 1.234]),
        (["1,234", "5000"], [1.234, 5000]),
        (["1'234.5", "1\u202f234"], [1234.5, 1234]),
    ],
)
def test_the_cells_tell_their_decimal_mark(cells, values):
    assert parse_numbers(cells, decimal_mark(cells)).tolist() == values


def test_some_cells_do_not_tell():
    assert decimal_mark(["1,234", "12", ""]) is None


@pytest.mark.parametrize("cell", ["", "NaN", "inf", "1e999", "1_000", "1,2,3", "12,34.5", "1 2", "12 kWh"])
def test_what_is_no_finite_number_is_nan(cell):
    assert np.isnan(parse_numbers([cell, "1"])).tolist() == [True, False]


def test_a_stored_number_never_looks_grouped():
    assert decimal_mark([number_text(1.234)]) == "."


@pytest.mark.parametrize("zero", [0xFF10, 0x0660, 0x06F0])
def test_digits_of_other_scripts_and_full_width_marks_are_read(zero):
    script = {ord("0") + digit: zero + digit for digit in range(10)} | {
        ord(c): ord(c) + 0xFEE0 for c in ",.-"
    }
    cells = [cell.translate(script) for cell in ("1.234,5", "-18,42", "7")]
    assert decimal_mark(cells) == ","
    assert parse_numbers(cells, ",").tolist() == [1234.5, -18.42, 7]
