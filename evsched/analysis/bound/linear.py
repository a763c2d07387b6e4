"""A linear programme that is built in blocks of variables and rows, and solved by HiGHS."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.optimize import linprog

from evsched.model.units import Floats, Ints


class Sum(NamedTuple):
    """Some variables, each times its factor."""

    variables: Ints
    factors: Floats

    def at(self, solution: Floats) -> float:
        return float(solution[self.variables] @ self.factors)

    def times(self, factor: float) -> "Sum":
        return Sum(self.variables, factor * self.factors)

    def plus(self, other: "Sum") -> "Sum":
        return Sum(np.append(self.variables, other.variables), np.append(self.factors, other.factors))


class LinearProgramme:
    """Variables and rows go by their numbers, which the methods that add them return.

    >>> programme = LinearProgramme()
    >>> both = programme.variables(0, [1, 5])
    >>> programme.add(programme.rows([4], equal=True), both)
    >>> programme.minimise(Sum(both, np.array([1.0, 2.0])), time_limit_s=10).tolist()
    [1.0, 3.0]
    """

    def __init__(self) -> None:
        self._bounds, self._sides, self._is_equal = np.zeros((0, 2)), np.zeros(0), np.zeros(0, dtype=bool)
        self._terms: list[Floats] = []

    def variables(self, low: ArrayLike, high: ArrayLike) -> Ints:
        """Add a variable for each pair of bounds."""
        first = len(self._bounds)
        self._bounds = np.vstack([self._bounds, np.column_stack(np.broadcast_arrays(low, high))])
        return np.arange(first, len(self._bounds))

    def rows(self, sides: ArrayLike, *, equal: bool) -> Ints:
        """Add rows whose terms must sum to these right-hand sides, or else to no more than them."""
        first = len(self._sides)
        self._sides = np.append(self._sides, sides)
        self._is_equal = np.append(self._is_equal, np.full(len(self._sides) - first, equal))
        return np.arange(first, len(self._sides))

    def add(self, rows: Ints, variables: Ints, factors: ArrayLike = 1.0) -> None:
        """Add a term to each row. The arguments are broadcast."""
        self._terms.append(np.array(np.broadcast_arrays(rows, variables, factors), dtype=float))

    def minimise(
        self, objective: Sum, time_limit_s: float, at_most: tuple[Sum, float] | None = None
    ) -> Floats | None:
        """Each variable's best value, perhaps under one further row. None if HiGHS finds none in time."""
        if time_limit_s <= 0:
            return None
        row, variable, factor = np.hstack(self._terms)
        shape = len(self._sides), len(self._bounds)
        matrix = sparse.csr_array((factor, (row.astype(int), variable.astype(int))), shape=shape)
        further, side = at_most or (objective.times(0), 0.0)
        result = linprog(  # type: ignore[call-overload]  # the stubs lack sparse matrices
            self._dense(objective),
            A_ub=sparse.vstack([matrix[~self._is_equal], sparse.csr_array([self._dense(further)])]),
            b_ub=np.append(self._sides[~self._is_equal], side),
            A_eq=matrix[self._is_equal],
            b_eq=self._sides[self._is_equal],
            bounds=self._bounds,
            method="highs-ipm",
            # If presolve uses up the time, the interior-point solver runs on without any limit.
            options={"time_limit": time_limit_s, "presolve": False},
        )
        return np.asarray(result.x) if result.success else None

    def _dense(self, terms: Sum) -> Floats:
        return np.bincount(terms.variables, terms.factors, len(self._bounds)).astype(float)
