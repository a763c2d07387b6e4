"""The search's random numbers: NumPy's generator PCG64, without the cost of a call for each number."""

from typing import Annotated, Any

import numba
import numpy as np
from numba import extending

from evsched.engine.jit import inlined
from evsched.engine.records import Record, single

Word = Annotated[Any, "u8"]

_MULTIPLIER = 0x2360ED051FC65DA44385DF649FCCF645
_WORD = 2**64


class Dice(Record):
    """The generator's state and its increment, each of 128 bits."""

    high: Word
    low: Word
    step_high: Word
    step_low: Word


def dice_like(rng: np.random.Generator) -> Dice:
    """Dice that give the numbers which `rng.random()` would."""
    state = rng.bit_generator.state["state"]
    (high, low), (step_high, step_low) = divmod(state["state"], _WORD), divmod(state["inc"], _WORD)
    dice: Dice = single(Dice, high=high, low=low, step_high=step_high, step_low=step_low)
    return dice


@inlined
def roll(dice: Dice) -> float:
    """A number from 0 up to 1."""
    dice.high, dice.low = _advanced(dice.high, dice.low, dice.step_high, dice.step_low)
    folded, turn = dice.high ^ dice.low, dice.high >> np.uint64(58)
    bits = (folded >> turn) | (folded << ((np.uint64(64) - turn) & np.uint64(63)))
    number: float = np.int64(bits >> np.uint64(11)) * 2.0**-53
    return number


def _advanced(high: Word, low: Word, step_high: Word, step_low: Word) -> tuple[Word, Word]:
    state = (int(high) * _WORD + int(low)) * _MULTIPLIER + int(step_high) * _WORD + int(step_low)
    return divmod(state % _WORD**2, _WORD)


def _advanced_in_128_bits(typing_context: Any, high: Any, low: Any, step_high: Any, step_low: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, words: Any) -> Any:
        word = words[0].type
        wide = type(word)(128)
        state, step = (
            builder.or_(builder.shl(builder.zext(upper, wide), wide(64)), builder.zext(lower, wide))
            for upper, lower in (words[:2], words[2:])
        )
        state = builder.add(builder.mul(state, wide(_MULTIPLIER)), step)
        halves = [builder.trunc(builder.lshr(state, wide(64)), word), builder.trunc(state, word)]
        return context.make_tuple(builder, signature.return_type, halves)

    return numba.types.UniTuple(numba.uint64, 2)(*[numba.uint64] * 4), build


if not numba.config.DISABLE_JIT:
    _advanced = extending.intrinsic(_advanced_in_128_bits)
