"""A linear programme that is written in blocks of arrays, and solved by HiGHS."""

import highspy
import numpy as np
from numpy.typing import ArrayLike

from evsched.model.units import Floats, Ints


class Linear:
    """Lowers the cost. Variables and rows go by their numbers, in arrays of any shape that broadcast."""

    def __init__(self) -> None:
        self._variables: list[Floats] = []
        self._rows: list[Floats] = []
        self._terms: list[Floats] = []
        self._highs = highspy.Highs()  # type: ignore[no-untyped-call]
        self._highs.setOptionValue("output_flag", False)
        self._highs.setOptionValue("presolve", "off")  # It takes longer than programmes of this size do.

    def variables(self, low: ArrayLike, high: ArrayLike, cost: ArrayLike = 0.0) -> Ints:
        return _added(self._variables, cost, low, high)

    def rows(self, low: ArrayLike, high: ArrayLike) -> Ints:
        return _added(self._rows, low, high)

    def add(self, rows: ArrayLike, variables: ArrayLike, factor: ArrayLike = 1.0) -> None:
        """Add each variable, times its factor, to its row."""
        _added(self._terms, rows, variables, factor)

    def solve(self) -> Floats:
        """The value of each variable. Nothing can be added afterwards."""
        if not self._highs.getNumCol():
            self._hand_over()
        self._highs.run()
        if self._highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            # Numbers of very different sizes can derail the quick way.
            self._highs.clearSolver()
            self._highs.setOptionValue("presolve", "on")
            self._highs.run()
        if (status := self._highs.getModelStatus()) != highspy.HighsModelStatus.kOptimal:
            raise ArithmeticError(f"HiGHS found no plan: {self._highs.modelStatusToString(status)}")
        return np.array(self._highs.getSolution().col_value)

    def cost_with(self, variable: int, value: float) -> float:
        """The lowest cost with this variable fixed. It goes on from the last solution, which is quick."""
        self._highs.changeColBounds(variable, value, value)
        self.solve()
        return float(self._highs.getObjectiveValue())

    def _hand_over(self) -> None:
        cost, low, high = np.hstack(self._variables)
        row_low, row_high = np.hstack(self._rows)
        terms = np.hstack(self._terms)
        row, variable, factor = terms[:, np.argsort(terms[1], kind="stable")]
        starts = np.searchsorted(variable, np.arange(len(cost))).astype(np.int32)
        nothing = np.zeros(0, np.int32)
        self._highs.addRows(len(row_low), row_low, row_high, 0, nothing, nothing, np.zeros(0))
        self._highs.addCols(len(cost), cost, low, high, len(row), starts, row.astype(np.int32), factor)


def _added(blocks: list[Floats], *fields: ArrayLike) -> Ints:
    """Append a block with a line for each field. Returns the numbers of its entries, in their shape."""
    first, shape = sum(block.shape[1] for block in blocks), np.broadcast(*fields).shape
    block = np.empty((len(fields), *shape))
    for line, field in enumerate(fields):
        block[line] = field
    blocks.append(block.reshape(len(fields), -1))
    return first + np.arange(block[0].size).reshape(shape)
