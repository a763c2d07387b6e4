"""The search's own generator against NumPy's."""

import numba
import numpy as np

from evsched.engine.search.dice import dice_like, roll


def test_the_dice_give_numpys_numbers():
    rolled = numba.njit(lambda dice: roll(dice))
    for seed in range(3):
        dice = dice_like(np.random.default_rng(seed))
        assert [rolled(dice) for _ in range(500)] == np.random.default_rng(seed).random(500).tolist()
