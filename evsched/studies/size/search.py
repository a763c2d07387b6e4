"""Finding the first value of a ladder that passes a test, without trusting the test to be monotone."""

from collections.abc import Callable, Iterable, Sequence

import numpy as np

_STRIDE = 100  # rungs: about a factor of 1.4
_AROUND = (1, 2, 3, 4, 6, 8, 11, 15)  # rungs: up to about 5%


def ladder(lowest: float, highest: float) -> list[float]:
    """Round numbers between these two, each at most 0.5% above the one before."""
    digits = np.concatenate(
        [np.arange(1000, 2000, 5), np.arange(2000, 4000, 10), np.arange(4000, 10_000, 20)]
    )
    values = (float(f"{each}e{power}") for power in range(-6, 5) for each in digits)
    return [value for value in values if lowest <= value <= highest]


class Search:
    """`values` run from the most to the least desirable. `passed` has the outcome of each rung tried."""

    def __init__(self, values: Sequence[float], passes: Callable[[float], bool]) -> None:
        self._values, self._passes = values, passes
        self.passed: dict[int, bool] = {}

    def first(self, guesses: Iterable[float], *, thorough: bool = True) -> float | None:
        """The first value that passes, or None. If `thorough`, the 5% on both sides of it are checked."""
        for guess in guesses:
            self._try(int(np.abs(np.subtract(self._values, guess)).argmin()))
        while not any(self.passed.values()):
            if max(self.passed) == len(self._values) - 1:
                return None
            self._try(max(self.passed) + _STRIDE)
        while True:
            best = self._narrowed()
            for step in _AROUND if thorough else ():
                self._try(best - step)
                self._try(best + step)
            if best == self._best:
                return self._values[best]

    @property
    def steady(self) -> float:
        """The first value from which on all within those 5% passed."""
        near = [
            rung for rung, passed in self.passed.items() if not passed and rung <= self._best + max(_AROUND)
        ]
        later = [rung for rung, passed in self.passed.items() if passed and rung > max(near, default=-1)]
        return self._values[min(later, default=self._best)]

    @property
    def _best(self) -> int:
        return min(rung for rung, passed in self.passed.items() if passed)

    def _narrowed(self) -> int:
        """A rung that passes while the one before it does not."""
        while (best := self._best) > 0 and best - 1 not in self.passed:
            failed = [rung for rung in self.passed if rung < best]
            self._try((max(failed) + best) // 2 if failed else best - _STRIDE)
        return best

    def _try(self, rung: int) -> None:
        rung = min(max(rung, 0), len(self._values) - 1)
        if rung not in self.passed:
            self.passed[rung] = self._passes(self._values[rung])
