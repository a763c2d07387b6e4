import pytest

from evsched.model.errors import Caution, InputError
from evsched.model.supply.ratings import rating_kw


@pytest.mark.parametrize(
    ("rating", "kw"),
    [(80, 80), ("80.5 kW", 80.5), ("3x125A", 86.25), ("3x80A@277V", 66.48), ("1 X 40 a", 9.2)],
)
def test_a_rating_in_kw(rating, kw):
    assert rating_kw(rating) == kw


@pytest.mark.parametrize("rating", ["125A", "4x16A", "3x125", "3x-5A", "", True, None])
def test_what_is_no_rating_is_refused(rating):
    with pytest.raises(InputError, match=r"is not a rating.*3x125A"):
        rating_kw(rating)


def test_a_voltage_between_phases_is_pointed_out():
    with pytest.warns(Caution, match="write 3x63A@231V"):
        assert rating_kw("3x63A@400V") == 75.6
